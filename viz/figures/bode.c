/* The Bode plot of a loop, for `skysim check` and for the live window. */
#include "viz/figures/figures.h"

#include <math.h>

viz_label viz_margin(double margin) {
    return isinf(margin) ? viz_format("∞") : viz_number(margin, 3);
}

/* The phase, less the whole turns that bring it near −180° where the gain crosses 0 dB. */
static void unwind(const sky_bode *response, double crossover, double *degrees) {
    size_t k = 0;
    while (k + 1 < SKY_FREQUENCIES && response->frequency[k] < crossover) k++;
    const double turns = round((response->degrees[k] + 180) / 360);
    for (k = 0; k < SKY_FREQUENCIES; k++) degrees[k] = response->degrees[k] - 360 * turns;
}

/* Widen the axes to hold one input's crossings. Far from them the gain is huge, and a delay winds
 * the phase down without end; either would flatten the part that matters. */
static void frame(viz_panel *panel, const viz_series *line, const sky_margins *margins,
                  bool phase) {
    viz_axis *x = &panel->x, *y = &panel->y;
    const double nyquist = line->x[SKY_FREQUENCIES - 1];
    const double crossing =
        fmin(margins->phase_frequency, margins->gain_frequency > 0 ? margins->gain_frequency : NAN);
    x->min = fmin(x->min, fmax(fmin(nyquist / 500, crossing / 5), line->x[0]));
    x->max = 1.15 * nyquist; /* a gain margin is often found just there */
    for (size_t k = 0; k < SKY_FREQUENCIES; k++) {
        if (line->x[k] < x->min) continue;
        const double value = line->y[k];
        const double lowest = line->x[k] > margins->phase_frequency ? -250 : -540;
        y->min = fmin(y->min, phase ? fmax(value, lowest) - 15 : fmax(value, -80) - 5);
        y->max = fmax(y->max, phase ? value + 15 : fmin(value, 60) + 5);
    }
}

static void add_panel(viz_figure *figure, const sky_loop_report *report, size_t input, bool phase) {
    const bool all = input >= report->inputs;
    const viz_axis x = {phase ? "frequency (rad/s)" : NULL, .log = true, .min = INFINITY};
    const viz_axis y = phase ? (viz_axis){"phase (°)", .min = -195, .max = -165}
                             : (viz_axis){"gain (dB)", .min = -5, .max = 5};
    viz_panel *panel = viz_add_panel(figure, (viz_panel){.x = x, .y = y});
    for (size_t i = all ? 0 : input; i < (all ? report->inputs : input + 1); i++) {
        const sky_margins *margins = &report->margins[i];
        double *degrees = viz_numbers(figure, SKY_FREQUENCIES);
        if (!degrees || isnan(margins->gain)) continue;
        unwind(&report->bode[i], margins->phase_frequency, degrees);
        viz_series line = {.colour = viz_palette(all ? i : 0),
                           .count = SKY_FREQUENCIES,
                           .x = report->bode[i].frequency,
                           .y = phase ? degrees : report->bode[i].decibels};
        if (all && !phase)
            line.label =
                viz_print(figure, "u%zu: × %s, %s°, %s ms", i + 1, viz_margin(margins->gain).text,
                          viz_margin(margins->phase).text, viz_margin(1e3 * margins->delay).text);
        frame(panel, viz_add(figure, line), margins, phase);
    }
    viz_add(figure, (viz_series){VIZ_Y_MARKER, .at = phase ? -180 : 0});
    if (all) return;
    const sky_margins *margins = &report->margins[input];
    viz_add(figure, (viz_series){VIZ_X_MARKER, VIZ_GREEN, .at = margins->phase_frequency});
    viz_add(figure, (viz_series){VIZ_X_MARKER, VIZ_ORANGE, .at = margins->gain_frequency});
}

void viz_add_bode(viz_figure *figure, const sky_loop_report *report, size_t input) {
    add_panel(figure, report, input, false);
    add_panel(figure, report, input, true);
}

bool viz_bode_save(const sky_loop_report *report, const char *subject, const viz_target *target,
                   sky_error *error) {
    viz_figure figure = {.title = "Loop gain at each input, with the other loops closed"};
    figure.subtitle =
        viz_print(&figure, "%.60s: %s; the legend has the gain, phase and delay margins", subject,
                  report->stability.stable ? "stable" : "UNSTABLE");
    viz_add_bode(&figure, report, SIZE_MAX);
    return viz_figure_save(&figure, target, "bode", error);
}
