/* How a plant is shown. One that is written as expressions is a chain with a bone for each joint.
 */
#include "controllers/matrix.h"
#include "sim/plant/plant.h"

#include <string.h>

typedef struct link {
    bool slides;
    double axis[3], tip[3];
} link;

/* About −y, a positive turn lifts x towards z: anticlockwise, seen from the front. */
static const link plain_link = {.axis = {0, -1, 0}, .tip = {1, 0, 0}};

static void build_chain(sky_skeleton *skeleton, const link *links, size_t count) {
    skeleton->count = count + 2;
    skeleton->tool = count + 1;
    skeleton->bones[0] = (sky_bone){.rotation = {1, 0, 0, 0}};
    for (size_t i = 0; i <= count; i++) {
        sky_bone *bone = &skeleton->bones[i + 1];
        *bone = (sky_bone){.parent = i, .rotation = {1, 0, 0, 0}};
        if (i > 0) memcpy(bone->offset, links[i - 1].tip, sizeof bone->offset);
        if (i == count) break;
        bone->motion = links[i].slides ? SKY_BONE_SLIDES : SKY_BONE_TURNS;
        memcpy(bone->axis, links[i].axis, sizeof bone->axis);
        bone->joint = i;
        bone->scale = 1;
    }
}

/* ---- From plant.links ---- */

static bool read_axis(const sky_numbers *axis, link *made, sky_error *error) {
    if (axis->count == 0) return true;
    const double length = axis->count == 3 && !axis->rows ? sky_norm(3, axis->items) : 0;
    if (!(length > 0 && isfinite(length)))
        return sky_refuse_at(error, &axis->origin, "give a direction [x, y, z] that is not zero");
    for (size_t i = 0; i < 3; i++) made->axis[i] = axis->items[i] / length;
    return true;
}

static bool read_tip(const sky_strings *tip, const sky_draw *draw, link *made, sky_error *error) {
    if (tip->count == 0) return true;
    if (tip->count != 3 || tip->rows)
        return sky_refuse_at(error, &tip->origin, "give a point [x, y, z]");
    for (size_t i = 0; i < 3; i++) {
        sky_variates random = {0};
        if (!sky_formula_draw(&tip->items[i], draw, "tip", &made->tip[i], &random, error))
            return false;
        if (random.count)
            return sky_refuse_at(error, &tip->origin,
                                 "cannot draw random values; draw them under `parameters`");
    }
    return true;
}

static bool read_links(const sky_scenario *scenario, size_t joints, const sky_draw *draw,
                       link *links, sky_error *error) {
    if (scenario->plant.links.count != joints)
        return sky_refuse_key(error, scenario, "plant.links",
                              "has %zu links; give %zu, one for each joint",
                              scenario->plant.links.count, joints);
    for (size_t i = 0; i < joints; i++) {
        const sky_link_settings *settings = &scenario->plant.links.items[i];
        links[i] = plain_link;
        links[i].slides = settings->type == SKY_PRISMATIC;
        if (links[i].slides) links[i].tip[0] = 0;
        if (!read_axis(&settings->axis, &links[i], error) ||
            !read_tip(&settings->tip, draw, &links[i], error))
            return false;
    }
    return true;
}

/* ---- A guess ---- */

typedef struct at_rest {
    double mass[SKY_MAX_JOINTS * SKY_MAX_JOINTS];
    double gravity[SKY_MAX_JOINTS];
} at_rest;

/* With one joint at `moved`, and the others at `others`. */
static void probe(sky_plant *plant, size_t joint, double moved, double others, at_rest *found) {
    double q[SKY_MAX_JOINTS], dq[SKY_MAX_JOINTS] = {0}, disturbance[SKY_MAX_JOINTS];
    for (size_t i = 0; i < plant->joints; i++) q[i] = i == joint ? moved : others;
    plant->truth(plant, 0, q, dq, found->mass, found->gravity, disturbance);
}

static bool alike(size_t count, const double *a, const double *b) {
    const double tolerance = 1e-9 * sky_norm(count, a);
    for (size_t i = 0; i < count; i++)
        if (!(fabs(a[i] - b[i]) <= tolerance)) return false;
    return true;
}

