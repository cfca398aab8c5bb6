#include "experiments/identify/bodies.h"

#include "controllers/matrix.h"

#include <string.h>

typedef struct mat4 {
    double at[4][4];
} mat4;

static mat4 pseudo_inertia(sky_inertia a) {
    const double half = (a.xx + a.yy + a.zz) / 2;
    const vec3 h = a.moment;
    return (mat4){{{a.mass, h.x, h.y, h.z},
                   {h.x, half - a.xx, -a.xy, -a.xz},
                   {h.y, -a.xy, half - a.yy, -a.yz},
                   {h.z, -a.xz, -a.yz, half - a.zz}}};
}

static sky_inertia inertia_of(mat4 j) {
    const double x = j.at[1][1], y = j.at[2][2], z = j.at[3][3];
    return (sky_inertia){
        j.at[0][0], vec3_load(j.at[0] + 1), y + z, -j.at[1][2], -j.at[1][3], x + z, -j.at[2][3],
        x + y};
}

/* A B Aᵀ */
static mat4 congruent(mat4 a, mat4 b) {
    mat4 made = {0};
    for (size_t i = 0; i < 16; i++)
        for (size_t k = 0; k < 16; k++)
            made.at[i / 4][i % 4] += a.at[i / 4][k / 4] * b.at[k / 4][k % 4] * a.at[i % 4][k % 4];
    return made;
}

/* L and L⁻¹, for J = L Lᵀ. False if J is not positive definite. */
static bool factor(sky_inertia body, mat4 *lower, mat4 *inverse) {
    const mat4 j = pseudo_inertia(body);
    double l[16];
    memcpy(l, j.at, sizeof l);
    if (!sky_cholesky(4, l)) return false;
    *lower = *inverse = (mat4){0};
    for (size_t i = 0; i < 4; i++)
        for (size_t k = i + 1; k-- > 0;) {
            lower->at[i][k] = (k < i ? l[4 * i + k] : 1) * sqrt(l[5 * k]); /* from L D Lᵀ */
            double sum = i == k;
            for (size_t m = k; m < i; m++) sum -= lower->at[i][m] * inverse->at[m][k];
            inverse->at[i][k] = sum / lower->at[i][i];
        }
    return true;
}

double sky_body_log_det(const double *p, double *gradient, double scale, double *curvature,
                        size_t stride) {
    mat4 lower, inverse, units[SKY_INERTIALS]; /* each parameter's J, as seen from this body */
    if (!factor(sky_inertia_load(p), &lower, &inverse)) return NAN;
    for (size_t a = 0; (gradient || curvature) && a < SKY_INERTIALS; a++) {
        double unit[SKY_INERTIALS] = {0};
        unit[a] = 1;
        const mat4 *u = &units[a];
        units[a] = congruent(inverse, pseudo_inertia(sky_inertia_load(unit)));
        if (gradient) gradient[a] = u->at[0][0] + u->at[1][1] + u->at[2][2] + u->at[3][3];
        for (size_t b = 0; curvature && b <= a; b++) {
            double sum = 0;
            for (size_t i = 0; i < 4; i++) sum += sky_dot_product(4, u->at[i], units[b].at[i]);
            curvature[a * stride + b] += scale * sum;
            if (b < a) curvature[b * stride + a] += scale * sum;
        }
    }
    return 2 * log(lower.at[0][0] * lower.at[1][1] * lower.at[2][2] * lower.at[3][3]);
}

/* Mass around a point, with this standard deviation along each axis. */
static sky_inertia cloud(double mass, double radius, vec3 centre) {
    const double moment = 2 * mass * radius * radius;
    return sky_inertia_shift((sky_inertia){.mass = mass, .xx = moment, .yy = moment, .zz = moment},
                             centre);
}

static vec3 centre_of(sky_inertia body) {
    return vec3_scale(body.mass > 0 ? 1 / body.mass : 0, body.moment);
}

/* The body, with its mass spread by at least `radius`, and by more until it is possible. */
static sky_inertia made_possible(sky_inertia body, double radius) {
    mat4 lower, inverse;
    sky_inertia made = body;
    for (int doublings = 0; doublings < 60; doublings++) {
        sky_inertia spread = cloud(body.mass, ldexp(radius, doublings), (vec3){0});
        spread.mass = 0;
        made = sky_inertia_add(body, spread);
        if (factor(made, &lower, &inverse)) break;
    }
    return made;
}

void sky_body_yardstick(const sky_assembly *assembly, size_t body, double *p) {
    double mass = 0, length = 0;
    for (size_t b = 0; b < assembly->description.body_count; b++) {
        const sky_body *other = &assembly->bodies[b];
        mass += other->inertial[SKY_MASS];
        if (other->parent != SKY_GROUND) length += vec3_norm(vec3_load(other->mount.position));
        length = fmax(length, 2 * vec3_norm(centre_of(sky_inertia_load(other->inertial))));
    }
    mass = mass > 0 ? mass : 1;
    length = length > 0 ? fmin(length, cbrt(mass)) : cbrt(mass) / 4;
    const sky_inertia own = sky_inertia_load(assembly->bodies[body].inertial);
    const bool tool = assembly->frames[assembly->tool].body == body;
    const sky_inertia padding = cloud((tool ? 0.25 : 0.03) * mass, 0.08 * length, centre_of(own));
    sky_inertia_store(made_possible(sky_inertia_add(own, padding), 0.03 * length), p);
}

static sky_pose reversed(sky_pose pose) {
    const mat3 turn = mat3_load(pose.rotation);
    return sky_pose_of(mat3_undo(turn, vec3_scale(-1, vec3_load(pose.position))),
                       mat3_transpose(turn));
}

/* One linear map takes the file's body to the new one. Applied to each part, it keeps them
 * possible, and they still add up. */
void sky_bodies_share(const sky_assembly *assembly, const double *inertials, sky_inertia *parts) {
    const sky_urdf *urdf = assembly->urdf;
    for (size_t body = 0; body < assembly->description.body_count; body++) {
        const sky_inertia whole = sky_inertia_load(inertials + body * SKY_INERTIALS);
        sky_inertia sum = {0};
        for (size_t link = 0; link < urdf->link_count; link++) {
            if (assembly->frames[link].body != body) continue;
            sky_inertia part = urdf->links[link].inertia;
            if (link == assembly->body_link[body] && !(part.mass > 0))
                part = cloud(1e-3 * whole.mass, 0, (vec3){0});
            parts[link] = part.mass > 0 ? sky_inertia_place(made_possible(part, 1e-3),
                                                            assembly->frames[link].pose)
                                        : (sky_inertia){0};
            sum = sky_inertia_add(sum, parts[link]);
        }
        mat4 from, to_unit, to, unused;
        if (!factor(sum, &from, &to_unit) || !factor(whole, &to, &unused)) continue;
        for (size_t link = 0; link < urdf->link_count; link++) {
            if (assembly->frames[link].body != body) continue;
            const mat4 moved = congruent(to, congruent(to_unit, pseudo_inertia(parts[link])));
            parts[link] =
                sky_inertia_place(inertia_of(moved), reversed(assembly->frames[link].pose));
        }
    }
}
