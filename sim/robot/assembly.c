#include "sim/robot/assembly.h"

#include "controllers/matrix.h"

#include <stdlib.h>

/* ---- Choosing the joints ---- */

static bool choose(sky_assembly *self, const sky_urdf_joint *joint, sky_error *error) {
    size_t *joints = &self->description.joints;
    if (joint->type == SKY_URDF_FIXED)
        return sky_refuse(error, "joint \"%s\" is fixed; list only joints that move", joint->name);
    if (joint->type == SKY_URDF_FLOATING)
        return sky_refuse(error,
                          "joint \"%s\" is %s, but a joint may have only one axis; make it a chain "
                          "of such joints, or lock it by listing the others in plant.joints",
                          joint->name, sky_xml_attribute(joint->element, "type"));
    if (joint->leader)
        return sky_refuse(error, "joint \"%s\" mimics \"%s\"; list only that one, and it follows",
                          joint->name, joint->leader->name);
    if (joint->mimic && !sky_urdf_find_joint(self->urdf, joint->mimic, error))
        return sky_error_prefix(error, "joint \"%s\" is a mimic, but ", joint->name), false;
    for (size_t j = 0; j < *joints; j++)
        if (self->controlled[j] == joint)
            return sky_refuse(error, "joint \"%s\" is listed twice", joint->name);
    if (*joints == SKY_MAX_JOINTS)
        return sky_refuse(error,
                          "at most %d joints can be controlled, and \"%s\" is one more; choose "
                          "some with plant.joints",
                          SKY_MAX_JOINTS, joint->name);
    self->controlled[(*joints)++] = joint;
    return true;
}

static bool choose_joints(sky_assembly *self, const sky_strings *names, sky_error *error) {
    const sky_urdf *urdf = self->urdf;
    for (size_t i = 0; urdf->joint_count && i < names->count; i++) {
        const sky_urdf_joint *joint = sky_urdf_find_joint(urdf, names->items[i].text, error);
        if (!joint || !choose(self, joint, error))
            return sky_locate(error, &names->items[i].origin);
    }
    for (size_t i = 0; !names->count && i < urdf->joint_count; i++) {
        const sky_urdf_joint *joint = &urdf->joints[i];
        if (joint->type != SKY_URDF_FIXED && !joint->leader && !choose(self, joint, error))
            return sky_error_prefix(error, "%s:%zu: ", urdf->path, joint->element->line), false;
    }
    return self->description.joints ||
           sky_urdf_refuse(error, urdf, urdf->root,
                           "has no joint to control; it needs a revolute, continuous or prismatic "
                           "joint that is no mimic");
}

/* The controlled joint that drives this one, or the number of joints if it is locked. */
static size_t driver_of(const sky_assembly *self, const sky_urdf_joint *joint) {
    const sky_urdf_joint *leader = joint->leader ? joint->leader : joint;
    size_t j = 0;
    while (j < self->description.joints && self->controlled[j] != leader) j++;
    return j;
}

/* ---- Welding ---- */

sky_pose sky_assembly_mount(const sky_assembly *assembly, size_t link) {
    const sky_urdf_joint *joint = assembly->urdf->links[link].joint;
    if (driver_of(assembly, joint) < assembly->description.joints) return joint->origin;
    const vec3 axis = vec3_load(joint->axis); /* a locked mimic stands at its offset */
    return sky_pose_compose(joint->origin,
                            joint->type == SKY_URDF_PRISMATIC
                                ? sky_pose_of(vec3_scale(joint->offset, axis), MAT3_IDENTITY)
                                : sky_pose_of((vec3){0}, mat3_turn(axis, joint->offset)));
}

/* The link's frame, which lay on its parent's body, becomes that of a new one. */
static bool start_body(sky_assembly *self, size_t link, sky_error *error) {
    const sky_urdf_joint *joint = self->urdf->links[link].joint;
    sky_frame *frame = &self->frames[link];
    const size_t b = self->description.body_count++, j = driver_of(self, joint);
    if (b == SKY_MAX_BODIES)
        return sky_urdf_refuse(error, self->urdf, joint->element,
                               "at most %d joints can move, mimics included; choose fewer with "
                               "plant.joints",
                               SKY_MAX_BODIES);
    self->bodies[b] = (sky_body){.parent = frame->body,
                                 .mount = frame->pose,
                                 .prismatic = joint->type == SKY_URDF_PRISMATIC,
                                 .axis = {joint->axis[0], joint->axis[1], joint->axis[2]},
                                 .joint = j,
                                 .scale = joint->multiplier,
                                 .shift = joint->offset};
    self->body_link[b] = link;
    self->description.armature[j] += joint->multiplier * joint->multiplier * joint->armature;
    frame->body = b;
    frame->pose = SKY_SAME_POSE;
    return true;
}

