/* The plant that a URDF describes. The controller knows the rigid bodies and the armature; it does
 * not know the payload, the joints' friction, `plant.bodies` or the scenario's disturbance. With
 * `model.urdf` it knows that file instead. */
#include "sim/plant/plant.h"
#include "controllers/dynamics/model.h"
#include "controllers/matrix.h"
#include "sim/robot/assembly.h"

#include <string.h>

typedef struct urdf_plant {
    sky_mechanism mechanism;
    sky_urdf *urdf;
    sky_assembly *assembly;
    sky_robot *believed, *actual;
    sky_workspace *believed_work, *actual_work;
    const sky_frame *carrier; /* of the payload; NULL if there is none */
    sky_payload carried;      /* what `actual` holds now */

    const sky_plant_settings *settings;
    double inertials[SKY_MAX_BODIES][SKY_INERTIALS]; /* in this trial, without the payload */
} urdf_plant;

/* Have the actual robot hold the payload, or not, as the loop now wants. */
static sky_workspace *load(urdf_plant *self) {
    const sky_payload *now =
        self->mechanism.carrying ? &self->mechanism.payload : &(sky_payload){0};
    const vec3 offset = vec3_load(now->offset),
               moved = vec3_sub(offset, vec3_load(self->carried.offset));
    if (!self->carrier || (now->mass == self->carried.mass && vec3_dot(moved, moved) == 0))
        return self->actual_work;
    double inertials[SKY_MAX_BODIES][SKY_INERTIALS];
    memcpy(inertials, self->inertials, sizeof inertials);
    sky_weld(sky_inertia_shift((sky_inertia){.mass = now->mass}, offset), self->carrier,
             inertials[self->carrier->body]);
    sky_robot_set_inertials(self->actual, inertials[0]);
    self->carried = *now;
    return self->actual_work;
}

static void model(sky_dynamics *dynamics, const double *q, const double *dq, double *mass,
                  double *bias) {
    sky_mass_and_bias(((urdf_plant *)dynamics)->believed_work, q, dq, mass, bias);
}

static void truth(sky_plant *plant, double t, const double *q, const double *dq, double *mass,
                  double *bias, double *disturbance) {
    (void)t;
    sky_mass_and_bias(load((urdf_plant *)plant), q, dq, mass, bias);
    memset(disturbance, 0, plant->joints * sizeof *disturbance);
    sky_assembly_add_friction(((urdf_plant *)plant)->assembly, dq, disturbance);
}

static bool accelerate(sky_mechanism *mechanism, const double *q, const double *dq,
                       double *torque) {
    urdf_plant *self = (urdf_plant *)mechanism;
    sky_assembly_add_friction(self->assembly, dq, torque);
    return sky_forward_dynamics(load(self), q, dq, torque, torque);
}

/* Add one of `plant.bodies` to the actual robot. */
static bool add_body(urdf_plant *self, const sky_body_settings *given, const sky_draw *draw,
                     sky_error *error) {
    size_t link = 0;
    if (!sky_urdf_find_link(self->urdf, given->link.text, &link, error))
        return sky_locate(error, &given->link.origin);
    const sky_frame *frame = &self->assembly->frames[link];
    if (frame->body == SKY_GROUND)
        return sky_refuse_at(error, &given->link.origin, "no controlled joint moves link \"%s\"",
                             given->link.text);
    if (given->inertia.count && given->inertia.count != SKY_INERTIALS)
        return sky_refuse_at(error, &given->inertia.origin,
                             "give ten values: m, m·x, m·y, m·z, ixx, ixy, ixz, iyy, iyz and izz");
    double added[SKY_INERTIALS], armature = 0;
    for (size_t k = 0; k < SKY_INERTIALS; k++)
        if (!sky_formula_value(sky_strings_at(&given->inertia, k), draw, &added[k], error))
            return false;
    if (!sky_formula_value(&given->armature, draw, &armature, error)) return false;
    if (!sky_all_finite(SKY_INERTIALS, added) || !isfinite(armature))
        return sky_refuse_at(error, &given->link.origin,
                             "what is added to this link is not a finite number");
    sky_weld(sky_inertia_load(added), frame, self->inertials[frame->body]);
    self->actual->description.armature[self->assembly->bodies[frame->body].joint] += armature;
    return true;
}

/* Make the actual robot the file's, plus this trial's `plant.bodies`. */
static bool begin(sky_plant *plant, const sky_draw *draw, sky_error *error) {
    urdf_plant *self = (urdf_plant *)plant;
    const sky_robot_description *file = &self->assembly->description;
    sky_copy(file->joints, file->armature, self->actual->description.armature);
    for (size_t b = 0; b < file->body_count; b++)
        sky_copy(SKY_INERTIALS, file->bodies[b].inertial, self->inertials[b]);
    for (size_t i = 0; i < self->settings->bodies.count; i++)
        if (!add_body(self, &self->settings->bodies.items[i], draw, error)) return false;
    sky_robot_set_inertials(self->actual, self->inertials[0]);
    self->carried = (sky_payload){0};
    return true;
}

static void destroy(sky_plant *plant) {
    urdf_plant *self = (urdf_plant *)plant;
    sky_workspace_destroy(self->believed_work);
    sky_workspace_destroy(self->actual_work);
    sky_robot_destroy(self->believed);
    sky_robot_destroy(self->actual);
    free(self->assembly);
    sky_urdf_destroy(self->urdf);
    free(self);
}

/* ---- Reading the settings ---- */

