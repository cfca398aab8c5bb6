#include "experiments/auto_kernel/record.h"

#include <stdlib.h>
#include <string.h>

/* Trials are run until there are enough samples; a long one is cut short. */
enum { ENOUGH_ROWS = 2000, MOST_TICKS = 30000 };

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
    record->rows++;
}

static bool reserve(sky_record *record, const sky_layout *layout, sky_error *error) {
    record->inputs = layout->inputs;
    record->outputs = layout->unknowns;
    record->room = ENOUGH_ROWS + MOST_TICKS;
    record->x = calloc(record->room, record->inputs * sizeof *record->x);
    record->y = calloc(record->room, record->outputs * sizeof *record->y);
    return (record->x && record->y) || sky_out_of_memory(error);
}

/* The RMS tracking error, the first quarter aside; infinite if the trial fails. */
static double run_trial(sky_sim *sim) {
    const uint64_t whole = sky_sim_scenario(sim)->ticks;
    const uint64_t ticks = whole < MOST_TICKS ? whole : MOST_TICKS, skipped = ticks / 4;
    double squares = 0;
    for (uint64_t i = 0; i < ticks; i++) {
        const sky_tick *tick = sky_sim_tick(sim);
        if (!tick) return INFINITY;
        if (i >= skipped) squares += tick->error * tick->error;
    }
    return sqrt(squares / (double)(ticks - skipped));
}

static bool run_trials(sky_record *record, sky_sim *sim, uint64_t seed, sky_error *error) {
    for (; record->trials < SKY_MOST_PILOT_TRIALS && record->rows < ENOUGH_ROWS; record->trials++) {
        if (!sky_sim_begin(sim, seed, FIRST_TRIAL + record->trials, error)) return false;
        const size_t before = record->starts[record->trials] = record->rows;
        const double tracking = run_trial(sim);
        if (tracking < INFINITY) {
            record->tracking =
                sky_record_finished(record) ? fmax(record->tracking, tracking) : tracking;
            continue;
        }
        snprintf(record->failure, sizeof record->failure, "%s", sky_sim_failure(sim));
        /* Of a failed trial only the start is like the motion to be learned. */
        const bool last_chance =
            !sky_record_finished(record) && record->trials + 1 == SKY_MOST_PILOT_TRIALS;
        record->rows = last_chance ? record->rows / 2 : before;
    }
    return true;
}

bool sky_record_make(sky_record *record, const sky_scenario *scenario, bool learning, uint64_t seed,
                     sky_error *error) {
    *record = (sky_record){.listener = {keep_sample}, .tracking = INFINITY};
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
    *record = (sky_record){0};
}
