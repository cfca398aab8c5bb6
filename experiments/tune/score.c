#include "experiments/tune/score.h"

#include "experiments/campaign/crew.h"
#include "io/number.h"

#include <math.h>
#include <stdlib.h>

typedef struct trial_score {
    double error, peak;
} trial_score;

typedef struct score_desk {
    sky_desk desk;
    sky_scorer *scorer;
    sky_draws draws;
    size_t taken, delivered;
    trial_score *scores; /* [draws.count], so that sums do not depend on who finishes first */
} score_desk;

static bool take(sky_desk *self, sky_job *job) {
    score_desk *desk = (score_desk *)self;
    if (desk->taken == desk->draws.count) return false;
    *job = (sky_job){.trial = desk->draws.trials[desk->taken++]};
    return true;
}

/* Most draws are consecutive; the few others come last. */
static size_t place_of(sky_draws draws, uint64_t trial) {
    size_t place = trial - draws.trials[0];
    if (place < draws.count && draws.trials[place] == trial) return place;
    for (place = draws.count - 1; draws.trials[place] != trial;) place--;
    return place;
}

static bool deliver(sky_desk *self, const sky_trial_record *record) {
    score_desk *desk = (score_desk *)self;
    desk->scores[place_of(desk->draws, record->job.trial)] =
        record->status == SKY_TRIAL_OK
            ? (trial_score){record->values[SKY_TRACKING_RMS], record->values[SKY_EFFORT_MAX]}
            : (trial_score){NAN, NAN};
    desk->delivered++;
    return true;
}

static bool attend(sky_desk *self) {
    const score_desk *desk = (score_desk *)self;
    const sky_scorer *scorer = desk->scorer;
    const uint64_t done = scorer->done + (desk->draws.brief ? 0 : desk->delivered);
    return !scorer->watcher || scorer->watcher->progress(scorer->watcher, done, scorer->total);
}

static sky_score combine(const trial_score *scores, sky_draws draws) {
    sky_score score = {.hardest = draws.trials[0]};
    for (size_t i = 0; i < draws.count; i++) {
        if (isnan(scores[i].error)) return (sky_score){NAN, NAN, draws.trials[i]};
        if (i < draws.averaged) score.error += scores[i].error / (double)draws.averaged;
        if (scores[i].peak <= score.peak) continue;
        score.peak = scores[i].peak;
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
    score_desk desk = {.desk = {.take = take, .deliver = deliver, .attend = attend},
                       .scorer = scorer,
                       .draws = draws,
                       .scores = calloc(draws.count, sizeof *desk.scores)};
    if (!desk.scores) return sky_out_of_memory(error);
    sky_plan plan = {.seed = scorer->seed, .trials = draws.count};
    const bool ok = sky_plan_add(&plan, "", copy_for(scenario, draws, error), error) &&
                    sky_crew_run(&plan, scorer->jobs, &desk.desk, error) &&
                    (desk.delivered == draws.count || sky_fail(error, "interrupted"));
    if (ok) *score = combine(desk.scores, draws);
    if (!draws.brief) scorer->done += draws.count;
    sky_plan_free(&plan);
    free(desk.scores);
    return ok;
}
