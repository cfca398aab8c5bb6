/* Vectors, rotations and inertias in three dimensions, passed by value. */
#ifndef SKY_CONTROLLERS_GEOMETRY_H
#define SKY_CONTROLLERS_GEOMETRY_H

#include <math.h>
#include <skysim/robot.h>

typedef struct vec3 {
    double x, y, z;
} vec3;

static inline vec3 vec3_load(const double a[3]) { return (vec3){a[0], a[1], a[2]}; }
static inline void vec3_store(vec3 a, double to[3]) { to[0] = a.x, to[1] = a.y, to[2] = a.z; }
static inline vec3 vec3_add(vec3 a, vec3 b) { return (vec3){a.x + b.x, a.y + b.y, a.z + b.z}; }
static inline vec3 vec3_sub(vec3 a, vec3 b) { return (vec3){a.x - b.x, a.y - b.y, a.z - b.z}; }
static inline vec3 vec3_scale(double s, vec3 a) { return (vec3){s * a.x, s * a.y, s * a.z}; }
static inline double vec3_dot(vec3 a, vec3 b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
static inline double vec3_norm(vec3 a) { return sqrt(vec3_dot(a, a)); }

/* a + s b */
static inline vec3 vec3_step(vec3 a, double s, vec3 b) { return vec3_add(a, vec3_scale(s, b)); }

static inline vec3 vec3_cross(vec3 a, vec3 b) {
    return (vec3){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

/* By columns: those of a rotation are the inner frame's axes. */
typedef struct mat3 {
    vec3 x, y, z;
} mat3;

#define MAT3_IDENTITY ((mat3){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}})

static inline mat3 mat3_transpose(mat3 a) {
    return (mat3){{a.x.x, a.y.x, a.z.x}, {a.x.y, a.y.y, a.z.y}, {a.x.z, a.y.z, a.z.z}};
}

static inline mat3 mat3_load(const double rows[9]) {
    return mat3_transpose((mat3){vec3_load(rows), vec3_load(rows + 3), vec3_load(rows + 6)});
}

static inline void mat3_store(mat3 a, double rows[9]) {
    const mat3 t = mat3_transpose(a);
    vec3_store(t.x, rows), vec3_store(t.y, rows + 3), vec3_store(t.z, rows + 6);
}

/* A v */
static inline vec3 mat3_apply(mat3 a, vec3 v) {
    return vec3_step(vec3_step(vec3_scale(v.x, a.x), v.y, a.y), v.z, a.z);
}

/* Aᵀ v */
static inline vec3 mat3_undo(mat3 a, vec3 v) {
    return (vec3){vec3_dot(a.x, v), vec3_dot(a.y, v), vec3_dot(a.z, v)};
}

static inline mat3 mat3_product(mat3 a, mat3 b) {
    return (mat3){mat3_apply(a, b.x), mat3_apply(a, b.y), mat3_apply(a, b.z)};
}

/* A + s B */
static inline mat3 mat3_step(mat3 a, double s, mat3 b) {
    return (mat3){vec3_step(a.x, s, b.x), vec3_step(a.y, s, b.y), vec3_step(a.z, s, b.z)};
}

/* The matrix of v × … */
static inline mat3 mat3_cross(vec3 v) {
    return (mat3){{0, v.z, -v.y}, {-v.z, 0, v.x}, {v.y, -v.x, 0}};
}

/* Rodrigues' formula, for an axis of unit length. */
static inline mat3 mat3_turn(vec3 axis, double angle) {
    const mat3 k = mat3_cross(axis);
    return mat3_step(mat3_step(MAT3_IDENTITY, sin(angle), k), 1 - cos(angle), mat3_product(k, k));
}

/* A rotation as w, x, y, z, with w ≥ 0. Each row below is the quaternion times four times one of
 * its own entries, and the largest is the most exact (Shepperd, 1978). */
static inline void mat3_quaternion(mat3 r, double quaternion[4]) {
    const double rows[4][4] = {
        {1 + r.x.x + r.y.y + r.z.z, r.y.z - r.z.y, r.z.x - r.x.z, r.x.y - r.y.x},
        {r.y.z - r.z.y, 1 + r.x.x - r.y.y - r.z.z, r.x.y + r.y.x, r.z.x + r.x.z},
        {r.z.x - r.x.z, r.x.y + r.y.x, 1 - r.x.x + r.y.y - r.z.z, r.y.z + r.z.y},
        {r.x.y - r.y.x, r.z.x + r.x.z, r.y.z + r.z.y, 1 - r.x.x - r.y.y + r.z.z}};
    size_t best = 0;
    for (size_t k = 1; k < 4; k++)
        if (rows[k][k] > rows[best][best]) best = k;
    const double size = copysign(2 * sqrt(rows[best][best]), rows[best][0]);
    for (size_t k = 0; k < 4; k++) quaternion[k] = rows[best][k] / size;
}

/* ---- Poses ---- */

#define SKY_SAME_POSE ((sky_pose){.rotation = {1, 0, 0, 0, 1, 0, 0, 0, 1}})

static inline sky_pose sky_pose_of(vec3 position, mat3 rotation) {
    sky_pose pose;
    vec3_store(position, pose.position);
    mat3_store(rotation, pose.rotation);
    return pose;
}

/* `inner`, which is given in `outer`, in the frame that `outer` is given in. */
static inline sky_pose sky_pose_compose(sky_pose outer, sky_pose inner) {
    const mat3 turn = mat3_load(outer.rotation);
    return sky_pose_of(
        vec3_add(vec3_load(outer.position), mat3_apply(turn, vec3_load(inner.position))),
        mat3_product(turn, mat3_load(inner.rotation)));
}

/* ---- Inertias ---- */

/* About some point: the mass, the first moment and the symmetric tensor. */
typedef struct sky_inertia {
    double mass;
    vec3 moment;
    double xx, xy, xz, yy, yz, zz;
} sky_inertia;

static inline sky_inertia sky_inertia_load(const double p[SKY_INERTIALS]) {
    return (sky_inertia){p[SKY_MASS], vec3_load(p + SKY_MX),
                         p[SKY_IXX],  p[SKY_IXY],
                         p[SKY_IXZ],  p[SKY_IYY],
                         p[SKY_IYZ],  p[SKY_IZZ]};
}

static inline void sky_inertia_store(sky_inertia a, double p[SKY_INERTIALS]) {
    p[SKY_MASS] = a.mass;
    vec3_store(a.moment, p + SKY_MX);
    p[SKY_IXX] = a.xx, p[SKY_IXY] = a.xy, p[SKY_IXZ] = a.xz;
    p[SKY_IYY] = a.yy, p[SKY_IYZ] = a.yz, p[SKY_IZZ] = a.zz;
}

static inline mat3 sky_inertia_tensor(sky_inertia a) {
    return (mat3){{a.xx, a.xy, a.xz}, {a.xy, a.yy, a.yz}, {a.xz, a.yz, a.zz}};
}

static inline sky_inertia sky_inertia_add(sky_inertia a, sky_inertia b) {
    return (sky_inertia){a.mass + b.mass, vec3_add(a.moment, b.moment),
                         a.xx + b.xx,     a.xy + b.xy,
                         a.xz + b.xz,     a.yy + b.yy,
                         a.yz + b.yz,     a.zz + b.zz};
}

/* In the outer frame's axes: R I Rᵀ. */
static inline sky_inertia sky_inertia_turn(sky_inertia a, mat3 rotation) {
    const mat3 rows = mat3_transpose(rotation), tensor = sky_inertia_tensor(a);
    const vec3 x = mat3_apply(tensor, rows.x), y = mat3_apply(tensor, rows.y);
    return (sky_inertia){a.mass,
                         mat3_apply(rotation, a.moment),
                         vec3_dot(x, rows.x),
                         vec3_dot(x, rows.y),
                         vec3_dot(x, rows.z),
                         vec3_dot(y, rows.y),
                         vec3_dot(y, rows.z),
                         vec3_dot(mat3_apply(tensor, rows.z), rows.z)};
}

/* About the point from which the present one lies at r: the parallel-axis theorem. */
static inline sky_inertia sky_inertia_shift(sky_inertia a, vec3 r) {
    const vec3 moment = vec3_step(a.moment, a.mass, r), sum = vec3_add(moment, a.moment);
    const double xx = r.x * sum.x, yy = r.y * sum.y, zz = r.z * sum.z;
    return (sky_inertia){a.mass,
                         moment,
                         a.xx + yy + zz,
                         a.xy - r.x * moment.y - r.y * a.moment.x,
                         a.xz - r.x * moment.z - r.z * a.moment.x,
                         a.yy + xx + zz,
                         a.yz - r.y * moment.z - r.z * a.moment.y,
                         a.zz + xx + yy};
}

/* In the frame that `pose` is given in, and about its origin. */
static inline sky_inertia sky_inertia_place(sky_inertia a, sky_pose pose) {
    return sky_inertia_shift(sky_inertia_turn(a, mat3_load(pose.rotation)),
                             vec3_load(pose.position));
}

#endif
