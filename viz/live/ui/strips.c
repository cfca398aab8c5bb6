#include "viz/live/ui/strips.h"

#include "viz/chart/scale.h"
#include "viz/live/ui/menu.h"

#include <math.h>
#include <string.h>

enum { MOST_TOGETHER = 6 };           /* states or inputs of a general system in one plot */
static const double NEAR_BOUND = 300; /* times the greatest error in view */

static viz_series *add(viz_strip_contents *strip, viz_series series) {
    strip->series[strip->panel.count] = series;
    strip->sources[strip->panel.count].history = NULL;
    return &strip->series[strip->panel.count++];
}

static const viz_curve *thin(viz_strip_contents *strip, const viz_history *history, size_t column,
                             viz_extremes extremes) {
    viz_curve *curve = &strip->app->curves[strip->curves_used++];
    viz_history_curve(history, column, strip->span, extremes, curve);
    return curve;
}

static viz_series *add_from(viz_strip_contents *strip, const viz_history *history, size_t column,
                            const char *name, viz_colour colour) {
    const viz_curve *curve = thin(strip, history, column, VIZ_BOTH);
    viz_source *source = &strip->sources[strip->panel.count];
    viz_series *series = add(strip, (viz_series){.label = source->name.text,
                                                 .count = curve->count,
                                                 .x = curve->x,
                                                 .y = curve->y,
                                                 .colour = colour});
    *source = (viz_source){history, column, viz_format("%s", name)};
    return series;
}

static viz_series *add_line(viz_strip_contents *strip, size_t column, const char *name,
                            viz_colour colour) {
    return add_from(strip, strip->app->session->run.history, column, name, colour);
}

/* The series' greatest and its latest finite value; NaN if it has none. */
static double peak_of(const viz_series *series) {
    double peak = NAN;
    for (size_t i = 0; i < series->count; i++)
        if (isfinite(series->y[i])) peak = fmax(peak, series->y[i]);
    return peak;
}

static double latest_of(const viz_series *series) {
    for (size_t i = series->count; i-- > 0;)
        if (isfinite(series->y[i])) return series->y[i];
    return NAN;
}

/* A bound is loose, and would flatten the error that it bounds. Only a log axis makes room for it,
 * and only if it is near. Of one that is too high, the legend gives the value. */
static void add_bound(viz_strip_contents *strip, const viz_series *error, size_t column,
                      const char *name) {
    if (!strip->app->view.bounds) return;
    viz_series *bound = add_line(strip, VIZ_TRACE + column, name, VIZ_GREEN);
    const bool log = strip->panel.y.log;
    const double latest = latest_of(bound);
    bound->size = 1.2;
    bound->unscaled = !log;
    if (isnan(latest)) strip->panel.count--;
    else if (latest > (log ? NEAR_BOUND : 1) * peak_of(error)) {
        strip->bound_label = viz_format("%s ↑ %s", name, viz_number(latest, 2).text);
        bound->label = strip->bound_label.text;
        if (log) bound->count = 0;
    }
}

static void note_share(viz_strip_contents *strip, const char *what, sky_metric metric) {
    const double share = viz_metric(strip->app, metric);
    if (isfinite(share))
        strip->note = viz_format("%s on %.3g%% of ticks", what, floor(1000 * share) / 10);
}

static void name_axes(viz_strip_contents *strip, const char *title, const char *y,
                      const char *unit) {
    strip->panel.title = title;
    strip->axis = viz_format("%s%s", y, unit);
}

viz_range viz_compared_span(const viz_app *app) {
    const viz_range view = viz_view_range(&app->view, app->session);
    const viz_run *run = &app->session->run;
    return (viz_range){fmax(view.min, run->scenario->score_from),
                       fmin(view.max, viz_history_end(run->history))};
}

