#include "experiments/identify/model.h"

#include "controllers/estimators/structured/friction.h"
#include "controllers/matrix.h"

#include <string.h>

bool sky_torque_model_init(sky_torque_model *model, const sky_assembly *assembly, sky_arena *arena,
                           sky_error *error) {
    sky_robot_description bodies = assembly->description;
    memset(bodies.armature, 0, sizeof bodies.armature);
    model->assembly = assembly;
    model->joints = bodies.joints;
    model->inertials = bodies.body_count * SKY_INERTIALS;
    model->count = sky_drive_index(model, model->joints) + 1;
    model->weights = sky_reserve_numbers(arena, 1, model->count);
    model->regressor = sky_reserve_numbers(arena, model->joints, model->inertials);
    if (arena->failed) return sky_out_of_memory(error);
    model->robot = sky_robot_create(&bodies, error);
    model->work = model->robot ? sky_workspace_create(model->robot, error) : NULL;
    if (!model->work) return false;

    sky_robot_get_inertials(model->robot, model->weights);
    for (size_t j = 0; j < model->joints; j++) {
        double *drive = model->weights + sky_drive_index(model, j);
        drive[SKY_ARMATURE] = assembly->description.armature[j];
        drive[SKY_VISCOUS] = assembly->controlled[j]->damping;
        drive[SKY_COULOMB] = assembly->controlled[j]->friction;
    }
    return true;
}

void sky_torque_model_clear(sky_torque_model *model) {
    sky_workspace_destroy(model->work);
    sky_robot_destroy(model->robot);
    *model = (sky_torque_model){0};
}

double sky_creep(const sky_torque_model *model, size_t joint) {
    return sky_creep_speed(model->assembly->controlled[joint]->type == SKY_URDF_PRISMATIC);
}

void sky_drive_terms(const sky_torque_model *model, size_t joint, const sky_joint_sample *sample,
                     double load, double *terms) {
    terms[SKY_ARMATURE] = sample->ddq;
    terms[SKY_OFFSET] = 1;
    terms[SKY_VISCOUS] = sample->dq;
    sky_friction_steps(sample->dq, sky_creep(model, joint) * (1 << (SKY_COULOMB - SKY_STEPS)),
                       SKY_FRICTION_STEPS, terms + SKY_STEPS);
    terms[SKY_PRESLIDING] = sample->slip;
    terms[SKY_LOADED] = (fabs(load) - model->mean_load[joint]) * terms[SKY_COULOMB + 1];
}

/* At a steady speed and the mean load, with the terms of friction alone. */
static void friction_terms(const sky_torque_model *model, size_t joint, double dq, double *terms) {
    sky_drive_terms(model, joint, &(sky_joint_sample){.dq = dq}, model->mean_load[joint], terms);
    terms[SKY_OFFSET] = 0;
    terms[SKY_PRESLIDING] = terms[SKY_PRESLIDING - 1]; /* the sharpest step */
}

double sky_steady_friction(const sky_torque_model *model, size_t joint, double dq) {
    double terms[SKY_DRIVE_TERMS];
    friction_terms(model, joint, dq, terms);
    return sky_dot_product(SKY_DRIVE_TERMS, terms, model->weights + sky_drive_index(model, joint));
}

void sky_friction_line(const sky_torque_model *model, size_t joint, double fastest, double *viscous,
                       double *coulomb) {
    enum { SPEEDS = 32 };
    const double creep = sky_creep(model, joint), slowest = 3 * creep;
    fastest = fmax(fastest, 2 * slowest);
    for (size_t k = 0; k < SKY_DRIVE_TERMS; k++) viscous[k] = coulomb[k] = 0;
    for (size_t i = 0; i < SPEEDS; i++) {
        double terms[SKY_DRIVE_TERMS];
        friction_terms(model, joint, slowest + (fastest - slowest) * (double)i / SPEEDS, terms);
        for (size_t k = 0; k < SKY_DRIVE_TERMS; k++) {
            viscous[k] += terms[SKY_VISCOUS] * terms[k];
            coulomb[k] += terms[SKY_COULOMB] * terms[k];
        }
    }
    double normal[4] = {viscous[SKY_VISCOUS], 0, viscous[SKY_COULOMB], coulomb[SKY_COULOMB]};
    sky_cholesky(2, normal);
    for (size_t k = 0; k < SKY_DRIVE_TERMS; k++) {
        double pair[2] = {viscous[k], coulomb[k]};
        sky_cholesky_solve(2, normal, pair);
        viscous[k] = pair[0], coulomb[k] = pair[1];
    }
}

typedef struct state {
    double q[SKY_MAX_JOINTS], dq[SKY_MAX_JOINTS], ddq[SKY_MAX_JOINTS];
} state;

static void gather(const sky_joint_sample *samples, size_t joints, state *to) {
    for (size_t j = 0; j < joints; j++)
        to->q[j] = samples[j].q, to->dq[j] = samples[j].dq, to->ddq[j] = samples[j].ddq;
}

void sky_torque_model_regressor(const sky_torque_model *model, const sky_joint_sample *samples) {
    state now;
    gather(samples, model->joints, &now);
    sky_regressor(model->work, now.q, now.dq, now.ddq, model->regressor);
}

void sky_torque_model_update(sky_torque_model *model) {
    sky_robot_set_inertials(model->robot, model->weights);
}

void sky_torque_model_predict(const sky_torque_model *model, const sky_joint_sample *samples,
                              double *u, double *load) {
    state now;
    gather(samples, model->joints, &now);
    sky_inverse_dynamics(model->work, now.q, now.dq, now.ddq, u);
    for (size_t j = 0; j < model->joints; j++) {
        double terms[SKY_DRIVE_TERMS];
        sky_drive_terms(model, j, &samples[j], u[j], terms);
        if (load) load[j] = u[j];
        u[j] += sky_dot_product(SKY_DRIVE_TERMS, terms, model->weights + sky_drive_index(model, j));
    }
}
