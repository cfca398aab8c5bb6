#include "viz/figures/campaign.h"

#include "experiments/campaign/statistics.h"
#include "viz/figures/campaign_style.h"
#include "viz/figures/sweep.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- errors: box plots of both errors, and of each metric that has a requirement ---- */

/* Evenly spaced quantiles stand in for more trials than this: the box and the extremes are the
 * same, and the file stays small. */
enum { MOST_SAMPLES = 2001, MOST_BOXES = 40, MOST_BOX_PANELS = 6 };

typedef struct box_panel {
    viz_series series[MOST_BOXES + VIZ_MOST_LIMITS];
    double samples[MOST_BOXES][MOST_SAMPLES];
    viz_label labels[MOST_BOXES], quantity;
    const char *categories[MOST_BOXES];
    viz_limits limits;
} box_panel;

static void fill_box(box_panel *data, const sky_campaign *campaign, size_t variant,
                     sky_metric metric) {
    double *scores = campaign->scratch, *samples = data->samples[variant];
    const size_t count = sky_campaign_gather(campaign, variant, metric, scores);
    const size_t kept = count < MOST_SAMPLES ? count : MOST_SAMPLES;
    sky_sort(scores, count);
    for (size_t i = 0; i < kept; i++)
        samples[i] =
            kept == count ? scores[i] : sky_quantile(scores, count, (double)i / (MOST_SAMPLES - 1));
    viz_series *box = &data->series[variant];
    *box = viz_variant_series(&campaign->plan, variant, VIZ_BOX);
    box->count = kept;
    box->y = samples;
    box->at = (double)variant;

    const size_t failed = campaign->tallies[variant].failed;
    const size_t never = sky_campaign_never(campaign, variant, metric);
    viz_label label = viz_variant_label(&campaign->plan, variant);
    if (failed) label = viz_format("%s (%zu failed)", label.text, failed);
    if (never) label = viz_format("%s (%zu never)", label.text, never);
    if (count && scores[count - 1] == 0) label = viz_format("%s (zero)", label.text);
    data->labels[variant] = label;
    data->categories[variant] = data->labels[variant].text;
}

static viz_panel boxes_of(box_panel *data, const sky_campaign *campaign, sky_metric metric) {
    const size_t count = campaign->plan.count;
    for (size_t i = 0; i < count; i++) fill_box(data, campaign, i, metric);
    data->quantity = viz_metric_label(&campaign->plan, metric);
    const bool is_error = metric <= SKY_PREDICTION_RMS || metric == SKY_POSITION_RMS;
    viz_panel panel = {.x = {.label = data->quantity.text, .log = is_error},
                       .y = {.categories = data->categories, .category_count = count},
                       .count = count};
    data->limits = viz_find_limits(&campaign->plan, metric);
    viz_add_limits(&panel, data->series, &data->limits, VIZ_X_MARKER);
    return panel;
}

static bool save_errors(const sky_campaign *campaign, const viz_target *target, sky_error *error) {
    const sky_plan *plan = &campaign->plan;
    if (plan->count > MOST_BOXES) return true;
    box_panel *data = calloc(MOST_BOX_PANELS, sizeof *data);
    if (!data) return sky_out_of_memory(error);
    viz_panel panels[MOST_BOX_PANELS] = {boxes_of(&data[0], campaign, SKY_TRACKING_RMS),
                                         boxes_of(&data[1], campaign, SKY_PREDICTION_RMS)};
    size_t count = 2, longest = 0;
    for (sky_metric metric = 0; metric < SKY_METRIC_COUNT && count < MOST_BOX_PANELS; metric++) {
        const viz_limits limits = viz_find_limits(plan, metric);
        if (!limits.count || metric == SKY_TRACKING_RMS || metric == SKY_PREDICTION_RMS) continue;
        panels[count] = boxes_of(&data[count], campaign, metric);
        count++;
    }
    for (size_t i = 0; i < plan->count; i++)
        if (strlen(data->categories[i]) > longest) longest = strlen(data->categories[i]);
    const viz_label caption = viz_campaign_caption(campaign, "boxes show the median and quartiles");
    const double panel_height = 76 + (plan->count > 8 ? 22 : 32) * (double)plan->count;
    const viz_figure figure = {.title = "Tracking and prediction error",
                               .subtitle = caption.text,
                               .panels = panels,
                               .count = count,
                               .width = fmax(760, 17 * (double)longest), /* names get two fifths */
                               .height = 80 + panel_height * (double)count};
    const bool ok = viz_figure_export(&figure, target, "errors", error);
    free(data);
    return ok;
}

