/* The cost of predict + update with four experts of 50 points. */
#include "bench/bench.h"
#include "core/random.h"

#include <math.h>
#include <skysim/learner.h>
#include <stdio.h>
#include <stdlib.h>

enum { EXPERTS = 4, CAPACITY = 50, FILL = EXPERTS * CAPACITY, TICKS = 400, SAMPLES = FILL + TICKS };
enum { MANY_INPUTS = 21, MANY_OUTPUTS = 7 };

typedef struct variant {
    sky_learner_type type;
    sky_isa isa;
    size_t inputs, outputs;
} variant;

typedef struct ticking {
    bench_workload base;
    sky_learner *learner;
    double x[SAMPLES][MANY_INPUTS];
    double y[SAMPLES][MANY_OUTPUTS];
} ticking;

/* Four drifting clouds, far enough apart that Dense gives each an expert. They are filled one by
 * one and then visited in turn. Each starts with a straggler; once Dense has dropped that, it
 * replaces a point on every tick. Fast learns only where there is room, so one of its four experts
 * is always filling anew. */
static void draw_samples(ticking *work, size_t inputs) {
    static const double corners[EXPERTS][2] = {{0, 0}, {7, 0}, {0, 7}, {7, 7}};
    sky_random random = sky_random_for(1, 0, "bench");
    for (size_t i = 0; i < SAMPLES; i++) {
        const double *corner = corners[i < FILL ? i / CAPACITY : i % EXPERTS];
        const size_t visit = i < FILL ? i % CAPACITY : i / EXPERTS;
        const double drift = visit ? 0.008 * (double)visit : -1;
        double sum = 0;
        for (size_t j = 0; j < inputs; j++) {
            const double offset = drift + 0.04 * sky_random_normal(&random);
            work->x[i][j] = (j < 2 ? corner[j] : 0) + offset / sqrt((double)inputs);
            sum += work->x[i][j];
        }
        for (size_t o = 0; o < MANY_OUTPUTS; o++) work->y[i][o] = sin(sum + (double)o);
    }
}

static void tick_through(ticking *work, size_t from, size_t to) {
    double mean[MANY_OUTPUTS], variance[MANY_OUTPUTS];
    for (size_t i = from; i < to; i++) {
        sky_learner_predict(work->learner, work->x[i], mean, variance);
        sky_learner_update(work->learner, work->x[i], work->y[i]);
    }
}

static void fill(bench_workload *self) {
    ticking *work = (ticking *)self;
    sky_learner_clear(work->learner, 1);
    tick_through(work, 0, FILL);
}

static void run_ticks(bench_workload *self) { tick_through((ticking *)self, FILL, SAMPLES); }

static bool start(ticking *work, const variant *of, sky_error *error) {
    sky_kernel kernel = {.signal = 1, .noise = 0.01};
    for (size_t j = 0; j < of->inputs; j++) kernel.lengths[j] = 1;
    sky_learner_options options = sky_learner_defaults(of->type, of->inputs, of->outputs);
    options.kernels = &kernel;
    options.isa = of->isa;
    options.capacity = CAPACITY;
    options.active = options.max_experts = EXPERTS;
    work->base = (bench_workload){.prepare = fill, .run = run_ticks, .operations = TICKS};
    work->learner = sky_learner_create(&options, error);
    draw_samples(work, of->inputs);
    return work->learner;
}

/* Time a variant against the tuned path with one output, and report it under its type and inputs.
 */
static bool compare(bench_run *bench, const variant *timed, bench_result result, sky_error *error) {
    const variant against = {timed->type, SKY_ISA_AVX512, timed->inputs, 1};
    ticking *work = calloc(2, sizeof *work);
    if (!work) return sky_out_of_memory(error);
    const bool started = start(&work[0], timed, error) && start(&work[1], &against, error);
    if (started) {
        bench_time(bench, (bench_workload *[]){&work[0].base, &work[1].base}, 2);
        const bool fast = timed->type == SKY_FAST;
        char key[40], label[80];
        snprintf(key, sizeof key, "%s_%zu_inputs", fast ? "fast" : "dense", timed->inputs);
        snprintf(label, sizeof label, "%s, %zu inputs: %s", fast ? "Fast" : "Dense", timed->inputs,
                 result.label);
        result.key = key, result.label = label;
        result.ns = work[0].base.ns, result.against_ns = work[1].base.ns;
        bench->report(bench, &result);
    }
    sky_learner_destroy(work[0].learner);
    sky_learner_destroy(work[1].learner);
    free(work);
    return started;
}

static bool compare_all(bench_run *bench, sky_isa isa, size_t outputs, bench_result result,
                        sky_error *error) {
    for (size_t i = 0; i < 4; i++) {
        const variant timed = {i % 2 ? SKY_DENSE : SKY_FAST, isa, i < 2 ? 2 : MANY_INPUTS, outputs};
        if (!compare(bench, &timed, result, error)) return false;
    }
    return true;
}

static bool compare_paths(bench_run *bench, sky_error *error) {
    const bench_result result = {.label = "plain / tuned", .at_least = 4};
    return compare_all(bench, SKY_ISA_PLAIN, 1, result, error);
}

static bool compare_outputs(bench_run *bench, sky_error *error) {
    const bench_result result = {.label = "7 outputs / 1", .at_most = 1.5};
    return compare_all(bench, SKY_ISA_AVX512, MANY_OUTPUTS, result, error);
}

const bench_section bench_learner = {
    "learner", "predict + update with 4 experts of 50 points, on the plain and the tuned path",
    compare_paths};

const bench_section bench_outputs = {
    "outputs", "predict + update with seven outputs on one kernel, against one output",
    compare_outputs};
