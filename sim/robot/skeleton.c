/* A robot's stick figure. */
#include "sim/robot/assembly.h"

static bool is_apart(sky_pose pose) { return vec3_norm(vec3_load(pose.position)) > 0; }

/* A moving link with nothing after it has no second frame to draw a line to. */
static bool needs_tip(const sky_assembly *assembly, size_t link) {
    const sky_urdf *urdf = assembly->urdf;
    if (urdf->links[link].joint->type == SKY_URDF_FIXED) return false;
    for (size_t i = 1; i < urdf->link_count; i++)
        if (urdf->links[i].parent == link &&
            (sky_assembly_moves(assembly, i) || is_apart(urdf->links[i].joint->origin)))
            return false;
    return vec3_norm(urdf->links[link].inertia.moment) > 0;
}

static size_t add_bone(sky_skeleton *skeleton, size_t parent, sky_pose pose) {
    sky_bone *bone = &skeleton->bones[skeleton->count];
    *bone = (sky_bone){.parent = parent};
    vec3_store(vec3_load(pose.position), bone->offset);
    mat3_quaternion(mat3_load(pose.rotation), bone->rotation);
    return skeleton->count++;
}

static void drive_bone(sky_bone *bone, const sky_body *body) {
    bone->motion = body->prismatic ? SKY_BONE_SLIDES : SKY_BONE_TURNS;
    vec3_store(vec3_load(body->axis), bone->axis);
    bone->joint = body->joint;
    bone->scale = body->scale;
    bone->shift = body->shift;
}

void sky_assembly_skeleton(const sky_assembly *assembly, size_t traced, sky_skeleton *skeleton) {
    const size_t tool = traced ? traced : assembly->tool;
    const sky_urdf *urdf = assembly->urdf;
    size_t bones[SKY_MAX_LINKS + 1] = {0};               /* the bone that each link lies on */
    sky_pose poses[SKY_MAX_LINKS + 1] = {SKY_SAME_POSE}; /* and where */
    skeleton->count = 0;
    add_bone(skeleton, 0, SKY_SAME_POSE);

    /* Each link may take two bones. Those that move, and the tool, come first. */
    size_t spare_links = (SKY_MAX_BONES - 1) / 2 - assembly->description.body_count - 1;
    for (size_t k = 1; k < urdf->link_count; k++) {
        const size_t i = urdf->order[k];
        const sky_urdf_link *link = &urdf->links[i];
        const bool moves = sky_assembly_moves(assembly, i);
        bones[i] = bones[link->parent];
        poses[i] = sky_pose_compose(poses[link->parent], sky_assembly_mount(assembly, i));
        if (!moves && i != tool) {
            if (!spare_links || !is_apart(poses[i])) continue;
            spare_links--;
        }
        size_t end = bones[i] = add_bone(skeleton, bones[i], poses[i]);
        poses[i] = SKY_SAME_POSE;
        if (moves) drive_bone(&skeleton->bones[end], &assembly->bodies[assembly->frames[i].body]);
        if (needs_tip(assembly, i)) { /* as far beyond the centre of mass as the joint is before */
            const vec3 tip = vec3_scale(2 / link->inertia.mass, link->inertia.moment);
            end = add_bone(skeleton, end, sky_pose_of(tip, MAT3_IDENTITY));
        }
        if (i == tool) skeleton->tool = traced ? bones[i] : end;
    }
}
