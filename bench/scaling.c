/* What a second worker gains a campaign, beside what a second thread gains plain arithmetic. Two
 * "cores" that share one core's units, or a busy machine, hold both below 2. */
#include "bench/bench.h"
#include "experiments/campaign/campaign.h"

#include <pthread.h>

enum { SUMS = 32, STEPS = 4000000 };

typedef struct campaign_load {
    bench_workload workload;
    const sky_scenario *scenario;
    size_t jobs;
    bool failed;
    sky_error *error;
} campaign_load;

static void run_campaign(bench_workload *self) {
    campaign_load *load = (campaign_load *)self;
    sky_campaign_options options = sky_campaign_defaults();
    options.trials = self->operations;
    options.jobs = load->jobs;
    sky_campaign *campaign = sky_campaign_run(load->scenario, &options, load->error);
    load->failed |= !campaign;
    sky_campaign_destroy(campaign);
}

/* Enough independent sums to keep a core's arithmetic units busy, and no memory traffic. */
static void *add_up(void *result) {
    double sums[SUMS] = {0};
    for (size_t step = 0; step < STEPS; step++)
        for (size_t i = 0; i < SUMS; i++) sums[i] = sums[i] * 0.999 + (double)i;
    for (size_t i = 0; i < SUMS; i++) *(volatile double *)result += sums[i];
    return NULL;
}

static void add_alone(bench_workload *self) {
    (void)self;
    double result = 0;
    add_up(&result);
    add_up(&result);
}

static void add_in_two_threads(bench_workload *self) {
    (void)self;
    double results[2] = {0};
    pthread_t thread;
    const bool started = pthread_create(&thread, NULL, add_up, &results[0]) == 0;
    add_up(&results[1]);
    if (started) pthread_join(thread, NULL);
    else add_up(&results[0]);
}

static bool run(bench_run *bench, sky_error *error) {
    sky_scenario *paper = sky_scenario_parse(bench_paper, "the paper's scenario", NULL, 0, error);
    if (!paper) return false;
    const bench_workload trials = {
        .run = run_campaign, .operations = bench->quick ? 4 : 100, .wall_clock = true};
    campaign_load one = {trials, paper, 1, false, error}, two = {trials, paper, 2, false, error};
    bench_workload alone = {.run = add_alone, .operations = STEPS, .wall_clock = true};
    bench_workload pair = {.run = add_in_two_threads, .operations = STEPS, .wall_clock = true};
    bench_workload *const workloads[] = {&one.workload, &two.workload, &alone, &pair};
    bench_time(bench, workloads, SKY_COUNT(workloads));
    sky_scenario_destroy(paper);
    if (one.failed || two.failed) return false;
    bench->report(bench, &(bench_result){"two_workers", "a trial: one worker / two",
                                         one.workload.ns, two.workload.ns, .at_least = 1.8});
    bench->report(bench, &(bench_result){"machine", "plain arithmetic: one thread / two", alone.ns,
                                         .against_ns = pair.ns});
    return true;
}

const bench_section bench_scaling = {
    "scaling", "a campaign on one worker and on two, and what this machine allows any program",
    run};
