#include "viz/figures/run.h"

#include "controllers/matrix.h"
#include "core/error.h"
#include "sim/plant/units.h"
#include "viz/chart/chart.h"
#include "viz/figures/findings.h"

#include <stdlib.h>
#include <string.h>

/* After the trace's own columns a recorded row has these, then the next for each unknown. */
enum { MISS, ETA_NORM, BANDS };
enum { MU_LOW, MU_HIGH, MISS_LOW, MISS_HIGH, SIGNED_MISS, PER_UNKNOWN };
enum { MOST_PANELS = 2 * SKY_MAX_STATES, MOST_SERIES = 4, LABEL = 96 };

viz_recorder *viz_run_recorder(const sky_layout *layout) {
    return viz_recorder_create(layout->width + BANDS + PER_UNKNOWN * layout->unknowns);
}

void viz_run_record(viz_recorder *recorder, const sky_layout *layout, const sky_tick *tick) {
    double row[SKY_MAX_TRACE_COLUMNS + BANDS + PER_UNKNOWN * SKY_MAX_STATES];
    double *extra = row + layout->width;
    memcpy(row, tick->row, layout->width * sizeof *row);
    extra[MISS] = tick->prediction_error;
    extra[ETA_NORM] = sky_norm(layout->unknowns, tick->eta);
    for (size_t i = 0; i < layout->unknowns; i++) {
        double *own = extra + BANDS + PER_UNKNOWN * i;
        own[MISS_HIGH] = tick->band[i];
        own[MISS_LOW] = -own[MISS_HIGH];
        own[MU_HIGH] = tick->mu[i] + own[MISS_HIGH];
        own[MU_LOW] = tick->mu[i] + own[MISS_LOW];
        own[SIGNED_MISS] = tick->d[i] - tick->mu[i];
    }
    viz_recorder_add(recorder, row);
}

/* A figure while it is put together. */
typedef struct sheet {
    viz_rows rows;
    const sky_sim *sim;
    const sky_layout *layout;
    sky_result result;
    viz_figure figure;
    viz_panel panels[MOST_PANELS];
    viz_series series[MOST_PANELS][MOST_SERIES];
    char quantities[MOST_PANELS][LABEL], notes[MOST_PANELS][LABEL], band_label[LABEL];
} sheet;

static const sky_units *units_of(const sheet *s, size_t first_joint, size_t joints) {
    return sky_units_of(sky_sim_mechanism(s->sim), sky_sim_scenario(s->sim), first_joint, joints);
}

static viz_panel *add_panel(sheet *s, const char *name, const char *unit) {
    const size_t index = s->figure.count++;
    char *quantity = s->quantities[index];
    snprintf(quantity, LABEL, "%.60s%s", name, unit);
    s->panels[index] =
        (viz_panel){.x.label = "time (s)", .y.label = quantity, .series = s->series[index]};
    return &s->panels[index];
}

static viz_panel *add_column_panel(sheet *s, size_t column, const char *unit) {
    return add_panel(s, s->layout->columns[column].text, unit);
}

/* It goes into the latest panel. */
static viz_series *add_line(sheet *s, size_t column, const char *label, viz_colour colour) {
    const size_t panel = s->figure.count - 1;
    viz_series *series = &s->series[panel][s->panels[panel].count++];
    *series = (viz_series){.label = label,
                           .count = s->rows.count,
                           .x = s->rows.values,
                           .y = s->rows.values + column,
                           .stride = s->rows.width,
                           .colour = colour};
    return series;
}

/* With many panels, one legend serves all. */
static const char *once(const sheet *s, const char *label) {
    return s->figure.count == 1 ? label : NULL;
}

static void draw_state(sheet *s) {
    const sky_layout *layout = s->layout;
    s->figure.title = layout->joints ? "State against reference" : "State and output";
    for (size_t i = 0; i < layout->states; i++) {
        /* Each joint's position stands beside its velocity. */
        const size_t index = layout->joints ? i / 2 + i % 2 * layout->joints : i;
        const sky_units *units = units_of(s, i / 2, 1);
        add_column_panel(s, layout->state + index, i % 2 ? units->velocity : units->position);
        add_line(s, layout->state + index, layout->joints ? once(s, "state") : NULL, VIZ_BLUE);
        if (layout->joints)
            add_line(s, layout->reference + index, once(s, "reference"), VIZ_INK)->dashed = true;
    }
    for (size_t i = 0; !layout->joints && i < layout->outputs; i++) {
        add_column_panel(s, layout->reference + i, "");
        add_line(s, layout->reference + i, NULL, VIZ_RED);
    }
}

