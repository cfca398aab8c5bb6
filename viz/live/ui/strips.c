/* What each of the plots over time shows. */
#include "viz/live/ui/parts.h"

#include <math.h>
#include <string.h>

enum { MOST_TOGETHER = 6 };           /* states or inputs of a general system in one plot */
static const double NEAR_BOUND = 300; /* times the greatest error in view */

static viz_series *add_from(viz_strip_contents *strip, const viz_history *history, size_t column,
                            const char *name, viz_colour colour) {
    strip->sources[strip->panel->count] = (viz_source){history, column, name};
    return viz_add_line(&strip->app->figure, history, column, strip->span,
                        (viz_series){.colour = colour, .label = name});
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
    const bool log = strip->panel->y.log;
    const double latest = latest_of(bound);
    bound->size = 1.2;
    bound->unscaled = !log;
    if (isnan(latest) && strip->panel->count) strip->sources[--strip->panel->count].history = NULL;
    else if (latest > (log ? NEAR_BOUND : 1) * peak_of(error)) {
        bound->label = viz_print(&strip->app->figure, "%s ↑ %s", name, viz_number(latest, 2).text);
        if (log) bound->count = 0;
    }
}

static void note_share(viz_strip_contents *strip, const char *what, sky_metric metric) {
    const double share = viz_metric(strip->app, metric);
    if (isfinite(share))
        strip->panel->note =
            viz_print(&strip->app->figure, "%s on %.3g%% of ticks", what, floor(1000 * share) / 10);
}

static void name_y(viz_strip_contents *strip, const char *name, const char *unit) {
    strip->panel->y.label = viz_print(&strip->app->figure, "%s%s", name, unit);
}

static void add_band(viz_strip_contents *strip, const viz_summary *trials, const char *label,
                     viz_colour colour) {
    const sky_curve_quantiles *band = &trials->band;
    if (band->trials == 0) return;
    viz_figure *figure = &strip->app->figure;
    viz_add(figure, (viz_series){VIZ_BAND, colour, label, .count = band->bins, .x = band->time,
                                 .y = band->low, .y2 = band->high});
    viz_add(figure, (viz_series){VIZ_LINE, colour, .count = band->bins, .x = band->time,
                                 .y = band->median, .size = 1.2, .faint = colour == VIZ_GREY});
}

static void fill_trials(viz_strip_contents *strip) {
    strip->panel->y.label = "‖z‖";
    strip->panel->y.log = strip->app->view.log;
    strip->panel->y.from_zero = true;
    add_band(strip, &strip->app->session->trials_before, "before", VIZ_GREY);
    add_band(strip, &strip->app->session->trials, "median, 10–90%", VIZ_PURPLE);
}

static void fill_error(viz_strip_contents *strip) {
    const viz_session *session = strip->app->session;
    fill_trials(strip);
    if (strip->span.from >= session->run.scenario->duration) strip->panel->count = 0;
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
    strip->main = strip->panel->count;
    viz_series *error = add_line(strip, VIZ_ERROR, "this trial", VIZ_BLUE);
    error->size = 1.1; /* thin, to leave the band in sight */
    add_bound(strip, error, viz_layout(strip->app)->tube, "tube");
    if (!session->previous) return;
    const viz_range span = viz_compared_span(strip->app, session->previous);
    if (span.max > span.min)
        strip->panel->note =
            viz_print(&strip->app->figure, "RMS %s, last run %s",
                      viz_number(viz_rms_error(session->run.history, span.min, span.max), 3).text,
                      viz_number(viz_rms_error(session->previous, span.min, span.max), 3).text);
}

/* Of a general system. */
static void add_group(viz_strip_contents *strip, const char *title, const char *name, size_t first,
                      size_t count) {
    const sky_layout *layout = viz_layout(strip->app);
    strip->panel->title = title;
    strip->panel->y.label = name;
    for (size_t i = 0; i < count && i < MOST_TOGETHER; i++)
        add_line(strip, VIZ_TRACE + first + i, layout->columns[first + i].text, viz_palette(i));
    if (count > MOST_TOGETHER)
        strip->panel->note =
            viz_print(&strip->app->figure, "the first %d of %zu", MOST_TOGETHER, count);
}

