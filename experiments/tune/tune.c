/* Candidates run on a few common draws. A few say little about the peak torque, so each round's
 * winner is screened on many more, and on the starts of very many more, where the peak most often
 * is. If it fails there, the hardest draw joins the common ones for another round. Margins are
 * likewise found on the weakest draw so far, and screened on many. */
#include "experiments/tune/tune.h"

#include "experiments/search/search.h"
#include "io/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SCREENINGS = 6, FEWEST_EVALUATIONS = 12 };
enum { MOST_SCREENED = 200, STARTS_PER_SCREENED = 20, FEWEST_FOR_PEAK = 100 }; /* draws */
enum { ERROR, TORQUE_EXCESS, MARGIN_EXCESS, SCORE_COUNT };

/* Shares of the torque limit. Fresh draws will include harder ones than any that were screened. */
static const double aim_of_search = 0.94, aim_of_screen = 0.96;

typedef struct tuner {
    sky_box_search search;
    sky_tuned *tuned;
    sky_workers *workers;
    uint64_t *trials; /* the common draws, room for the hard ones that join, then the screened */
    sky_trial_set common, screen, starts;
    uint64_t weakest;    /* the draw with the least margin */
    size_t round, first; /* and that round's first candidate */
    bool split;
    sky_error *error;
} tuner;

static bool choose_draws(tuner *run, uint64_t seed) {
    const sky_scenario *scenario = run->tuned->before;
    const size_t common = scenario->tune.trials;
    size_t screened = scenario->trials < MOST_SCREENED ? scenario->trials : MOST_SCREENED;
    if (screened < common) screened = common;
    const size_t starts = STARTS_PER_SCREENED * screened;
    run->trials = calloc(common + SCREENINGS + starts, sizeof *run->trials);
    if (!run->trials) return sky_out_of_memory(run->error);
    uint64_t *screen = run->trials + common + SCREENINGS;
    for (size_t i = 0; i < starts; i++) screen[i] = SKY_FIRST_SEARCH_TRIAL + i;
    memcpy(run->trials, screen, common * sizeof *screen);
    run->common = (sky_trial_set){seed, run->trials, common, common, false};
    run->screen = (sky_trial_set){seed, screen, screened, common, false};
    run->starts = (sky_trial_set){seed, screen, starts, common, .brief = true};
    return true;
}

static bool score_one(const tuner *run, const sky_scenario *scenario, sky_trial_set set,
                      sky_score *score) {
    return sky_score_all(run->workers, &scenario, 1, set, score, run->error);
}

static bool score_starts(const tuner *run, const sky_scenario *scenario, sky_trial_set set,
                         sky_score *score) {
    char duration[64];
    snprintf(duration, sizeof duration, "duration=%s",
             sky_number_format(fmax(scenario->duration / 50, scenario->step)).text);
    const char *const settings[] = {duration, "score_from=0"};
    sky_scenario *brief =
        sky_scenario_vary(scenario, NULL, settings, SKY_COUNT(settings), run->error);
    const bool ok = brief && score_one(run, brief, set, score);
    sky_scenario_destroy(brief);
    return ok;
}

/* ---- Candidates ---- */

static bool make_room(sky_tuned *tuned, size_t more, sky_error *error) {
    const size_t count = tuned->count + more;
    sky_candidate *candidates = realloc(tuned->candidates, count * sizeof *candidates);
    if (candidates) tuned->candidates = candidates;
    double *values = realloc(tuned->values, (count * tuned->space.width + 1) * sizeof *values);
    if (values) tuned->values = values;
    return (candidates && values) || sky_out_of_memory(error);
}

static sky_scenario *scenario_of(const sky_tuned *tuned, size_t candidate, sky_error *error) {
    return sky_scenario_at(tuned->before, tuned->space.keys, tuned->space.count,
                           sky_tuned_values(tuned, candidate), error);
}

