/* The figures of one trial. */
#include "viz/figures/figures.h"

#include <math.h>

viz_history *viz_run_history(const sky_sim *sim) {
    const sky_scenario *scenario = sky_sim_scenario(sim);
    return viz_history_create(viz_record_width(sky_sim_layout(sim)), scenario->step, 0,
                              scenario->ticks);
}

void viz_run_record(viz_history *history, const sky_sim *sim, const sky_tick *tick) {
    double record[VIZ_TRACE + SKY_MAX_TRACE_COLUMNS + VIZ_DERIVED_COUNT * SKY_MAX_STATES];
    viz_record_tick(sim, tick, &(double){0}, record); /* no figure needs the running sum */
    viz_history_add(history, record);
}

/* A figure of the run, while it is put together. */
typedef struct sheet {
    viz_figure figure;
    const viz_history *history;
    viz_span span;
    const sky_sim *sim;
    const sky_layout *layout;
    sky_result result;
} sheet;

static const sky_units *units_of(const sheet *s, size_t first_joint, size_t joints) {
    return sky_units_of(sky_sim_mechanism(s->sim), sky_sim_scenario(s->sim), first_joint, joints);
}

static viz_panel *add_panel(sheet *s, const char *name, const char *unit) {
    const char *quantity = viz_print(&s->figure, "%.60s%s", name, unit);
    return viz_add_panel(&s->figure, (viz_panel){.x.label = "time (s)", .y.label = quantity});
}

static viz_series *add_line(sheet *s, size_t column, const char *label, viz_colour colour) {
    return viz_add_line(&s->figure, s->history, column, s->span,
                        (viz_series){.label = label, .colour = colour});
}

/* The first ticks' band would dwarf all else. */
static viz_series *add_band(sheet *s, size_t lower, size_t upper, const char *label) {
    return viz_add_band(&s->figure, s->history, lower, upper, s->span,
                        (viz_series){.label = label, .colour = VIZ_ORANGE, .unscaled = true});
}

/* With many panels, one legend serves all. */
static const char *once(const sheet *s, const char *label) {
    return s->figure.count == 1 ? label : NULL;
}

static void draw_state(sheet *s) {
    const sky_layout *layout = s->layout;
    const size_t joints = layout->joints;
    s->figure.title = joints ? "State against reference" : "State and output";
    for (size_t i = 0; i < layout->states; i++) {
        /* Each joint's position stands beside its velocity. */
        const size_t index = joints ? i / 2 + i % 2 * joints : i, column = layout->state + index;
        const sky_units *units = units_of(s, i / 2, 1);
        add_panel(s, layout->columns[column].text, i % 2 ? units->velocity : units->position);
        add_line(s, VIZ_TRACE + column, joints ? once(s, "state") : NULL, VIZ_BLUE);
        if (!joints) continue;
        add_line(s, VIZ_TRACE + layout->reference + index, once(s, "reference"), VIZ_INK)->dashed =
            true;
    }
    for (size_t i = 0; !joints && i < layout->outputs; i++) {
        add_panel(s, layout->columns[layout->reference + i].text, "");
        add_line(s, VIZ_TRACE + layout->reference + i, NULL, VIZ_RED);
    }
}

/* At the scale of d a good learner's band is thinner than a line, so show the miss by itself. */
static void draw_miss(sheet *s, size_t unknown) {
    const sky_layout *layout = s->layout;
    const viz_label name = viz_format("%s − μ", layout->columns[layout->d + unknown].text);
    viz_axis *y = &add_panel(s, name.text, units_of(s, unknown, 1)->effort)->y;
    viz_series *miss = add_line(s, viz_derived_column(layout, unknown, VIZ_MISS), NULL, VIZ_BLUE);
    miss->size = 0.6;
    for (size_t i = 0; i < miss->count; i++)
        if (miss->x[i] >= sky_sim_scenario(s->sim)->score_from && isfinite(miss->y[i]))
            y->max = fmax(y->max, 1.5 * fabs(miss->y[i]));
    y->min = -y->max;

    const char *label = viz_print(&s->figure, "the band, which held %.1f%% of the observations",
                                  100 * s->result.metrics[SKY_BAND_COVERAGE]);
    const size_t half_width = VIZ_TRACE + layout->band + unknown;
    viz_series *band = add_band(s, half_width, half_width, unknown ? NULL : label);
    double *mirrored = viz_numbers(&s->figure, band->count);
    for (size_t i = 0; mirrored && i < band->count; i++) mirrored[i] = -band->y2[i];
    band->y = mirrored;
}

