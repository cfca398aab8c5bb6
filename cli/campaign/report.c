/* What a campaign's report says in sentences. */
#include "cli/campaign/report.h"

#include "experiments/campaign/compare.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_NAMED = 4 }; /* cases in a sentence; summary.json has the rest */
enum { MOST_CHECKED = 24 };

typedef struct name_list {
    size_t count;
    cli_phrase names;
} name_list;

static void list_name(name_list *list, const char *name) {
    if (list->count++ <= MOST_NAMED)
        cli_join(&list->names, ", ", "%.90s", list->count > MOST_NAMED ? "…" : name);
}

bool cli_run_campaign(cli_context *cli, sky_campaign *campaign, sky_journal *journal,
                      const char *label) {
    const sky_plan *plan = &campaign->plan;
    for (size_t i = 0; i < sky_plan_cases(plan) && i < MOST_CHECKED; i++) {
        sky_sim *sim = sky_sim_create(plan->variants[i].scenario, NULL);
        if (sim) cli_warn_setup(cli, sim, i ? plan->variants[i].case_name : NULL);
        sky_sim_destroy(sim);
    }
    size_t unstable = 0;
    for (size_t i = 0; i < plan->count; i++) {
        const sky_variant *variant = &plan->variants[i];
        if (!variant->stability.checked || variant->stability.stable || variant->stability.local)
            continue;
        if (unstable++ < MOST_NAMED)
            cli_warn(cli, "case %s: the sampled loop is unstable (spectral radius %.3g): %s",
                     variant->name, variant->stability.radius, variant->stability.advice);
    }
    if (unstable > MOST_NAMED)
        cli_warn(cli, "the sampled loop is unstable in %zu more cases", unstable - MOST_NAMED);
    cli_progress_begin(cli, label);
    const bool ran = sky_campaign_complete(campaign, &cli->workers, journal, cli->error);
    cli_progress_end(cli);
    return ran;
}

static void judge_requirements(cli_context *cli, const sky_campaign *campaign) {
    name_list meeting = {0};
    size_t judged = 0, misses = 0, trials = 0;
    for (size_t i = 0; i < campaign->plan.count; i++) {
        const sky_variant *variant = &campaign->plan.variants[i];
        if (!variant->scenario->requirements.count || !campaign->tallies[i].finished) continue;
        judged++;
        misses = sky_campaign_misses(campaign, i);
        trials = campaign->tallies[i].finished;
        if (!misses) list_name(&meeting, variant->name);
    }
    if (judged == 0) return;
    if (meeting.count == judged)
        cli_report(cli, VIZ_GOOD_NEWS, "Every trial met the requirements.");
    else if (judged == 1)
        cli_report(cli, VIZ_BAD_NEWS, "%zu of %zu trials missed a requirement.", misses, trials);
    else if (meeting.count == 0)
        cli_report(cli, VIZ_BAD_NEWS, "No case met the requirements in every trial.");
    else
        cli_report(cli, VIZ_NEWS, "%zu of %zu cases met the requirements in every trial: %s.",
                   meeting.count, judged, meeting.names.text);
}

static void name_best(cli_context *cli, const sky_campaign *campaign, size_t best) {
    const sky_variant *variants = campaign->plan.variants;
    const sky_statistics error = sky_campaign_describe(campaign, best, SKY_TRACKING_RMS);
    if (campaign->plan.count == 1) {
        cli_report(
            cli, VIZ_NEWS,
            "Over %zu trials the RMS tracking error%s has a median of %.3g, and is at most %.3g.",
            error.count, variants->units->error, error.median, error.max);
        return;
    }
    name_list close = {0};
    for (size_t i = 0; i < campaign->plan.count; i++) {
        const sky_estimate gap = sky_campaign_difference(campaign, i, best, "tracking_rms");
        if (i != best && gap.count && !(gap.low > 0 || gap.high < 0))
            list_name(&close, variants[i].name);
    }
    cli_report(cli, VIZ_NEWS, "%s tracks best%s, with a median RMS error of %.3g%s.%s%s%s",
               variants[best].name, campaign->failed ? " of the cases that fail least" : "",
               error.median, variants[best].units->error,
               close.count ? " These trials cannot tell it from " : "", close.names.text,
               close.count ? "." : "");
}

void cli_report_verdict(cli_context *cli, const sky_campaign *campaign) {
    const uint64_t runs = sky_plan_runs(&campaign->plan);
    if (campaign->finished < runs)
        cli_report(cli, VIZ_BAD_NEWS, "Unfinished: this covers %" PRIu64 " of %" PRIu64 " trials.",
                   campaign->finished, runs);
    judge_requirements(cli, campaign);
    name_list failing = {0};
    for (size_t i = 0; i < campaign->plan.count; i++)
        if (campaign->tallies[i].failed) list_name(&failing, campaign->plan.variants[i].name);
    if (campaign->failed)
        cli_report(cli, VIZ_BAD_NEWS, "%" PRIu64 " of %" PRIu64 " trials failed (%s).",
                   campaign->failed, campaign->finished, failing.names.text);
    const char *unlike = sky_plan_why_unlike(&campaign->plan);
    const size_t best = sky_campaign_best(campaign);
    if (unlike) cli_report(cli, VIZ_NEWS, "The cases are not ranked: %s.", unlike);
    else if (best < campaign->plan.count) name_best(cli, campaign, best);
}

void cli_report_warnings(cli_context *cli, const sky_campaign *campaign) {
    const sky_plan *plan = &campaign->plan;
    size_t failing = 0, warned = campaign->failed;
    for (size_t i = 0; i < plan->count; i++)
        for (size_t k = 0; k < SKY_WARNING_COUNT; k++) warned += campaign->tallies[i].warned[k];
    if (warned) viz_html_block(cli->page.stream, VIZ_SECTION, "Warnings");
    for (size_t i = 0; i < plan->count; i++) {
        const sky_tally *tally = &campaign->tallies[i];
        if (tally->failed && failing++ < MOST_NAMED)
            cli_report(cli, VIZ_WARNING,
                       "case %s: %zu of %zu trials failed, and are left out of the statistics; "
                       "trial %zu: %s",
                       plan->variants[i].name, tally->failed, tally->finished, tally->first_failed,
                       tally->failure);
    }
    if (failing > MOST_NAMED)
        cli_report(cli, VIZ_WARNING, "trials failed in %zu more cases", failing - MOST_NAMED);
    for (sky_warning warning = 0; warning < SKY_WARNING_COUNT; warning++) {
        name_list cases = {0};
        size_t trials = 0;
        for (size_t i = 0; i < plan->count; i++) {
            trials += campaign->tallies[i].warned[warning];
            if (campaign->tallies[i].warned[warning]) list_name(&cases, plan->variants[i].name);
        }
        if (trials)
            cli_report(cli, VIZ_WARNING, "in %zu trial%s (%s): %s", trials, cli_plural(trials),
                       cases.names.text, sky_warning_text(warning));
    }
}

cli_phrase cli_tuned_text(const sky_tuned *tuned, size_t candidate, const sky_tuned_key *key) {
    enum { MOST_SHOWN = 7 };
    const double *values = sky_tuned_values(tuned, candidate) + key->first;
    cli_phrase list = {""};
    for (size_t i = 0; i < key->count && i <= MOST_SHOWN; i++)
        cli_join(&list, ", ", i == MOST_SHOWN ? "…" : isfinite(values[i]) ? "%g" : "-", values[i]);
    return key->count > 1 ? cli_format("[%s]", list.text) : list;
}
