#include "viz/figures/bode.h"
#include "sim/analysis/stability.h"

#include <math.h>

static void add(viz_bode *bode, size_t panel, viz_series series) {
    bode->series[panel][bode->panels[panel].count++] = series;
}

/* The phase, less the whole turns that bring it near −180° where the gain crosses 0 dB. */
static void unwind(const sky_bode *response, double crossover, double *degrees) {
    size_t k = 0;
    while (k + 1 < SKY_FREQUENCIES && response->frequency[k] < crossover) k++;
    const double turns = round((response->degrees[k] + 180) / 360);
    for (k = 0; k < SKY_FREQUENCIES; k++) degrees[k] = response->degrees[k] - 360 * turns;
}

static viz_label describe(size_t input, const sky_margins *margins) {
    return viz_format("u%zu: × %s, %s°, %s ms", input + 1, viz_margin(margins->gain).text,
                      viz_margin(margins->phase).text, viz_margin(1e3 * margins->delay).text);
}

viz_label viz_margin(double margin) {
    return isinf(margin) ? viz_format("∞") : viz_number(margin, 3);
}

/* Widen the axes to hold one input's crossings. Far from them the gain is huge, and a delay winds
 * the phase down without end; either would flatten the part that matters. */
static void frame(viz_bode *bode, const sky_bode *response, const double *degrees,
                  const sky_margins *margins) {
    viz_axis *x = &bode->panels[0].x, *gain = &bode->panels[0].y, *phase = &bode->panels[1].y;
    const double nyquist = response->frequency[SKY_FREQUENCIES - 1];
    const double crossing =
        fmin(margins->phase_frequency, margins->gain_frequency > 0 ? margins->gain_frequency : NAN);

    x->min = fmin(x->min, fmax(fmin(nyquist / 500, crossing / 5), response->frequency[0]));
    x->max = 1.15 * nyquist; /* a gain margin is often found just there */
    for (size_t k = 0; k < SKY_FREQUENCIES; k++) {
        if (response->frequency[k] < x->min) continue;
        const double lowest = response->frequency[k] > margins->phase_frequency ? -250 : -540;
        gain->min = fmin(gain->min, fmax(response->decibels[k], -80) - 5);
        gain->max = fmax(gain->max, fmin(response->decibels[k], 60) + 5);
        phase->min = fmin(phase->min, fmin(fmax(degrees[k], lowest), -180) - 15);
        phase->max = fmax(phase->max, fmax(degrees[k], -180) + 15);
    }
    bode->panels[1].x.min = x->min;
    bode->panels[1].x.max = x->max;
}

void viz_bode_fill(viz_bode *bode, const sky_loop_report *report, size_t input) {
    const bool all = input >= report->inputs;
    bode->panels[0] = (viz_panel){.x = {.log = true, .min = INFINITY},
                                  .y = {.label = "gain (dB)", .min = -5, .max = 5},
                                  .series = bode->series[0]};
    bode->panels[1] = (viz_panel){.x = {.label = "frequency (rad/s)", .log = true},
                                  .y = {.label = "phase (°)", .min = INFINITY, .max = -INFINITY},
                                  .series = bode->series[1]};

    for (size_t i = all ? 0 : input; i < (all ? report->inputs : input + 1); i++) {
        const sky_bode *response = &report->bode[i];
        if (isnan(report->margins[i].gain)) continue;
        unwind(response, report->margins[i].phase_frequency, bode->degrees[i]);
        bode->labels[i] = describe(i, &report->margins[i]);
        viz_series line = {.count = SKY_FREQUENCIES,
                           .x = response->frequency,
                           .y = bode->degrees[i],
                           .colour = viz_palette(all ? i : 0)};
        add(bode, 1, line);
        line.y = response->decibels;
        line.label = all ? bode->labels[i].text : NULL;
        add(bode, 0, line);
        frame(bode, response, bode->degrees[i], &report->margins[i]);
    }
    add(bode, 0, (viz_series){.kind = VIZ_Y_MARKER, .at = 0});
    add(bode, 1, (viz_series){.kind = VIZ_Y_MARKER, .at = -180});
    for (size_t panel = 0; !all && panel < 2; panel++) {
        const sky_margins *margins = &report->margins[input];
        add(bode, panel,
            (viz_series){
                .kind = VIZ_X_MARKER, .at = margins->phase_frequency, .colour = VIZ_GREEN});
        add(bode, panel,
            (viz_series){
                .kind = VIZ_X_MARKER, .at = margins->gain_frequency, .colour = VIZ_ORANGE});
    }
}

bool viz_bode_save(const sky_loop_report *report, const char *subject, const viz_target *target,
                   sky_error *error) {
    viz_bode bode;
    viz_bode_fill(&bode, report, SIZE_MAX);
    const viz_label subtitle =
        viz_format("%.60s: %s; the legend has the gain, phase and delay margins", subject,
                   report->stability.stable ? "stable" : "UNSTABLE");
    const viz_figure figure = {.title = "Loop gain at each input, with the other loops closed",
                               .subtitle = subtitle.text,
                               .panels = bode.panels,
                               .count = SKY_COUNT(bode.panels)};
    return viz_figure_export(&figure, target, "bode", error);
}
