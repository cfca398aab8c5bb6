#include "sim/reference/inverse_kinematics.h"

#include "controllers/matrix.h"

enum { ROWS = 6, MOST_STEPS = 200 };

/* These are in units of the arm's reach, or radians. */
static const double EXACT = 1e-12;   /* where Newton's method stops */
static const double NEAR = 1e-5;     /* what may be left in a direction that the arm lacks */
static const double SINGULAR = 0.01; /* motion of the frame for a unit of the joints' */
static const double LACKING = 1e-4;  /* the same, for no motion: files round their right angles */
static const double LONGEST_STEP = 0.3;

/* J x = wanted */
typedef struct equations {
    size_t rows, joints;
    double jacobian[ROWS * SKY_MAX_JOINTS]; /* [rows][joints] */
    double wanted[ROWS];
} equations;

static sky_pose linearise(const sky_ik *ik, const double *q, equations *e) {
    sky_pose pose;
    e->rows = ik->oriented ? ROWS : 3;
    e->joints = ik->joints;
    sky_frame_pose(ik->workspace, ik->frame, q, &pose, e->jacobian);
    for (size_t i = 0; i < 3 * ik->joints; i++) e->jacobian[i] /= ik->reach;
    return pose;
}

static void want(const sky_ik *ik, vec3 move, vec3 turn, equations *e) {
    vec3_store(vec3_scale(1 / ik->reach, move), e->wanted);
    vec3_store(turn, e->wanted + 3);
}

/* Add to x the shortest solution of the `most` strongest equations, by Gram–Schmidt with pivoting.
 * It stops at one that is weaker than `least`, and returns how many it met. */
static size_t solve(equations *e, size_t most, double least, double *x) {
    const size_t n = e->joints;
    for (size_t met = 0; met < most; met++) {
        size_t best = 0;
        double strongest = 0;
        for (size_t r = 0; r < e->rows; r++) {
            const double strength = sky_norm(n, e->jacobian + r * n);
            if (strength > strongest) strongest = strength, best = r;
        }
        if (!(strongest > least)) return met;
        double unit[SKY_MAX_JOINTS];
        const double along = e->wanted[best] / strongest;
        for (size_t j = 0; j < n; j++) {
            unit[j] = e->jacobian[best * n + j] / strongest;
            x[j] += along * unit[j];
        }
        for (size_t r = 0; r < e->rows; r++) {
            const double share = sky_dot_product(n, e->jacobian + r * n, unit);
            for (size_t j = 0; j < n; j++) e->jacobian[r * n + j] -= share * unit[j];
            e->wanted[r] -= share * along;
        }
    }
    return most;
}

static size_t rank_of(equations e, size_t first_row, size_t rows) {
    double unused[SKY_MAX_JOINTS] = {0};
    for (size_t i = 0; i < rows * e.joints; i++)
        e.jacobian[i] = e.jacobian[first_row * e.joints + i];
    e.rows = rows;
    return solve(&e, rows, LACKING, unused);
}

/* At a pose with no special angle, the Jacobian has the rank that it has nearly everywhere. */
void sky_ik_survey(sky_ik *ik) {
    const size_t n = ik->joints;
    double q[SKY_MAX_JOINTS], longest = 0;
    equations e = {0};
    for (size_t j = 0; j < SKY_MAX_JOINTS; j++) q[j] = 0.7 + 0.13 * (double)(j % 6);
    ik->reach = 1;
    linearise(ik, q, &e);
    for (size_t j = 0; j < n; j++)
        longest = fmax(longest,
                       vec3_norm((vec3){e.jacobian[j], e.jacobian[n + j], e.jacobian[2 * n + j]}));
    if (longest > 1e-9) ik->reach = longest;
    linearise(ik, q, &e);
    ik->freedoms[0] = rank_of(e, 0, 3);
    ik->freedoms[1] = rank_of(e, 0, ROWS);
    ik->turns_on_the_spot = ik->freedoms[1] == ik->freedoms[0] + rank_of(e, 3, 3);
}

/* The axis, times the angle, that takes `from` to `to`. */
static vec3 turn_between(mat3 from, mat3 to) {
    double quaternion[4];
    mat3_quaternion(mat3_product(to, mat3_transpose(from)), quaternion);
    const vec3 half = vec3_load(quaternion + 1);
    const double sine = vec3_norm(half);
    return vec3_scale(sine > 0 ? 2 * atan2(sine, quaternion[0]) / sine : 0, half);
}

bool sky_ik_reach(const sky_ik *ik, const sky_goal *goal, double *q) {
    for (size_t steps = 0; steps < MOST_STEPS; steps++) {
        equations e;
        const sky_pose pose = linearise(ik, q, &e);
        want(ik, vec3_sub(goal->position, vec3_load(pose.position)),
             turn_between(mat3_load(pose.rotation), goal->rotation), &e);
        const double miss = sky_norm(e.rows, e.wanted);
        double step[SKY_MAX_JOINTS] = {0};
        solve(&e, ik->freedoms[ik->oriented], LACKING, step);
        const double length = sky_norm(ik->joints, step);
        if (!(length > EXACT && miss > EXACT)) return miss <= NEAR;
        for (size_t j = 0; j < ik->joints; j++) q[j] += step[j] * fmin(1, LONGEST_STEP / length);
    }
    return false;
}

bool sky_ik_keep_up(const sky_ik *ik, const sky_goal *goal, const double *q, double *dq) {
    const size_t freedoms = ik->freedoms[ik->oriented];
    equations e;
    linearise(ik, q, &e);
    want(ik, goal->velocity, goal->spin, &e);
    sky_add_product(e.rows, ik->joints, -1, e.jacobian, dq, e.wanted);
    return solve(&e, freedoms, SINGULAR, dq) == freedoms;
}
