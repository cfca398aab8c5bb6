#include "viz/figures/sweep.h"

#include "io/number.h"
#include "viz/figures/campaign_style.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_MAPS = 36 };

/* A sweep's values as the names along an axis. */
typedef struct value_names {
    viz_label labels[SKY_MAX_VARIANTS];
    const char *texts[SKY_MAX_VARIANTS];
} value_names;

static viz_axis categories_of(const sky_sweep_axis *swept, value_names *names) {
    for (size_t i = 0; i < swept->count; i++) {
        names->labels[i] = viz_value_label(swept, i);
        names->texts[i] = names->labels[i].text;
    }
    return (viz_axis){
        .label = swept->key, .categories = names->texts, .category_count = swept->count};
}

/* ---- One key: a curve for each case ---- */

typedef struct curve_point {
    double x, q1, median, q3;
    double failing; /* the median again if some trials failed, else NaN */
} curve_point;

typedef struct curve_panel {
    curve_point points[SKY_MAX_VARIANTS]; /* [cases][values] */
    viz_series series[4 * SKY_MAX_VARIANTS + VIZ_MOST_LIMITS];
    viz_label cases[SKY_MAX_VARIANTS], quantity;
    value_names values;
    viz_limits limits;
} curve_panel;

/* Numbers stand on a scale, logarithmic if they span a decade; other values are categories. */
static viz_axis axis_of(const sky_sweep_axis *swept, value_names *names) {
    double least = INFINITY, most = -INFINITY;
    for (size_t i = 0; i < swept->count; i++) {
        double value;
        if (!sky_number_parse(swept->values[i], &value)) return categories_of(swept, names);
        least = fmin(least, value);
        most = fmax(most, value);
    }
    return (viz_axis){.label = swept->key, .log = least > 0 && most >= 10 * least};
}

static int compare_points(const void *left, const void *right) {
    const double a = ((const curve_point *)left)->x, b = ((const curve_point *)right)->x;
    return (a > b) - (a < b);
}

/* It returns whether a point has failed trials. */
static bool fill_curve(curve_point *points, const sky_campaign *campaign, size_t case_index,
                       sky_metric metric, bool numeric) {
    const sky_sweep_axis *swept = &campaign->plan.sweep.axes[0];
    bool any_failed = false;
    for (size_t i = 0; i < swept->count; i++) {
        const size_t variant = i * sky_plan_cases(&campaign->plan) + case_index;
        const sky_statistics scores = sky_campaign_describe(campaign, variant, metric);
        const bool failed = campaign->tallies[variant].failed && scores.count;
        points[i] = (curve_point){(double)i, scores.q1, scores.median, scores.q3,
                                  failed ? scores.median : NAN};
        if (numeric) sky_number_parse(swept->values[i], &points[i].x);
        any_failed |= failed;
    }
    qsort(points, swept->count, sizeof *points, compare_points);
    return any_failed;
}

static viz_series series_of(viz_kind kind, const curve_point *points, size_t count, const double *y,
                            viz_colour colour) {
    return (viz_series){.kind = kind,
                        .count = count,
                        .x = &points->x,
                        .y = y,
                        .y2 = &points->q3,
                        .stride = sizeof *points / sizeof(double),
                        .colour = colour};
}

static viz_panel curves_of(curve_panel *panel, const sky_campaign *campaign, sky_metric metric) {
    const sky_plan *plan = &campaign->plan;
    const size_t values = plan->sweep.axes[0].count, cases = sky_plan_cases(plan);
    const viz_axis x = axis_of(&plan->sweep.axes[0], &panel->values);
    const bool legend = metric == SKY_TRACKING_RMS;
    const char *failure_label = legend ? "some trials failed" : NULL;
    viz_series *series = panel->series;
    for (size_t i = 0; i < cases; i++) {
        const viz_colour colour = viz_case_colour(plan, i);
        panel->cases[i] = viz_case_label(plan, i);
        curve_point *points = &panel->points[i * values];
        const bool failed = fill_curve(points, campaign, i, metric, !x.categories);
        *series++ = series_of(VIZ_BAND, points, values, &points->q1, colour);
        *series++ = series_of(VIZ_SCATTER, points, values, &points->median, colour);
        *series = series_of(VIZ_LINE, points, values, &points->median, colour);
        series->dashed = i % 2;
        series++->label = legend && cases > 1 ? panel->cases[i].text : NULL;
        if (!failed) continue;
        *series = series_of(VIZ_SCATTER, points, values, &points->failing, VIZ_INK);
        series->size = 4.5;
        series++->label = failure_label;
        failure_label = NULL;
    }
    panel->quantity = viz_metric_label(plan, metric);
    viz_panel made = {.x = x,
                      .y = {.label = panel->quantity.text, .log = legend, .from_zero = !legend},
                      .count = (size_t)(series - panel->series)};
    panel->limits = viz_find_limits(plan, metric);
    viz_add_limits(&made, panel->series, &panel->limits, VIZ_Y_MARKER);
    return made;
}

