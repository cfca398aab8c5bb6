/* Checks, copies and stores a robot's description. */
#include "controllers/dynamics/model.h"

#include "controllers/matrix.h"
#include "core/error.h"

#include <stdlib.h>
#include <string.h>

static const double ROUNDING = 1e-6; /* allowed in a unit vector or a rotation */

static bool is_unit(vec3 v) { return fabs(vec3_norm(v) - 1) <= ROUNDING; }

static bool is_pose(const sky_pose *pose) {
    const mat3 r = mat3_load(pose->rotation);
    return sky_all_finite(3, pose->position) && is_unit(r.x) && is_unit(r.y) && is_unit(r.z) &&
           vec3_norm(vec3_sub(vec3_cross(r.x, r.y), r.z)) <= ROUNDING;
}

static const char *body_fault(const sky_body *body, size_t index, size_t joints) {
    if (body->parent >= index && body->parent != SKY_GROUND)
        return "its parent must be an earlier body or SKY_GROUND";
    if (!is_pose(&body->mount)) return "its mount must be a finite position and a rotation matrix";
    if (!is_unit(vec3_load(body->axis))) return "its axis must have length 1";
    if (body->joint >= joints) return "its joint must be less than the number of joints";
    if (!isfinite(body->scale) || !isfinite(body->shift) ||
        !sky_all_finite(SKY_INERTIALS, body->inertial))
        return "its scale, shift and inertial parameters must be finite";
    return NULL;
}

static bool check_bodies(const sky_robot_description *robot, sky_error *error) {
    if (!robot->bodies || robot->body_count > SKY_MAX_BODIES)
        return sky_refuse_setting(error, "bodies", "give 1 to %d bodies", SKY_MAX_BODIES);
    bool moves[SKY_MAX_JOINTS] = {false};
    for (size_t b = 0; b < robot->body_count; b++) {
        const char *fault = body_fault(&robot->bodies[b], b, robot->joints);
        if (fault) return sky_refuse_setting(error, "bodies", "body %zu: %s", b, fault);
        moves[robot->bodies[b].joint] |= robot->bodies[b].scale != 0;
    }
    for (size_t j = 0; j < robot->joints; j++)
        if (!moves[j])
            return sky_refuse_setting(
                error, "bodies", "joint %zu moves no body; give one this joint and scale 1", j);
    return true;
}

static bool check_frames(const sky_robot_description *robot, sky_error *error) {
    if (robot->frame_count > (robot->frames ? SKY_MAX_FRAMES : 0))
        return sky_refuse_setting(error, "frames", "give 0 to %d frames", SKY_MAX_FRAMES);
    for (size_t f = 0; f < robot->frame_count; f++) {
        const sky_frame *frame = &robot->frames[f];
        if (!memchr(frame->name, 0, sizeof frame->name) || !is_pose(&frame->pose) ||
            (frame->body >= robot->body_count && frame->body != SKY_GROUND))
            return sky_refuse_setting(error, "frames",
                                      "frame %zu needs a name that ends, a body or SKY_GROUND, a "
                                      "finite position and a rotation matrix",
                                      f);
    }
    return true;
}

static bool check(const sky_robot_description *robot, sky_error *error) {
    if (robot->size != sizeof *robot)
        return sky_refuse_setting(error, "size",
                                  "set it to sizeof(sky_robot_description), as skysim %s has it",
                                  SKY_VERSION);
    if (robot->joints < 1 || robot->joints > SKY_MAX_JOINTS)
        return sky_refuse_setting(error, "joints", "give 1 to %d joints", SKY_MAX_JOINTS);
    if (!sky_all_finite(3, robot->gravity))
        return sky_refuse_setting(error, "gravity", "gravity must be finite");
    for (size_t j = 0; j < robot->joints; j++)
        if (!(robot->armature[j] >= 0 && isfinite(robot->armature[j])))
            return sky_refuse_setting(error, "armature", "armature must be finite, and 0 or more");
    return check_bodies(robot, error) && check_frames(robot, error);
}

