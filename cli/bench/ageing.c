/* Whether a learner slows down as it ages, and how slow its slowest ticks are. */
#include "cli/bench/bench.h"
#include "sim/loop/clock.h"

#include <math.h>
#include <skysim/learner.h>
#include <stdio.h>
#include <stdlib.h>

enum { BATCH = 5000, YOUNG = 10000, OLD = 1000000, TAIL_BATCHES = 20 };

typedef struct lifetime {
    cli_workload base;
    sky_learner *learner;
    size_t age;               /* samples drawn so far */
    double samples[BATCH][3]; /* the next q, q̇ and d */
} lifetime;

/* The paper's reference and main disturbance, with a ripple so that no lap repeats another. */
static void draw_batch(cli_workload *self) {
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

static void run_batch(cli_workload *self) {
    for (size_t i = 0; i < BATCH; i++) tick((lifetime *)self, i);
}

static void live_through(lifetime *life, size_t samples) {
    for (size_t done = 0; done < samples; done += BATCH) {
        draw_batch(&life->base);
        run_batch(&life->base);
    }
}

/* Each round starts further along the path, as the old learner's does. */
static void rejuvenate(cli_workload *self) {
    lifetime *life = (lifetime *)self;
    sky_learner_clear(life->learner, 1);
    live_through(life, YOUNG);
    draw_batch(self);
}

static bool start(lifetime *life, sky_learner_type type, void (*prepare)(cli_workload *),
                  sky_error *error) {
    const sky_kernel kernel = {.signal = 10, .noise = 0.01, .lengths = {0.5, 3}};
    sky_learner_options options = sky_learner_defaults(type, 2, 1);
    options.kernels = &kernel;
    life->base = (cli_workload){.prepare = prepare, .run = run_batch, .operations = BATCH};
    life->learner = sky_learner_create(&options, error);
    return life->learner;
}

typedef struct study {
    lifetime young, old;
    double times[TAIL_BATCHES * BATCH];
} study;

static void report(cli_bench *bench, sky_learner_type type, cli_bench_result result) {
    char key[40], label[80];
    snprintf(key, sizeof key, "%s_%s", type == SKY_FAST ? "fast" : "dense", result.key);
    snprintf(label, sizeof label, "%s: %s", type == SKY_FAST ? "Fast" : "Dense", result.label);
    result.key = key, result.label = label;
    cli_bench_report(bench, &result);
}

/* Time the old learner's next ticks one by one, and complete the result with their spread. */
static cli_bench_result tail(study *both, cli_bench_result result) {
    size_t count = 0;
    for (size_t batch = 0; batch < TAIL_BATCHES; batch++) {
        draw_batch(&both->old.base);
        for (size_t i = 0; i < BATCH; i++) {
            const int64_t started = sky_clock_ns();
            tick(&both->old, i);
            both->times[count++] = (double)(sky_clock_ns() - started);
        }
    }
    result.ns = cli_bench_quantile(both->times, count, 0.999);
    result.against_ns = cli_bench_quantile(both->times, count, 0.5);
    return result;
}

static void measure(cli_bench *bench, study *both, sky_learner_type type) {
    const bool quick = cli_bench_quick(bench);
    report(bench, type,
           tail(both,
                (cli_bench_result){.key = "new_tail", .label = "p99.9 / median, while growing"}));
    live_through(&both->old, (quick ? OLD / 4 : OLD) - both->old.age);
    cli_bench_time(bench, (cli_workload *[]){&both->old.base, &both->young.base}, 2);
    report(bench, type,
           (cli_bench_result){.key = "old",
                              .label = quick ? "after 250,000 / after 10,000 samples"
                                             : "after 1,000,000 / after 10,000 samples",
                              .ns = both->old.base.ns,
                              .against_ns = both->young.base.ns,
                              .at_most = 1.3});
    report(bench, type,
           tail(both, (cli_bench_result){.key = "old_tail",
                                         .label = "p99.9 / median, after those",
                                         .at_most = 5}));
}

static bool study_type(cli_bench *bench, sky_learner_type type, sky_error *error) {
    study *both = calloc(1, sizeof *both);
    if (!both) return sky_out_of_memory(error);
    const bool started =
        start(&both->young, type, rejuvenate, error) && start(&both->old, type, draw_batch, error);
    if (started) measure(bench, both, type);
    sky_learner_destroy(both->young.learner);
    sky_learner_destroy(both->old.learner);
    free(both);
    return started;
}

static bool run(cli_bench *bench, sky_error *error) {
    return study_type(bench, SKY_FAST, error) && study_type(bench, SKY_DENSE, error);
}

const cli_bench_section cli_bench_ageing = {
    "ageing", "predict + update on the paper's path, late in a learner's life against early", run};
