#include "cli/campaign/report.h"

#include "cli/console.h"
#include "viz/figures/campaign.h"

#include <inttypes.h>
#include <string.h>
#include <unistd.h>

enum { MOST_NAMED = 4 }; /* cases in a warning; summary.json has the rest */

void cli_warn_unstable_cases(const sky_plan *plan) {
    size_t unstable = 0;
    for (size_t i = 0; i < plan->count; i++) {
        const sky_variant *variant = &plan->variants[i];
        if (!variant->stability.checked || variant->stability.stable) continue;
        if (unstable++ < MOST_NAMED)
            cli_warn("case %s: the sampled loop is unstable (spectral radius %.3g): %s",
                     variant->name, variant->stability.radius, variant->stability.advice);
    }
    if (unstable > MOST_NAMED)
        cli_warn("the sampled loop is unstable in %zu more cases", unstable - MOST_NAMED);
}

static void warn_of_failures(const sky_campaign *campaign) {
    size_t failing = 0;
    for (size_t i = 0; i < campaign->plan.count; i++) {
        const sky_tally *tally = &campaign->tallies[i];
        if (tally->failed && failing++ < MOST_NAMED)
            cli_warn("case %s: %zu of %zu trials failed, and are left out of the statistics; "
                     "trial %zu: %s",
                     campaign->plan.variants[i].name, tally->failed, tally->finished,
                     tally->first_failed, tally->failure);
    }
    if (failing > MOST_NAMED) cli_warn("trials failed in %zu more cases", failing - MOST_NAMED);
}

static void warn_of(const sky_campaign *campaign, sky_warning warning) {
    char names[MOST_NAMED * 100 + 10] = "";
    size_t cases = 0;
    uint64_t trials = 0;
    for (size_t i = 0; i < campaign->plan.count; i++) {
        if (!campaign->tallies[i].warned[warning]) continue;
        trials += campaign->tallies[i].warned[warning];
        const size_t used = strlen(names);
        if (cases <= MOST_NAMED)
            snprintf(names + used, sizeof names - used, "%s%.90s", cases ? ", " : "",
                     cases < MOST_NAMED ? campaign->plan.variants[i].name : "…");
        cases++;
    }
    if (trials)
        cli_warn("in %" PRIu64 " trial%s (%s): %s", trials, trials == 1 ? "" : "s", names,
                 sky_warning_text(warning));
}

void cli_warn_of_trials(const sky_campaign *campaign) {
    warn_of_failures(campaign);
    for (size_t k = 0; k < SKY_WARNING_COUNT; k++) warn_of(campaign, (sky_warning)k);
}

static const struct {
    const char *name;
    bool (*save)(const sky_campaign *campaign, const char *stem, bool pdf, sky_error *error);
} figures[] = {
    {"errors", viz_campaign_errors},
    {"over_time", viz_campaign_over_time},
    {"draws", viz_campaign_draws},
    {"sweep", viz_campaign_sweep},
    {"search", NULL}, /* `tune` draws it */
};

bool cli_draw_campaign(const sky_campaign *campaign, const cli_output *output, sky_error *error) {
    for (size_t i = 0; output->figures && i < SKY_COUNT(figures); i++) {
        const cli_path stem = cli_output_path(output, figures[i].name);
        if (figures[i].save && !figures[i].save(campaign, stem.text, output->pdf, error))
            return false;
    }
    return true;
}

void cli_note_results(const cli_args *args, const cli_output *output) {
    cli_note(args, "results: %s", output->files.writing.text);
    for (size_t i = 0; output->figures && i < SKY_COUNT(figures); i++) {
        char name[40];
        snprintf(name, sizeof name, "%s.png", figures[i].name);
        const cli_path path = cli_output_path(output, name);
        if (access(path.text, F_OK) == 0) cli_note(args, "figure:  %s", path.text);
    }
}
