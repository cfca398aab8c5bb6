/* `learner.kernel: auto`. A first pilot run has no learner, and so is off the reference. Its kernel
 * lets a second run learn and follow the reference, and the kernel is fitted again there. Further
 * runs put that kernel to the test. */
#include "controllers/matrix.h"
#include "experiments/vary.h"
#include "sim/analysis/stability.h"
#include "sim/loop/sim.h"

#include <math.h>
#include <skysim/fit.h>
#include <stdlib.h>
#include <string.h>

/* ---- The samples that a learner would be shown in a few trials ---- */

/* Trials are run until there are enough samples; a long one is cut short. */
enum { ENOUGH_ROWS = 2000, MOST_TICKS = 30000, ROOM = ENOUGH_ROWS + MOST_TICKS };
enum { MOST_TRIALS = 4, MOST_DRAWS = 32 };

static const uint64_t FIRST_TRIAL = UINT64_C(1) << 62; /* so that no campaign has these draws */

typedef enum draw_kind { UNSEEN, STABLE, UNSTABLE } draw_kind;

typedef struct recording {
    sky_listener listener;
    uint64_t seed;
    draw_kind draws[MOST_DRAWS];
    double ceiling; /* on the size of a trial's samples: past it, learning made the draw unstable */
    size_t inputs, outputs, rows;
    double *x; /* [ROOM][inputs] */
    double *y; /* [ROOM][outputs] */
    size_t trials;
    size_t starts[MOST_TRIALS]; /* [trials] each one's first row */
    double tracking;            /* the largest RMS error of those; infinite if no trial finished */
    double effort;              /* the largest ‖u‖ of the trials */
    sky_error failure;          /* of the last trial that failed */
} recording;

static void keep_sample(sky_listener *listener, const double *x, const double *y) {
    recording *record = (recording *)listener;
    if (record->rows == ROOM) return;
    if (!sky_all_finite(record->inputs, x) || !sky_all_finite(record->outputs, y)) return;
    memcpy(record->x + record->rows * record->inputs, x, record->inputs * sizeof *x);
    memcpy(record->y + record->rows * record->outputs, y, record->outputs * sizeof *y);
    record->rows++;
}

/* The RMS tracking error, the first quarter aside; infinite if the trial fails. */
static double run_trial(recording *record, sky_sim *sim) {
    const uint64_t whole = sky_sim_scenario(sim)->ticks;
    const uint64_t ticks = whole < MOST_TICKS ? whole : MOST_TICKS, skipped = ticks / 4;
    double squares = 0;
    for (uint64_t i = 0; i < ticks; i++) {
        const sky_tick *tick = sky_sim_tick(sim);
        if (!tick) return INFINITY;
        record->effort = fmax(record->effort, sky_norm(sky_sim_layout(sim)->controls, tick->u));
        if (i >= skipped) squares += tick->error * tick->error;
    }
    return sqrt(squares / (double)(ticks - skipped));
}

/* The RMS of the outputs from this row on. */
static double size_from(const recording *record, size_t first) {
    double squares = 0;
    for (size_t i = first * record->outputs; i < record->rows * record->outputs; i++)
        squares += record->y[i] * record->y[i];
    return sqrt(squares / (double)(record->rows - first));
}

/* An unstable loop may last to the end, but its samples would swamp the fit. */
static draw_kind kind_of(recording *record, sky_sim *sim, size_t draw) {
    if (record->draws[draw] == UNSEEN) {
        const sky_stability loop = sky_sim_stable(sim, 1);
        record->draws[draw] = !loop.checked || loop.stable || loop.local ? STABLE : UNSTABLE;
    }
    return record->draws[draw];
}

/* Draws that are impossible, of another kind or that fail give way to later ones. If all fail, the
 * start of the last is still like the motion to be learned. */
static void run_trials(recording *record, sky_sim *sim, draw_kind kind) {
    const size_t draws = sky_sim_drawn(sim).count ? MOST_DRAWS : MOST_TRIALS;
    size_t kept = 0, failures = 0;
    for (size_t draw = 0; draw < draws && record->trials < MOST_TRIALS && kept < ENOUGH_ROWS &&
                          (kind == STABLE || failures < MOST_TRIALS);
         draw++) {
        if (!sky_sim_begin(sim, record->seed, FIRST_TRIAL + draw, &record->failure) ||
            kind_of(record, sim, draw) != kind)
            continue;
        record->rows = record->starts[record->trials] = kept;
        const double tracking = run_trial(record, sim);
        if (kind == STABLE && size_from(record, kept) > record->ceiling) {
            record->draws[draw] = UNSTABLE;
            record->rows = kept;
        } else if (tracking < INFINITY) {
            record->tracking = record->trials++ ? fmax(record->tracking, tracking) : tracking;
            kept = record->rows;
        } else {
            sky_error_set(&record->failure, SKY_FAILED, "", "%s", sky_sim_failure(sim));
            record->rows = record->trials ? kept : record->rows / 2;
            failures++;
        }
    }
}

