/* A simulation on a thread of its own, paced by absolute deadlines.
 *
 * One lock guards the simulation. The thread holds it for a tick. The window takes it between two
 * ticks, only to make a change or to copy what is new, and never draws or checks stability with it.
 * Records wait in a backlog until they are collected. Only if that fills, after tens of thousands
 * of ticks, does the simulation hold back rather than lose one. */
#ifndef VIZ_RUNNER_H
#define VIZ_RUNNER_H

#include "controllers/estimators/structured/findings.h"
#include "viz/history.h"

typedef struct viz_runner viz_runner;

typedef struct viz_status {
    sky_result result;         /* since `changed_at` */
    double changed_at;         /* the time of the latest change or event, or 0 */
    sky_error failure;         /* why the trial stopped, if it did */
    uint64_t overruns;         /* ticks that ended after the next one was due */
    int64_t ticked_ns;         /* when the latest tick ran */
    const char *why_no_bounds; /* NULL if there are bounds */
    sky_tuning tuning;
} viz_status;

/* It starts paused. The scenario must outlive it. */
viz_runner *viz_runner_create(const sky_scenario *scenario, uint64_t seed, uint64_t trial,
                              sky_error *error);
void viz_runner_destroy(viz_runner *runner);

/* Simulated seconds for each real one: 0 pauses, and infinity runs flat out. */
void viz_runner_set_speed(viz_runner *runner, double speed);

/* Run up to `ticks` now, on the calling thread, and return how many. */
uint64_t viz_runner_advance(viz_runner *runner, uint64_t ticks);

/* Make a change before the next tick, whose time goes into *at, and score afresh. */
bool viz_runner_apply(viz_runner *runner, const sky_event *event, double *at, sky_error *error);

/* Move the waiting records into the history, and describe the moment of the last of them. */
void viz_runner_collect(viz_runner *runner, viz_history *history, viz_status *status);

/* A copy of where a learner's points lie over two of its inputs. Its size and the time to take it
 * are bounded: of a large learner it holds the chosen experts and an even sample of the rest. */
enum { VIZ_MAP_EXPERTS = 256, VIZ_MAP_POINTS = 6000, VIZ_MAP_SCRATCH = 1 << 16 };

typedef struct viz_map_expert {
    size_t index;        /* in the learner */
    size_t first, count; /* its points */
    double centre[2];
    bool chosen;
} viz_map_expert;

typedef struct viz_map {
    size_t output, inputs[2]; /* what to take */

    double query[2]; /* where the learner was last asked; NaN if it was not */
    size_t expert_count, point_count;
    viz_map_expert experts[VIZ_MAP_EXPERTS];
    double points[VIZ_MAP_POINTS][2];
    double scratch[VIZ_MAP_SCRATCH]; /* one input of one expert's points */
} viz_map;

/* `learner` and its latest `input` may be NULL. */
void viz_map_take(viz_map *map, const sky_learner *learner, const double *input);

/* Copy what is learned: into the findings, if the learner has any, and then it returns true; else
 * into the map. */
bool viz_runner_learned(viz_runner *runner, viz_map *map, sky_findings *findings);

#endif
