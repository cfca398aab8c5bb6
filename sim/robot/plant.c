/* The plant that a URDF describes. The controller knows the rigid bodies and the armature; it does
 * not know the payload, the joints' friction or the scenario's disturbance. */
#include "sim/plant/plant.h"
#include "sim/robot/assembly.h"

#include <stdlib.h>
#include <string.h>

typedef struct urdf_plant {
    sky_mechanism mechanism;
    sky_urdf *urdf;
    sky_assembly *assembly;
    sky_robot *believed, *actual;
    sky_workspace *believed_work, *actual_work;
    const sky_frame *carrier; /* of the payload; NULL if there is none */
    sky_payload carried;      /* what `actual` holds now */
} urdf_plant;

/* Have the actual robot hold the payload, or not, as the loop now wants. */
static sky_workspace *load(urdf_plant *self) {
    const sky_payload *now =
        self->mechanism.carrying ? &self->mechanism.payload : &(sky_payload){0};
    const vec3 offset = vec3_load(now->offset),
               moved = vec3_sub(offset, vec3_load(self->carried.offset));
    if (!self->carrier || (now->mass == self->carried.mass && vec3_dot(moved, moved) == 0))
        return self->actual_work;
    double inertials[SKY_MAX_BODIES][SKY_INERTIALS], *body = inertials[self->carrier->body];
    sky_robot_get_inertials(self->believed, inertials[0]);
    const sky_inertia point = sky_inertia_shift((sky_inertia){.mass = now->mass}, offset);
    sky_inertia_store(
        sky_inertia_add(sky_inertia_load(body), sky_inertia_place(point, self->carrier->pose)),
        body);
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

static bool accelerate(sky_mechanism *mechanism, double t, const double *q, const double *dq,
                       const double *u, double *ddq) {
    urdf_plant *self = (urdf_plant *)mechanism;
    (void)t;
    memcpy(ddq, u, mechanism->plant.joints * sizeof *ddq);
    sky_assembly_add_friction(self->assembly, dq, ddq);
    return sky_forward_dynamics(load(self), q, dq, ddq, ddq);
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
        return sky_error_locate(error, &name->origin), false;
    self->carrier = &self->assembly->frames[link];
    if (self->carrier->body != SKY_GROUND) return true;
    return sky_refuse_at(error, &name->origin,
                         "no controlled joint moves link \"%s\", so a payload there would do "
                         "nothing; choose one that moves, such as \"%s\"",
                         name->text, self->urdf->links[self->assembly->tool].name);
}

static bool build(urdf_plant *self, const sky_plant_settings *settings, sky_error *error) {
    sky_mechanism *mechanism = &self->mechanism;
    self->urdf = sky_urdf_read(settings->urdf.text, error);
    if (!self->urdf) return sky_error_locate(error, &settings->urdf.origin), false;
    self->assembly = sky_assemble(self->urdf, &settings->joints, error);
    if (!self->assembly || !describe_joints(self, settings, error) ||
        !read_overrides(settings, &self->assembly->description, error) ||
        !find_carrier(self, &settings->payload, error))
        return false;

    self->believed = sky_assembly_model(self->assembly, &self->urdf->notes, error);
    self->actual = self->believed ? sky_robot_create(&self->assembly->description, error) : NULL;
    if (!self->actual) return false;
    self->believed_work = sky_workspace_create(self->believed, error);
    self->actual_work = sky_workspace_create(self->actual, error);
    if (!self->believed_work || !self->actual_work) return false;

    mechanism->robot = self->believed;
    mechanism->notes = &self->urdf->notes;
    mechanism->model_is_true = !self->carrier;
    return true;
}

static bool make_skeleton(urdf_plant *self, const sky_string *frame, sky_error *error) {
    size_t traced = 0;
    if (frame->text && !sky_urdf_find_link(self->urdf, frame->text, &traced, error))
        return sky_error_locate(error, &frame->origin), false;
    sky_assembly_skeleton(self->assembly, traced, &self->mechanism.skeleton);
    return true;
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
    (void)draw;
    if (!check_keys(scenario, error)) return NULL;
    urdf_plant *self = calloc(1, sizeof *self);
    if (!self) return (void)sky_out_of_memory(error), NULL;
    self->mechanism.plant = (sky_plant){.model = {model}, .truth = truth, .destroy = destroy};
    self->mechanism.accelerate = accelerate;
    if (build(self, &scenario->plant, error) &&
        make_skeleton(self, &scenario->reference.frame, error))
        return &self->mechanism;
    destroy(&self->mechanism.plant);
    return NULL;
}