sky_robot *sky_robot_create(const sky_robot_description *description, sky_error *error) {
    if (!check(description, error)) return NULL;
    sky_robot *robot = calloc(1, sizeof *robot + description->frame_count * sizeof(sky_frame));
    if (!robot) return (void)sky_out_of_memory(error), NULL;
    robot->description = *description;
    robot->description.bodies = robot->bodies;
    robot->description.frames = robot->frames;
    for (size_t f = 0; f < description->frame_count; f++) robot->frames[f] = description->frames[f];
    for (size_t b = 0; b < description->body_count; b++) {
        robot->bodies[b] = description->bodies[b];
        const mat3 mount = mat3_load(robot->bodies[b].mount.rotation);
        const mat3 cross = mat3_cross(vec3_load(robot->bodies[b].axis));
        const mat3 sine = mat3_product(mount, cross);
        robot->hinges[b] = (sky_hinge){mount, sine, mat3_product(sine, cross)};
    }
    return robot;
}

void sky_robot_destroy(sky_robot *robot) { free(robot); }

const sky_robot_description *sky_robot_describe(const sky_robot *robot) {
    return &robot->description;
}

bool sky_robot_find_frame(const sky_robot *robot, const char *name, size_t *frame) {
    for (size_t f = 0; f < robot->description.frame_count; f++)
        if (strcmp(robot->frames[f].name, name) == 0) return *frame = f, true;
    return false;
}

void sky_robot_get_inertials(const sky_robot *robot, double *inertials) {
    for (size_t b = 0; b < robot->description.body_count; b++)
        memcpy(inertials + b * SKY_INERTIALS, robot->bodies[b].inertial,
               sizeof robot->bodies[b].inertial);
}

void sky_robot_set_inertials(sky_robot *robot, const double *inertials) {
    for (size_t b = 0; b < robot->description.body_count; b++)
        memcpy(robot->bodies[b].inertial, inertials + b * SKY_INERTIALS,
               sizeof robot->bodies[b].inertial);
}

/* ---- In a file ---- */

static void archive_pose(sky_archive *archive, sky_pose *pose) {
    sky_archive_numbers(archive, pose->position, 3);
    sky_archive_numbers(archive, pose->rotation, 9);
}

static void archive_body(sky_archive *archive, sky_body *body) {
    sky_archive_count(archive, &body->parent, 0, SKY_GROUND);
    archive_pose(archive, &body->mount);
    sky_archive_flag(archive, &body->prismatic);
    sky_archive_numbers(archive, body->axis, 3);
    sky_archive_count(archive, &body->joint, 0, SKY_MAX_JOINTS - 1);
    sky_archive_numbers(archive, &body->scale, 1);
    sky_archive_numbers(archive, &body->shift, 1);
    sky_archive_numbers(archive, body->inertial, SKY_INERTIALS);
}

static void archive_frame(sky_archive *archive, sky_frame *frame) {
    size_t length = strlen(frame->name);
    sky_archive_count(archive, &length, 0, sizeof frame->name - 1);
    sky_archive_bytes(archive, frame->name, length);
    sky_archive_count(archive, &frame->body, 0, SKY_GROUND);
    archive_pose(archive, &frame->pose);
}

static void archive_description(sky_archive *archive, sky_robot *robot) {
    sky_robot_description *its = &robot->description;
    sky_archive_count(archive, &its->joints, 1, SKY_MAX_JOINTS);
    sky_archive_count(archive, &its->body_count, 1, SKY_MAX_BODIES);
    sky_archive_count(archive, &its->frame_count, 0, SKY_MAX_FRAMES);
    sky_archive_numbers(archive, its->armature, its->joints);
    sky_archive_numbers(archive, its->gravity, 3);
    for (size_t b = 0; b < its->body_count; b++) archive_body(archive, &robot->bodies[b]);
    for (size_t f = 0; f < its->frame_count; f++) archive_frame(archive, &robot->frames[f]);
}

void sky_robot_archive(sky_archive *archive, sky_robot **robot) {
    if (!archive->loading) {
        archive_description(archive, *robot);
        return;
    }
    *robot = NULL;
    sky_robot *draft = calloc(1, sizeof *draft + SKY_MAX_FRAMES * sizeof(sky_frame));
    sky_archive_require(archive, draft != NULL, "there is no memory for its robot");
    if (!draft) return;
    draft->description = (sky_robot_description){
        .size = sizeof draft->description, .bodies = draft->bodies, .frames = draft->frames};
    archive_description(archive, draft);
    if (sky_archive_ok(archive)) *robot = sky_robot_create(&draft->description, NULL);
    sky_archive_require(archive, *robot != NULL, "its robot is not a tree of rigid bodies");
    free(draft);
}
