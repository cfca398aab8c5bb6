/* `learner.kernel: auto`. A first pilot runs without a learner, and so off the reference. Its
 * kernel lets a second pilot learn and follow the reference, and the kernel is fitted again there.
 * Further pilots put that kernel to the test. */
#include "experiments/auto_kernel/estimate.h"

enum { FIRST_ROWS = 200, FINAL_ROWS = 400, NOISE_STEPS = 4 };

/* A kernel displaces a more likely one only if it cuts the tracking error to this share. */
static const double CLEARLY_BETTER = 0.8;
static const double NOISE_STEP = 4;

/* The pilot is the same whichever learner the scenario names, and whatever events disturb it. */
static const char *const PILOT_SETTINGS[] = {
    "learner.type=skygp-compact", "learner.capacity=null",
    "learner.active=null",        "learner.max_experts=null",
    "learner.aggregation=null",   "learner.novelty=null",
    "learner.adapt=null",         "events=[]",
    "bounds.enabled=false",
};

typedef struct pilot {
    sky_scenario *scenario;
    uint64_t seed;
    sky_record record; /* of the latest run */
    sky_error *error;
} pilot;

typedef struct candidate {
    sky_kernel kernel;
    double tracking; /* infinite if its pilot failed */
} candidate;

static bool locate(const pilot *self) {
    const sky_origin origin = sky_scenario_origin(self->scenario, "learner.kernel");
    sky_error_locate(self->error, &origin);
    return false;
}

static bool report_failure(const pilot *self) {
    sky_error_set(self->error, SKY_FAILED, "",
                  "the pilot run for `auto` failed, so no kernel was fitted. Mend the cause, or "
                  "give a kernel {signal, noise, lengths}. The cause: %s",
                  self->record.failure);
    return locate(self);
}

static bool estimate(const pilot *self, size_t rows, sky_kernel *kernel) {
    if (self->record.rows >= SKY_LEAST_PILOT_ROWS)
        return sky_estimate_kernel(&self->record, rows, kernel, self->error);
    if (!sky_record_finished(&self->record)) return report_failure(self);
    sky_error_set(self->error, SKY_BAD_INPUT, "",
                  "the pilot run for `auto` gave %zu samples, and a fit needs %d. Run for longer, "
                  "or give a kernel {signal, noise, lengths}",
                  self->record.rows, SKY_LEAST_PILOT_ROWS);
    return locate(self);
}

static bool try_out(pilot *self, candidate *tried) {
    sky_scenario *learning = sky_scenario_with_kernels(self->scenario, &tried->kernel, 1,
                                                       self->record.inputs, self->error);
    if (!learning) return false;
    sky_record_free(&self->record);
    const bool ran = sky_record_make(&self->record, learning, true, self->seed, self->error);
    tried->tracking = self->record.tracking;
    sky_scenario_destroy(learning);
    return ran;
}

/* A fit counts a disturbance that drifts as noise. The learner can follow it, if told less. */
static bool lower_noise(pilot *self, candidate *best) {
    for (size_t step = 0; step < NOISE_STEPS; step++) {
        candidate bolder = *best;
        bolder.kernel.noise /= NOISE_STEP;
        if (!try_out(self, &bolder)) return false;
        if (!(bolder.tracking < CLEARLY_BETTER * best->tracking)) break;
        *best = bolder;
    }
    return true;
}

static bool find_kernel(pilot *self, candidate *best) {
    candidate first;
    if (!sky_record_make(&self->record, self->scenario, false, self->seed, self->error) ||
        !estimate(self, FIRST_ROWS, &first.kernel) || !try_out(self, &first) ||
        !estimate(self, FINAL_ROWS, &best->kernel) || !try_out(self, best))
        return false;
    if (first.tracking < CLEARLY_BETTER * best->tracking) *best = first;
    return best->tracking < INFINITY ? lower_noise(self, best) : report_failure(self);
}

sky_scenario *sky_scenario_fit_kernel(const sky_scenario *scenario, uint64_t seed,
                                      sky_error *error) {
    if (!sky_scenario_needs_kernel(scenario))
        return sky_scenario_vary(scenario, NULL, NULL, 0, error);

    pilot self = {.seed = seed, .error = error};
    self.scenario =
        sky_scenario_vary(scenario, NULL, PILOT_SETTINGS, SKY_COUNT(PILOT_SETTINGS), error);
    candidate best;
    sky_scenario *fitted = NULL;
    if (self.scenario && find_kernel(&self, &best))
        fitted = sky_scenario_with_kernels(scenario, &best.kernel, 1, self.record.inputs, error);
    sky_record_free(&self.record);
    sky_scenario_destroy(self.scenario);
    return fitted;
}