static bool describe_joints(urdf_plant *self, const sky_plant_settings *settings,
                            sky_error *error) {
    const size_t n = self->assembly->description.joints;
    double continuous[SKY_MAX_JOINTS];
    if (!sky_numbers_vector(&settings->continuous, n, 0, continuous, error)) return false;
    self->mechanism.plant.joints = n;
    for (size_t j = 0; j < n; j++) {
        const sky_urdf_joint *from = self->assembly->controlled[j];
        sky_joint *joint = &self->mechanism.joints[j];
        *joint = (sky_joint){.continuous = from->type == SKY_URDF_CONTINUOUS,
                             .effort = from->effort,
                             .lower = from->lower,
                             .upper = from->upper};
        snprintf(joint->name, sizeof joint->name, "%.*s", (int)sizeof joint->name - 1, from->name);
        if (settings->continuous.count && joint->continuous != (continuous[j] != 0))
            return sky_refuse_at(error, &settings->continuous.origin,
                                 "disagrees with the URDF about \"%s\"; remove this key, and set "
                                 "the joint's type there",
                                 joint->name);
    }
    return true;
}

static bool read_overrides(const sky_plant_settings *settings, sky_robot_description *robot,
                           sky_error *error) {
    const sky_numbers *gravity = &settings->gravity, *armature = &settings->armature;
    if (armature->count && !sky_numbers_vector(armature, robot->joints, 0, robot->armature, error))
        return false;
    if (!gravity->count) return true;
    if (gravity->count == 3 || (gravity->count == 1 && gravity->items[0] == 0))
        return sky_numbers_vector(gravity, 3, 0, robot->gravity, error);
    return sky_refuse_at(error, &gravity->origin, "give a vector, such as [0, 0, -9.81]");
}

/* The tool holds the payload, unless a link is named. */
static bool find_carrier(urdf_plant *self, const sky_payload_settings *payload, sky_error *error) {
    const sky_string *name = &payload->link;
    size_t link = self->assembly->tool;
    if (!payload->mass.text) return true;
    if (name->text && !sky_urdf_find_link(self->urdf, name->text, &link, error))
        return sky_locate(error, &name->origin);
    self->carrier = &self->assembly->frames[link];
    if (self->carrier->body != SKY_GROUND) return true;
    return sky_refuse_at(error, &name->origin,
                         "no controlled joint moves link \"%s\", so a payload there would do "
                         "nothing; choose one that moves, such as \"%s\"",
                         name->text, self->urdf->links[self->assembly->tool].name);
}

/* The joints of the same names in another file, with that file's armature. */
static sky_robot *believe(const urdf_plant *self, const sky_string *path, sky_error *error) {
    const sky_robot_description *plant = &self->assembly->description;
    sky_string names[SKY_MAX_JOINTS];
    for (size_t j = 0; j < plant->joints; j++)
        names[j] = (sky_string){.text = self->assembly->controlled[j]->name};
    const sky_strings joints = {.count = plant->joints, .items = names};
    sky_urdf *urdf = sky_urdf_read(path->text, error);
    sky_assembly *assembly = urdf ? sky_assemble(urdf, &joints, error) : NULL;
    if (assembly) memcpy(assembly->description.gravity, plant->gravity, sizeof plant->gravity);
    sky_robot *robot = assembly ? sky_assembly_model(assembly, &self->urdf->notes, error) : NULL;
    if (!robot) sky_error_locate(error, &path->origin);
    free(assembly);
    sky_urdf_destroy(urdf);
    return robot;
}

static bool build(urdf_plant *self, const sky_scenario *scenario, const sky_draw *draw,
                  sky_error *error) {
    const sky_plant_settings *settings = self->settings = &scenario->plant;
    const sky_string *other = &scenario->believed_urdf;
    sky_mechanism *mechanism = &self->mechanism;
    self->urdf = sky_urdf_read(settings->urdf.text, error);
    if (!self->urdf) return sky_locate(error, &settings->urdf.origin);
    self->assembly = sky_assemble(self->urdf, &settings->joints, error);
    if (!self->assembly || !describe_joints(self, settings, error) ||
        !read_overrides(settings, &self->assembly->description, error) ||
        !find_carrier(self, &settings->payload, error))
        return false;

    self->actual = sky_assembly_model(self->assembly, &self->urdf->notes, error);
    if (!self->actual) return false;
    self->believed = other->text ? believe(self, other, error)
                                 : sky_robot_create(&self->assembly->description, error);
    if (!self->believed) return false;
    self->believed_work = sky_workspace_create(self->believed, error);
    self->actual_work = sky_workspace_create(self->actual, error);
    if (!self->believed_work || !self->actual_work) return false;

    mechanism->robot = self->believed;
    mechanism->notes = &self->urdf->notes;
    mechanism->model_is_true = !self->carrier && !settings->bodies.count && !other->text;
    const sky_string *frame = &scenario->reference.frame;
    size_t traced = 0;
    if (frame->text && !sky_urdf_find_link(self->urdf, frame->text, &traced, error))
        return sky_locate(error, &frame->origin);
    sky_assembly_skeleton(self->assembly, traced, &mechanism->skeleton);
    return begin(&mechanism->plant, draw, error);
}

sky_mechanism *sky_urdf_plant_create(const sky_scenario *scenario, const sky_draw *draw,
                                     sky_error *error) {
    urdf_plant *self = sky_allocate(1, sizeof *self, error);
    if (!self) return NULL;
    self->mechanism.plant =
        (sky_plant){.model = {model}, .truth = truth, .begin = begin, .destroy = destroy};
    self->mechanism.accelerate = accelerate;
    if (build(self, scenario, draw, error)) return &self->mechanism;
    destroy(&self->mechanism.plant);
    return NULL;
}
