#include "experiments/campaign/statistics.h"
#include "viz/figures/campaign.h"

#include <inttypes.h>
#include <stdlib.h>

/* Evenly spaced quantiles stand in for more trials than this: the box and the extremes are the
 * same, and the file stays small. */
enum { MOST_SAMPLES = 2001, MOST_BOXES = 40 };

viz_caption viz_campaign_caption(const sky_campaign *campaign, const char *remark) {
    const sky_plan *plan = &campaign->plan;
    char count[80], failed[60] = "";
    if (campaign->finished == sky_plan_runs(plan))
        snprintf(count, sizeof count, "%zu trial%s per case", plan->trials,
                 plan->trials == 1 ? "" : "s");
    else
        snprintf(count, sizeof count, "unfinished: %" PRIu64 " of %" PRIu64 " trials",
                 campaign->finished, sky_plan_runs(plan));
    if (campaign->failed)
        snprintf(failed, sizeof failed, " (%" PRIu64 " failed)", campaign->failed);
    viz_caption caption;
    snprintf(caption.text, sizeof caption.text, "%s%s; %s", count, failed, remark);
    return caption;
}

typedef struct box_panel {
    viz_series boxes[MOST_BOXES];
    double samples[MOST_BOXES][MOST_SAMPLES];
    char labels[MOST_BOXES][160];
    const char *categories[MOST_BOXES];
} box_panel;

static void fill_box(box_panel *panel, const sky_campaign *campaign, size_t variant,
                     sky_metric metric) {
    double *scores = campaign->scratch, *samples = panel->samples[variant];
    const size_t count = sky_campaign_gather(campaign, variant, metric, scores);
    const size_t kept = count < MOST_SAMPLES ? count : MOST_SAMPLES;
    sky_sort(scores, count);
    for (size_t i = 0; i < kept; i++)
        samples[i] =
            kept == count ? scores[i] : sky_quantile(scores, count, (double)i / (MOST_SAMPLES - 1));
    panel->boxes[variant] =
        (viz_series){.kind = VIZ_BOX,
                     .count = kept,
                     .y = samples,
                     .at = (double)variant,
                     .colour = viz_palette(variant % sky_plan_cases(&campaign->plan))};

    const size_t failed = campaign->tallies[variant].failed;
    char remark[40] = "";
    if (failed) snprintf(remark, sizeof remark, " (%zu failed)", failed);
    else if (count && scores[count - 1] == 0) snprintf(remark, sizeof remark, " (zero)");
    snprintf(panel->labels[variant], sizeof panel->labels[variant], "%.120s%s",
             campaign->plan.variants[variant].name, remark);
    panel->categories[variant] = panel->labels[variant];
}

static viz_panel boxes_of(box_panel *panel, const sky_campaign *campaign, sky_metric metric,
                          const char *label) {
    const size_t count = campaign->plan.count;
    for (size_t i = 0; i < count; i++) fill_box(panel, campaign, i, metric);
    return (viz_panel){.x = {.label = label, .log = true},
                       .y = {.categories = panel->categories, .category_count = count},
                       .series = panel->boxes,
                       .count = count};
}

bool viz_campaign_errors(const sky_campaign *campaign, const char *stem, bool pdf,
                         sky_error *error) {
    if (campaign->plan.count > MOST_BOXES) return true;
    box_panel *data = calloc(2, sizeof *data);
    if (!data) return sky_out_of_memory(error);
    const viz_panel panels[] = {
        boxes_of(&data[0], campaign, SKY_TRACKING_RMS, VIZ_TRACKING_LABEL),
        boxes_of(&data[1], campaign, SKY_PREDICTION_RMS, VIZ_PREDICTION_LABEL)};
    const viz_caption caption =
        viz_campaign_caption(campaign, "boxes show the median and quartiles");
    const double row_height = campaign->plan.count > 8 ? 44 : 64;
    const viz_figure figure = {.title = "Tracking and prediction error",
                               .subtitle = caption.text,
                               .panels = panels,
                               .count = SKY_COUNT(panels),
                               .width = 760,
                               .height = 220 + row_height * (double)campaign->plan.count};
    const bool ok = viz_figure_save(&figure, stem, pdf, error);
    free(data);
    return ok;
}
