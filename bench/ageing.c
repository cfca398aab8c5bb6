/* Whether a learner slows down as it ages, and how slow its slowest ticks are. */
#include "bench/bench.h"
#include "io/clock.h"

#include <math.h>
#include <skysim/learner.h>
#include <stdio.h>
#include <stdlib.h>

enum { BATCH = 5000, YOUNG = 10000, OLD = 1000000, TAIL = 10 * BATCH };

typedef struct lifetime {
    bench_workload base;
    sky_learner *learner;
    size_t age;               /* samples drawn so far */
    double samples[BATCH][3]; /* the next q, q̇ and d */
} lifetime;

/* The paper's reference and main disturbance, with a ripple so that no lap repeats another. */
static void draw_batch(bench_workload *self) {
    lifetime *life = (lifetime *)self;
    for (size_t i = 0; i < BATCH; i++) {
        const double t = 0.02 * (double)life->age++;
        const double q = sin(0.1 * t) + 0.02 * sin(M_SQRT2 * t);
        life->samples[i][0] = q;
        life->samples[i][1] = 0.1 * cos(0.1 * t) + 0.02 * M_SQRT2 * cos(M_SQRT2 * t);
        life->samples[i][2] = -10 * sin(5 * q);
    }
}

static void tick(lifetime *life, size_t index) {
    double mean, variance;
    sky_learner_predict(life->learner, life->samples[index], &mean, &variance);
    sky_learner_update(life->learner, life->samples[index], life->samples[index] + 2);
}

static void run_batch(bench_workload *self) {
    for (size_t i = 0; i < BATCH; i++) tick((lifetime *)self, i);
}

static void live_through(lifetime *life, size_t samples) {
    for (size_t done = 0; done < samples; done += BATCH) {
        draw_batch(&life->base);
        run_batch(&life->base);
    }
}

/* Each round starts further along the path, as the old learner's does. */
static void rejuvenate(bench_workload *self) {
    lifetime *life = (lifetime *)self;
    sky_learner_clear(life->learner, 1);
    live_through(life, YOUNG);
    draw_batch(self);
}

static bool start(lifetime *life, sky_learner_type type, void (*prepare)(bench_workload *),
                  sky_error *error) {
    const sky_kernel kernel = {.signal = 10, .noise = 0.01, .lengths = {0.5, 3}};
    sky_learner_options options = sky_learner_defaults(type, 2, 1);
    options.kernels = &kernel;
    life->base = (bench_workload){.prepare = prepare, .run = run_batch, .operations = BATCH};
    life->learner = sky_learner_create(&options, error);
    return life->learner;
}

typedef struct study {
    sky_learner_type type;
    lifetime young, old;
    lifetime twin;                        /* sees exactly what the old one does */
    double times[TAIL], twin_times[TAIL]; /* of single ticks, in nanoseconds */
} study;

static void report(bench_run *bench, const study *lives, bench_result result) {
    const bool fast = lives->type == SKY_FAST;
    char key[40], label[80];
    snprintf(key, sizeof key, "%s_%s", fast ? "fast" : "dense", result.key);
    snprintf(label, sizeof label, "%s: %s", fast ? "Fast" : "Dense", result.label);
    result.key = key, result.label = label;
    bench->report(bench, &result);
}

static void time_ticks(lifetime *life, double *times) {
    for (size_t i = 0; i < TAIL; i++) {
        if (i % BATCH == 0) draw_batch(&life->base);
        const int64_t started = sky_clock_ns();
        tick(life, i % BATCH);
        times[i] = (double)(sky_clock_ns() - started);
    }
}

static bench_result tail_of(double *times, const char *key, const char *label, double at_most) {
    bench_result result = {.key = key, .label = label, .at_most = at_most};
    result.ns = bench_quantile(times, TAIL, 0.999);
    result.against_ns = bench_quantile(times, TAIL, 0.5);
    return result;
}

/* Interrupts strike about one tick in a thousand, whatever the code. A tick that is slow through
 * the learner's own doing is slow for the twin too, so the lesser of the two times leaves only
 * those. */
static void measure_tails(bench_run *bench, study *lives) {
    time_ticks(&lives->old, lives->times);
    time_ticks(&lives->twin, lives->twin_times);
    for (size_t i = 0; i < TAIL; i++) lives->times[i] = fmin(lives->times[i], lives->twin_times[i]);
    report(bench, lives, tail_of(lives->times, "tail", "p99.9 / median, its own work", 5));
    report(bench, lives,
           tail_of(lives->twin_times, "tail_interrupted", "p99.9 / median, with interrupts", 0));
    time_ticks(&lives->young, lives->times);
    report(bench, lives,
           tail_of(lives->times, "tail_faulting", "p99.9 / median, new and not prefaulted", 0));
}

static void measure(bench_run *bench, study *lives) {
    const bool quick = bench->quick;
    sky_learner_prefault(lives->old.learner);
    sky_learner_prefault(lives->twin.learner);
    live_through(&lives->old, quick ? OLD / 10 : OLD);
    live_through(&lives->twin, quick ? OLD / 10 : OLD);
    measure_tails(bench, lives);
    bench_time(bench, (bench_workload *[]){&lives->old.base, &lives->young.base}, 2);
    report(bench, lives,
           (bench_result){.key = "old",
                          .label = quick ? "after 100,000 / after 10,000 samples"
                                         : "after 1,000,000 / after 10,000 samples",
                          .ns = lives->old.base.ns,
                          .against_ns = lives->young.base.ns,
                          .at_most = 1.3});
}

static bool study_type(bench_run *bench, sky_learner_type type, sky_error *error) {
    study *lives = calloc(1, sizeof *lives);
    if (!lives) return sky_out_of_memory(error);
    lives->type = type;
    const bool started = start(&lives->young, type, rejuvenate, error) &&
                         start(&lives->old, type, draw_batch, error) &&
                         start(&lives->twin, type, NULL, error);
    if (started) measure(bench, lives);
    sky_learner_destroy(lives->young.learner);
    sky_learner_destroy(lives->old.learner);
    sky_learner_destroy(lives->twin.learner);
    free(lives);
    return started;
}

static bool run(bench_run *bench, sky_error *error) {
    return study_type(bench, SKY_FAST, error) && study_type(bench, SKY_DENSE, error);
}

const bench_section bench_ageing = {
    "ageing", "predict + update on the paper's path, late in a learner's life against early", run};