/* ---- over_time: the median and spread of both errors ---- */

typedef struct time_panel {
    sky_curve_quantiles quantiles[SKY_CURVE_VARIANTS];
    viz_series series[2 * SKY_CURVE_VARIANTS + 1 + VIZ_MOST_LIMITS];
    viz_label labels[SKY_CURVE_VARIANTS], quantity;
    viz_limits limits;
} time_panel;

static viz_panel curves_of(time_panel *data, const sky_campaign *campaign, sky_curve curve) {
    const sky_plan *plan = &campaign->plan;
    const bool tracking = curve == SKY_TRACKING_CURVE;
    for (size_t i = 0; i < plan->count; i++) {
        sky_curve_quantiles *quantiles = &data->quantiles[i];
        sky_campaign_quantiles(campaign, i, curve, quantiles);
        viz_series *band = &data->series[i], *line = &data->series[plan->count + i];
        *line = viz_variant_series(plan, i, VIZ_LINE);
        line->count = quantiles->bins;
        line->x = quantiles->time;
        *band = *line;
        band->kind = VIZ_BAND;
        band->faint = plan->count > 6;
        band->y = quantiles->low;
        band->y2 = quantiles->high;
        line->y = quantiles->median;
        line->dashed = i % 2; /* cases often coincide */
        data->labels[i] = viz_variant_label(plan, i);
        line->label = tracking ? data->labels[i].text : NULL;
    }
    const sky_units *units = viz_plan_units(plan);
    data->quantity = tracking ? viz_format("tracking error ‖z‖%s", units->error)
                              : viz_format("prediction error ‖d − μ‖%s", units->effort);
    viz_panel panel = {.x = {.label = "time (s)", .from_zero = true},
                       .y = {.label = data->quantity.text, .log = true},
                       .count = 2 * plan->count};
    const double from = plan->variants[0].scenario->score_from;
    if (from > 0)
        data->series[panel.count++] =
            (viz_series){.kind = VIZ_X_MARKER, .label = "scored from here", .at = from};
    data->limits = viz_find_limits(plan, tracking ? SKY_TRACKING_MAX : SKY_PREDICTION_MAX);
    viz_add_limits(&panel, data->series, &data->limits, VIZ_Y_MARKER);
    return panel;
}

static bool save_over_time(const sky_campaign *campaign, const viz_target *target,
                           sky_error *error) {
    const size_t trials = sky_curve_trials(&campaign->plan);
    if (trials == 0) return true;
    time_panel *data = calloc(SKY_CURVE_COUNT, sizeof *data);
    if (!data) return sky_out_of_memory(error);
    const viz_panel panels[] = {curves_of(&data[0], campaign, SKY_TRACKING_CURVE),
                                curves_of(&data[1], campaign, SKY_PREDICTION_CURVE)};
    const viz_label remark = trials < campaign->plan.trials
                                 ? viz_format("median and 10–90%% band of the first %zu", trials)
                                 : viz_format("median and 10–90%% band");
    const viz_label caption = viz_campaign_caption(campaign, remark.text);
    const viz_figure figure = {.title = "Error over time",
                               .subtitle = caption.text,
                               .panels = panels,
                               .count = SKY_COUNT(panels),
                               .width = 760,
                               .height = 680};
    const bool ok = viz_figure_export(&figure, target, "over_time", error);
    free(data);
    return ok;
}

/* ---- draws: the tracking error against each drawn value ---- */

enum { MOST_CASES = VIZ_PALETTE_SIZE, MOST_PANELS = 48, MOST_DOTS = 1000, DOTS_IN_ALL = 24000 };

typedef struct dots {
    size_t first, variants, trials; /* that the figure shows */
    double errors[MOST_CASES][MOST_DOTS];
    double failures[MOST_CASES][MOST_DOTS]; /* a height above all errors, or NaN */
    double drawn[MOST_PANELS][MOST_CASES][MOST_DOTS];
    viz_series series[MOST_PANELS][2 * MOST_CASES + VIZ_MOST_LIMITS];
    viz_label labels[MOST_CASES], quantity;
    viz_limits limits;
} dots;