static bool save_curves(const sky_campaign *campaign, const viz_target *target, sky_error *error) {
    curve_panel *data = calloc(2, sizeof *data);
    if (!data) return sky_out_of_memory(error);
    const viz_panel panels[] = {curves_of(&data[0], campaign, SKY_TRACKING_RMS),
                                curves_of(&data[1], campaign, SKY_EFFORT_MAX)};
    const viz_label caption = viz_campaign_caption(campaign, "median and quartiles");
    const viz_figure figure = {.title = "Error and input over the sweep",
                               .subtitle = caption.text,
                               .panels = panels,
                               .count = SKY_COUNT(panels)};
    const bool ok = viz_figure_export(&figure, target, "sweep", error);
    free(data);
    return ok;
}

/* ---- Two keys or more: a heat map over the first two, for each case and further value ---- */

typedef struct heat_map {
    double medians[SKY_MAX_VARIANTS];
    double failed_x[SKY_MAX_VARIANTS], failed_y[SKY_MAX_VARIANTS];
    viz_series series[2];
    viz_label title, quantity;
    value_names columns, rows;
} heat_map;

static viz_label name_map(const sky_plan *plan, size_t variant) {
    viz_label title = sky_plan_cases(plan) > 1 ? viz_case_label(plan, variant) : (viz_label){""};
    for (size_t axis = 2; axis < plan->sweep.count; axis++) {
        const sky_sweep_axis *swept = &plan->sweep.axes[axis];
        const size_t place = sky_sweep_place(&plan->sweep, plan->variants[variant].point, axis);
        title = viz_format("%s%s%s=%s", title.text, *title.text ? " " : "", swept->key,
                           viz_value_label(swept, place).text);
    }
    return title;
}

static viz_panel map_of(heat_map *map, const sky_campaign *campaign, size_t index) {
    const sky_plan *plan = &campaign->plan;
    const size_t columns = plan->sweep.axes[0].count, rows = plan->sweep.axes[1].count;
    const size_t cases = sky_plan_cases(plan);
    const size_t first = index / cases * columns * rows * cases + index % cases;
    size_t failed = 0;
    for (size_t row = 0; row < rows; row++)
        for (size_t column = 0; column < columns; column++) {
            const size_t cell = row * columns + column, variant = first + cell * cases;
            map->medians[cell] = sky_campaign_describe(campaign, variant, SKY_TRACKING_RMS).median;
            if (!campaign->tallies[variant].failed) continue;
            map->failed_x[failed] = (double)column + 0.35; /* in the cell's corner */
            map->failed_y[failed++] = (double)row - 0.3;
        }
    map->series[0] =
        (viz_series){.kind = VIZ_HEAT, .count = columns, .rows = rows, .z = map->medians};
    map->series[1] = (viz_series){.kind = VIZ_SCATTER,
                                  .label = "trials failed",
                                  .count = failed,
                                  .x = map->failed_x,
                                  .y = map->failed_y,
                                  .colour = VIZ_RED,
                                  .size = 4};
    map->title = name_map(plan, first);
    map->quantity = viz_metric_label(plan, SKY_TRACKING_RMS);
    return (viz_panel){.x = categories_of(&plan->sweep.axes[0], &map->columns),
                       .y = categories_of(&plan->sweep.axes[1], &map->rows),
                       .z = {.label = map->quantity.text, .log = true},
                       .series = map->series,
                       .count = failed ? 2 : 1,
                       .title = *map->title.text ? map->title.text : NULL};
}

static bool save_maps(const sky_campaign *campaign, const viz_target *target, sky_error *error) {
    const sky_plan *plan = &campaign->plan;
    const size_t all = plan->count / (plan->sweep.axes[0].count * plan->sweep.axes[1].count);
    const size_t count = all < MOST_MAPS ? all : MOST_MAPS;
    heat_map *maps = calloc(count, sizeof *maps);
    if (!maps) return sky_out_of_memory(error);
    viz_panel panels[MOST_MAPS];
    for (size_t i = 0; i < count; i++) panels[i] = map_of(&maps[i], campaign, i);
    const viz_label caption = viz_campaign_caption(
        campaign, count < all ? "medians; the maps that do not fit here are in summary.json"
                  : count > 1 ? "medians, each map on its own scale"
                              : "medians");
    const viz_figure figure = {.title = "Tracking error over the sweep",
                               .subtitle = caption.text,
                               .panels = panels,
                               .count = count,
                               .columns = viz_grid_columns(count)};
    const bool ok = viz_figure_export(&figure, target, "sweep", error);
    free(maps);
    return ok;
}

bool viz_sweep_save(const sky_campaign *campaign, const viz_target *target, sky_error *error) {
    return (campaign->plan.sweep.count == 1 ? save_curves : save_maps)(campaign, target, error);
}
