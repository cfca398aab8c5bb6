#include "sim/pilot/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Trials are run until there are enough samples; a long one is cut short. */
enum { ENOUGH_ROWS = 2000, MOST_TICKS = 30000, MOST_TRIALS = 4 };

static const uint64_t FIRST_TRIAL = UINT64_C(1) << 62;

static bool all_finite(const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i])) return false;
    return true;
}

static void keep_sample(sky_listener *listener, const double *x, const double *y) {
    sky_record *record = (sky_record *)listener;
    if (record->rows == record->room) return;
    if (!all_finite(x, record->inputs) || !all_finite(y, record->outputs)) return;
    memcpy(record->x + record->rows * record->inputs, x, record->inputs * sizeof *x);
    memcpy(record->y + record->rows * record->outputs, y, record->outputs * sizeof *y);
    record->trial[record->rows++] = record->trials;
}

static bool reserve(sky_record *record, const sky_layout *layout, sky_error *error) {
    record->inputs = layout->inputs;
    record->outputs = layout->unknowns;
    record->room = ENOUGH_ROWS + MOST_TICKS;
    record->x = calloc(record->room, record->inputs * sizeof *record->x);
    record->y = calloc(record->room, record->outputs * sizeof *record->y);
    record->trial = calloc(record->room, sizeof *record->trial);
    return (record->x && record->y && record->trial) || sky_out_of_memory(error);
}

/* Returns whether the trial ran to its end, or as far as was asked. */
static bool run_trial(sky_sim *sim) {
    for (size_t tick = 0; tick < MOST_TICKS; tick++)
        if (!sky_sim_tick(sim)) break;
    return sky_sim_status(sim) == SKY_TRIAL_OK || sky_sim_status(sim) == SKY_TRIAL_RUNNING;
}

static bool run_trials(sky_record *record, sky_sim *sim, uint64_t seed, sky_error *error) {
    for (; record->trials < MOST_TRIALS && record->rows < ENOUGH_ROWS; record->trials++) {
        if (!sky_sim_begin(sim, seed, FIRST_TRIAL + record->trials, error)) return false;
        const size_t before = record->rows;
        if (run_trial(sim)) {
            record->finished = true;
            continue;
        }
        snprintf(record->failure, sizeof record->failure, "%s", sky_sim_failure(sim));
        /* Of a failed trial only the start is like the motion to be learned. */
        const bool last_chance = !record->finished && record->trials + 1 == MOST_TRIALS;
        record->rows = last_chance ? record->rows / 2 : before;
    }
    return true;
}

bool sky_record_make(sky_record *record, const sky_scenario *scenario, bool learning, uint64_t seed,
                     sky_error *error) {
    *record = (sky_record){.listener = {keep_sample}};
    const sky_sim_options options = {.no_learner = !learning, .listener = &record->listener};
    sky_sim *sim = sky_sim_create_with(scenario, &options, error);
    const bool made =
        sim && reserve(record, sky_sim_layout(sim), error) && run_trials(record, sim, seed, error);
    sky_sim_destroy(sim);
    return made;
}

void sky_record_free(sky_record *record) {
    free(record->x);
    free(record->y);
    free(record->trial);
    *record = (sky_record){0};
}
