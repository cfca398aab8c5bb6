/* `plant.disturbance`: one expression per joint in t, q1…, dq1… and gusts; zero if not given. */
#ifndef SKY_SIM_DISTURBANCE_H
#define SKY_SIM_DISTURBANCE_H

#include "sim/expr/program.h"

/* A program in the inputs t, q1… and dq1…, numbered in that order. */
sky_program *sky_state_program_create(size_t joints, const sky_draw *draw, sky_error *error);

/* Run such a program at t, q [joints] and dq [joints]. */
void sky_state_program_run(sky_program *program, size_t joints, double t, const double *q,
                           const double *dq, double *outputs);

/* Parse the formulas into a state program, and fill disturbance [joints]. */
bool sky_disturbance_parse(sky_program *program, const sky_strings *formulas, size_t joints,
                           sky_expr *disturbance, sky_error *error);

/* A compiled state program whose outputs [joints] are the disturbance. Bind it once a trial. */
sky_program *sky_disturbance_create(const sky_strings *formulas, size_t joints,
                                    const sky_draw *draw, sky_error *error);

#endif
