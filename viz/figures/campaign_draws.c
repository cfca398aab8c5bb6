#include "viz/figures/campaign.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_CASES = VIZ_PALETTE_SIZE, MOST_PANELS = 48, MOST_DOTS = 1000, DOTS_IN_ALL = 24000 };

/* The trials that the figure shows. */
typedef struct selection {
    const sky_campaign *campaign;
    size_t first, variants;
    size_t trials;
    double errors[MOST_CASES][MOST_DOTS];
    double failures[MOST_CASES][MOST_DOTS]; /* a height above all errors, or NaN */
} selection;

typedef struct draw_panel {
    double drawn[MOST_CASES][MOST_DOTS];
    viz_series series[2 * MOST_CASES];
} draw_panel;

static void select_errors(selection *shown) {
    const sky_campaign *campaign = shown->campaign;
    double highest = 0, lowest = INFINITY;
    for (size_t i = 0; i < shown->variants; i++)
        for (size_t trial = 0; trial < shown->trials; trial++) {
            const double error =
                sky_campaign_score(campaign, shown->first + i, trial, SKY_TRACKING_RMS);
            shown->errors[i][trial] = error;
            highest = fmax(highest, error);
            if (error > 0) lowest = fmin(lowest, error);
        }
    const double above = highest > 0 ? highest * fmax(pow(highest / lowest, 0.15), 1.1) : 1;
    for (size_t i = 0; i < shown->variants; i++)
        for (size_t trial = 0; trial < shown->trials; trial++) {
            const sky_trial_status status = sky_campaign_status(campaign, shown->first + i, trial);
            shown->failures[i][trial] = status > SKY_TRIAL_OK ? above : NAN;
        }
}

static void select_trials(selection *shown, const sky_campaign *campaign, size_t panels) {
    const sky_plan *plan = &campaign->plan;
    const bool all = plan->count <= MOST_CASES;
    shown->campaign = campaign;
    shown->first = all ? 0 : sky_campaign_best(campaign) % plan->count;
    shown->variants = all ? plan->count : 1;
    shown->trials = DOTS_IN_ALL / (panels * shown->variants);
    if (shown->trials > MOST_DOTS) shown->trials = MOST_DOTS;
    if (shown->trials > plan->trials) shown->trials = plan->trials;
    select_errors(shown);
}

static viz_panel dots_of(draw_panel *panel, const selection *shown, size_t drawn) {
    const sky_campaign *campaign = shown->campaign;
    const char *failure_label = "failed (drawn on top)";
    size_t count = shown->variants;
    for (size_t i = 0; i < shown->variants; i++) {
        const size_t variant = shown->first + i;
        for (size_t trial = 0; trial < shown->trials; trial++)
            panel->drawn[i][trial] =
                sky_campaign_row(campaign, variant, trial)[SKY_METRIC_COUNT + drawn];
        viz_series dots = {.kind = VIZ_SCATTER,
                           .label = drawn ? NULL : campaign->plan.variants[variant].name,
                           .count = shown->trials,
                           .x = panel->drawn[i],
                           .y = shown->errors[i],
                           .colour = viz_palette(i)};
        panel->series[i] = dots;
        if (!campaign->tallies[variant].failed) continue;
        dots.label = drawn || count > shown->variants ? NULL : failure_label;
        dots.y = shown->failures[i];
        dots.colour = VIZ_INK;
        panel->series[count++] = dots;
    }
    return (viz_panel){.x.label = campaign->plan.drawn_names[drawn],
                       .y = {.label = VIZ_TRACKING_LABEL, .log = true},
                       .series = panel->series,
                       .count = count};
}

static bool save(const selection *shown, draw_panel *data, size_t count, const char *stem, bool pdf,
                 sky_error *error) {
    const sky_plan *plan = &shown->campaign->plan;
    viz_panel panels[MOST_PANELS];
    for (size_t i = 0; i < count; i++) panels[i] = dots_of(&data[i], shown, i);
    char remark[120];
    snprintf(remark, sizeof remark, "a dot for each of the first %zu%s", shown->trials,
             shown->variants < plan->count ? " of the best case" : "");
    const bool all = shown->trials == plan->trials && shown->variants == plan->count;
    const viz_caption caption = viz_campaign_caption(shown->campaign, all ? "a dot each" : remark);
    const viz_figure figure = {.title = "Tracking error against what was drawn",
                               .subtitle = caption.text,
                               .panels = panels,
                               .count = count,
                               .columns = count > 9 ? 4 : (size_t)ceil(sqrt((double)count))};
    return viz_figure_save(&figure, stem, pdf, error);
}

bool viz_campaign_draws(const sky_campaign *campaign, const char *stem, bool pdf,
                        sky_error *error) {
    const size_t drawn = campaign->plan.drawn_count;
    const size_t count = drawn < MOST_PANELS ? drawn : MOST_PANELS;
    if (count == 0) return true;
    selection *shown = calloc(1, sizeof *shown);
    draw_panel *data = calloc(count, sizeof *data);
    if (shown) select_trials(shown, campaign, count);
    const bool ok =
        shown && data ? save(shown, data, count, stem, pdf, error) : sky_out_of_memory(error);
    free(shown);
    free(data);
    return ok;
}