static void choose_dots(dots *shown, const sky_campaign *campaign, size_t panels) {
    const sky_plan *plan = &campaign->plan;
    const bool all = plan->count <= MOST_CASES;
    shown->first = all ? 0 : sky_campaign_best(campaign) % plan->count;
    shown->variants = all ? plan->count : 1;
    shown->trials = DOTS_IN_ALL / (panels * shown->variants);
    if (shown->trials > MOST_DOTS) shown->trials = MOST_DOTS;
    if (shown->trials > plan->trials) shown->trials = plan->trials;
    shown->quantity = viz_metric_label(plan, SKY_TRACKING_RMS);
    shown->limits = viz_find_limits(plan, SKY_TRACKING_RMS);
    double highest = 0, lowest = INFINITY;
    for (size_t i = 0; i < shown->variants; i++) {
        shown->labels[i] = viz_variant_label(plan, shown->first + i);
        for (size_t trial = 0; trial < shown->trials; trial++) {
            const double error =
                sky_campaign_score(campaign, shown->first + i, trial, SKY_TRACKING_RMS);
            shown->errors[i][trial] = error;
            highest = fmax(highest, error);
            if (error > 0) lowest = fmin(lowest, error);
        }
    }
    const double above = highest > 0 ? highest * fmax(pow(highest / lowest, 0.15), 1.1) : 1;
    for (size_t i = 0; i < shown->variants; i++)
        for (size_t trial = 0; trial < shown->trials; trial++)
            shown->failures[i][trial] =
                sky_campaign_status(campaign, shown->first + i, trial) > SKY_TRIAL_OK ? above : NAN;
}

static viz_panel dots_of(dots *shown, const sky_campaign *campaign, size_t drawn) {
    viz_panel panel = {.x.label = campaign->plan.drawn_names[drawn],
                       .y = {.label = shown->quantity.text, .log = true},
                       .count = shown->variants};
    viz_series *series = shown->series[drawn];
    for (size_t i = 0; i < shown->variants; i++) {
        const size_t variant = shown->first + i;
        double *x = shown->drawn[drawn][i];
        for (size_t trial = 0; trial < shown->trials; trial++)
            x[trial] = sky_campaign_row(campaign, variant, trial)[SKY_METRIC_COUNT + drawn];
        series[i] = viz_variant_series(&campaign->plan, variant, VIZ_SCATTER);
        series[i].label = drawn ? NULL : shown->labels[i].text;
        series[i].count = shown->trials;
        series[i].x = x;
        series[i].y = shown->errors[i];
        if (!campaign->tallies[variant].failed) continue;
        const char *label = drawn || panel.count > shown->variants ? NULL : "failed (drawn on top)";
        series[panel.count++] =
            (viz_series){VIZ_SCATTER, .label = label,          shown->trials,
                         x,           .y = shown->failures[i], .colour = VIZ_INK};
    }
    viz_add_limits(&panel, series, &shown->limits, VIZ_Y_MARKER);
    return panel;
}

static bool save_draws(const sky_campaign *campaign, const viz_target *target, sky_error *error) {
    const sky_plan *plan = &campaign->plan;
    const size_t count = plan->drawn_count < MOST_PANELS ? plan->drawn_count : MOST_PANELS;
    if (count == 0) return true;
    dots *shown = calloc(1, sizeof *shown);
    if (!shown) return sky_out_of_memory(error);
    choose_dots(shown, campaign, count);
    viz_panel panels[MOST_PANELS];
    for (size_t i = 0; i < count; i++) panels[i] = dots_of(shown, campaign, i);
    const viz_label remark = shown->trials == plan->trials
                                 ? viz_format("a dot each")
                                 : viz_format("a dot for each of the first %zu", shown->trials);
    const viz_label caption = viz_campaign_caption(campaign, remark.text);
    const viz_figure figure = {.title = "Tracking error against what was drawn",
                               .subtitle = caption.text,
                               .panels = panels,
                               .count = count,
                               .columns = viz_grid_columns(count)};
    const bool ok = viz_figure_export(&figure, target, "draws", error);
    free(shown);
    return ok;
}

bool viz_campaign_save(const sky_campaign *campaign, const viz_target *target, sky_error *error) {
    return save_errors(campaign, target, error) && save_over_time(campaign, target, error) &&
           save_draws(campaign, target, error) &&
           (!campaign->plan.sweep.count || viz_sweep_save(campaign, target, error));
}
