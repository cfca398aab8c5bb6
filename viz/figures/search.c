#include "viz/figures/search.h"

#include "viz/figures/campaign.h"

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

typedef enum group { EARLIER, SHAKY, TRIED, GROUP_COUNT } group;

static group group_of(const sky_tuned *tuned, size_t index) {
    if (index < tuned->last_round) return EARLIER;
    return tuned->candidates[index].margin < tuned->scenario->tune.margin ? SHAKY : TRIED;
}

/* points [count][2] receives the peak and the error of each member. */
static viz_series dots_of(const sky_tuned *tuned, group wanted, double *points) {
    static const char *const labels[] = {"on easier draws", "too little margin", "tried"};
    size_t count = 0;
    for (size_t i = 1; i < tuned->count; i++) {
        const sky_score *score = &tuned->candidates[i].score;
        if (group_of(tuned, i) != wanted || isnan(score->error)) continue;
        points[2 * count] = score->peak;
        points[2 * count++ + 1] = score->error;
    }
    static const viz_colour colours[] = {VIZ_GREY, VIZ_PURPLE, VIZ_INK};
    return (viz_series){.kind = VIZ_SCATTER,
                        .label = count ? labels[wanted] : NULL,
                        .count = count,
                        .x = points,
                        .y = points + 1,
                        .stride = 2,
                        .colour = colours[wanted],
                        .faint = wanted == EARLIER};
}

bool viz_tune_search(const sky_tuned *tuned, const char *stem, bool pdf, sky_error *error) {
    const size_t room = 2 * tuned->count;
    double *points = calloc(GROUP_COUNT * room, sizeof *points);
    if (!points) return sky_out_of_memory(error);
    const viz_series series[] = {
        dots_of(tuned, EARLIER, points + EARLIER * room),
        dots_of(tuned, SHAKY, points + SHAKY * room),
        dots_of(tuned, TRIED, points + TRIED * room),
        {.kind = VIZ_X_MARKER, .label = "limit", .at = tuned->limit, .colour = VIZ_RED},
        mark(&tuned->candidates[0], "before", viz_palette(0)),
        mark(&tuned->candidates[tuned->best], "after", viz_palette(1)),
    };
    const viz_panel panel = {.x = {.label = VIZ_PEAK_LABEL, .log = true},
                             .y = {.label = VIZ_TRACKING_LABEL, .log = true},
                             .series = series,
                             .count = SKY_COUNT(series)};
    const viz_figure figure = {
        .title = "The search for gains",
        .subtitle = "a dot for each candidate: mean error and largest torque on the search's draws",
        .panels = &panel,
        .count = 1};
    const bool ok = viz_figure_save(&figure, stem, pdf, error);
    free(points);
    return ok;
}

bool viz_stress_search(const sky_stress *stress, const char *stem, bool pdf, sky_error *error) {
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
    return viz_figure_save(&figure, stem, pdf, error);
}