static void draw_prediction(sheet *s) {
    const sky_layout *layout = s->layout;
    const bool learns = !isnan(s->result.metrics[SKY_BAND_COVERAGE]);
    s->figure.title = "What the model misses, and its prediction";
    for (size_t i = 0; i < layout->unknowns; i++) {
        add_panel(s, layout->columns[layout->d + i].text, units_of(s, i, 1)->effort);
        if (learns)
            add_band(s, viz_derived_column(layout, i, VIZ_BAND_LOW),
                     viz_derived_column(layout, i, VIZ_BAND_HIGH), once(s, "calibrated band"));
        add_line(s, VIZ_TRACE + layout->mu + i, once(s, "μ"), VIZ_ORANGE);
        add_line(s, VIZ_TRACE + layout->d + i, once(s, "d"), VIZ_INK)->dashed = true;
        if (learns) draw_miss(s, i);
    }
}

static void draw_torque(sheet *s) {
    s->figure.title = s->layout->joints ? "Applied torque" : "Applied input";
    for (size_t i = 0; i < s->layout->controls; i++) {
        add_panel(s, s->layout->columns[s->layout->u + i].text, units_of(s, i, 1)->effort);
        add_line(s, VIZ_TRACE + s->layout->u + i, NULL, VIZ_GREEN);
    }
}

static void title_errors(sheet *s, viz_panel *panel, const char *title, sky_metric coverage) {
    panel->title = title;
    panel->y.log = true;
    if (!isnan(s->result.metrics[coverage]))
        panel->note = viz_print(&s->figure, "the bound held on %.1f%% of scored ticks",
                                100 * s->result.metrics[coverage]);
}

/* A run that starts on its reference opens with an error of mere rounding, which would stretch the
 * log axis by ten decades. */
static void add_log_line(sheet *s, size_t column, const char *label, viz_colour colour) {
    viz_series *line = add_line(s, column, label, colour);
    if (line->count >= 2 && line->y[0] < 1e-6 * line->y[1]) line->x++, line->y++, line->count--;
}

static void draw_errors(sheet *s) {
    const sky_layout *layout = s->layout;
    const sky_units *units = units_of(s, 0, layout->joints);
    const bool has_tube = !isnan(s->result.metrics[SKY_TUBE_COVERAGE]);
    const bool misses = s->result.metrics[SKY_PREDICTION_MAX] != 0;
    const bool has_eta = misses && !sky_sim_why_no_bounds(s->sim);
    s->figure.title = has_tube || has_eta ? "Errors and their bounds" : "Errors";
    title_errors(s, add_panel(s, "‖z‖", units->error), "Tracking", SKY_TUBE_COVERAGE);
    add_log_line(s, VIZ_ERROR, "error", VIZ_BLUE);
    if (has_tube) {
        add_line(s, VIZ_TRACE + layout->ultimate, "ultimate bound for this η", VIZ_PURPLE)->faint =
            true;
        add_log_line(s, VIZ_TRACE + layout->tube, "tube", VIZ_RED);
    }
    if (!misses) return;
    title_errors(s, add_panel(s, "‖d − μ‖", units->effort), "Prediction", SKY_PREDICTION_COVERAGE);
    add_log_line(s, VIZ_MISS_NORM, "error", VIZ_BLUE);
    if (has_eta) add_line(s, VIZ_ETA_NORM, "bound ‖η‖", VIZ_RED);
}

viz_panel *viz_add_friction(viz_figure *figure, const sky_findings *findings, size_t joint,
                            const sky_units *units, bool legend) {
    enum { POINTS = SKY_FRICTION_POINTS };
    viz_panel *panel = viz_add_panel(
        figure, (viz_panel){.x.label = viz_print(figure, "dq%zu%s", joint + 1, units->velocity),
                            .y.label = viz_print(figure, VIZ_FRICTION "%s", units->effort)});
    double *speed = sky_reserve_numbers(&figure->arena, 4, POINTS);
    if (!speed) return panel;
    /* The findings hold friction's part of d, which is the opposite of the torque that it takes. */
    double *torque = speed + POINTS, *low = torque + POINTS, *high = low + POINTS;
    for (size_t i = 0; i < POINTS; i++) {
        const sky_friction_point *point = &findings->friction[joint][i];
        speed[i] = point->speed;
        torque[i] = -point->torque.value;
        low[i] = -point->torque.high;
        high[i] = -point->torque.low;
    }
    const viz_series curve = {.count = POINTS, .x = speed, .y = torque};
    viz_series *band = viz_add(figure, curve);
    band->kind = VIZ_BAND;
    band->y = low, band->y2 = high;
    band->label = legend ? "95% interval" : NULL;
    viz_add(figure, curve)->label = legend ? "learned" : NULL;
    return panel;
}

