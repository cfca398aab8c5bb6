/* The fixed baseline for a tick: CVODE as its manual sets it up, with the paper's plant compiled
 * in. Adams, fixed-point iteration, the stock serial vector, rtol 1e-8 and atol 1e-10. Do not tune
 * it. */
#ifndef SKY_BENCH_BARE_H
#define SKY_BENCH_BARE_H

#include <skysim/base.h>

typedef struct bench_bare bench_bare;

bench_bare *bench_bare_create(sky_error *error);
void bench_bare_destroy(bench_bare *bare);

/* Restart, and move x = [q, q̇] from t to `end` with the torque held. */
bool bench_bare_advance(bench_bare *bare, double t, double end, double torque, double *x);

#endif
