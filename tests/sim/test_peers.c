/* URDF robots against Pinocchio and MuJoCo, whose values scripts/peer_dynamics.py wrote down: the
 * few that are kept, or the many that scripts/check-peers leaves in $SKYSIM_PEERS. */
#include "sim/robot/assembly.h"
#include "tests/support/test.h"

#include <glob.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = SKY_MAX_JOINTS * SKY_MAX_JOINTS };

typedef struct subject {
    const sky_robot *robot;
    sky_workspace *work;
    size_t n;
    double state[3 * SKY_MAX_JOINTS];
} subject;

static size_t body_columns(const subject *s, size_t frame, double *values) {
    static double y[SKY_MAX_JOINTS * SKY_MAX_BODIES][SKY_INERTIALS];
    const sky_robot_description *its = sky_robot_describe(s->robot);
    sky_regressor(s->work, s->state, s->state + s->n, s->state + 2 * s->n, y[0]);
    for (size_t j = 0; j < s->n; j++)
        memcpy(values + j * SKY_INERTIALS, y[j * its->body_count + its->frames[frame].body],
               sizeof y[0]);
    return s->n * SKY_INERTIALS;
}

/* Our values for one line of the file; returns how many there are. */
static size_t compute(const subject *s, const char *kind, const char *name, double *values) {
    const double *q = s->state, *dq = q + s->n, *third = dq + s->n;
    double other[MOST];
    if (!strcmp(kind, "mass")) return sky_mass_and_bias(s->work, q, dq, values, other), s->n * s->n;
    if (!strcmp(kind, "bias")) return sky_mass_and_bias(s->work, q, dq, other, values), s->n;
    if (!strcmp(kind, "inverse")) return sky_inverse_dynamics(s->work, q, dq, third, values), s->n;
    if (!strcmp(kind, "forward")) return sky_forward_dynamics(s->work, q, dq, third, values) * s->n;
    size_t frame = 0;
    sky_pose pose;
    assert_true(sky_robot_find_frame(s->robot, name, &frame));
    if (!strcmp(kind, "regressor")) return body_columns(s, frame, values);
    sky_frame_pose(s->work, frame, q, &pose, values);
    if (!strcmp(kind, "jacobian")) return 6 * s->n;
    memcpy(values, &pose, sizeof pose);
    return 12;
}

/* The gap on one line, as a share of its largest value if that is over 1. */
static double compare(subject *s, char *line) {
    const char *kind = strsep(&line, " "), *name = strsep(&line, " ");
    double theirs[MOST], ours[MOST] = {0}, gap = 0, size = 1;
    size_t count = 0;
    while (*line && count < MOST) theirs[count++] = strtod(line, &line);
    if (!strcmp(kind, "state")) return memcpy(s->state, theirs, 3 * s->n * sizeof *theirs), 0;
    assert_int_equal(compute(s, kind, name, ours), count);
    for (size_t i = 0; i < count; i++) size = fmax(size, fabs(theirs[i]));
    for (size_t i = 0; i < count; i++) {
        const double own = fabs(ours[i] - theirs[i]) / size;
        if (!(own <= 1e-10)) fail_msg("%s %s [%zu] is off by %.2g", kind, name, i, own);
        gap = fmax(gap, own);
    }
    return gap;
}

static void check_robot(const char *path) {
    sky_error error;
    sky_urdf *urdf = sky_urdf_read(path, &error);
    sky_assembly *assembly = urdf ? sky_assemble(urdf, &(sky_strings){0}, &error) : NULL;
    sky_robot *robot = assembly ? sky_robot_create(&assembly->description, &error) : NULL;
    if (!robot) fail_msg("%s", error.message);
    subject s = {robot, sky_workspace_create(robot, NULL), sky_robot_describe(robot)->joints, {0}};
    const int stem = (int)(strlen(path) - strlen(".urdf"));
    char *text = strdup(test_read(test_format("%.*s.txt", stem, path))), *rest = text;
    double worst = 0;
    size_t lines = 0;
    for (; rest && *rest; lines++) worst = fmax(worst, compare(&s, strsep(&rest, "\n")));
    assert_true(lines > 8);
    print_message("%s: within %.1e\n", strrchr(path, '/') + 1, worst);
    free(text), sky_workspace_destroy(s.work), sky_robot_destroy(robot);
    free(assembly), sky_urdf_destroy(urdf);
}

TEST(dynamics_regressors_and_frames_equal_the_peers) {
    const char *folder = getenv("SKYSIM_PEERS");
    glob_t found;
    assert_int_equal(
        glob(test_format("%s/*.urdf", folder ? folder : SOURCE_DIR "/tests/data/peers"), 0, NULL,
             &found),
        0);
    for (size_t i = 0; i < found.gl_pathc; i++) check_robot(found.gl_pathv[i]);
    globfree(&found);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(dynamics_regressors_and_frames_equal_the_peers)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