static void note_rms(viz_strip_contents *strip) {
    const viz_history *current = strip->app->session->run.history;
    const viz_history *previous = strip->app->session->previous;
    const viz_range span = viz_compared_span(strip->app);
    const double from = span.min, to = previous ? fmin(span.max, viz_history_end(previous)) : -1;
    if (to > from)
        strip->note =
            viz_format("RMS %s, last run %s", viz_number(viz_rms_error(current, from, to), 3).text,
                       viz_number(viz_rms_error(previous, from, to), 3).text);
}

static void add_band(viz_strip_contents *strip, const viz_summary *trials, const char *label,
                     viz_colour colour) {
    const sky_curve_quantiles *band = &trials->band;
    if (!viz_has_band(trials)) return;
    add(strip, (viz_series){.kind = VIZ_BAND,
                            .label = label,
                            .count = band->bins,
                            .x = band->time,
                            .y = band->low,
                            .y2 = band->high,
                            .colour = colour});
    add(strip, (viz_series){.count = band->bins,
                            .x = band->time,
                            .y = band->median,
                            .size = 1.2,
                            .colour = colour,
                            .faint = colour == VIZ_GREY});
}

static void fill_trials(viz_strip_contents *strip, const sky_layout *layout) {
    (void)layout;
    name_axes(strip, "All trials", "‖z‖", "");
    strip->panel.y.log = strip->app->view.log;
    strip->panel.y.from_zero = true;
    add_band(strip, &strip->app->session->trials_before, "before", VIZ_GREY);
    add_band(strip, &strip->app->session->trials, "median, 10–90%", VIZ_PURPLE);
}

static void fill_error(viz_strip_contents *strip, const sky_layout *layout) {
    const viz_session *session = strip->app->session;
    fill_trials(strip, layout);
    if (strip->span.from >= session->run.scenario->duration) strip->panel.count = 0;
    strip->panel.title = "Tracking error";
    if (session->previous && viz_history_end(session->previous) > strip->span.from) {
        viz_series *last = add_from(strip, session->previous, VIZ_ERROR, "last run", VIZ_INK);
        last->size = 1;
        last->faint = true;
    }
    for (size_t i = 0; i < VIZ_MAX_PINS; i++) {
        if (!session->pins[i].history) continue;
        viz_series *pinned =
            add_from(strip, session->pins[i].history, VIZ_ERROR, "pinned", viz_pin_colour(i));
        pinned->label = NULL; /* the pins are listed under the plots */
        pinned->size = 1.1;
    }
    strip->main = strip->panel.count;
    viz_series *error = add_line(strip, VIZ_ERROR, "this trial", VIZ_BLUE);
    error->size = 1.1; /* thin, to leave the band in sight */
    add_bound(strip, error, layout->tube, "tube");
    note_rms(strip);
}

static void add_group(viz_strip_contents *strip, const sky_layout *layout, size_t first,
                      size_t count) {
    for (size_t i = 0; i < count && i < MOST_TOGETHER; i++)
        add_line(strip, VIZ_TRACE + first + i, layout->columns[first + i].text, viz_palette(i));
    if (count > MOST_TOGETHER)
        strip->note = viz_format("the first %d of %zu", MOST_TOGETHER, count);
}

/* The sum of squares of a line as it is drawn, which is enough to rank the joints. */
static double size_of(const viz_series *series, double from) {
    double squares = 0;
    for (size_t i = 0; i < series->count; i++)
        if (series->x[i] >= from && isfinite(series->y[i])) squares += series->y[i] * series->y[i];
    return squares;
}