static sky_candidate unscored(const tuner *run, const sky_scenario *scenario, sky_trial_set set) {
    return (sky_candidate){.round = run->round,
                           .robustness = sky_robustness_of(scenario, set),
                           .score = {.error = NAN, .peak = NAN}};
}

static bool run_as_given(tuner *run) {
    sky_tuned *tuned = run->tuned;
    if (!make_room(tuned, 1, run->error)) return false;
    for (size_t i = 0; i < tuned->space.width; i++)
        tuned->values[i] = tuned->space.numbers[i].start;
    tuned->candidates[tuned->count++] = unscored(run, tuned->before, run->screen);
    run->weakest = tuned->candidates[0].robustness.weakest;
    sky_score *score = &tuned->candidates[0].score, early;
    if (!score_one(run, tuned->before, run->screen, score)) return false;
    /* A peak from very few draws would set a limit that these same values fail when screened. */
    sky_trial_set set = run->starts;
    if (set.count > FEWEST_FOR_PEAK) set.count = FEWEST_FOR_PEAK;
    if (tuned->before->tune.effort_max > 0 || run->screen.count >= set.count) return true;
    if (!score_starts(run, tuned->before, set, &early)) return false;
    if (early.peak > score->peak) score->peak = early.peak;
    return true;
}

/* The candidate of this round at a point, added if it is new: rounding makes many points one. */
static size_t candidate_at(tuner *run, const double *point) {
    sky_tuned *tuned = run->tuned;
    double *values = tuned->values + tuned->count * tuned->space.width;
    sky_space_values(&tuned->space, run->split, point, values);
    size_t index = run->first;
    while (memcmp(sky_tuned_values(tuned, index), values, tuned->space.width * sizeof *values) != 0)
        index++;
    tuned->count += index == tuned->count;
    return index;
}

/* Run the candidates from `first` on. Those that are refused or unstable need no trials. */
static bool run_candidates(tuner *run, size_t first) {
    sky_tuned *tuned = run->tuned;
    sky_scenario *scenarios[SKY_LARGEST_BATCH] = {0};
    sky_candidate *owners[SKY_LARGEST_BATCH];
    sky_score scores[SKY_LARGEST_BATCH];
    size_t count = 0;
    for (size_t i = first; i < tuned->count; i++) {
        scenarios[count] = scenario_of(tuned, i, NULL);
        owners[count] = &tuned->candidates[i];
        *owners[count] = unscored(run, scenarios[count],
                                  (sky_trial_set){run->common.seed, &run->weakest, 1, 1, false});
        if (owners[count]->robustness.margins[SKY_FEEDBACK_MARGIN] < 1)
            sky_scenario_destroy(scenarios[count]);
        else count++;
    }
    const bool ok = sky_score_all(run->workers, (const sky_scenario *const *)scenarios, count,
                                  run->common, scores, run->error);
    for (size_t i = 0; i < count; i++) {
        if (ok) owners[i]->score = scores[i];
        sky_scenario_destroy(scenarios[i]);
    }
    return ok;
}

/* The room is given up where the starting values need it: the task itself may take that torque. */
static double aim(const tuner *run, double share) {
    const double limit = run->tuned->limit, start = run->tuned->candidates[0].score.peak;
    return start <= limit ? fmax(share * limit, start) : share * limit;
}

static void judge(const tuner *run, const sky_candidate *candidate, double *scores) {
    const sky_score score = candidate->score;
    scores[ERROR] = log(score.error + 1e-300);
    scores[TORQUE_EXCESS] =
        isnan(score.peak) ? 1 : log(fmax(score.peak / aim(run, aim_of_search), 1e-3));
    /* A descent closes in on a limit from either side, so it aims a little inside. */
    scores[MARGIN_EXCESS] = fmax(-3, fmin(candidate->robustness.shortfall + 0.01, 4));
}

