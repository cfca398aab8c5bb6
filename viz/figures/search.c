#include "viz/figures/search.h"

#include "viz/figures/campaign_style.h"

#include <math.h>
#include <stdlib.h>

static viz_series mark(const sky_candidate *candidate, const char *label, viz_colour colour) {
    return (viz_series){.kind = VIZ_SCATTER,
                        .label = label,
                        .count = 1,
                        .x = &candidate->score.peak,
                        .y = &candidate->score.error,
                        .colour = colour,
                        .size = 6};
}

/* points [count][2] receives the peak and the error of each member. */
static viz_series dots(const sky_tuned *tuned, bool with_margins, double *points) {
    size_t count = 0;
    for (size_t i = 1; i < tuned->count; i++) {
        const sky_candidate *candidate = &tuned->candidates[i];
        if (sky_has_margins(candidate) != with_margins || isnan(candidate->score.error)) continue;
        points[2 * count] = candidate->score.peak;
        points[2 * count++ + 1] = candidate->score.error;
    }
    return (viz_series){.kind = VIZ_SCATTER,
                        .label = !count         ? NULL
                                 : with_margins ? "tried"
                                                : "too little margin",
                        .count = count,
                        .x = points,
                        .y = points + 1,
                        .stride = 2,
                        .colour = with_margins ? VIZ_GREY : VIZ_PURPLE};
}

static viz_series front(const sky_tuned *tuned, double *points) {
    size_t count = 0;
    for (size_t i = 0; (i = sky_tune_next_on_front(tuned, i)); count++) {
        points[2 * count] = tuned->candidates[i].score.peak;
        points[2 * count + 1] = tuned->candidates[i].score.error;
    }
    return (viz_series){.label = "front",
                        .count = count,
                        .x = points,
                        .y = points + 1,
                        .stride = 2,
                        .colour = VIZ_INK};
}

bool viz_tune_search(const sky_tuned *tuned, const sky_plan *check, const viz_target *target,
                     sky_error *error) {
    const size_t room = 2 * tuned->count;
    double *points = calloc(3 * room, sizeof *points);
    if (!points) return sky_out_of_memory(error);
    const viz_series series[] = {
        dots(tuned, false, points),
        dots(tuned, true, points + room),
        front(tuned, points + 2 * room),
        {.kind = VIZ_X_MARKER,
         .label = "limit",
         .at = tuned->limit,
         .unscaled = tuned->limit > 100 * tuned->candidates[tuned->best].score.peak,
         .colour = VIZ_RED},
        mark(&tuned->candidates[0], "before", viz_palette(0)),
        mark(&tuned->candidates[tuned->best], "after", viz_palette(1)),
    };
    const viz_label peak = viz_metric_label(check, SKY_EFFORT_MAX);
    const viz_label tracking = viz_metric_label(check, SKY_TRACKING_RMS);
    const viz_panel panel = {.x = {.label = peak.text, .log = true},
                             .y = {.label = tracking.text, .log = true},
                             .series = series,
                             .count = SKY_COUNT(series)};
    const viz_figure figure = {
        .title = "The search for settings",
        .subtitle = "a dot for each candidate: mean error and largest torque on the search's draws",
        .panels = &panel,
        .count = 1};
    const bool ok = viz_figure_export(&figure, target, "search", error);
    free(points);
    return ok;
}

bool viz_stress_search(const sky_stress *stress, const viz_target *target, sky_error *error) {
    enum { MOST_PANELS = 12 };
    const sky_limit *limit = &stress->limit;
    const size_t width = sky_stress_width(stress);
    const size_t count = stress->drawn_count < MOST_PANELS ? stress->drawn_count + 1 : MOST_PANELS;
    const double *metric = stress->values + limit->metric, *worst = stress->record.values;
    const double number = (double)stress->worst;
    viz_series series[MOST_PANELS][3];
    viz_panel panels[MOST_PANELS];
    for (size_t i = 0; i < count; i++) {
        const size_t column = SKY_METRIC_COUNT + i - 1;
        series[i][0] = (viz_series){.kind = VIZ_SCATTER,
                                    .count = stress->trials,
                                    .x = i ? stress->values + column : NULL,
                                    .y = metric,
                                    .stride = width,
                                    .colour = VIZ_BLUE};
        series[i][1] = (viz_series){.kind = VIZ_X_MARKER,
                                    .label = i ? NULL : "worst",
                                    .at = i ? worst[column] : number,
                                    .colour = VIZ_ORANGE};
        series[i][2] = (viz_series){.kind = VIZ_Y_MARKER,
                                    .label = i ? NULL : "limit",
                                    .at = limit->bound,
                                    .colour = VIZ_RED};
        panels[i] = (viz_panel){.x.label = i ? stress->drawn_names[i - 1] : "trial",
                                .y.label = i % 3 ? NULL : sky_metric_names[limit->metric],
                                .series = series[i],
                                .count = isfinite(limit->bound) ? 3 : 2};
    }
    const viz_figure figure = {.title = "The search for the worst draw",
                               .subtitle = "a dot for each trial that ended well",
                               .panels = panels,
                               .count = count,
                               .columns = count < 3 ? count : 3};
    return viz_figure_export(&figure, target, "search", error);
}