static void fill_joints(viz_strip_contents *strip, const sky_layout *layout) {
    const viz_app *app = strip->app;
    const size_t selected = app->sliders.joint, count = app->view.together ? layout->joints : 1;
    name_axes(strip, layout->joints ? "Joint error" : "Output", layout->joints ? "e" : "z",
              viz_units(app)->position);
    if (!layout->joints) {
        add_group(strip, layout, layout->reference, layout->outputs);
        return;
    }
    size_t worst = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t joint = count > 1 ? i : selected;
        viz_series *line = add_line(strip, viz_derived_column(layout, joint, VIZ_JOINT_ERROR),
                                    viz_format("e%zu", joint + 1).text, VIZ_GREY);
        line->size = 1;
        const double from = viz_compared_span(app).min;
        if (size_of(line, from) > size_of(&strip->series[worst], from)) worst = i;
    }
    /* A colour for each would be a tangle: two stand out, and the read-out names the rest. */
    strip->main = count > 1 ? selected : 0;
    for (size_t i = 0; i < count; i++) {
        viz_series *line = &strip->series[i];
        if (i == strip->main) line->colour = VIZ_BLUE, line->size = 1.8;
        else if (i == worst) line->colour = VIZ_ORANGE, line->size = 1.3;
        else if (count > 2) line->faint = true, line->label = NULL;
    }
    if (count > 2) { /* those two again, over the rest */
        add(strip, strip->series[worst])->label = NULL;
        add(strip, strip->series[strip->main])->label = NULL;
    }
    if (count > 1 && size_of(&strip->series[worst], viz_compared_span(app).min) > 0)
        strip->note = viz_format("largest: %s", viz_joint_name(app, worst).text);
}

static void fill_unknown(viz_strip_contents *strip, const sky_layout *layout) {
    const viz_history *history = strip->app->session->run.history;
    const size_t joint = strip->app->sliders.joint;
    name_axes(strip, "Disturbance", "d", viz_units(strip->app)->effort);
    const sky_predictor predictor = strip->app->session->status.tuning.predictor;
    if (predictor != SKY_PREDICTOR_NONE && predictor != SKY_PREDICTOR_PERFECT) {
        const viz_curve *low =
            thin(strip, history, viz_derived_column(layout, joint, VIZ_BAND_LOW), VIZ_LOWEST);
        const viz_curve *high =
            thin(strip, history, viz_derived_column(layout, joint, VIZ_BAND_HIGH), VIZ_HIGHEST);
        add(strip, (viz_series){.kind = VIZ_BAND,
                                .label = "band",
                                .count = low->count,
                                .x = low->x,
                                .y = low->y,
                                .y2 = high->y,
                                .colour = VIZ_BLUE,
                                .unscaled = true});
        strip->sources[0] = (viz_source){history, VIZ_TRACE + layout->band + joint, {"band ±"}};
        note_share(strip, "band held", SKY_BAND_COVERAGE);
    }
    strip->main = strip->panel.count;
    add_line(strip, VIZ_TRACE + layout->mu + joint, "learned μ", VIZ_BLUE)->size = 2;
    add_line(strip, VIZ_TRACE + layout->d + joint, "true d", VIZ_ORANGE)->dashed = true;
}

static void fill_miss(viz_strip_contents *strip, const sky_layout *layout) {
    const viz_app *app = strip->app;
    name_axes(strip, "Prediction error", "", viz_units(app)->effort);
    strip->panel.y.log = app->view.log;
    strip->panel.y.from_zero = true;
    const size_t column = viz_derived_column(layout, app->sliders.joint, VIZ_MISS);
    viz_series *miss = add_line(strip, column, "|d − μ|", VIZ_BLUE);
    miss->size = 1.1;
    if (peak_of(miss) == 0) strip->note = viz_format("exactly 0"); /* a log axis stays empty */
    add_bound(strip, miss, layout->eta + app->sliders.joint, "bound η");
    if (app->view.bounds) note_share(strip, "within η", SKY_PREDICTION_COVERAGE);
}

static void fill_position(viz_strip_contents *strip, const sky_layout *layout) {
    const size_t joint = strip->app->sliders.joint;
    name_axes(strip, layout->joints ? "Position" : "State", layout->joints ? "q" : "x",
              viz_units(strip->app)->position);
    if (!layout->joints) {
        add_group(strip, layout, layout->state, layout->states);
        return;
    }
    const size_t column = layout->state + joint;
    add_line(strip, VIZ_TRACE + column, layout->columns[column].text, VIZ_BLUE)->size = 2;
    add_line(strip, VIZ_TRACE + layout->reference + joint, "reference", VIZ_ORANGE)->dashed = true;
}

