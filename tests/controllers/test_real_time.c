/* With its memory locked, no step of any law, estimator or learner allocates or takes a page fault,
 * on any code path. */
#include "controllers/catalogue.h"
#include "controllers/dynamics/geometry.h"
#include "core/error.h"
#include "tests/support/test.h"

#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>

enum { MOST = 3, TICKS = 600 };
static const double STEP = 0.01;

static long page_faults(void) {
    struct rusage usage;
    getrusage(RUSAGE_THREAD, &usage);
    return usage.ru_minflt + usage.ru_majflt;
}

static void need_locking(void) {
#ifndef __SANITIZE_ADDRESS__               /* which only pretends to */
    const size_t room = (size_t)512 << 20; /* for a learner, and OpenBLAS's buffers */
    void *more = mmap(NULL, room, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    const bool allowed = mlockall(MCL_CURRENT) == 0;
    munlockall();
    munmap(more, room);
    if (allowed) return;
#endif
    print_message("skipped: this process may not lock its memory\n");
    skip();
}

static sky_robot *chain(size_t joints) {
    sky_body bodies[MOST];
    for (size_t j = 0; j < joints; j++)
        bodies[j] =
            (sky_body){.parent = j ? j - 1 : SKY_GROUND,
                       .mount = sky_pose_of((vec3){0.4, 0, 0}, MAT3_IDENTITY),
                       .axis = {0, 1, 0},
                       .joint = j,
                       .scale = 1,
                       .inertial = {2, 0.4, [SKY_IXX] = 0.1, [SKY_IYY] = 0.6, [SKY_IZZ] = 0.6}};
    return sky_robot_create(&(sky_robot_description){sizeof(sky_robot_description), joints, joints,
                                                     bodies, .gravity = {0, 0, -9.81}},
                            NULL);
}

/* The closed loop, against a drag that the model lacks, with a push half-way. */
static bool run(sky_controller *controller, sky_learner *learner, sky_workspace *plant) {
    const size_t n = sky_controller_joints(controller);
    double q[MOST] = {0}, dq[MOST] = {0}, ref[3][MOST] = {{0}}, u[MOST];
    bool ok = true;
    for (size_t k = 0; k < TICKS; k++) {
        for (size_t j = 0; j < n; j++) {
            const double rate = 1 + 0.3 * (double)j, phase = rate * STEP * (double)k;
            ref[0][j] = 1 - cos(phase), ref[1][j] = rate * sin(phase),
            ref[2][j] = rate * rate * cos(phase);
        }
        ok &= sky_controller_step(controller, learner, q, dq, &(sky_target){ref[0], ref[1], ref[2]},
                                  u);
        for (size_t j = 0; j < n; j++) u[j] -= 0.5 * dq[j] + (k > TICKS / 2);
        ok &= sky_forward_dynamics(plant, q, dq, u, u);
        for (size_t j = 0; j < n; j++)
            q[j] += STEP * (dq[j] + STEP / 2 * u[j]), dq[j] += STEP * u[j];
    }
    return ok;
}

static void assert_quiet(size_t joints, const char *law, const char *estimator,
                         sky_learner *learner) {
    static const double kp = 25, kd = 10;
    const sky_value gains[] = {{"kp", 1, &kp}, {"kd", 1, &kd}};
    sky_error error;
    sky_robot *robot = chain(joints);
    sky_workspace *plant = sky_workspace_create(robot, NULL);
    sky_controller_options options = sky_controller_defaults(joints, STEP);
    options.robot = robot, options.law = law, options.estimator = estimator;
    options.hold_compensation = true;
    options.settings = gains, options.setting_count = law ? 0 : SKY_COUNT(gains);
    sky_controller *controller = sky_controller_create(&options, &error);
    if (!controller) fail_msg("%s", error.message);
    sky_controller_prefault(controller);
    if (learner) sky_learner_prefault(learner);

    assert_int_equal(mlockall(MCL_CURRENT), 0);
    const long faults = page_faults();
    const size_t allocations = test_allocations();
    const bool ok = run(controller, learner, plant);
    const long new_faults = page_faults() - faults;
    munlockall();
    assert_int_equal(test_allocations(), allocations);
    assert_int_equal(new_faults, 0);
    assert_true(ok);
    sky_controller_destroy(controller), sky_workspace_destroy(plant), sky_robot_destroy(robot);
}

/* One joint comes first: with more, LAPACK has OpenBLAS map its buffer as the controller is made,
 * which would hide a step that needs it. */
TEST(every_learner_on_every_code_path) {
    need_locking();
    const sky_kernel kernel = {.signal = 2, .noise = 0.05, .lengths = {1, 1, 1, 1, 1, 1}};
    for (size_t joints = 1; joints <= MOST; joints += 2)
        for (sky_isa isa = SKY_ISA_PLAIN; isa <= sky_isa_available(); isa++)
            for (sky_learner_type type = SKY_FAST; type <= SKY_EXACT; type++) {
                if (type == SKY_SSGP) continue; /* it refits with an optimiser: not for a robot */
                sky_learner_options options = sky_learner_defaults(type, 2 * joints, joints);
                options.kernels = &kernel, options.isa = isa;
                options.max_experts = 8, options.max_points = 200; /* so that they fill up */
                sky_error error;
                sky_learner *learner = sky_learner_create(&options, &error);
                if (!learner) fail_msg("%s", error.message);
                assert_quiet(joints, NULL, NULL, learner);
                sky_learner_destroy(learner);
            }
}

TEST(every_law_and_estimator) {
    need_locking();
    for (size_t i = 0; i < SKY_LAW_COUNT; i++) assert_quiet(MOST, sky_law_names[i], NULL, NULL);
    for (int isa = (int)sky_isa_available(); isa >= SKY_ISA_PLAIN; isa--) {
        setenv("SKYSIM_ISA", sky_isa_name((sky_isa)isa), 1);
        for (size_t i = 0; i < SKY_ESTIMATOR_COUNT; i++)
            assert_quiet(MOST, NULL, sky_estimator_names[i], NULL);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_learner_on_every_code_path),
                                       cmocka_unit_test(every_law_and_estimator)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