static bool weld(sky_assembly *self, sky_error *error) {
    const sky_urdf *urdf = self->urdf;
    self->frames[0] = (sky_frame){"world", SKY_GROUND, SKY_SAME_POSE};
    for (size_t k = 1; k < urdf->link_count; k++) {
        const size_t i = urdf->order[k];
        const sky_urdf_link *link = &urdf->links[i];
        const sky_frame *parent = &self->frames[link->parent];
        sky_frame *frame = &self->frames[i];
        snprintf(frame->name, sizeof frame->name, "%s", link->name);
        frame->body = parent->body;
        frame->pose = sky_pose_compose(parent->pose, sky_assembly_mount(self, i));
        if (driver_of(self, link->joint) < self->description.joints && !start_body(self, i, error))
            return false;
        if (frame->body != SKY_GROUND)
            sky_weld(link->inertia, frame, self->bodies[frame->body].inertial);
    }
    return true;
}

/* ---- The tool ---- */

/* Joints that move together are most often a gripper's fingers. */
static bool is_finger(const sky_urdf *urdf, const sky_urdf_joint *joint) {
    for (size_t i = 0; i < urdf->joint_count; i++)
        if (urdf->joints[i].leader == joint) return true;
    return joint->leader != NULL;
}

/* How far out along the arm a link is. */
typedef struct extent {
    bool moves;
    size_t joints; /* that move above it, fingers aside */
    double reach;  /* from the last of those */
} extent;

static bool at_least_as_far(const extent *a, const extent *b) {
    if (a->moves != b->moves) return a->moves;
    return a->joints != b->joints ? a->joints > b->joints : a->reach >= b->reach;
}

static size_t find_tool(const sky_assembly *self) {
    const sky_urdf *urdf = self->urdf;
    extent extents[SKY_MAX_LINKS + 1] = {{0}};
    size_t tool = 0;
    for (size_t k = 1; k < urdf->link_count; k++) {
        const size_t i = urdf->order[k];
        const sky_urdf_link *link = &urdf->links[i];
        extents[i] = extents[link->parent];
        extents[i].reach += vec3_norm(vec3_load(link->joint->origin.position));
        extents[i].moves |= sky_assembly_moves(self, i);
        if (sky_assembly_moves(self, i) && !is_finger(urdf, link->joint))
            extents[i] = (extent){.moves = true, .joints = extents[i].joints + 1};
        if (at_least_as_far(&extents[i], &extents[tool])) tool = i;
    }
    return tool;
}

sky_assembly *sky_assemble(const sky_urdf *urdf, const sky_strings *joints, sky_error *error) {
    sky_assembly *self = sky_allocate(1, sizeof *self, error);
    if (!self) return NULL;
    self->urdf = urdf;
    self->description = (sky_robot_description){.size = sizeof self->description,
                                                .bodies = self->bodies,
                                                .frame_count = urdf->link_count,
                                                .frames = self->frames,
                                                .gravity = {0, 0, -9.81}};
    if (!choose_joints(self, joints, error) || !weld(self, error)) return free(self), NULL;
    self->tool = find_tool(self);
    return self;
}

/* ---- Judging the bodies ---- */

/* The principal moments of a real body meet the triangle inequality, which is to say that
 * ½ tr(I) − I has no negative eigenvalue. A plate is on the edge, so allow for a file's rounding.
 */
static bool is_possible(const sky_body *body) {
    const sky_inertia own = sky_inertia_load(body->inertial);
    const sky_inertia i =
        sky_inertia_shift(own, vec3_scale(own.mass > 0 ? -1 / own.mass : 0, own.moment));
    const double slack = 1e-15 + 1e-12 * (own.xx + own.yy + own.zz);
    const double half = 0.503 * (i.xx + i.yy + i.zz) + slack;
    return sky_cholesky(
        3, (double[]){half - i.xx, 0, 0, -i.xy, half - i.yy, 0, -i.xz, -i.yz, half - i.zz});
}

/* Whether anything that the joint moves has mass or inertia. */
static bool has_load(const sky_assembly *self, size_t joint) {
    for (size_t b = 0; b < self->description.body_count; b++)
        for (size_t a = b; a != SKY_GROUND; a = self->bodies[a].parent)
            if (self->bodies[a].joint == joint &&
                sky_norm(SKY_INERTIALS, self->bodies[b].inertial) > 0)
                return true;
    return false;
}

