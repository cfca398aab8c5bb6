/* NLopt searches the logarithms of the three factors on a few common draws. A few draws say little
 * about the peak torque, so each round's winner is screened on many more, and on the starts of very
 * many more, where the peak most often is. If it fails there, the hardest draw joins the common
 * ones for another round. */
#include "experiments/tune/tune.h"

#include <math.h>
#include <nlopt.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 6, FEWEST_EVALUATIONS = 12, MOST_SCREENED = 200, STARTS_PER_SCREENED = 20 };

/* Shares of the torque limit. Fresh draws will include harder ones than any that were screened. */
static const double aim_of_search = 0.94, aim_of_screen = 0.96;

typedef struct search {
    const sky_scenario *scenario;
    sky_scorer *scorer;
    sky_tuned *tuned;
    uint64_t *numbers; /* the common draws, room for one more each round, then the screened */
    sky_draws common, screen, starts;
    nlopt_opt optimiser;
    bool failed;
    sky_error *error;
} search;

static bool choose_draws(search *run) {
    const size_t common = run->scenario->tune.trials;
    size_t screened = run->scenario->trials < MOST_SCREENED ? run->scenario->trials : MOST_SCREENED;
    if (screened < common) screened = common;
    const size_t starts = STARTS_PER_SCREENED * screened;
    run->numbers = calloc(common + ROUNDS + starts, sizeof *run->numbers);
    if (!run->numbers) return sky_out_of_memory(run->error);
    uint64_t *screen = run->numbers + common + ROUNDS;
    for (size_t i = 0; i < starts; i++) screen[i] = SKY_FIRST_SEARCH_TRIAL + i;
    memcpy(run->numbers, screen, common * sizeof *screen);
    run->common = (sky_draws){run->numbers, common, common, false};
    run->screen = (sky_draws){screen, screened, common, false};
    run->starts = (sky_draws){screen, starts, common, true};
    return true;
}

static bool add_candidate(search *run, const sky_candidate *candidate) {
    sky_tuned *tuned = run->tuned;
    sky_candidate *all = realloc(tuned->candidates, (tuned->count + 1) * sizeof *all);
    if (!all) return sky_out_of_memory(run->error);
    all[tuned->count++] = *candidate;
    tuned->candidates = all;
    return true;
}

static bool set_limit(search *run) {
    const sky_tune_settings *settings = &run->scenario->tune;
    sky_candidate start = {.factors = {1, 1, 1}, .margin = run->tuned->before.margin};
    if (!sky_score_on(run->scorer, run->scenario, run->screen, &start.score, run->error) ||
        !add_candidate(run, &start))
        return false;
    run->tuned->limit =
        settings->effort_max > 0 ? settings->effort_max : settings->effort_ratio * start.score.peak;
    return run->tuned->limit > 0 ||
           sky_fail(run->error,
                    "the starting gains fail a trial or use no torque, so they give no "
                    "limit on the peak; set tune.effort_max, or start from other gains");
}

/* Gains that the controller refuses make a bad candidate, not an error. */
static bool try_gains(search *run, const double *logs) {
    sky_candidate candidate = {.margin = NAN, .score = {.error = NAN, .peak = NAN}};
    for (size_t i = 0; i < SKY_GAIN_COUNT; i++) candidate.factors[i] = exp(logs[i]);
    sky_scenario *scenario =
        sky_gains_scale(run->scenario, &run->tuned->before, candidate.factors, NULL);
    sky_gain_set gains;
    if (scenario && sky_gains_read(scenario, &gains, NULL)) candidate.margin = gains.margin;
    bool ok = true;
    if (candidate.margin >= 1)
        ok = sky_score_on(run->scorer, scenario, run->common, &candidate.score, run->error);
    else run->scorer->workers->done += run->common.count;
    sky_scenario_destroy(scenario);
    return ok && add_candidate(run, &candidate);
}