/* A sample is a difference of torques. Where the model misses nothing, only their rounding is left,
 * and a kernel of that size would make the bounds claim far too much. */
static void clear_rounding(recording *record) {
    const double rounding = 1e-10 * record->effort;
    if (record->trials && size_from(record, 0) < rounding)
        memset(record->y, 0, record->rows * record->outputs * sizeof *record->y);
}

/* Run the scenario with its learner or with none. A trial that fails is no error. */
static bool record_run(recording *record, const sky_scenario *scenario, bool learning,
                       sky_error *error) {
    const sky_sim_options options = {.no_learner = !learning, .listener = &record->listener};
    sky_sim *sim = sky_sim_create_with(scenario, &options, error);
    if (!sim) return false;
    record->inputs = sky_sim_layout(sim)->inputs;
    record->outputs = sky_sim_layout(sim)->unknowns;
    record->rows = record->trials = 0;
    record->tracking = INFINITY;
    record->effort = 0;
    if (!record->x)
        record->x = calloc(ROOM, (record->inputs + record->outputs) * sizeof *record->x);
    if (record->x) {
        record->y = record->x + ROOM * record->inputs;
        run_trials(record, sim, STABLE);
        if (!record->trials) run_trials(record, sim, UNSTABLE);
        clear_rounding(record);
    }
    sky_sim_destroy(sim);
    return record->x || sky_out_of_memory(error);
}

/* ---- A kernel from those samples ----
 *
 * The function may not stay the same throughout a record: parameters are drawn anew for each trial,
 * a load is picked up, a wind shifts. A fit would take all that for noise. So the record is cut
 * into periods, at its largest jumps, and the number of the period is one more input of the fit,
 * which finds out for itself how much the periods differ. */

enum { CUTS = 8 };

/* Over σf. Noise-free samples fit best with none, and then the least mismatch throws a learner. */
static const double LEAST_NOISE = 3e-4;

typedef struct cuts {
    size_t count;
    size_t rows[CUTS]; /* the first of each later period, in no order */
} cuts;

static double jump_into(const recording *record, size_t row) {
    const double *y = record->y + row * record->outputs, *before = y - record->outputs;
    double squares = 0;
    for (size_t o = 0; o < record->outputs; o++) squares += pow(y[o] - before[o], 2);
    return squares;
}

static size_t rows_to_a_cut(const cuts *made, size_t row) {
    size_t least = row;
    for (const size_t *cut = made->rows; cut < made->rows + made->count; cut++) {
        const size_t between = row > *cut ? row - *cut : *cut - row;
        if (between < least) least = between;
    }
    return least;
}

/* The largest jump that leaves no period very short; 0 if there is none. */
static size_t next_cut(const recording *record, const cuts *made) {
    const size_t shortest = record->rows / (3 * (size_t)CUTS) + 1;
    size_t best = 0;
    for (size_t row = 1; row < record->rows; row++)
        if (rows_to_a_cut(made, row) >= shortest &&
            (!best || jump_into(record, row) > jump_into(record, best)))
            best = row;
    return best;
}

static cuts find_cuts(const recording *record) {
    cuts made = {0};
    for (size_t trial = 1; trial < record->trials; trial++)
        made.rows[made.count++] = record->starts[trial];
    while (made.count < CUTS) {
        const size_t row = next_cut(record, &made);
        if (!row) break;
        made.rows[made.count++] = row;
    }
    return made;
}

static void copy_row(const recording *record, const cuts *made, size_t row, double *x, double *y) {
    memcpy(x, record->x + row * record->inputs, record->inputs * sizeof *x);
    for (size_t i = 0; i < made->count; i++) x[record->inputs] += made->rows[i] <= row;
    memcpy(y, record->y + row * record->outputs, record->outputs * sizeof *y);
}

/* A fit may explain a large offset by long lengths and a small σf. The prior, and with it the
 * bounds, should cover the largest output. Scaling σn along leaves the learned mean as it is. */
static void cover_outputs(const recording *record, sky_kernel *kernel) {
    for (size_t o = 0; o < record->outputs; o++) {
        double norm = 0;
        for (size_t row = 0; row < record->rows; row++)
            norm = hypot(norm, record->y[row * record->outputs + o]);
        const double factor = fmax(norm / sqrt((double)record->rows) / kernel->signal, 1);
        kernel->signal *= factor;
        kernel->noise *= factor;
    }
    kernel->noise = fmax(kernel->noise, LEAST_NOISE * kernel->signal);
}

