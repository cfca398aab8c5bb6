/* The sections of `skysim bench`. Each times some workloads against each other within one run, and
 * reports ratios: those carry over to other machines, and times do not. */
#ifndef SKY_BENCH_BENCH_H
#define SKY_BENCH_BENCH_H

#include "core/error.h"

#include <skysim/sim.h>

/* One line of the report: ratio = ns / against_ns. */
typedef struct bench_result {
    const char *key;   /* in the JSON, such as "dense_2_inputs" */
    const char *label; /* in the table, such as "Dense, 2 inputs: plain / tuned" */
    double ns;
    double against_ns; /* 0 if there is nothing to compare with: the target is then one on ns */
    double at_least;   /* the target; 0 for none */
    double at_most;
} bench_result;

/* What the program gives the sections. To add data, make it the first member of your struct. */
typedef struct bench_run bench_run;
struct bench_run {
    bool quick;                               /* fewer rounds, and shorter set-ups */
    const char *(*example)(const char *name); /* the text of a file of scenarios/ */
    void (*report)(bench_run *self, const bench_result *result); /* need not outlive the call */
};

/* To add one, declare it at the end of this file and list it in the bench command. */
typedef struct bench_section {
    const char *name;    /* as the user picks it, and its key in the JSON */
    const char *summary; /* one line: what is compared with what */
    bool (*run)(bench_run *bench, sky_error *error);
} bench_section;

/* Something to time. To give it data, make it the first member of your struct. */
typedef struct bench_workload bench_workload;
struct bench_workload {
    void (*prepare)(bench_workload *self); /* before each round, untimed; may be NULL */
    void (*run)(bench_workload *self);     /* one round: about a millisecond is best */
    size_t operations;                     /* in one round, such as ticks */
    bool wall_clock;                       /* for threaded work; otherwise this thread's CPU time */
    double ns;                             /* the result: per operation, the median over rounds */
};

enum { BENCH_MAX_WORKLOADS = 16 };

/* Run the workloads [count] in turn, round after round, for about half a second (less with
 * --quick) and at least three rounds. Fills each one's `ns`. */
void bench_time(const bench_run *bench, bench_workload *const *workloads, size_t count);

/* The value that this share of the values [count] lie below. It sorts them. */
double bench_quantile(double *values, size_t count, double share);

/* One round is one whole trial, and an operation is a tick. Start as {0}. */
typedef struct bench_trial {
    bench_workload workload;
    sky_scenario *scenario;
    sky_sim *sim;
} bench_trial;

/* Close it even if this fails. */
bool bench_trial_open(bench_trial *trial, const char *text, const char *const *settings,
                      size_t count, sky_error *error);
bool bench_trial_succeeded(const bench_trial *trial, sky_error *error);
void bench_trial_close(bench_trial *trial);

/* The paper's experiment with Dense, as text, so that an installed program needs no file. */
extern const char bench_paper[];

extern const bench_section bench_learner, bench_outputs, bench_ageing, bench_tick, bench_numbers,
    bench_arm, bench_window, bench_scaling;

#endif