/* The sum of squares of a line as it is drawn, which is enough to rank the joints. */
static double size_of(const viz_series *series, double from) {
    double squares = 0;
    for (size_t i = 0; i < series->count; i++)
        if (series->x[i] >= from && isfinite(series->y[i])) squares += series->y[i] * series->y[i];
    return squares;
}

/* On a linear axis the opening transient would flatten all that follows. Once there is more to see,
 * the axis is fitted to what comes after it. */
static void fit_after(viz_strip_contents *strip, double transient) {
    const double reached = fmin(strip->span.to, viz_history_end(strip->app->session->run.history));
    if (transient <= strip->span.from || reached < 2 * transient) return;
    viz_panel *panel = strip->panel;
    viz_scale y = viz_scale_empty(false);
    for (const viz_series *line = panel->series; line < panel->series + panel->count; line++)
        for (size_t i = 0; i < line->count; i++)
            if (line->x[i] >= transient && !line->unscaled) viz_scale_include(&y, line->y[i]);
    viz_scale_pad(&y, 0.15);
    panel->y.min = y.min, panel->y.max = y.max;
}

static void add_joints(viz_strip_contents *strip) {
    viz_app *app = strip->app;
    const sky_layout *layout = viz_layout(app);
    const size_t selected = app->sliders.joint, count = app->view.together ? layout->joints : 1;
    const double from = fmax(strip->span.from, app->session->run.scenario->score_from);
    name_y(strip, "e", viz_units(app)->position);
    size_t worst = 0;
    double largest = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t joint = count > 1 ? i : selected;
        const viz_series *line = add_line(strip, viz_derived_column(layout, joint, VIZ_JOINT_ERROR),
                                          viz_print(&app->figure, "e%zu", joint + 1), VIZ_GREY);
        const double size = size_of(line, from);
        if (size > largest) largest = size, worst = i;
    }
    /* A colour for each would be a tangle: two stand out, and the read-out names the rest. */
    strip->main = count > 1 ? selected : 0;
    if (app->figure.arena.failed) return;
    for (size_t i = 0; i < count; i++) {
        viz_series *line = &strip->panel->series[i];
        line->size = 1;
        if (i == strip->main) line->colour = VIZ_BLUE, line->size = 1.8;
        else if (i == worst) line->colour = VIZ_ORANGE, line->size = 1.3;
        else if (count > 2) line->faint = true, line->label = NULL;
    }
    if (count > 2) { /* those two again, over the rest */
        viz_add(&app->figure, strip->panel->series[worst])->label = NULL;
        viz_add(&app->figure, strip->panel->series[strip->main])->label = NULL;
    }
    if (count > 1 && largest > 0)
        strip->panel->note =
            viz_print(&strip->app->figure, "largest: %s", viz_joint_name(app, worst));
}

static void fill_joints(viz_strip_contents *strip) {
    const sky_layout *layout = viz_layout(strip->app);
    if (layout->joints) add_joints(strip);
    else add_group(strip, "Output", "z", layout->reference, layout->outputs);
    fit_after(strip, strip->app->session->run.scenario->score_from / 2);
}

static void fill_unknown(viz_strip_contents *strip) {
    viz_app *app = strip->app;
    const viz_run *run = &app->session->run;
    const sky_layout *layout = viz_layout(app);
    const size_t joint = app->sliders.joint;
    name_y(strip, "d", viz_units(app)->effort);
    const sky_predictor predictor = app->session->status.tuning.predictor;
    if (predictor != SKY_PREDICTOR_NONE && predictor != SKY_PREDICTOR_PERFECT) {
        viz_add_band(&app->figure, run->history, viz_derived_column(layout, joint, VIZ_BAND_LOW),
                     viz_derived_column(layout, joint, VIZ_BAND_HIGH), strip->span,
                     (viz_series){.label = "band", .unscaled = true});
        strip->sources[0] = (viz_source){run->history, VIZ_TRACE + layout->band + joint, "band ±"};
        note_share(strip, "band held", SKY_BAND_COVERAGE);
    }
    strip->main = strip->panel->count;
    add_line(strip, VIZ_TRACE + layout->mu + joint, "learned μ", VIZ_BLUE)->size = 2;
    add_line(strip, VIZ_TRACE + layout->d + joint, "true d", VIZ_ORANGE)->dashed = true;
    fit_after(strip, fmin(run->scenario->score_from, 50 * run->scenario->step));
}