static bool same_dynamics(size_t n, const at_rest *a, const at_rest *b) {
    return alike(n * n, a->mass, b->mass) && alike(n, a->gravity, b->gravity);
}

/* An angle changes the dynamics, but not over a full turn. A joint that changes nothing is an angle
 * if its inertia depends on the other joints, as a turntable's does and a cart's does not. */
static bool seems_to_turn(sky_plant *plant, size_t joint) {
    const size_t n = plant->joints, diagonal = joint * n + joint;
    at_rest start, other;
    probe(plant, joint, 0.4, 0.7, &start);
    probe(plant, joint, 0.4 + 2 * M_PI, 0.7, &other);
    if (!same_dynamics(n, &start, &other)) return false;
    probe(plant, joint, 1.3, 0.7, &other);
    if (!same_dynamics(n, &start, &other)) return true;
    probe(plant, joint, 0.4, 1.6, &other);
    return !alike(1, &start.mass[diagonal], &other.mass[diagonal]);
}

/* A link at the angle θ + q above the horizontal feels a torque in proportion to cos(θ + q). */
static void point_by_gravity(sky_plant *plant, size_t joint, double *tip) {
    at_rest level, turned;
    probe(plant, joint, 0, 0, &level);
    probe(plant, joint, M_PI / 2, 0, &turned);
    const double x = level.gravity[joint], z = -turned.gravity[joint], length = hypot(x, z);
    if (!(length > 0 && isfinite(length))) return;
    tip[0] = x / length;
    tip[2] = z / length;
}

/* Against its weight, if it has any; else along x. */
static link guess_slider(sky_plant *plant, size_t joint) {
    at_rest low, high;
    probe(plant, joint, 0, 0, &low);
    probe(plant, joint, 1, 0, &high);
    const double weight = low.gravity[joint];
    if (weight != 0 && alike(1, &weight, &high.gravity[joint]))
        return (link){.slides = true, .axis = {0, 0, copysign(1, weight)}};
    return (link){.slides = true, .axis = {1, 0, 0}};
}

static void guess_links(sky_mechanism *mechanism, link *links) {
    sky_plant *plant = &mechanism->plant;
    link turning = plain_link;
    for (size_t i = 0; i < plant->joints; i++) {
        if (mechanism->joints[i].continuous || seems_to_turn(plant, i)) {
            point_by_gravity(plant, i, turning.tip);
            links[i] = turning;
        } else links[i] = guess_slider(plant, i);
    }
}

bool sky_picture_make(sky_mechanism *mechanism, const sky_scenario *scenario, const sky_draw *draw,
                      sky_error *error) {
    link links[SKY_MAX_JOINTS] = {0};
    const size_t joints = mechanism->plant.joints;
    if (scenario->plant.links.count == 0) guess_links(mechanism, links);
    else if (!read_links(scenario, joints, draw, links, error)) return false;
    build_chain(&mechanism->skeleton, links, joints);
    return true;
}

/* ---- Units, which follow from how the bones move ---- */

enum { TURNS = 1, SLIDES = 2 };

const sky_units *sky_units_of(const sky_mechanism *mechanism, const sky_scenario *scenario,
                              size_t first, size_t count) {
    static const sky_units units[] = {
        {"", "", "", ""},
        [TURNS] = {" (rad)", " (rad/s)", " (N·m)", " (rad, rad/s)"},
        [SLIDES] = {" (m)", " (m/s)", " (N)", " (m, m/s)"},
        [TURNS | SLIDES] = {" (m or rad)", " (m/s or rad/s)", " (N or N·m)", " (SI units)"},
    };
    const bool guessed = !scenario->plant.urdf.text && !scenario->plant.links.count;
    unsigned kinds = 0;
    for (size_t i = 0; mechanism && i < mechanism->skeleton.count; i++) {
        const sky_bone *bone = &mechanism->skeleton.bones[i];
        if (bone->motion == SKY_BONE_FIXED || bone->joint < first || bone->joint - first >= count)
            continue;
        kinds |= bone->motion == SKY_BONE_TURNS ? TURNS : SLIDES;
        /* A joint that shows neither an angle nor a weight is drawn level, but may be either. */
        if (guessed && bone->motion == SKY_BONE_SLIDES && bone->axis[2] == 0) kinds |= TURNS;
    }
    return &units[kinds];
}