static bool evaluate(sky_box_search *search, const double *points, size_t count, double *scores) {
    tuner *run = (tuner *)search;
    const size_t first = run->tuned->count;
    size_t indices[SKY_LARGEST_BATCH];
    for (size_t i = 0; i < count; i++)
        indices[i] = candidate_at(run, points + i * search->dimensions);
    const uint64_t done = run->workers->done;
    const bool ok = run_candidates(run, first);
    run->workers->done = done + count * run->common.count; /* run or not, for the progress bar */
    for (size_t i = 0; i < count; i++)
        judge(run, &run->tuned->candidates[indices[i]], scores + i * SCORE_COUNT);
    return ok;
}

/* ---- Rounds ---- */

static bool keeps_limits(const tuner *run, const sky_candidate *candidate, sky_score score) {
    return sky_has_margins(candidate) && score.peak <= aim(run, aim_of_screen);
}

/* Of this round: the least error within the limits or, failing that, the nearest to them. */
static size_t leader(const tuner *run) {
    size_t best = run->first;
    double least = INFINITY;
    for (size_t i = run->first; i < run->tuned->count; i++) {
        const sky_candidate *candidate = &run->tuned->candidates[i];
        double scores[SCORE_COUNT];
        judge(run, candidate, scores);
        const double cost =
            keeps_limits(run, candidate, candidate->score)
                ? scores[ERROR]
                : 1e3 + fmax(scores[TORQUE_EXCESS], 0) + fmax(scores[MARGIN_EXCESS], 0);
        if (cost < least) least = cost, best = i;
    }
    return best;
}

/* The first round looks everywhere. Later ones only descend from the best so far. */
static bool run_round(tuner *run, size_t budget, double step) {
    sky_tuned *tuned = run->tuned;
    double start[SKY_MAX_SEARCH_DIMENSIONS];
    sky_space_point(&tuned->space, run->split, sky_tuned_values(tuned, tuned->best), start);
    run->search = (sky_box_search){.evaluate = evaluate,
                                   .dimensions = sky_space_dimensions(&tuned->space, run->split),
                                   .objectives = 1,
                                   .constraints = SCORE_COUNT - 1,
                                   .budget = budget,
                                   .scattered = run->round ? 0 : (budget + 3) / 4,
                                   .descents = 1,
                                   .start = start,
                                   .step = step,
                                   .tolerance = 0.001,
                                   .seed = run->common.seed};
    if (run->round++) run->workers->total += budget * run->common.count;
    const uint64_t end = run->workers->done + budget * run->common.count;
    run->first = tuned->count;
    if (!make_room(tuned, budget, run->error) || !sky_box_search_run(&run->search, run->error))
        return false;
    run->workers->done = end;
    tuned->best = leader(run);
    return true;
}

/* The leader's scenario becomes the result if it passes. */
static bool screen_leader(tuner *run) {
    sky_tuned *tuned = run->tuned;
    sky_candidate *candidate = &tuned->candidates[tuned->best];
    if (!keeps_limits(run, candidate, candidate->score)) return true;
    sky_scenario *scenario = scenario_of(tuned, tuned->best, run->error);
    if (!scenario) return false;
    candidate->robustness = sky_robustness_of(scenario, run->screen);
    if (!sky_has_margins(candidate)) run->weakest = candidate->robustness.weakest;
    sky_score score = {0};
    bool ok = score_starts(run, scenario, run->starts, &score);
    if (ok && keeps_limits(run, candidate, score))
        ok = score_one(run, scenario, run->screen, &score);
    if (ok && keeps_limits(run, candidate, score)) {
        tuned->after = scenario;
        return true;
    }
    run->trials[run->common.count++] = score.hardest;
    sky_scenario_destroy(scenario);
    return ok;
}

