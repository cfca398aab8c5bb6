/* The figures of `tune` and `stress`. */
#include "viz/figures/figures.h"

#include <math.h>

/* Room for the peak and the error of every candidate, or NULL. */
typedef struct points {
    size_t count;
    double *values;
} points;

static void take(points *taken, const sky_candidate *candidate) {
    if (!taken->values || isnan(candidate->score.error)) return;
    taken->values[2 * taken->count] = candidate->score.peak;
    taken->values[2 * taken->count++ + 1] = candidate->score.error;
}

bool viz_tune_search(const sky_tuned *tuned, const sky_plan *check, const viz_target *target,
                     sky_error *error) {
    enum { REJECTED, TRIED, FRONT, BEFORE, AFTER, GROUPS };
    const viz_series styles[GROUPS] = {{VIZ_SCATTER, VIZ_PURPLE, .label = "too little margin"},
                                       {VIZ_SCATTER, VIZ_GREY, .label = "tried"},
                                       {VIZ_LINE, VIZ_INK, .label = "front"},
                                       {VIZ_SCATTER, viz_palette(0), "before", .size = 6},
                                       {VIZ_SCATTER, viz_palette(1), "after", .size = 6}};
    viz_figure figure = {
        .title = "The search for settings",
        .subtitle =
            "a dot for each candidate: mean error and largest torque on the search's draws"};
    const sky_candidate *all = tuned->candidates, *best = &all[tuned->best];
    points groups[GROUPS];
    for (size_t g = 0; g < GROUPS; g++)
        groups[g] = (points){0, viz_numbers(&figure, 2 * tuned->count)};
    for (size_t i = 1; i < tuned->count; i++)
        take(&groups[sky_has_margins(&all[i]) ? TRIED : REJECTED], &all[i]);
    for (size_t i = 0; (i = sky_tune_next_on_front(tuned, i));) take(&groups[FRONT], &all[i]);
    take(&groups[BEFORE], &all[0]);
    take(&groups[AFTER], best);

    const viz_axis peak = {viz_metric_label(&figure, check, SKY_EFFORT_MAX), .log = true};
    const viz_axis tracking = {viz_metric_label(&figure, check, SKY_TRACKING_RMS), .log = true};
    viz_add_panel(&figure, (viz_panel){.x = peak, .y = tracking});
    viz_add(&figure, (viz_series){VIZ_X_MARKER, VIZ_RED, "limit", .at = tuned->limit,
                                  .unscaled = tuned->limit > 100 * best->score.peak});
    for (size_t g = 0; g < GROUPS; g++) {
        if (!groups[g].count) continue;
        viz_series *series = viz_add(&figure, styles[g]);
        series->count = groups[g].count;
        series->x = groups[g].values, series->y = groups[g].values + 1, series->stride = 2;
    }
    return viz_figure_save(&figure, target, "search", error);
}

bool viz_stress_search(const sky_stress *stress, const viz_target *target, sky_error *error) {
    enum { MOST_PANELS = 12 };
    const sky_limit *limit = &stress->limit;
    const size_t count = stress->drawn_count < MOST_PANELS ? stress->drawn_count + 1 : MOST_PANELS;
    viz_figure figure = {.title = "The search for the worst draw",
                         .subtitle = "a dot for each trial that ended well",
                         .columns = count < 3 ? count : 3};
    for (size_t i = 0; i < count; i++) { /* the trial's number, and then each drawn value */
        const size_t column = SKY_METRIC_COUNT + i - 1;
        const double worst = i ? stress->record.values[column] : (double)stress->worst;
        viz_add_panel(&figure,
                      (viz_panel){.x.label = i ? stress->drawn_names[i - 1] : "trial",
                                  .y.label = i % 3 ? NULL : sky_metric_names[limit->metric]});
        viz_add(&figure, (viz_series){VIZ_SCATTER, .count = stress->trials,
                                      .x = i ? stress->values + column : NULL,
                                      .y = stress->values + limit->metric,
                                      .stride = sky_stress_width(stress)});
        viz_add(&figure, (viz_series){VIZ_X_MARKER, VIZ_ORANGE, i ? NULL : "worst", .at = worst});
        if (isfinite(limit->bound))
            viz_add(&figure,
                    (viz_series){VIZ_Y_MARKER, VIZ_RED, i ? NULL : "limit", .at = limit->bound});
    }
    return viz_figure_save(&figure, target, "search", error);
}