/* The first joint with no inertia of its own, or the number of joints. A joint can have mass after
 * it and still none: a point mass on its axis, say. A pose with no special angle shows that. */
static size_t first_singular_joint(sky_workspace *workspace, size_t n) {
    double q[SKY_MAX_JOINTS], bias[SKY_MAX_JOINTS];
    double mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
    for (size_t j = 0; j < SKY_MAX_JOINTS; j++) q[j] = 0.4 + 0.1 * (double)j;
    sky_mass_and_bias(workspace, q, q, mass, bias);
    for (size_t j = 0; j < n; j++) { /* Gaussian elimination */
        if (!(mass[j * n + j] > 1e-15)) return j;
        for (size_t i = j + 1; i < n; i++)
            for (size_t k = j + 1; k < n; k++)
                mass[i * n + k] -= mass[i * n + j] * mass[j * n + k] / mass[j * n + j];
    }
    return n;
}

#define IMPOSSIBLE                                                                                 \
    "link \"%s\" has an inertia that no body can have, with all that is fixed to it: the two "     \
    "smaller principal moments must add up to at least the largest"

static bool judge(const sky_assembly *self, size_t singular, sky_notes *notes, sky_error *error) {
    const sky_urdf *urdf = self->urdf;
    const bool sound = singular == self->description.joints;
    const sky_urdf_link *odd = NULL;
    size_t odd_count = 0;
    for (size_t b = 0; b < self->description.body_count; b++) {
        const sky_body *body = &self->bodies[b];
        const sky_urdf_link *link = &urdf->links[self->body_link[b]];
        if (!is_possible(body) && (!odd_count++ || body->joint == singular)) odd = link;
        if (link->joint->leader || has_load(self, body->joint)) continue;
        if (body->joint == singular)
            return sky_urdf_refuse(error, urdf, link->element,
                                   "link \"%s\" has no mass, so joint \"%s\" moves nothing; give "
                                   "the link an <inertial>, or lock the joint by listing the "
                                   "others in plant.joints",
                                   link->name, link->joint->name);
        sky_urdf_note(notes, urdf, link->element,
                      "link \"%s\" has no mass, so joint \"%s\" moves only its armature",
                      link->name, link->joint->name);
    }
    if (odd && !sound)
        return sky_urdf_refuse(error, urdf, odd->element, IMPOSSIBLE "; correct its <inertia>",
                               odd->name);
    if (odd)
        sky_urdf_note(notes, urdf, odd->element,
                      IMPOSSIBLE "%s. M stays positive, so it is used as written", odd->name,
                      odd_count > 1 ? ". So have other links" : "");
    return sound || sky_urdf_refuse(error, urdf, self->controlled[singular]->element,
                                    "joint \"%s\" moves no inertia; give the link after it an "
                                    "<inertia> and a <mass>, or set plant.armature",
                                    self->controlled[singular]->name);
}

sky_robot *sky_assembly_model(const sky_assembly *assembly, sky_notes *notes, sky_error *error) {
    sky_robot *robot = sky_robot_create(&assembly->description, error);
    if (!robot) return sky_error_prefix(error, "%s: ", assembly->urdf->path), NULL;
    sky_workspace *workspace = sky_workspace_create(robot, error);
    const size_t n = assembly->description.joints;
    const bool ok = workspace && judge(assembly, first_singular_joint(workspace, n), notes, error);
    sky_workspace_destroy(workspace);
    if (ok) return robot;
    sky_robot_destroy(robot);
    return NULL;
}

/* ---- Friction ---- */

/* Exact to 1e-16, though not in every digit near 0, and faster than the C library's. */
static double quick_tanh(double x) {
    if (fabs(x) > 19) return copysign(1, x);
    const double decay = exp(-2 * fabs(x));
    return copysign((1 - decay) / (1 + decay), x);
}

/* Dry friction rises as tanh(speed / creep): a jump at zero speed would stall the solver. A mimic's
 * friction acts on its leader. */
void sky_assembly_add_friction(const sky_assembly *assembly, const double *dq, double *torque) {
    for (size_t b = 0; b < assembly->description.body_count; b++) {
        const sky_body *body = &assembly->bodies[b];
        const sky_urdf_joint *joint = assembly->urdf->links[assembly->body_link[b]].joint;
        const double speed = body->scale * dq[body->joint];
        const double sharpness =
            body->prismatic ? 1 / sky_creep_speed(true) : 1 / sky_creep_speed(false);
        const double dry =
            joint->friction > 0 ? joint->friction * quick_tanh(speed * sharpness) : 0;
        torque[body->joint] -= body->scale * (joint->damping * speed + dry);
    }
}