static void add_band(sheet *s, size_t lower_column, const char *label) {
    viz_series *band = add_line(s, lower_column, label, VIZ_ORANGE);
    band->kind = VIZ_BAND;
    band->y2 = band->y + 1;
    band->unscaled = true; /* the first ticks' band would dwarf all else */
}

static double largest_scored(const sheet *s, size_t column) {
    const double from = sky_sim_scenario(s->sim)->score_from;
    double largest = 0;
    for (size_t i = 0; i < s->rows.count; i++) {
        const double *row = s->rows.values + i * s->rows.width;
        if (row[0] >= from) largest = fmax(largest, fabs(row[column]));
    }
    return largest;
}

/* At the scale of d a good learner's band is thinner than a line, so show the miss by itself. */
static void draw_miss(sheet *s, size_t unknown) {
    const size_t own = s->layout->width + BANDS + PER_UNKNOWN * unknown;
    char label[LABEL];
    snprintf(label, LABEL, "%s − μ", s->layout->columns[s->layout->d + unknown].text);
    viz_panel *panel = add_panel(s, label, units_of(s, unknown, 1)->effort);
    panel->y.max = 1.5 * largest_scored(s, own + SIGNED_MISS);
    panel->y.min = -panel->y.max;
    add_line(s, own + SIGNED_MISS, NULL, VIZ_BLUE)->size = 0.6;
    add_band(s, own + MISS_LOW, unknown ? NULL : s->band_label);
}

static void draw_prediction(sheet *s) {
    const sky_layout *layout = s->layout;
    const bool learns = !isnan(s->result.metrics[SKY_BAND_COVERAGE]);
    const double coverage = s->result.metrics[SKY_BAND_COVERAGE];
    s->figure.title = "What the model misses, and its prediction";
    snprintf(s->band_label, LABEL, "the band, which held %.1f%% of the observations",
             100 * coverage);
    for (size_t i = 0; i < layout->unknowns; i++) {
        add_column_panel(s, layout->d + i, units_of(s, i, 1)->effort);
        if (learns)
            add_band(s, layout->width + BANDS + PER_UNKNOWN * i + MU_LOW,
                     once(s, "calibrated band"));
        add_line(s, layout->mu + i, once(s, "μ"), VIZ_ORANGE);
        add_line(s, layout->d + i, once(s, "d"), VIZ_INK)->dashed = true;
        if (learns) draw_miss(s, i);
    }
}

static void draw_torque(sheet *s) {
    s->figure.title = s->layout->joints ? "Applied torque" : "Applied input";
    for (size_t i = 0; i < s->layout->controls; i++) {
        add_column_panel(s, s->layout->u + i, units_of(s, i, 1)->effort);
        add_line(s, s->layout->u + i, NULL, VIZ_GREEN);
    }
}

static void add_error_panel(sheet *s, const char *title, const char *quantity,
                            sky_metric coverage) {
    const sky_units *units = units_of(s, 0, s->layout->joints);
    viz_panel *panel =
        add_panel(s, quantity, coverage == SKY_TUBE_COVERAGE ? units->error : units->effort);
    panel->title = title;
    panel->y.log = true;
    if (isnan(s->result.metrics[coverage])) return;
    char *note = s->notes[s->figure.count - 1];
    snprintf(note, LABEL, "the bound held on %.1f%% of scored ticks",
             100 * s->result.metrics[coverage]);
    panel->note = note;
}

/* A run that starts on its reference opens with an error of mere rounding, which would stretch the
 * log axis by ten decades. */
static void add_log_line(sheet *s, size_t column, const char *label, viz_colour colour) {
    viz_series *line = add_line(s, column, label, colour);
    if (line->count < 2 || line->y[0] >= 1e-6 * line->y[line->stride]) return;
    line->x += line->stride;
    line->y += line->stride;
    line->count--;
}

