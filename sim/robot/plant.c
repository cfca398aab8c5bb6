/* The plant that a URDF describes. The controller knows the rigid bodies and the armature; it does
 * not know the payload, the joints' friction or the scenario's disturbance. */
#include "sim/plant/plant.h"
#include "controllers/matrix.h"
#include "sim/plant/disturbance.h"
#include "sim/robot/engine.h"

#include <stdlib.h>
#include <string.h>

/* Dry friction rises as tanh(speed / this). A jump at zero speed would stall the solver. */
static const double TURNING_CREEP = 0.05; /* rad/s */
static const double SLIDING_CREEP = 0.01; /* m/s */

typedef struct urdf_plant {
    sky_mechanism mechanism;
    sky_urdf *urdf;
    sky_assembly *robot;
    sky_engine *engine;
    sky_program *disturbance;
    double armature[SKY_MAX_JOINTS];
} urdf_plant;

static void evaluate(urdf_plant *self, bool loaded, const double *q, const double *dq, double *mass,
                     double *bias) {
    const sky_payload *payload = loaded ? &self->mechanism.payload : &(sky_payload){0};
    sky_engine_carry(self->engine, payload->mass, payload->offset);
    sky_engine_evaluate(self->engine, q, dq, mass, bias);
    const size_t n = self->robot->joints;
    for (size_t j = 0; j < n; j++) mass[j * n + j] += self->armature[j];
}

static void model(sky_dynamics *dynamics, const double *q, const double *dq, double *mass,
                  double *bias) {
    evaluate((urdf_plant *)dynamics, false, q, dq, mass, bias);
}

/* A mimic's friction acts on its leader. */
static void add_friction(const sky_assembly *robot, const double *dq, double *torque) {
    for (size_t b = 0; b < robot->body_count; b++) {
        const size_t link = robot->bodies[b].link;
        const sky_urdf_joint *joint = robot->urdf->links[link].joint;
        const sky_drive *drive = &robot->drives[link];
        const double speed = drive->scale * dq[drive->joint];
        const double creep = joint->type == SKY_URDF_PRISMATIC ? SLIDING_CREEP : TURNING_CREEP;
        const double dry = joint->friction > 0 ? joint->friction * tanh(speed / creep) : 0;
        torque[drive->joint] -= drive->scale * (joint->damping * speed + dry);
    }
}

static void truth(sky_plant *plant, double t, const double *q, const double *dq, double *mass,
                  double *bias, double *disturbance) {
    urdf_plant *self = (urdf_plant *)plant;
    evaluate(self, self->mechanism.carrying, q, dq, mass, bias);
    sky_state_program_run(self->disturbance, plant->joints, t, q, dq, disturbance);
    add_friction(self->robot, dq, disturbance);
}

static bool accelerate(sky_mechanism *mechanism, double t, const double *q, const double *dq,
                       const double *u, double *ddq) {
    const size_t n = mechanism->plant.joints;
    double mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS], bias[SKY_MAX_JOINTS];
    truth(&mechanism->plant, t, q, dq, mass, bias, ddq);
    for (size_t j = 0; j < n; j++) ddq[j] += u[j] - bias[j];
    if (!sky_cholesky(n, mass)) return false;
    sky_cholesky_solve(n, mass, ddq);
    return true;
}

static bool begin(sky_plant *plant, const sky_draw *draw, sky_error *error) {
    (void)error;
    sky_program_bind(((urdf_plant *)plant)->disturbance, draw);
    return true;
}

static void destroy(sky_plant *plant) {
    urdf_plant *self = (urdf_plant *)plant;
    if (self->disturbance) sky_program_destroy(self->disturbance);
    sky_engine_destroy(self->engine);
    free(self->robot);
    free(self->urdf);
    free(self);
}

/* ---- Reading the settings ---- */

static bool load_robot(urdf_plant *self, const sky_plant_settings *settings, sky_error *error) {
    self->urdf = sky_urdf_read(settings->urdf.text, error);
    if (!self->urdf) return sky_error_locate(error, &settings->urdf.origin), false;
    self->robot = sky_robot_prepare(self->urdf, &settings->joints, error);
    return self->robot != NULL;
}

