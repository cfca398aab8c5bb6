/* An Euler–Lagrange plant, its reference and its controller, as the loop runs them. */
#ifndef SKY_SIM_MECHANICAL_H
#define SKY_SIM_MECHANICAL_H

#include "sim/loop/state.h"
#include "sim/reference/reference.h"

enum { SKY_POSES = 33 }; /* the start, then poses spread along the reference */

typedef struct sky_mechanical {
    sky_process process;
    size_t joints;
    sky_reference *reference;
    sky_controller *controller; /* under an own law it still samples and limits */
    sky_law *law;               /* NULL for the built-in one */
    bool limited_range;         /* some joint has one */

    double target[3 * SKY_MAX_JOINTS];           /* q, q̇ and q̈ of the reference at this tick */
    double torque[SKY_MAX_JOINTS];               /* on the plant: u and the push */
    double start[SKY_MAX_JOINTS];                /* q at t = 0 */
    double fault_t, fault_state[SKY_MAX_STATES]; /* where the plant last had no derivative */
    bool plant_fault;
    sky_error cause;
    double lyapunov_q[4 * SKY_MAX_SQUARE];
} sky_mechanical;

static inline sky_mechanical *sky_mechanical_of(sky_process *process) {
    return (sky_mechanical *)process;
}

/* tick.c */
bool sky_mechanical_derivative(sky_ode *ode, double t, const double *x, double *dx);
void sky_mechanical_locate(sky_process *process);
bool sky_mechanical_measure(sky_process *process, const double *seen, sky_sample *sample);
bool sky_mechanical_control(sky_process *process, const double *seen);
bool sky_mechanical_reveal(sky_process *process, sky_sample *exact);
void sky_mechanical_bound(sky_process *process);
sky_step_result sky_mechanical_advance(sky_process *process, double end, sky_error *error);

/* trial.c */
bool sky_mechanical_begin(sky_process *process, sky_error *error);
bool sky_mechanical_tune(sky_process *process, sky_tuning *tuning, sky_error *error);

/* The model's terms at rest at one of the SKY_POSES. It returns that pose's time. */
double sky_mechanical_pose(const sky_mechanical *self, size_t pose, sky_terms *terms);

/* fault.c */
const char *sky_mechanical_explain(sky_process *process);
bool sky_mechanical_check_start(sky_mechanical *self, sky_error *error);

/* From `plant.extension` and `controller.extension`. */
sky_mechanism *sky_extension_plant_create(const sky_scenario *scenario, const sky_draw *draw,
                                          sky_error *error);
sky_law *sky_extension_law_create(const sky_scenario *scenario, size_t joints, sky_error *error);

/* From `controller.law`. It reads the gains from `tuning` at each tick. */
sky_law *sky_formula_law_create(const sky_strings *formulas, size_t joints, const sky_draw *draw,
                                const sky_tuning *tuning, sky_error *error);

#endif
