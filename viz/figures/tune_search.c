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

bool viz_tune_search(const sky_tuned *tuned, const char *stem, bool pdf, sky_error *error) {
    const size_t count = tuned->count;
    const double margin = tuned->scenario->tune.margin;
    double *peaks = calloc(3 * count, sizeof *peaks);
    if (!peaks) return sky_out_of_memory(error);
    double *steady = peaks + count, *shaky = steady + count;
    bool any_shaky = false;
    for (size_t i = 0; i < count; i++) {
        const sky_candidate *candidate = &tuned->candidates[i];
        peaks[i] = candidate->score.peak;
        steady[i] = candidate->margin >= margin ? candidate->score.error : NAN;
        shaky[i] = candidate->margin >= margin ? NAN : candidate->score.error;
        any_shaky |= !isnan(shaky[i]);
    }
    const viz_series series[] = {
        {VIZ_SCATTER, "tried", count, peaks, steady, .colour = VIZ_GREY},
        {VIZ_SCATTER, any_shaky ? "too little stability margin" : NULL, count, peaks, shaky,
         .colour = VIZ_PURPLE},
        {VIZ_X_MARKER, "limit", .at = tuned->limit, .colour = VIZ_RED},
        mark(&tuned->candidates[0], "before", viz_palette(0)),
        mark(&tuned->candidates[tuned->best], "after", viz_palette(1)),
    };
    const viz_panel panel = {.x.label = VIZ_PEAK_LABEL,
                             .y = {.label = VIZ_TRACKING_LABEL, .log = true},
                             .series = series,
                             .count = SKY_COUNT(series)};
    const viz_figure figure = {
        .title = "The search for gains",
        .subtitle = "a dot for each candidate: mean error and largest torque on the search's draws",
        .panels = &panel,
        .count = 1};
    const bool ok = viz_figure_save(&figure, stem, pdf, error);
    free(peaks);
    return ok;
}
