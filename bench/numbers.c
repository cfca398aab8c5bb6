/* Numbers to and from text, which is most of the cost of writing a trace or reading a table. */
#include "bench/bench.h"
#include "core/random.h"
#include "io/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { COUNT = 1000 };

typedef struct conversion {
    bench_workload workload;
    double *values;         /* [COUNT] */
    sky_number_text *texts; /* [COUNT] */
} conversion;

static void write_plain(bench_workload *self) {
    const conversion *job = (conversion *)self;
    for (size_t i = 0; i < COUNT; i++)
        snprintf(job->texts[i].text, sizeof job->texts[i].text, "%.17g", job->values[i]);
}

static void write_tuned(bench_workload *self) {
    const conversion *job = (conversion *)self;
    for (size_t i = 0; i < COUNT; i++) job->texts[i] = sky_number_format(job->values[i]);
}

static void read_plain(bench_workload *self) {
    const conversion *job = (conversion *)self;
    for (size_t i = 0; i < COUNT; i++) job->values[i] = strtod(job->texts[i].text, NULL);
}

static void read_tuned(bench_workload *self) {
    const conversion *job = (conversion *)self;
    for (size_t i = 0; i < COUNT; i++) sky_number_scan(job->texts[i].text, &job->values[i]);
}

static bool run(bench_run *bench, sky_error *error) {
    (void)error;
    double values[COUNT];
    sky_number_text texts[COUNT];
    sky_random random = sky_random_for(1, 0, "numbers");
    for (size_t i = 0; i < COUNT; i++)
        values[i] = sky_random_normal(&random) * pow(10, 2 - 8 * sky_random_uniform(&random));
    conversion jobs[] = {{{.run = write_plain, .operations = COUNT}, values, texts},
                         {{.run = write_tuned, .operations = COUNT}, values, texts},
                         {{.run = read_plain, .operations = COUNT}, values, texts},
                         {{.run = read_tuned, .operations = COUNT}, values, texts}};
    bench_workload *const timed[] = {&jobs[0].workload, &jobs[1].workload, &jobs[2].workload,
                                     &jobs[3].workload};
    bench_time(bench, timed, SKY_COUNT(timed));
    bench->report(bench, &(bench_result){"write", "Writing: printf / tuned", timed[0]->ns,
                                         timed[1]->ns, .at_least = 3});
    bench->report(bench, &(bench_result){"read", "Reading: strtod / tuned", timed[2]->ns,
                                         timed[3]->ns, .at_least = 1.5});
    return true;
}

const bench_section bench_numbers = {"numbers", "numbers to and from text, against the C library",
                                     run};
