/* The sections of `skysim bench`. Each times some workloads against each other within one run, and
 * reports ratios: those carry over to other machines, and times do not. */
#ifndef SKY_BENCH_BENCH_H
#define SKY_BENCH_BENCH_H

#include "cli/command.h"

typedef struct cli_bench cli_bench;

/* To add one, declare it at the end of this file and list it in cli/bench.c. */
typedef struct cli_bench_section {
    const char *name;    /* as the user picks it, and its key in the JSON */
    const char *summary; /* one line: what is compared with what */
    bool (*run)(cli_bench *bench, sky_error *error);
} cli_bench_section;

/* Something to time. To give it data, make it the first member of your struct. */
typedef struct cli_workload cli_workload;
struct cli_workload {
    void (*prepare)(cli_workload *self); /* before each round, untimed; may be NULL */
    void (*run)(cli_workload *self);     /* one round: about a millisecond is best */
    size_t operations;                   /* in one round, such as ticks */
    bool wall_clock;                     /* for threaded work; otherwise this thread's CPU time */
    double ns;                           /* the result: per operation, the median over rounds */
};

enum { CLI_MAX_WORKLOADS = 16 };

/* Run the workloads [count] in turn, round after round, for about half a second (less with
 * --quick) and at least three rounds. Fills each one's `ns`. */
void cli_bench_time(const cli_bench *bench, cli_workload *const *workloads, size_t count);

/* The value that this share of the values [count] lie below. It sorts them. */
double cli_bench_quantile(double *values, size_t count, double share);

/* --quick: shrink long set-ups too. */
bool cli_bench_quick(const cli_bench *bench);

/* One line of the report: ratio = ns / against_ns. */
typedef struct cli_bench_result {
    const char *key;   /* in the JSON, such as "dense_2_inputs" */
    const char *label; /* in the table, such as "Dense, 2 inputs: plain / tuned" */
    double ns;
    double against_ns; /* 0 if there is nothing to compare with: the target is then one on ns */
    double at_least;   /* the target; 0 for none */
    double at_most;
} cli_bench_result;

/* The texts need not outlive the call. */
void cli_bench_report(cli_bench *bench, const cli_bench_result *result);

/* The paper's experiment with Dense, as text, so that an installed program needs no file. */
extern const char cli_bench_paper[];

extern const cli_bench_section cli_bench_learner;
extern const cli_bench_section cli_bench_outputs;
extern const cli_bench_section cli_bench_ageing;
extern const cli_bench_section cli_bench_tick;
extern const cli_bench_section cli_bench_numbers;
extern const cli_bench_section cli_bench_arm;
extern const cli_bench_section cli_bench_window;
extern const cli_bench_section cli_bench_scaling;

#endif
