#include "viz/figures/campaign.h"

#include <stdlib.h>

typedef struct time_panel {
    sky_curve_quantiles spreads[SKY_CURVE_VARIANTS];
    viz_series series[2 * SKY_CURVE_VARIANTS + 1];
} time_panel;

static viz_panel spreads_of(time_panel *panel, const sky_campaign *campaign, sky_curve curve,
                            const char *label) {
    const sky_plan *plan = &campaign->plan;
    for (size_t i = 0; i < plan->count; i++) {
        sky_curve_quantiles *spread = &panel->spreads[i];
        sky_campaign_quantiles(campaign, i, curve, spread);
        const viz_series common = {
            .count = spread->bins, .x = spread->time, .colour = viz_palette(i)};
        viz_series *band = &panel->series[i], *line = &panel->series[plan->count + i];
        *band = *line = common;
        band->kind = VIZ_BAND;
        band->y = spread->low;
        band->y2 = spread->high;
        line->y = spread->median;
        line->dashed = i % 2; /* cases often coincide */
        line->label = curve == SKY_TRACKING_CURVE ? plan->variants[i].name : NULL;
    }
    size_t count = 2 * plan->count;
    const double score_from = plan->variants[0].scenario->score_from;
    if (score_from > 0)
        panel->series[count++] = (viz_series){.kind = VIZ_X_MARKER,
                                              .label = "scored from here",
                                              .at = score_from,
                                              .colour = VIZ_GREY};
    return (viz_panel){.x = {.label = "time (s)", .from_zero = true},
                       .y = {.label = label, .log = true},
                       .series = panel->series,
                       .count = count};
}

bool viz_campaign_over_time(const sky_campaign *campaign, const char *stem, bool pdf,
                            sky_error *error) {
    const size_t trials = sky_curve_trials(&campaign->plan);
    if (trials == 0) return true;
    time_panel *data = calloc(SKY_CURVE_COUNT, sizeof *data);
    if (!data) return sky_out_of_memory(error);
    const viz_panel panels[] = {
        spreads_of(&data[0], campaign, SKY_TRACKING_CURVE, "tracking error ‖z‖"),
        spreads_of(&data[1], campaign, SKY_PREDICTION_CURVE, "prediction error ‖d − μ‖")};
    char remark[100] = "median and 10–90% band";
    if (trials < campaign->plan.trials)
        snprintf(remark, sizeof remark, "median and 10–90%% band of the first %zu", trials);
    const viz_caption caption = viz_campaign_caption(campaign, remark);
    const viz_figure figure = {.title = "Error over time",
                               .subtitle = caption.text,
                               .panels = panels,
                               .count = SKY_COUNT(panels),
                               .width = 760,
                               .height = 640};
    const bool ok = viz_figure_save(&figure, stem, pdf, error);
    free(data);
    return ok;
}