static void draw_errors(sheet *s) {
    const sky_layout *layout = s->layout;
    s->figure.title = "Errors and their bounds";
    s->figure.columns = 1;
    add_error_panel(s, "Tracking", "‖z‖", SKY_TUBE_COVERAGE);
    add_log_line(s, layout->error, "error", VIZ_BLUE);
    if (!isnan(s->result.metrics[SKY_TUBE_COVERAGE])) {
        add_line(s, layout->ultimate, "ultimate bound for this η", VIZ_PURPLE)->faint = true;
        add_log_line(s, layout->tube, "tube", VIZ_RED);
    }
    if (s->result.metrics[SKY_PREDICTION_MAX] == 0) return;
    add_error_panel(s, "Prediction", "‖d − μ‖", SKY_PREDICTION_COVERAGE);
    add_log_line(s, layout->width + MISS, "error", VIZ_BLUE);
    if (!sky_sim_why_no_bounds(s->sim)) add_line(s, layout->width + ETA_NORM, "bound ‖η‖", VIZ_RED);
}

static size_t columns_for(size_t panels) {
    if (panels > 16) return 4;
    return panels > 3 ? 2 : 1;
}

bool viz_run_save(const viz_recorder *recorder, const sky_sim *sim, const viz_target *target,
                  sky_error *error) {
    static const struct {
        const char *name;
        void (*draw)(sheet *s);
    } figures[] = {{"state", draw_state},
                   {"prediction", draw_prediction},
                   {"torque", draw_torque},
                   {"errors", draw_errors}};
    sheet *s = calloc(1, sizeof *s);
    if (!s) return sky_out_of_memory(error);
    s->rows = viz_recorder_rows(recorder);
    s->sim = sim;
    s->layout = sky_sim_layout(sim);
    s->result = sky_sim_result(sim);
    bool saved = true;
    for (size_t i = 0; saved && i < SKY_COUNT(figures); i++) {
        s->figure = (viz_figure){.panels = s->panels};
        figures[i].draw(s);
        if (!s->figure.columns) s->figure.columns = columns_for(s->figure.count);
        saved = viz_figure_export(&s->figure, target, figures[i].name, error);
    }
    free(s);
    return saved && viz_findings_save(sim, target, error);
}

/* ---- Timing ---- */

enum { MERGED = SKY_BINS_PER_OCTAVE / 4, BARS = SKY_BINS / MERGED };

typedef struct bars {
    double edges[BARS + 1], heights[BARS];
    viz_series series[2];
} bars;

static viz_panel timing_panel(const sky_histogram *histogram, const char *quantity, double step_us,
                              bars *b) {
    size_t first = BARS - 1, last = 0;
    for (size_t i = 0; i <= BARS; i++) b->edges[i] = sky_histogram_edge(i * MERGED);
    for (size_t bin = 0; bin < SKY_BINS; bin++) {
        if (!histogram->counts[bin]) continue;
        last = bin / MERGED;
        if (last < first) first = last;
        b->heights[last] += (double)histogram->counts[bin];
    }
    b->series[0] = (viz_series){.kind = VIZ_BARS,
                                .count = last < first ? 0 : last - first + 1,
                                .x = b->edges + first,
                                .y = b->heights + first};
    b->series[1] =
        (viz_series){.kind = VIZ_X_MARKER, .label = "one tick", .at = step_us, .colour = VIZ_RED};
    return (viz_panel){
        .x = {.label = quantity, .log = true},
        .y = {.label = "ticks", .log = true, .min = 0.5, .max = 2 * (double)histogram->total},
        .series = b->series,
        .count = 2};
}

bool viz_timing_save(const sky_pacer *pacer, const viz_target *target, sky_error *error) {
    bars compute = {0}, lateness = {0};
    const viz_panel panels[] = {
        timing_panel(&pacer->compute_us, "compute time (µs)", 1e-3 * pacer->step_ns, &compute),
        timing_panel(&pacer->lateness_us, "wake-up lateness (µs)", 1e-3 * pacer->step_ns,
                     &lateness),
    };
    const viz_figure figure = {.title = "Real-time behaviour", .panels = panels, .count = 2};
    return viz_figure_export(&figure, target, "timing", error);
}