static double margin(sky_finding estimate) { return estimate.high - estimate.value; }

/* Each joint's friction curve, under the load or the parameters found. */
static void draw_learned(sheet *s) {
    viz_figure *figure = &s->figure;
    sky_findings *found = sky_reserve(&figure->arena, 1, sizeof *found);
    if (!found || !sky_controller_findings(sky_sim_controller(s->sim), found)) return;
    for (size_t j = 0; j < found->joints; j++)
        viz_add_friction(figure, found, j, units_of(s, j, 1), j == 0);
    const char *text = "";
    if (found->has_load)
        text = viz_print(figure, "load on %s: %.3g ± %.2g kg", found->link, found->mass.value,
                         margin(found->mass));
    for (size_t axis = 0; found->has_load && axis < 3 && !isnan(found->centre[0].value); axis++)
        text = viz_print(figure, "%s, %c = %.3f ± %.3f m", text, (char)('x' + axis),
                         found->centre[axis].value, margin(found->centre[axis]));
    for (size_t p = 0; p < found->parameters; p++)
        text =
            viz_print(figure, "%s%s%s = %.4g ± %.2g", text, *text ? ", " : "", found->named[p].name,
                      found->named[p].estimate.value, margin(found->named[p].estimate));
    figure->title = "What was learned";
    figure->subtitle = *text ? text : NULL;
    figure->columns = (size_t)ceil(sqrt((double)found->joints));
}

bool viz_run_save(const viz_history *history, const sky_sim *sim, const viz_target *target,
                  sky_error *error) {
    enum { PIXELS = 2700 }; /* finer than any of the files */
    static const struct {
        const char *name;
        void (*draw)(sheet *s);
    } figures[] = {{"state", draw_state},
                   {"prediction", draw_prediction},
                   {"torque", draw_torque},
                   {"errors", draw_errors},
                   {"learned", draw_learned}};
    for (size_t i = 0; i < SKY_COUNT(figures); i++) {
        sheet s = {.history = history,
                   .span = {0, viz_history_end(history), PIXELS},
                   .sim = sim,
                   .layout = sky_sim_layout(sim),
                   .result = sky_sim_result(sim)};
        figures[i].draw(&s);
        const size_t panels = s.figure.count;
        if (!s.figure.columns) s.figure.columns = panels > 16 ? 4 : panels > 3 ? 2 : 1;
        if (!viz_figure_save(&s.figure, target, figures[i].name, error)) return false;
    }
    return true;
}

/* ---- Timing ---- */

static void add_histogram(viz_figure *figure, const sky_histogram *histogram, const char *quantity,
                          double step_us) {
    enum { MERGED = SKY_BINS_PER_OCTAVE / 4, BARS = SKY_BINS / MERGED };
    double *edges = viz_numbers(figure, BARS + 1), *heights = viz_numbers(figure, BARS);
    if (!heights) return;
    size_t first = BARS - 1, last = 0;
    for (size_t i = 0; i <= BARS; i++) edges[i] = sky_histogram_edge(i * MERGED);
    for (size_t bin = 0; bin < SKY_BINS; bin++) {
        if (!histogram->counts[bin]) continue;
        last = bin / MERGED;
        if (last < first) first = last;
        heights[last] += (double)histogram->counts[bin];
    }
    const viz_axis ticks = {"ticks", .log = true, .min = 0.5, .max = 2 * (double)histogram->total};
    viz_add_panel(figure, (viz_panel){.x = {quantity, .log = true}, .y = ticks});
    viz_add(figure, (viz_series){VIZ_BARS, .count = last < first ? 0 : last - first + 1,
                                 .x = edges + first, .y = heights + first});
    viz_add(figure, (viz_series){VIZ_X_MARKER, VIZ_RED, "one tick", .at = step_us});
}

bool viz_timing_save(const sky_pacer *pacer, const viz_target *target, sky_error *error) {
    viz_figure figure = {.title = "Real-time behaviour"};
    add_histogram(&figure, &pacer->compute_us, "compute time (µs)", 1e-3 * pacer->step_ns);
    add_histogram(&figure, &pacer->lateness_us, "wake-up lateness (µs)", 1e-3 * pacer->step_ns);
    return viz_figure_save(&figure, target, "timing", error);
}
