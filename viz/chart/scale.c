/* The range of an axis, and its ticks. */
#include "viz/chart/plot.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Ranges stay within these, so that sums and differences of their ends are ordinary numbers. */
static const double LARGEST = 1e300, SMALLEST = 1e-300;

static double forward(const viz_scale *scale, double value) {
    return scale->log ? log10(value) : value;
}

static double backward(const viz_scale *scale, double place) {
    return scale->log ? pow(10, viz_clamp(place, -305, 305)) : place;
}

static bool shows(const viz_scale *scale, double value) {
    return isfinite(value) && (!scale->log || value > 0);
}

viz_scale viz_scale_empty(bool log) {
    return (viz_scale){.min = INFINITY, .max = -INFINITY, .log = log, .to = 1};
}

void viz_scale_include(viz_scale *scale, double value) {
    if (!shows(scale, value)) return;
    value = viz_clamp(value, scale->log ? SMALLEST : -LARGEST, LARGEST);
    if (value < scale->min) scale->min = value;
    if (value > scale->max) scale->max = value;
}

void viz_scale_pad(viz_scale *scale, double share) {
    if (scale->min > scale->max) {
        scale->min = scale->log ? 0.1 : 0;
        scale->max = scale->log ? 10 : 1;
        return;
    }
    const double low = forward(scale, scale->min), high = forward(scale, scale->max);
    const double size = scale->log ? 1 : fmax(fabs(low), fabs(high));
    double margin = share * (high - low);
    if (size < SMALLEST) margin = 1;
    else if (high - low <= 1e-9 * size) margin = scale->log ? 0.5 : 0.1 * size;
    if (margin == 0) return;
    scale->min = backward(scale, low - margin);
    scale->max = backward(scale, high + margin);
}

double viz_to_pixel(const viz_scale *scale, double value) {
    if (!shows(scale, value)) return NAN;
    const double share = scale->log
                             ? (log(value) - log(scale->min)) / (log(scale->max) - log(scale->min))
                             : (value - scale->min) / (scale->max - scale->min);
    /* Far outside, but within cairo's fixed-point coordinates. */
    return viz_clamp(scale->from + share * (scale->to - scale->from), -3e4, 3e4);
}

static viz_label power_of_ten(int power) {
    static const char *const raised[] = {"⁰", "¹", "²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    const int size = abs(power);
    return viz_format("10%s%s%s%s", power < 0 ? "⁻" : "", size > 99 ? raised[size / 100] : "",
                      size > 9 ? raised[size / 10 % 10] : "", raised[size % 10]);
}

static void add(viz_ticks *ticks, double value, viz_label label) {
    if (ticks->count == VIZ_MAX_TICKS) return;
    ticks->values[ticks->count] = value;
    snprintf(ticks->labels[ticks->count++], sizeof ticks->labels[0], "%.47s", label.text);
}

static int magnitude(double value) { return (int)floor(log10(value) + 1e-9); }

/* All labels of an axis have the same number of decimals and the same power of ten. */
static viz_label linear_label(double value, double step, double largest) {
    if (value == 0) return viz_format("0");
    const char *sign = value < 0 ? "−" : "";
    const int power = magnitude(largest), last = magnitude(step);
    if (power >= -3 && (power < 5 || (power < 8 && last < power - 1)))
        return viz_format("%s%.*f", sign, last < 0 ? -last : 0, fabs(value));
    return viz_format("%s%.*f×%s", sign, power > last ? power - last : 0,
                      fabs(value) / pow(10, power), power_of_ten(power).text);
}

static void linear_ticks(const viz_scale *scale, double most, viz_ticks *ticks) {
    static const double factors[] = {10, 5, 2, 1, 0.5, 0.2};
    const double least = (scale->max - scale->min) / most, unit = pow(10, magnitude(least));
    double step = 0, first = 0, last = 0;
    for (size_t i = 0; i < SKY_COUNT(factors); i++) {
        if (factors[i] * unit < least * (1 - 1e-9) && last > first) break;
        step = factors[i] * unit;
        first = ceil(scale->min / step - 1e-9);
        last = floor(scale->max / step + 1e-9);
    }
    const double largest = fmax(fmax(fabs(first), fabs(last)), 1) * step;
    for (int i = 0; i <= last - first && i < VIZ_MAX_TICKS; i++)
        add(ticks, (first + i) * step, linear_label((first + i) * step, step, largest));
}

static void add_log_tick(const viz_scale *scale, int digit, int power, viz_ticks *ticks) {
    const double value = digit * pow(10, power);
    if (value < scale->min * (1 - 1e-9) || value > scale->max * (1 + 1e-9)) return;
    if (scale->min > 1e-4 && scale->max < 1e5) add(ticks, value, viz_format("%g", value));
    else if (digit == 1) add(ticks, value, power_of_ten(power));
    else add(ticks, value, viz_format("%d×%s", digit, power_of_ten(power).text));
}

static void log_ticks(const viz_scale *scale, double most, viz_ticks *ticks) {
    const double decades = log10(scale->max) - log10(scale->min), per_decade = most / decades;
    const double lowest = log10(scale->min) - 1e-9, highest = log10(scale->max) + 1e-9;
    int stride = (int)ceil(1 / per_decade);
    while (stride > 1 && floor(highest / stride) <= ceil(lowest / stride)) stride--; /* two fit */
    for (int power = magnitude(scale->min); power <= magnitude(scale->max); power++) {
        if (power % stride == 0) add_log_tick(scale, 1, power, ticks);
        if (decades > 2.2) continue;
        if (per_decade >= 2.5) {
            add_log_tick(scale, 2, power, ticks);
            add_log_tick(scale, 5, power, ticks);
        } else if (per_decade >= 1.4) add_log_tick(scale, 3, power, ticks);
    }
    ticks->decades = stride == 1;
}

viz_ticks viz_scale_ticks(const viz_scale *scale, double spacing) {
    const double most = viz_clamp(fabs(scale->to - scale->from) / spacing, 2, VIZ_MAX_TICKS / 3.0);
    viz_ticks ticks = {0};
    if (scale->log && scale->max > 5 * scale->min) log_ticks(scale, most, &ticks);
    if (ticks.count >= 2 || (ticks.count && scale->max > 100 * scale->min)) return ticks;
    ticks = (viz_ticks){0};
    linear_ticks(scale, most, &ticks);
    return ticks;
}
