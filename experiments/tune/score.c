#include "experiments/tune/score.h"

#include "core/error.h"
#include "io/number.h"

#include <math.h>
#include <stdlib.h>

static sky_score combine(const sky_trial_record *records, sky_draws draws) {
    sky_score score = {.hardest = draws.trials[0]};
    for (size_t i = 0; i < draws.count; i++) {
        if (records[i].status != SKY_TRIAL_OK) return (sky_score){NAN, NAN, draws.trials[i]};
        if (i < draws.averaged)
            score.error += records[i].values[SKY_TRACKING_RMS] / (double)draws.averaged;
        if (records[i].values[SKY_EFFORT_MAX] <= score.peak) continue;
        score.peak = records[i].values[SKY_EFFORT_MAX];
        score.hardest = draws.trials[i];
    }
    return score;
}

static sky_scenario *copy_for(const sky_scenario *scenario, sky_draws draws, sky_error *error) {
    char duration[64];
    snprintf(duration, sizeof duration, "duration=%s",
             sky_number_format(fmax(scenario->duration / 50, scenario->step)).text);
    const char *const brief[] = {duration, "score_from=0"};
    return sky_scenario_vary(scenario, NULL, brief, draws.brief ? SKY_COUNT(brief) : 0, error);
}

bool sky_score_on(sky_scorer *scorer, const sky_scenario *scenario, sky_draws draws,
                  sky_score *score, sky_error *error) {
    sky_scenario *copy = copy_for(scenario, draws, error);
    sky_job *jobs = calloc(draws.count, sizeof *jobs);
    sky_trial_record *records = calloc(draws.count, sizeof *records);
    bool ok = copy && ((jobs && records) || sky_out_of_memory(error));
    for (size_t i = 0; ok && i < draws.count; i++) jobs[i].trial = draws.trials[i];
    const sky_batch batch = {
        .seed = scorer->seed, .count = 1, .scenarios = &(const sky_scenario *){copy}};
    if (draws.brief) scorer->workers->total += draws.count;
    ok = ok && sky_workers_run_list(scorer->workers, &batch, jobs, draws.count, records, error);
    if (ok) *score = combine(records, draws);
    free(records);
    free(jobs);
    sky_scenario_destroy(copy);
    return ok;
}