static bool estimate_kernel(const recording *record, size_t rows, sky_kernel *kernel,
                            sky_error *error) {
    sky_samples samples = {.rows = rows < record->rows ? rows : record->rows,
                           .inputs = record->inputs + 1,
                           .outputs = record->outputs};
    double *x = calloc(samples.rows, (samples.inputs + samples.outputs) * sizeof *x);
    if (!x) return sky_out_of_memory(error);
    double *y = x + samples.rows * samples.inputs;
    const cuts made = find_cuts(record);
    for (size_t i = 0; i < samples.rows; i++)
        copy_row(record, &made, i * record->rows / samples.rows, x + i * samples.inputs,
                 y + i * samples.outputs);
    samples.x = x;
    samples.y = y;
    const bool fitted = sky_fit_kernel(&samples, kernel, error);
    free(x);
    if (fitted) cover_outputs(record, kernel);
    return fitted;
}

/* ---- The search ---- */

enum { LEAST_ROWS = 8, FIRST_ROWS = 200, FINAL_ROWS = 400, NOISE_STEPS = 4 };

/* A kernel displaces a more likely one only if it cuts the tracking error to this share. */
static const double CLEARLY_BETTER = 0.8;
static const double NOISE_STEP = 4;
static const double SWAMPING = 10; /* times the size of the samples without a learner */

/* The runs are the same whichever learner the scenario names, and whatever events disturb them. */
static const char *const COMMON_SETTINGS[] = {
    "learner.type=skygp-compact", "learner.capacity=null",
    "learner.active=null",        "learner.max_experts=null",
    "learner.aggregation=null",   "learner.novelty=null",
    "learner.adapt=null",         "events=[]",
    "bounds.enabled=false",
};

typedef struct search {
    sky_scenario *scenario;
    recording record; /* of the latest run */
    sky_error *error;
} search;

typedef struct candidate {
    sky_kernel kernel;
    double tracking; /* infinite if its run failed */
} candidate;

static bool report_failure(const search *self) {
    const sky_origin origin = sky_scenario_origin(self->scenario, "learner.kernel");
    sky_fail(self->error,
             "the pilot run for `auto` failed, so no kernel was fitted. Mend the cause, or "
             "give a kernel {signal, noise, lengths}. The cause: %s",
             self->record.failure.message);
    sky_error_locate(self->error, &origin);
    return false;
}

static bool estimate(const search *self, size_t rows, sky_kernel *kernel) {
    if (self->record.rows >= LEAST_ROWS)
        return estimate_kernel(&self->record, rows, kernel, self->error);
    if (!self->record.trials) return report_failure(self);
    const sky_origin origin = sky_scenario_origin(self->scenario, "learner.kernel");
    return sky_refuse_at(
        self->error, &origin,
        "the pilot run for `auto` gave %zu samples, and a fit needs %d. Run for longer, "
        "or give a kernel {signal, noise, lengths}",
        self->record.rows, LEAST_ROWS);
}

static bool try_out(search *self, candidate *tried) {
    sky_scenario *learning = sky_scenario_with_kernels(self->scenario, &tried->kernel, 1,
                                                       self->record.inputs, self->error);
    if (!learning) return false;
    const bool ran = record_run(&self->record, learning, true, self->error);
    tried->tracking = self->record.tracking;
    sky_scenario_destroy(learning);
    return ran;
}

/* A fit counts a disturbance that drifts as noise. The learner can follow it, if told less. */
static bool lower_noise(search *self, candidate *best) {
    for (size_t step = 0; step < NOISE_STEPS; step++) {
        candidate bolder = *best;
        bolder.kernel.noise /= NOISE_STEP;
        if (!try_out(self, &bolder)) return false;
        if (!(bolder.tracking < CLEARLY_BETTER * best->tracking)) break;
        *best = bolder;
    }
    return true;
}

static bool find_kernel(search *self, candidate *best) {
    candidate first;
    if (!record_run(&self->record, self->scenario, false, self->error) ||
        !estimate(self, FIRST_ROWS, &first.kernel))
        return false;
    self->record.ceiling = SWAMPING * size_from(&self->record, 0) + 1e-6;
    if (!try_out(self, &first)) return false;
    self->record.ceiling = INFINITY; /* the kernels that follow must be judged on the same draws */
    if (!estimate(self, FINAL_ROWS, &best->kernel) || !try_out(self, best)) return false;
    if (first.tracking < CLEARLY_BETTER * best->tracking) *best = first;
    return best->tracking < INFINITY ? lower_noise(self, best) : report_failure(self);
}

sky_scenario *sky_scenario_fit_kernel(const sky_scenario *scenario, uint64_t seed,
                                      sky_error *error) {
    if (!sky_scenario_needs_kernel(scenario)) return sky_scenario_copy(scenario, error);

    search self = {.record = {{keep_sample}, seed, .ceiling = INFINITY}, .error = error};
    self.scenario =
        sky_scenario_vary(scenario, NULL, COMMON_SETTINGS, SKY_COUNT(COMMON_SETTINGS), error);
    candidate best;
    sky_scenario *fitted = NULL;
    if (self.scenario && find_kernel(&self, &best))
        fitted = sky_scenario_with_kernels(scenario, &best.kernel, 1, self.record.inputs, error);
    free(self.record.x);
    sky_scenario_destroy(self.scenario);
    return fitted;
}