static bool describe_joints(urdf_plant *self, const sky_plant_settings *settings,
                            sky_error *error) {
    const size_t n = self->robot->joints;
    double continuous[SKY_MAX_JOINTS];
    if (!sky_numbers_vector(&settings->armature, n, 0, self->armature, error) ||
        !sky_numbers_vector(&settings->continuous, n, 0, continuous, error))
        return false;
    self->mechanism.plant.joints = n;
    for (size_t j = 0; j < n; j++) {
        const sky_urdf_joint *from = self->robot->controlled[j];
        sky_joint *joint = &self->mechanism.joints[j];
        *joint = (sky_joint){.continuous = from->type == SKY_URDF_CONTINUOUS,
                             .effort = from->effort,
                             .lower = from->lower,
                             .upper = from->upper};
        snprintf(joint->name, sizeof joint->name, "%.*s", (int)sizeof joint->name - 1,
                 from->name.text);
        if (settings->continuous.count && joint->continuous != (continuous[j] != 0))
            return sky_refuse_at(error, &settings->continuous.origin,
                                 "disagrees with the URDF about \"%s\"; remove this key, and set "
                                 "the joint's type there",
                                 joint->name);
    }
    return true;
}

static bool read_gravity(const sky_numbers *numbers, double gravity[3], sky_error *error) {
    if (!numbers->count) return true;
    if (numbers->count == 3 || (numbers->count == 1 && numbers->items[0] == 0))
        return sky_numbers_vector(numbers, 3, 0, gravity, error);
    return sky_refuse_at(error, &numbers->origin, "give a vector, such as [0, 0, -9.81]");
}

/* The link that holds the payload, which is the tool unless one is named; 0 with no payload. */
static bool find_carrier(const sky_assembly *robot, const sky_payload_settings *payload,
                         size_t *carrier, sky_error *error) {
    const sky_string *name = &payload->link;
    *carrier = payload->mass.text ? robot->tool : 0;
    if (!name->text) return true;
    if (!sky_urdf_find_link(robot->urdf, name->text, carrier, error))
        return sky_error_locate(error, &name->origin), false;
    if (robot->places[*carrier].link != 0) return true;
    return sky_refuse_at(error, &name->origin,
                         "no controlled joint moves link \"%s\", so a payload there would do "
                         "nothing; choose one that moves, such as \"%s\"",
                         name->text, robot->urdf->links[robot->tool].name.text);
}

/* A joint can have mass after it and still no inertia: a point mass on its axis, say. One pose with
 * no special angle shows that. */
static bool check_mass_matrix(urdf_plant *self, sky_error *error) {
    const size_t n = self->robot->joints;
    double q[SKY_MAX_JOINTS], mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS], bias[SKY_MAX_JOINTS];
    for (size_t j = 0; j < SKY_MAX_JOINTS; j++) q[j] = 0.4 + 0.1 * (double)j;
    evaluate(self, false, q, q, mass, bias);
    for (size_t j = 0; j < n; j++) {
        const sky_urdf_name *name = &self->robot->controlled[j]->name;
        if (mass[j * n + j] > 1e-15) continue;
        return sky_urdf_refuse(error, self->urdf, name->line,
                               "joint \"%s\" moves no inertia; give the link after it an <inertia> "
                               "and a <mass>, or set plant.armature",
                               name->text);
    }
    return true;
}

static bool build(urdf_plant *self, const sky_plant_settings *settings, const sky_draw *draw,
                  sky_error *error) {
    double gravity[3] = {0, 0, -9.81};
    size_t carrier = 0;
    if (!load_robot(self, settings, error) || !describe_joints(self, settings, error) ||
        !read_gravity(&settings->gravity, gravity, error) ||
        !find_carrier(self->robot, &settings->payload, &carrier, error))
        return false;
    self->mechanism.model_is_true = carrier == 0;
    sky_robot_skeleton(self->robot, &self->mechanism.skeleton);

    self->engine = sky_engine_create(self->robot, gravity, carrier, error);
    if (!self->engine || !check_mass_matrix(self, error)) return false;
    self->disturbance =
        sky_disturbance_create(&settings->disturbance, self->robot->joints, draw, error);
    return self->disturbance && begin(&self->mechanism.plant, draw, error);
}

/* Keys of a plant written as expressions would otherwise be ignored in silence. */
static bool check_keys(const sky_scenario *scenario, sky_error *error) {
    const sky_plant_settings *settings = &scenario->plant;
    if (!settings->links.count && !settings->potential.text) return true;
    const sky_origin origin =
        sky_scenario_origin(scenario, settings->links.count ? "plant.links" : "plant.potential");
    return sky_refuse_at(error, &origin, "comes from the file in plant.urdf; remove this key");
}

sky_mechanism *sky_urdf_plant_create(const sky_scenario *scenario, const sky_draw *draw,
                                     sky_error *error) {
    if (!check_keys(scenario, error)) return NULL;
    urdf_plant *self = calloc(1, sizeof *self);
    if (!self) return (void)sky_out_of_memory(error), NULL;
    self->mechanism.plant =
        (sky_plant){.model = {model}, .truth = truth, .begin = begin, .destroy = destroy};
    self->mechanism.accelerate = accelerate;
    if (build(self, &scenario->plant, draw, error)) return &self->mechanism;
    destroy(&self->mechanism.plant);
    return NULL;
}