/* NLopt asks for the objective and the constraints of one point in turn. */
static const sky_candidate *candidate_at(search *run, const double *logs) {
    const sky_tuned *tuned = run->tuned;
    bool known = tuned->count > run->tuned->last_round;
    for (size_t i = 0; known && i < SKY_GAIN_COUNT; i++)
        known = tuned->candidates[tuned->count - 1].factors[i] == exp(logs[i]);
    if (!known && !run->failed) run->failed = !try_gains(run, logs);
    if (run->failed) nlopt_force_stop(run->optimiser);
    return &tuned->candidates[tuned->count - 1];
}

/* Without a score, a candidate looks like the start: the constraints alone lead away from it. */
static double objective(unsigned count, const double *logs, double *gradient, void *data) {
    (void)count, (void)gradient;
    search *run = data;
    const double error = candidate_at(run, logs)->score.error;
    const double start = run->tuned->candidates[0].score.error;
    return log(fmax(isnan(error) ? (isnan(start) ? 1 : start) : error, 1e-300));
}

/* The room is given up where the starting gains need it: the task itself may take that torque. */
static double aim(const search *run, double share) {
    const double limit = run->tuned->limit, start = run->tuned->candidates[0].score.peak;
    return start <= limit ? fmax(share * limit, start) : share * limit;
}

/* Both are at most zero when they are met. */
static double torque_excess(const search *run, const sky_candidate *candidate) {
    if (isnan(candidate->score.peak)) return 1;
    return log(fmax(candidate->score.peak / aim(run, aim_of_search), 1e-3));
}

static double margin_excess(const search *run, const sky_candidate *candidate) {
    return isnan(candidate->margin) ? 3 : log(run->scenario->tune.margin / candidate->margin);
}

static void constraints(unsigned count, double *excess, unsigned variables, const double *logs,
                        double *gradient, void *data) {
    (void)count, (void)variables, (void)gradient;
    const sky_candidate *candidate = candidate_at(data, logs);
    excess[0] = torque_excess(data, candidate);
    excess[1] = margin_excess(data, candidate) + 0.01; /* COBYLA closes in from either side */
}

static bool optimise(search *run, double *logs, double step, size_t evaluations) {
    nlopt_opt optimiser = run->optimiser = nlopt_create(NLOPT_LN_COBYLA, SKY_GAIN_COUNT);
    if (!optimiser) return sky_out_of_memory(run->error);
    const double reach = log(run->scenario->tune.range);
    nlopt_set_lower_bounds1(optimiser, -reach);
    nlopt_set_upper_bounds1(optimiser, reach);
    nlopt_set_initial_step1(optimiser, fmin(step, reach));
    nlopt_set_xtol_abs1(optimiser, 0.01);
    nlopt_set_maxeval(optimiser, (int)evaluations);
    nlopt_set_min_objective(optimiser, objective, run);
    nlopt_add_inequality_mconstraint(optimiser, 2, constraints, run, NULL);
    run->tuned->last_round = run->tuned->count;
    double least;
    nlopt_optimize(optimiser, logs, &least); /* however it ends, the candidates are the result */
    nlopt_destroy(optimiser);
    return !run->failed;
}

static bool within_limits(const search *run, double margin, sky_score score) {
    return margin >= run->scenario->tune.margin && score.peak <= aim(run, aim_of_screen);
}

/* The count of candidates if none of this round keeps the limits. */
static size_t winner_of_round(const search *run) {
    const sky_candidate *all = run->tuned->candidates;
    size_t best = run->tuned->count;
    for (size_t i = run->tuned->last_round; i < run->tuned->count; i++)
        if (within_limits(run, all[i].margin, all[i].score) &&
            (best == run->tuned->count || all[i].score.error < all[best].score.error))
            best = i;
    return best;
}

