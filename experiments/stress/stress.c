/* Each call of uniform or normal is an axis of the search, and each side of a requirement is an
 * objective of its own: one that is always near its limit must not hide another. */
#include "experiments/stress/stress.h"

#include "core/file.h"
#include "experiments/campaign/campaign.h"
#include "experiments/search/search.h"
#include "experiments/vary.h"
#include "sim/scenario/draws.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct stress_search {
    sky_box_search search;
    const sky_scenario *scenario;
    sky_workers *workers;
    sky_stress *stress;
    size_t count;                               /* of keys */
    sky_tuned_key keys[SKY_MAX_PLAN_DRAWN];     /* under `draws`: the values that are not fixed */
    sky_limit limits[2 * SKY_METRIC_COUNT + 1]; /* [search.objectives] */
    double worst_excess;
    sky_error *error;
} stress_search;

static bool is_fixed(const sky_scenario *scenario, const char *name) {
    for (size_t i = 0; i < scenario->draws.count; i++)
        if (strcmp(scenario->draws.items[i].name, name) == 0) return true;
    return false;
}

static bool find_axes(stress_search *run) {
    const sky_scenario *scenario = run->scenario;
    const sky_origin from = sky_scenario_origin(scenario, "score_from");
    if (scenario->score_from > scenario->duration)
        return sky_refuse_at(run->error, &from, "lies past the duration, so nothing is scored");
    sky_sim *sim = sky_sim_create(scenario, run->error);
    if (!sim) return false;
    const sky_drawn drawn = sky_sim_drawn(sim);
    sky_stress *stress = run->stress;
    for (size_t i = 0; i < drawn.count && i < SKY_MAX_PLAN_DRAWN; i++) {
        stress->drawn_names[stress->drawn_count++] =
            sky_reserve_text(&stress->arena, "%s", drawn.names[i]);
        if (is_fixed(scenario, drawn.names[i]) || !drawn.variates[i]) continue;
        sky_tuned_key *key = &run->keys[run->count++];
        *key = (sky_tuned_key){.first = run->search.dimensions, .count = drawn.variates[i]};
        snprintf(key->name, sizeof key->name, "draws.%s", drawn.names[i]);
        run->search.dimensions += key->count;
    }
    sky_sim_destroy(sim);
    if (run->search.dimensions == 0)
        return sky_refuse(run->error,
                          "%s: nothing is left to draw at random; give what is uncertain a range, "
                          "such as parameters: {m: \"uniform(1, 2)\"}",
                          scenario->path);
    return run->search.dimensions <= SKY_MAX_SEARCH_DIMENSIONS ||
           sky_refuse(run->error, "%s: stress takes at most %d random values; fix the rest",
                      scenario->path, SKY_MAX_SEARCH_DIMENSIONS);
}

static void list_limits(stress_search *run) {
    size_t count = 0;
    bool tracking = false;
    for (size_t i = 0; i < run->scenario->requirements.count; i++) {
        const sky_requirement *given = &run->scenario->requirements.items[i];
        const sky_metric metric = sky_metric_find(given->metric);
        if (isfinite(given->min)) run->limits[count++] = (sky_limit){metric, given->min, true};
        if (!isfinite(given->max)) continue;
        run->limits[count++] = (sky_limit){metric, given->max, false};
        tracking |= metric == SKY_TRACKING_RMS;
    }
    /* A loop on its way to diverging shows it first in its error. */
    if (!tracking) run->limits[count++] = (sky_limit){SKY_TRACKING_RMS, INFINITY, false};
    run->search.objectives = count;
}

/* It rises towards the limit: as a logarithm, since metrics span decades, but through zero too. */
static double severity(const sky_limit *limit, double value) {
    const double scale = isnormal(limit->bound) ? fabs(limit->bound) : 1;
    return asinh((limit->is_min ? -1e3 : 1e3) * value / scale);
}

/* How far past the limit a trial is; infinite if it has no value. */
static double excess(const sky_limit *limit, const sky_trial_record *record) {
    const double value = record->values[limit->metric];
    if (record->status != SKY_TRIAL_OK || isnan(value)) return INFINITY;
    return severity(limit, value) - (isinf(limit->bound) ? 1e3 : severity(limit, limit->bound));
}

static sky_scenario *scenario_at(const stress_search *run, const double *point) {
    double values[SKY_MAX_SEARCH_DIMENSIONS];
    for (size_t i = 0; i < run->search.dimensions; i++) values[i] = round(point[i] * 1e6) / 1e6;
    return sky_scenario_at(run->scenario, run->keys, run->count, values, run->error);
}

/* A draw so bad that no simulation can be made of it, such as a negative mass, still has its
 * parameters. They come first among the drawn values. */
static void recover_parameters(const sky_scenario *scenario, sky_trial_record *record) {
    sky_draws *draws = calloc(1, sizeof *draws);
    if (draws && sky_draws_init(draws, scenario, NULL)) {
        sky_draws_begin(draws, scenario, 1, 0, NULL);
        for (size_t i = 0; i < draws->drawn && i < SKY_MAX_PLAN_DRAWN; i++)
            record->values[SKY_METRIC_COUNT + i] = draws->drawn_values[i];
    }
    free(draws);
}

