/* Merges the links that move as one into rigid bodies, so that only joints cost time. */
#include "sim/robot/robot.h"

#include <lapacke.h>
#include <mujoco/mujoco.h>

/* A plate has I₁ + I₂ = I₃ and a rod I₁ = 0, which a file's rounding may miss by this share. */
static const double ROUNDING = 0.01;

/* The principal moments [3] of a tensor [3][3], rising, and the rotation into their axes. */
static void principal_axes(const double tensor[9], double moments[3], double rotation[4]) {
    double axes[9], work[32]; /* LAPACK's columns are this array's rows */
    mju_copy(axes, tensor, 9);
    LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', 3, axes, 3, moments, work, SKY_COUNT(work));
    mju_cross(axes + 6, axes, axes + 3); /* right-handed */
    double matrix[9];
    mju_transpose(matrix, axes, 3, 3);
    mju_mat2Quat(rotation, matrix);
}

static bool check_inertia(const sky_urdf *urdf, const sky_urdf_link *link, sky_error *error) {
    double moments[3], rotation[4];
    principal_axes(link->inertia, moments, rotation);
    if (moments[0] + moments[1] >= moments[2] * (1 - ROUNDING) &&
        moments[0] >= -ROUNDING * moments[2])
        return true;
    return sky_urdf_refuse(error, urdf, link->name.line,
                           "link \"%s\" has an inertia that no body can have: its principal "
                           "moments are %.3g, %.3g and %.3g, but the two smaller must be positive "
                           "and add up to at least the largest; correct its <inertia>",
                           link->name.text, moments[0], moments[1], moments[2]);
}

static sky_placement centre_in_body(const sky_assembly *robot, size_t link) {
    return sky_frame_compose(&robot->places[link].frame, &robot->urdf->links[link].centre);
}

/* Add R I Rᵀ + m (|r|² − r rᵀ): the link's inertia about a point, in the body's axes. */
static void add_inertia(const sky_assembly *robot, size_t index, const double about[3],
                        double tensor[9]) {
    const sky_urdf_link *link = &robot->urdf->links[index];
    const sky_placement centre = centre_in_body(robot, index);
    double turn[9], half[9], turned[9], r[3];
    mju_quat2Mat(turn, centre.rotation);
    mju_mulMatMat(half, turn, link->inertia, 3, 3, 3);
    mju_mulMatMatT(turned, half, turn, 3, 3, 3);
    mju_sub3(r, centre.position, about);
    for (size_t i = 0; i < 3; i++)
        for (size_t k = 0; k < 3; k++)
            tensor[3 * i + k] +=
                turned[3 * i + k] + link->mass * ((i == k ? mju_dot3(r, r) : 0) - r[i] * r[k]);
}

static void weigh(const sky_assembly *robot, sky_weld *body) {
    const sky_urdf *urdf = robot->urdf;
    double moment[3] = {0}, tensor[9] = {0};
    for (size_t i = 0; i < urdf->link_count; i++) {
        if (robot->places[i].link != body->link) continue;
        const sky_placement centre = centre_in_body(robot, i);
        body->mass += urdf->links[i].mass;
        mju_addToScl3(moment, centre.position, urdf->links[i].mass);
    }
    for (size_t k = 0; k < 3; k++)
        body->centre.position[k] = body->mass > 0 ? moment[k] / body->mass : 0;
    for (size_t i = 0; i < urdf->link_count; i++)
        if (robot->places[i].link == body->link)
            add_inertia(robot, i, body->centre.position, tensor);
    principal_axes(tensor, body->inertia, body->centre.rotation);
}

static bool place_links(sky_assembly *robot, sky_error *error) {
    const sky_urdf *urdf = robot->urdf;
    robot->places[0] = (sky_place){0, SKY_SAME_FRAME};
    for (size_t k = 1; k < urdf->link_count; k++) {
        const size_t i = urdf->order[k];
        robot->places[i] = sky_robot_mount(robot, robot->places, i);
        if (!robot->drives[i].moves) continue;
        if (robot->body_count == SKY_MAX_WELDS)
            return sky_urdf_refuse(error, urdf, urdf->links[i].joint->name.line,
                                   "at most %d joints can move, mimics included; choose fewer with "
                                   "plant.joints",
                                   SKY_MAX_WELDS);
        robot->bodies[robot->body_count++] = (sky_weld){.link = i, .mount = robot->places[i]};
        robot->places[i] = (sky_place){i, SKY_SAME_FRAME};
    }
    return true;
}

/* A link between two joints may weigh nothing, but a controlled joint must move some mass. */
static bool check_loads(const sky_assembly *robot, sky_error *error) {
    const sky_urdf *urdf = robot->urdf;
    double carried[SKY_MAX_LINKS + 1] = {0}, load[SKY_MAX_JOINTS] = {0};
    for (size_t b = robot->body_count; b-- > 0;) {
        const sky_weld *body = &robot->bodies[b];
        carried[body->link] += body->mass + body->inertia[2]; /* only zero or not matters */
        carried[body->mount.link] += carried[body->link];
        load[robot->drives[body->link].joint] += carried[body->link];
    }
    for (size_t b = 0; b < robot->body_count; b++) {
        const size_t i = robot->bodies[b].link;
        const sky_urdf_link *link = &urdf->links[i];
        if (load[robot->drives[i].joint] > 0 || link->joint->leader) continue;
        return sky_urdf_refuse(error, urdf, link->name.line,
                               "link \"%s\" has no mass, so joint \"%s\" moves nothing; give the "
                               "link an <inertial>, or lock the joint by listing the others in "
                               "plant.joints",
                               link->name.text, link->joint->name.text);
    }
    return true;
}

bool sky_robot_form_bodies(sky_assembly *robot, sky_error *error) {
    const sky_urdf *urdf = robot->urdf;
    if (!place_links(robot, error)) return false;
    for (size_t i = 1; i < urdf->link_count; i++) {
        const bool on_ground = robot->places[i].link == 0;
        if (!on_ground && !check_inertia(urdf, &urdf->links[i], error)) return false;
    }
    for (size_t b = 0; b < robot->body_count; b++) weigh(robot, &robot->bodies[b]);
    return check_loads(robot, error);
}