static void fill_torque(viz_strip_contents *strip, const sky_layout *layout) {
    const size_t column = layout->u + strip->app->sliders.joint;
    const char *unit = viz_units(strip->app)->effort;
    name_axes(strip,
              !layout->joints             ? "Input"
              : strcmp(unit, " (N)") == 0 ? "Force"
                                          : "Torque",
              "u", unit);
    if (layout->joints) add_line(strip, VIZ_TRACE + column, layout->columns[column].text, VIZ_BLUE);
    else add_group(strip, layout, layout->u, layout->controls);
    if (viz_metric(strip->app, SKY_SATURATION) > 0) note_share(strip, "saturated", SKY_SATURATION);
}

static void fill_timing(viz_strip_contents *strip, const sky_layout *layout) {
    (void)layout;
    name_axes(strip, "Tick time", "µs", "");
    strip->panel.y.log = true;
    const double budget = 1e6 * strip->app->session->run.scenario->step;
    const double slow = viz_metric(strip->app, SKY_TICK_US_P99);
    add_line(strip, VIZ_COMPUTE_US, "controller and learner", VIZ_SKY)->size = 1.1;
    add(strip, (viz_series){.kind = VIZ_Y_MARKER, .at = budget, .colour = VIZ_RED});
    if (isfinite(slow))
        strip->note = viz_format("99%% under %s µs, %s%% of the budget", viz_number(slow, 2).text,
                                 viz_number(100 * slow / budget, 2).text);
}

/* On a linear axis the opening transient would flatten all that follows. Once there is more to see,
 * the axis is fitted to what comes after it. */
static void fit_after(viz_strip_contents *strip, double transient) {
    const double reached = fmin(strip->span.to, viz_history_end(strip->app->session->run.history));
    if (transient <= strip->span.from || reached < 2 * transient) return;
    viz_scale y = viz_scale_empty(false);

    for (const viz_series *line = strip->series; line < strip->series + strip->panel.count; line++)
        for (size_t i = 0; i < line->count; i++)
            if (line->x[i] >= transient && !line->unscaled) viz_scale_include(&y, line->y[i]);
    viz_scale_pad(&y, 0.15);
    strip->panel.y.min = y.min;
    strip->panel.y.max = y.max;
}

static void add_marks(viz_strip_contents *strip) {
    const viz_run *run = &strip->app->session->run;
    size_t shown = 0;
    for (size_t i = run->mark_count; i-- > 0 && shown < VIZ_SHOWN_MARKS;) {
        const viz_mark *mark = &run->marks[i];
        if (mark->at < strip->span.from || mark->at > strip->span.to) continue;
        add(strip, (viz_series){.kind = VIZ_X_MARKER,
                                .at = mark->at,
                                .colour = VIZ_INK,

                                .faint = true});
        shown++;
    }
}

void viz_strip_fill(viz_app *app, viz_strip strip, viz_span span, viz_strip_contents *contents) {
    static void (*const fillers[VIZ_STRIP_COUNT])(viz_strip_contents *, const sky_layout *) = {
        fill_trials, fill_error,    fill_joints, fill_unknown,
        fill_miss,   fill_position, fill_torque, fill_timing};
    *contents = (viz_strip_contents){.app = app, .span = span};
    contents->panel = (viz_panel){.x = {.min = span.from, .max = span.to},
                                  .y.label = contents->axis.text,
                                  .series = contents->series};
    fillers[strip](contents, viz_layout(app));
    const sky_scenario *scenario = app->session->run.scenario;
    if (strip == VIZ_JOINT_STRIP) fit_after(contents, scenario->score_from / 2);
    if (strip == VIZ_UNKNOWN_STRIP)
        fit_after(contents, fmin(scenario->score_from, 50 * scenario->step));
    if (strip != VIZ_TRIALS_STRIP) add_marks(contents);
    contents->panel.note = contents->note.text;
}
