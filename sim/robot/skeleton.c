/* A robot's stick figure: a bone at each link's frame. */
#include "sim/robot/robot.h"

#include <mujoco/mujoco.h>

/* A moving link with nothing after it has no second frame to draw a line to. It gets a tip, as far
 * beyond its centre of mass as the joint is before it. */
static bool needs_tip(const sky_assembly *robot, size_t link) {
    const sky_urdf *urdf = robot->urdf;
    if (urdf->links[link].joint->type == SKY_URDF_FIXED) return false;
    for (size_t i = 1; i < urdf->link_count; i++)
        if (urdf->links[i].parent == link &&
            (robot->drives[i].moves || mju_norm3(urdf->links[i].joint->origin.position) > 0))
            return false;
    return mju_norm3(urdf->links[link].centre.position) > 0;
}

static size_t add_bone(sky_skeleton *skeleton, size_t parent, const sky_placement *frame) {
    sky_bone *bone = &skeleton->bones[skeleton->count];
    *bone = (sky_bone){.parent = parent};
    mju_copy3(bone->offset, frame->position);
    mju_copy4(bone->rotation, frame->rotation);
    return skeleton->count++;
}

static void drive_bone(sky_bone *bone, const sky_urdf_joint *joint, const sky_drive *drive) {
    bone->motion = joint->type == SKY_URDF_PRISMATIC ? SKY_BONE_SLIDES : SKY_BONE_TURNS;
    mju_copy3(bone->axis, joint->axis);
    bone->joint = drive->joint;
    bone->scale = drive->scale;
    bone->shift = drive->shift;
}

static size_t add_tip(sky_skeleton *skeleton, size_t parent, const sky_urdf_link *link) {
    sky_placement tip = SKY_SAME_FRAME;
    mju_scl3(tip.position, link->centre.position, 2);
    return add_bone(skeleton, parent, &tip);
}

void sky_robot_skeleton(const sky_assembly *robot, sky_skeleton *skeleton) {
    const sky_urdf *urdf = robot->urdf;
    sky_place places[SKY_MAX_LINKS + 1] = {{0, SKY_SAME_FRAME}}; /* each on a link with a bone */
    size_t bones[SKY_MAX_LINKS + 1] = {0};
    skeleton->count = 0;
    add_bone(skeleton, 0, &SKY_SAME_FRAME);

    /* Each link may take two bones. Those that move, and the tool, come first. */
    size_t spare_links = (SKY_MAX_BONES - 1) / 2 - robot->body_count - 1;
    for (size_t k = 1; k < urdf->link_count; k++) {
        const size_t i = urdf->order[k];
        const sky_drive *drive = &robot->drives[i];
        places[i] = sky_robot_mount(robot, places, i);
        if (!drive->moves && i != robot->tool) {
            if (!spare_links || mju_norm3(places[i].frame.position) == 0) continue;
            spare_links--;
        }
        bones[i] = add_bone(skeleton, bones[places[i].link], &places[i].frame);
        places[i] = (sky_place){i, SKY_SAME_FRAME};
        if (drive->moves) drive_bone(&skeleton->bones[bones[i]], urdf->links[i].joint, drive);
        const size_t end =
            needs_tip(robot, i) ? add_tip(skeleton, bones[i], &urdf->links[i]) : bones[i];
        if (i == robot->tool) skeleton->tool = end;
    }
}