/* It takes the scenario if the trial is the worst so far. */
static void keep(stress_search *run, sky_scenario **scenario, sky_trial_record *record,
                 double *scores) {
    sky_stress *stress = run->stress;
    const size_t trial = stress->trials++, width = sky_stress_width(stress);
    if (isnan(record->values[SKY_METRIC_COUNT])) recover_parameters(*scenario, record);
    stress->statuses[trial] = record->status;
    memcpy(stress->values + trial * width, record->values, width * sizeof(double));
    for (size_t k = 0; k < run->search.objectives; k++) {
        const sky_limit *limit = &run->limits[k];
        const double past = excess(limit, record);
        scores[k] = -severity(limit, record->values[limit->metric]);
        if (past <= run->worst_excess) continue;
        run->worst_excess = past;
        stress->limit = *limit;
        stress->worst = trial;
    }
    if (stress->worst != trial) return;
    stress->found = run->worst_excess > 0;
    stress->record = *record;
    sky_replace(&stress->scenario, *scenario);
    *scenario = NULL;
}

typedef struct record_list {
    sky_collector collector;
    sky_trial_record *records; /* one for each scenario */
} record_list;

static bool deliver(sky_collector *collector, const sky_trial_record *record, sky_error *error) {
    (void)error;
    ((record_list *)collector)->records[record->job.variant] = *record;
    return true;
}

static bool evaluate(sky_box_search *search, const double *points, size_t count, double *scores) {
    stress_search *run = (stress_search *)search;
    sky_scenario *scenarios[SKY_LARGEST_BATCH] = {0};
    record_list list = {{.deliver = deliver}, calloc(count, sizeof *list.records)};
    bool ok = list.records || sky_out_of_memory(run->error);
    for (size_t i = 0; ok && i < count; i++) {
        scenarios[i] = scenario_at(run, points + i * search->dimensions);
        ok = scenarios[i] != NULL;
    }
    const sky_batch batch = {.seed = 1,
                             .count = count,
                             .scenarios = (const sky_scenario *const *)scenarios,
                             .trials = 1,
                             .drawn_count = run->stress->drawn_count,
                             .drawn_names = run->stress->drawn_names,
                             .lenient = true};
    ok = ok && sky_workers_run_all(run->workers, &batch, &list.collector, run->error);
    for (size_t i = 0; i < count; i++) {
        if (ok) keep(run, &scenarios[i], &list.records[i], scores + i * search->objectives);
        sky_scenario_destroy(scenarios[i]);
    }
    free(list.records);
    search->ended = run->stress->found;
    return ok;
}

bool sky_stress_run(const sky_scenario *scenario, size_t budget, uint64_t seed,
                    sky_workers *workers, sky_stress *stress, sky_error *error) {
    double middle[SKY_MAX_SEARCH_DIMENSIONS];
    for (size_t i = 0; i < SKY_COUNT(middle); i++) middle[i] = 0.5;
    *stress = (sky_stress){0};
    stress_search run = {.search = {.evaluate = evaluate,
                                    .budget = budget,
                                    .scattered = (budget + 3) / 4,
                                    .descents = budget < 200    ? 1
                                                : budget < 2000 ? 4
                                                                : 8,
                                    .start = middle,
                                    .step = 0.2,
                                    .tolerance = 0.02,
                                    .seed = seed},
                         .scenario = scenario,
                         .workers = workers,
                         .stress = stress,
                         .worst_excess = -INFINITY,
                         .error = error};
    if (!find_axes(&run)) return false;
    list_limits(&run);
    stress->statuses = sky_reserve(&stress->arena, budget, sizeof *stress->statuses);
    stress->values = sky_reserve_numbers(&stress->arena, budget, sky_stress_width(stress));
    if (stress->arena.failed) return sky_out_of_memory(error);
    workers->total += budget;
    return sky_box_search_run(&run.search, error);
}

void sky_stress_free(sky_stress *stress) {
    sky_arena_free(&stress->arena);
    sky_scenario_destroy(stress->scenario);
}

bool sky_stress_write_csv(const sky_stress *stress, const char *path, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    sky_csv csv = {.stream = file.stream};
    sky_csv_text(&csv, "trial");
    sky_csv_text(&csv, "status");
    for (size_t i = 0; i < stress->drawn_count; i++)
        sky_csv_drawn_name(&csv, stress->drawn_names[i]);
    for (size_t i = 0; i < SKY_METRIC_COUNT; i++) sky_csv_text(&csv, sky_metric_names[i]);
    sky_csv_end_row(&csv);
    for (size_t trial = 0; trial < stress->trials; trial++) {
        const double *values = stress->values + trial * sky_stress_width(stress);
        sky_csv_numbers(&csv, &(double){(double)trial}, 1);
        sky_csv_text(&csv, sky_trial_status_name(stress->statuses[trial]));
        sky_csv_numbers(&csv, values + SKY_METRIC_COUNT, stress->drawn_count);
        sky_csv_numbers(&csv, values, SKY_METRIC_COUNT);
        sky_csv_end_row(&csv);
    }
    return sky_file_commit(&file, error);
}
