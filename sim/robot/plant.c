/* The plant that a URDF describes. The controller knows the rigid bodies and the armature; it does
 * not know the payload, the joints' friction, `plant.bodies` or the scenario's disturbance. With
 * `model.urdf` it knows that file instead. */
#include "sim/plant/plant.h"
#include "controllers/dynamics/model.h"
#include "controllers/matrix.h"
#include "sim/expr/program.h"
#include "sim/robot/assembly.h"

#include <stdlib.h>
#include <string.h>

enum { CHANGE_SIZE = SKY_INERTIALS + 1 }; /* the last is the armature */

typedef struct urdf_plant {
    sky_mechanism mechanism;
    sky_urdf *urdf;
    sky_assembly *assembly;
    sky_robot *believed, *actual;
    sky_workspace *believed_work, *actual_work;
    const sky_frame *carrier; /* of the payload; NULL if there is none */
    sky_payload carried;      /* what `actual` holds now */

    const sky_plant_settings *settings;
    sky_program *changes; /* [plant.bodies][CHANGE_SIZE]; NULL if there are none */
    size_t changed_link[SKY_MAX_BODIES];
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
    double inertials[SKY_MAX_BODIES][SKY_INERTIALS], *body = inertials[self->carrier->body];
    memcpy(inertials, self->inertials, sizeof inertials);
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

/* Make the actual robot the file's, plus this trial's `plant.bodies`. */
static bool begin(sky_plant *plant, const sky_draw *draw, sky_error *error) {
    urdf_plant *self = (urdf_plant *)plant;
    const sky_assembly *assembly = self->assembly;
    double *armature = self->actual->description.armature, changes[SKY_MAX_BODIES][CHANGE_SIZE];
    memcpy(armature, assembly->description.armature, sizeof assembly->description.armature);
    for (size_t b = 0; b < assembly->description.body_count; b++)
        memcpy(self->inertials[b], assembly->bodies[b].inertial, sizeof self->inertials[b]);
    if (self->changes) {
        sky_program_bind(self->changes, draw);
        sky_program_run(self->changes, &(double){0}, changes[0]);
    }
    for (size_t i = 0; self->changes && i < self->settings->bodies.count; i++) {
        if (!sky_all_finite(CHANGE_SIZE, changes[i]))
            return sky_refuse_at(error, &self->settings->bodies.items[i].link.origin,
                                 "what is added to this link is not a finite number");
        const sky_frame *frame = &assembly->frames[self->changed_link[i]];
        double *body = self->inertials[frame->body];
        const sky_inertia added = sky_inertia_place(sky_inertia_load(changes[i]), frame->pose);
        sky_inertia_store(sky_inertia_add(sky_inertia_load(body), added), body);
        armature[assembly->bodies[frame->body].joint] += changes[i][SKY_INERTIALS];
    }
    sky_robot_set_inertials(self->actual, self->inertials[0]);
    self->carried = (sky_payload){0};
    return true;
}

static void destroy(sky_plant *plant) {
    urdf_plant *self = (urdf_plant *)plant;
    if (self->changes) sky_program_destroy(self->changes);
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

static bool parse_change(urdf_plant *self, size_t index, sky_term *change, sky_error *error) {
    const sky_body_settings *body = &self->settings->bodies.items[index];
    size_t *link = &self->changed_link[index];
    if (!sky_urdf_find_link(self->urdf, body->link.text, link, error))
        return sky_locate(error, &body->link.origin);
    if (self->assembly->frames[*link].body == SKY_GROUND)
        return sky_refuse_at(error, &body->link.origin, "no controlled joint moves link \"%s\"",
                             body->link.text);
    if (body->inertia.count && body->inertia.count != SKY_INERTIALS)
        return sky_refuse_at(error, &body->inertia.origin,
                             "give ten values: m, m·x, m·y, m·z, ixx, ixy, ixz, iyy, iyz and izz");
    for (size_t k = 0; k < CHANGE_SIZE; k++) {
        const sky_string *formula =
            k < SKY_INERTIALS ? sky_strings_at(&body->inertia, k) : &body->armature;
        if (!formula || !formula->text) change[k] = sky_constant(self->changes, 0);
        else if (!sky_program_parse(self->changes, formula, SKY_NO_CHANCE, &change[k], error))
            return false;
    }
    return true;
}

static bool compile_changes(urdf_plant *self, const sky_draw *draw, sky_error *error) {
    const size_t count = self->settings->bodies.count;
    if (count == 0) return true;
    if (count > SKY_MAX_BODIES)
        return sky_refuse_at(error, &self->settings->bodies.items->link.origin,
                             "at most %d bodies can be listed", SKY_MAX_BODIES);
    sky_term changes[SKY_MAX_BODIES * CHANGE_SIZE];
    self->changes = sky_program_create(draw, error);
    bool ok = self->changes != NULL;
    for (size_t i = 0; ok && i < count; i++)
        ok = parse_change(self, i, changes + i * CHANGE_SIZE, error);
    return ok && sky_program_compile(self->changes, changes, count * CHANGE_SIZE, error);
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
        !find_carrier(self, &settings->payload, error) || !compile_changes(self, draw, error))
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
    mechanism->model_is_true = !self->carrier && !self->changes && !other->text;
    return begin(&mechanism->plant, draw, error);
}

static bool make_skeleton(urdf_plant *self, const sky_string *frame, sky_error *error) {
    size_t traced = 0;
    if (frame->text && !sky_urdf_find_link(self->urdf, frame->text, &traced, error))
        return sky_locate(error, &frame->origin);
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
    self->mechanism.plant =
        (sky_plant){.model = {model}, .truth = truth, .begin = begin, .destroy = destroy};
    self->mechanism.accelerate = accelerate;
    if (build(self, scenario, draw, error) &&
        make_skeleton(self, &scenario->reference.frame, error))
        return &self->mechanism;
    destroy(&self->mechanism.plant);
    return NULL;
}