/* Values that somebody chose are not given up for a trifle. */
static bool prefer_given(tuner *run) {
    sky_tuned *tuned = run->tuned;
    const sky_candidate *given = tuned->candidates;
    if (!keeps_limits(run, given, given->score) ||
        (tuned->after && tuned->candidates[tuned->best].score.error < 0.99 * given->score.error))
        return true;
    tuned->best = 0;
    return sky_replace(&tuned->after, sky_scenario_copy(tuned->before, run->error));
}

/* Among the candidates from `first` on. Of equal ones, the earliest counts. */
static void mark_front(sky_tuned *tuned, size_t first) {
    const sky_candidate *begin = tuned->candidates + first, *end = tuned->candidates + tuned->count;
    for (sky_candidate *a = tuned->candidates; a < end; a++) {
        a->front = a >= begin && sky_has_margins(a) && !isnan(a->score.error);
        for (const sky_candidate *b = begin; a->front && b < end; b++) {
            const sky_score x = a->score, y = b->score;
            if (sky_has_margins(b) && y.error <= x.error && y.peak <= x.peak)
                a->front = y.error == x.error && y.peak == x.peak && b >= a;
        }
    }
}

/* Earlier rounds met easier draws, so a selection of their best runs again to be compared. */
static bool find_front(tuner *run) {
    sky_tuned *tuned = run->tuned;
    mark_front(tuned, 1);
    double last = INFINITY;
    for (size_t i = 0; (i = sky_tune_next_on_front(tuned, i));) {
        if (i >= run->first || tuned->candidates[i].score.error > 0.8 * last) continue;
        last = tuned->candidates[i].score.error;
        if (!make_room(tuned, 1, run->error)) return false;
        memcpy(tuned->values + tuned->count++ * tuned->space.width, sky_tuned_values(tuned, i),
               tuned->space.width * sizeof(double));
        if (!run_candidates(run, tuned->count - 1)) return false;
    }
    mark_front(tuned, run->first);
    return true;
}

static bool run_rounds(tuner *run) {
    const sky_space *space = &run->tuned->space;
    const size_t budget = run->tuned->before->tune.evaluations;
    bool ok = run_round(run, budget, 0.1);
    /* Moving all joints together gets near with few candidates. Only then does each move alone. */
    run->split = sky_space_dimensions(space, true) > sky_space_dimensions(space, false);
    if (ok && run->split) ok = run_round(run, budget + sky_space_dimensions(space, true), 0.05);
    ok = ok && screen_leader(run);
    const size_t later = budget / 2 < FEWEST_EVALUATIONS ? FEWEST_EVALUATIONS : budget / 2;
    for (size_t screened = 1; ok && !run->tuned->after && screened < SCREENINGS; screened++)
        ok = run_round(run, later, 0.03) && screen_leader(run);
    return ok && prefer_given(run) && (!run->tuned->after || find_front(run));
}

/* ---- Several cases alike ---- */

static bool check_alike(const sky_tuned *cases, size_t count, sky_error *error) {
    const sky_tune_settings *a = &cases[0].before->tune;
    for (size_t i = 1; i < count; i++) {
        const sky_tune_settings *b = &cases[i].before->tune;
        if (a->effort_max != b->effort_max || a->effort_ratio != b->effort_ratio ||
            a->margin != b->margin || a->gain_margin != b->gain_margin ||
            a->phase_margin != b->phase_margin || a->delay_margin != b->delay_margin ||
            a->trials != b->trials || a->evaluations != b->evaluations)
            return sky_refuse(error,
                              "%s: cases %.100s and %.100s differ in the budget or limits under "
                              "`tune`; to be tuned alike, they may differ only in what is searched",
                              cases[i].before->path, cases[0].name, cases[i].name);
    }
    return true;
}