static void fill_miss(viz_strip_contents *strip) {
    const viz_app *app = strip->app;
    const sky_layout *layout = viz_layout(app);
    name_y(strip, "", viz_units(app)->effort);
    strip->panel->y.log = app->view.log;
    strip->panel->y.from_zero = true;
    const size_t column = viz_derived_column(layout, app->sliders.joint, VIZ_MISS_SIZE);
    viz_series *miss = add_line(strip, column, "|d − μ|", VIZ_BLUE);
    miss->size = 1.1;
    if (peak_of(miss) == 0) strip->panel->note = "exactly 0"; /* a log axis stays empty */
    add_bound(strip, miss, layout->eta + app->sliders.joint, "bound η");
    if (app->view.bounds) note_share(strip, "within η", SKY_PREDICTION_COVERAGE);
}

static void fill_position(viz_strip_contents *strip) {
    const sky_layout *layout = viz_layout(strip->app);
    if (!layout->joints) {
        add_group(strip, "State", "x", layout->state, layout->states);
        return;
    }
    const size_t joint = strip->app->sliders.joint, column = layout->state + joint;
    name_y(strip, "q", viz_units(strip->app)->position);
    add_line(strip, VIZ_TRACE + column, layout->columns[column].text, VIZ_BLUE)->size = 2;
    add_line(strip, VIZ_TRACE + layout->reference + joint, "reference", VIZ_ORANGE)->dashed = true;
}

static void fill_torque(viz_strip_contents *strip) {
    const sky_layout *layout = viz_layout(strip->app);
    const size_t column = layout->u + strip->app->sliders.joint;
    const char *unit = viz_units(strip->app)->effort;
    name_y(strip, "u", unit);
    if (strcmp(unit, " (N)") == 0) strip->panel->title = "Force";
    if (layout->joints) add_line(strip, VIZ_TRACE + column, layout->columns[column].text, VIZ_BLUE);
    else add_group(strip, "Input", "u", layout->u, layout->controls);
    if (viz_metric(strip->app, SKY_SATURATION) > 0) note_share(strip, "saturated", SKY_SATURATION);
}

static void fill_timing(viz_strip_contents *strip) {
    strip->panel->y = (viz_axis){"µs", .log = true};
    const double budget = 1e6 * strip->app->session->run.scenario->step;
    const double slow = viz_metric(strip->app, SKY_TICK_US_P99);
    add_line(strip, VIZ_COMPUTE_US, "controller and learner", VIZ_SKY)->size = 1.1;
    viz_add(&strip->app->figure, (viz_series){VIZ_Y_MARKER, VIZ_RED, .at = budget});
    if (isfinite(slow))
        strip->panel->note =
            viz_print(&strip->app->figure, "99%% under %s µs, %s%% of the budget",
                      viz_number(slow, 2).text, viz_number(100 * slow / budget, 2).text);
}

const viz_strip_kind viz_strips[VIZ_STRIP_COUNT] = {
    {"All trials", 1.6, fill_trials},   {"Tracking error", 2.1, fill_error},
    {"Joint error", 1.2, fill_joints},  {"Disturbance", 1.1, fill_unknown},
    {"Prediction error", 1, fill_miss}, {"Position", 1, fill_position},
    {"Torque", 0.9, fill_torque},       {"Tick time", 0.9, fill_timing},
};

void viz_strip_fill(viz_app *app, viz_strip strip, viz_span span, viz_strip_contents *contents) {
    const viz_panel panel = {.x = {.min = span.from, .max = span.to},
                             .title = viz_strips[strip].name};
    *contents = (viz_strip_contents){app, span, .panel = viz_add_panel(&app->figure, panel)};
    viz_strips[strip].fill(contents);
    if (strip == VIZ_TRIALS_STRIP) return;
    const viz_run *run = &app->session->run;
    for (size_t i = run->mark_count, shown = 0; i-- > 0 && shown < VIZ_SHOWN_MARKS;) {
        const double at = run->marks[i].at;
        if (at < span.from || at > span.to) continue;
        viz_add(&app->figure, (viz_series){VIZ_X_MARKER, VIZ_INK, .at = at, .faint = true});
        shown++;
    }
}