/* The winner's scenario goes into the result if it passes. */
static bool screen_winner(search *run, size_t winner) {
    sky_tuned *tuned = run->tuned;
    sky_candidate *candidate = &tuned->candidates[winner];
    sky_scenario *scenario =
        sky_gains_scale(run->scenario, &tuned->before, candidate->factors, run->error);
    if (!scenario) return false;
    sky_score score = {0};
    bool ok = sky_score_on(run->scorer, scenario, run->starts, &score, run->error);
    if (ok && within_limits(run, candidate->margin, score))
        ok = sky_score_on(run->scorer, scenario, run->screen, &score, run->error);
    if (ok && within_limits(run, candidate->margin, score)) {
        candidate->score.peak = fmax(candidate->score.peak, score.peak);
        tuned->scenario = scenario;
        tuned->best = winner;
        return sky_gains_read(scenario, &tuned->after, run->error);
    }
    run->numbers[run->common.count++] = score.hardest;
    sky_scenario_destroy(scenario);
    return ok;
}

/* Among unstable loops a search has no slope to follow, so first weaken the feedback. */
static bool find_stable_start(search *run, double *logs) {
    const sky_tuned *tuned = run->tuned;
    const sky_tune_settings *settings = &run->scenario->tune;
    for (int halvings = 1; !(tuned->candidates[tuned->count - 1].margin >= 1); halvings++) {
        const double weakening = halvings * log(2);
        if (weakening > log(settings->range)) break;
        logs[SKY_KP] = logs[SKY_KD] = -weakening;
        logs[SKY_EPSILON] = weakening;
        if (!try_gains(run, logs)) return false;
    }
    return true;
}

static bool run_rounds(search *run) {
    const sky_tune_settings *settings = &run->scenario->tune;
    double logs[SKY_GAIN_COUNT] = {0}, step = log(2);
    size_t evaluations = settings->evaluations;
    if (!find_stable_start(run, logs)) return false;
    for (size_t round = 0; round < ROUNDS && !run->tuned->scenario; round++) {
        run->scorer->workers->total =
            run->scorer->workers->done + evaluations * run->common.count + run->screen.count;
        if (!optimise(run, logs, step, evaluations)) return false;
        const size_t winner = winner_of_round(run);
        if (winner < run->tuned->count && !screen_winner(run, winner)) return false;
        step = log(1.3);
        evaluations = settings->evaluations / 2;
        if (evaluations < FEWEST_EVALUATIONS) evaluations = FEWEST_EVALUATIONS;
    }
    return run->tuned->scenario ||
           sky_fail(run->error,
                    "no gains that were tried finish every trial with a peak torque under %.3g and "
                    "a stability margin of %g; raise tune.effort_max or tune.range, or lower "
                    "tune.margin",
                    run->tuned->limit, settings->margin);
}

static bool check_settings(const sky_scenario *scenario, sky_error *error) {
    const sky_origin range = sky_scenario_origin(scenario, "tune.range");
    const sky_origin from = sky_scenario_origin(scenario, "score_from");
    if (scenario->tune.range <= 1)
        return sky_refuse_at(error, &range, "leaves nothing to search; give a factor above 1");
    return scenario->score_from <= scenario->duration ||
           sky_refuse_at(error, &from, "lies past the duration, so there is no error to lower");
}

bool sky_tune(const sky_scenario *scenario, sky_scorer *scorer, sky_tuned *tuned,
              sky_error *error) {
    *tuned = (sky_tuned){0};
    search run = {.scenario = scenario, .scorer = scorer, .tuned = tuned, .error = error};
    bool ok = check_settings(scenario, error) && sky_gains_read(scenario, &tuned->before, error) &&
              choose_draws(&run);
    scorer->workers->total = 2 * run.screen.count + scenario->tune.evaluations * run.common.count;
    ok = ok && set_limit(&run) && run_rounds(&run);
    free(run.numbers);
    return ok;
}

void sky_tuned_free(sky_tuned *tuned) {
    sky_scenario_destroy(tuned->scenario);
    free(tuned->candidates);
}