static bool set_limit(sky_tuned *cases, size_t count, sky_error *error) {
    const sky_tune_settings *settings = &cases[0].before->tune;
    double peak = 0;
    bool needed = false;
    for (size_t i = 0; i < count; i++) {
        if (cases[i].count) peak = fmax(peak, cases[i].candidates[0].score.peak);
        needed |= cases[i].count > 0;
    }
    const double limit =
        settings->effort_max > 0 ? settings->effort_max : settings->effort_ratio * peak;
    for (size_t i = 0; i < count; i++) cases[i].limit = limit;
    return limit > 0 || !needed ||
           sky_fail(error, "the starting gains fail a trial or use no torque, so they give no "
                           "limit on the peak; set tune.effort_max, or start from other gains");
}

bool sky_tune_alike(sky_tuned *cases, size_t count, uint64_t seed, sky_workers *workers,
                    sky_error *error) {
    tuner *runs = calloc(count, sizeof *runs);
    bool ok = (runs || sky_out_of_memory(error)) && check_alike(cases, count, error);
    for (size_t i = 0; ok && i < count; i++) {
        tuner *run = &runs[i];
        *run = (tuner){.tuned = &cases[i], .workers = workers, .error = error};
        ok = choose_draws(run, seed);
        if (cases[i].space.count)
            workers->total +=
                2 * run->screen.count + cases[i].before->tune.evaluations * run->common.count;
    }
    for (size_t i = 0; ok && i < count; i++) ok = !cases[i].space.count || run_as_given(&runs[i]);
    ok = ok && set_limit(cases, count, error);
    for (size_t i = 0; ok && i < count; i++) ok = !cases[i].space.count || run_rounds(&runs[i]);
    for (size_t i = 0; runs && i < count; i++) free(runs[i].trials);
    free(runs);
    return ok;
}

bool sky_tune_prepare(sky_tuned *tuned, const char *name, const sky_scenario *scenario,
                      const sky_sweep *sweep, sky_error *error) {
    *tuned = (sky_tuned){.name = name};
    const sky_origin range = sky_scenario_origin(scenario, "tune.range");
    const sky_origin from = sky_scenario_origin(scenario, "score_from");
    if (scenario->tune.range <= 1)
        return sky_refuse_at(error, &range, "leaves nothing to search; give a factor above 1");
    if (scenario->score_from > scenario->duration)
        return sky_refuse_at(error, &from, "lies past the duration, so there is no error to lower");
    tuned->before = sky_scenario_copy(scenario, error);
    return tuned->before && sky_space_read(scenario, sweep, &tuned->space, error);
}

bool sky_tune_plan(sky_plan *plan, sky_tuned *cases, sky_workers *workers, sky_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < plan->count; i++) {
        const sky_variant *variant = &plan->variants[i];
        ok = sky_tune_prepare(&cases[i], variant->name, variant->scenario, &plan->sweep, error);
        if (variant->hopeless) cases[i].space.count = 0;
        if (!ok) sky_error_prefix(error, "case %.200s: ", variant->name);
    }
    for (size_t i = 0; ok && i < plan->count; i += sky_plan_cases(plan))
        ok = sky_tune_alike(cases + i, sky_plan_cases(plan), plan->seed, workers, error);
    for (size_t i = 0; ok && i < plan->count; i++)
        if (cases[i].after)
            ok = sky_plan_replace(plan, i, sky_scenario_copy(cases[i].after, error), error);
    return ok;
}

sky_campaign *sky_tune_check(const sky_tuned *tuned, uint64_t seed, sky_error *error) {
    sky_plan plan = {.seed = seed, .trials = tuned->before->trials};
    if (sky_plan_add(&plan, "before", sky_scenario_copy(tuned->before, error), error) &&
        sky_plan_add(&plan, "after", sky_scenario_copy(tuned->after, error), error))
        return sky_campaign_create(&plan, error);
    sky_plan_free(&plan);
    return NULL;
}

void sky_tuned_free(sky_tuned *tuned) {
    sky_scenario_destroy(tuned->before);
    sky_scenario_destroy(tuned->after);
    free(tuned->candidates);
    free(tuned->values);
    free(tuned->space.numbers);
}
