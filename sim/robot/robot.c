/* Chooses the controlled joints, and what follows from them for every other. */
#include "sim/robot/robot.h"

#include <mujoco/mujoco.h>
#include <stdlib.h>

static bool choose_all(sky_assembly *robot, sky_error *error) {
    const sky_urdf *urdf = robot->urdf;
    for (size_t i = 0; i < urdf->joint_count; i++) {
        const sky_urdf_joint *joint = &urdf->joints[i];
        if (joint->type == SKY_URDF_FIXED || joint->leader) continue;
        if (robot->joints == SKY_MAX_JOINTS)
            return sky_urdf_refuse(error, urdf, joint->name.line,
                                   "at most %d joints can be controlled, and \"%s\" is one more; "
                                   "choose some with plant.joints",
                                   SKY_MAX_JOINTS, joint->name.text);
        robot->controlled[robot->joints++] = joint;
    }
    if (robot->joints) return true;
    return sky_urdf_refuse(error, urdf, 0,
                           "has no joint to control; it needs a revolute, continuous or prismatic "
                           "joint that is no mimic");
}

static bool choose(sky_assembly *robot, const char *name, sky_error *error) {
    const sky_urdf_joint *joint = sky_urdf_find_joint(robot->urdf, name, error);
    if (!joint) return false;
    if (joint->type == SKY_URDF_FIXED)
        return sky_refuse(error, "joint \"%s\" is fixed; list only joints that move", name);
    if (joint->leader)
        return sky_refuse(error, "joint \"%s\" mimics \"%s\"; list only that one, and it follows",
                          name, joint->leader->name.text);
    for (size_t j = 0; j < robot->joints; j++)
        if (robot->controlled[j] == joint)
            return sky_refuse(error, "joint \"%s\" is listed twice", name);
    if (robot->joints == SKY_MAX_JOINTS)
        return sky_refuse(error, "at most %d joints can be controlled", SKY_MAX_JOINTS);
    robot->controlled[robot->joints++] = joint;
    return true;
}

static bool choose_joints(sky_assembly *robot, const sky_strings *names, sky_error *error) {
    if (!names->count || !robot->urdf->joint_count) return choose_all(robot, error);
    for (size_t i = 0; i < names->count; i++) {
        if (choose(robot, names->items[i].text, error)) continue;
        sky_error_locate(error, &names->items[i].origin);
        return false;
    }
    return true;
}

static sky_drive drive_of(const sky_assembly *robot, const sky_urdf_joint *joint) {
    const sky_urdf_joint *leader = joint->leader ? joint->leader : joint;
    for (size_t j = 0; j < robot->joints; j++)
        if (robot->controlled[j] == leader)
            return (sky_drive){true, j, joint->multiplier, joint->offset};
    return (sky_drive){.shift = joint->offset};
}

sky_place sky_robot_mount(const sky_assembly *robot, const sky_place *places, size_t link) {
    const sky_urdf_joint *joint = robot->urdf->links[link].joint;
    const sky_drive *drive = &robot->drives[link];
    const double locked_at = drive->moves ? 0 : drive->shift;
    sky_placement motion = SKY_SAME_FRAME;
    if (joint->type == SKY_URDF_PRISMATIC) mju_scl3(motion.position, joint->axis, locked_at);
    else mju_axisAngle2Quat(motion.rotation, joint->axis, locked_at);

    const sky_place *parent = &places[robot->urdf->links[link].parent];
    const sky_placement local = sky_frame_compose(&joint->origin, &motion);
    return (sky_place){parent->link, sky_frame_compose(&parent->frame, &local)};
}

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

static size_t find_tool(const sky_assembly *robot) {
    const sky_urdf *urdf = robot->urdf;
    extent extents[SKY_MAX_LINKS + 1] = {{0}};
    size_t tool = 0;
    for (size_t k = 1; k < urdf->link_count; k++) {
        const size_t i = urdf->order[k];
        const sky_urdf_link *link = &urdf->links[i];
        extents[i] = extents[link->parent];
        extents[i].reach += mju_norm3(link->joint->origin.position);
        extents[i].moves |= robot->drives[i].moves;
        if (robot->drives[i].moves && !is_finger(urdf, link->joint))
            extents[i] = (extent){.moves = true, .joints = extents[i].joints + 1};
        if (at_least_as_far(&extents[i], &extents[tool])) tool = i;
    }
    return tool;
}

static bool prepare(sky_assembly *robot, const sky_strings *joints, sky_error *error) {
    if (!choose_joints(robot, joints, error)) return false;
    for (size_t i = 0; i < robot->urdf->link_count; i++)
        robot->drives[i] = drive_of(robot, robot->urdf->links[i].joint);
    robot->tool = find_tool(robot);
    return sky_robot_form_bodies(robot, error);
}

sky_assembly *sky_robot_prepare(const sky_urdf *urdf, const sky_strings *joints, sky_error *error) {
    sky_assembly *robot = calloc(1, sizeof *robot);
    if (!robot) return (void)sky_out_of_memory(error), NULL;
    robot->urdf = urdf;
    if (prepare(robot, joints, error)) return robot;
    free(robot);
    return NULL;
}
