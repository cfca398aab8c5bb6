/* `learner.kernel: auto`, and what Compact gains in closed loop. */
#include "sim/scenario/scenario.h"
#include "tests/support/test.h"

#include <math.h>

#define SETTINGS(...) ((const char *const[]){__VA_ARGS__, NULL})
#define AUTO "learner.kernel=auto"
#define COMPACT "learner.type=skygp-compact"
#define DENSE "learner.type=skygp-dense"
#define COMPENSATED "controller.hold_compensation=true"
#define PAPER_D "1 + q1*dq1/10 + cos(dq1)/2 - 10*sin(5*q1) + 0.5/(1 + exp(-dq1/10))"

static sky_scenario *load(const char *name, const char *const *settings) {
    size_t count = 0;
    while (settings[count]) count++;
    sky_error error;
    sky_scenario *scenario = sky_scenario_load(
        test_format("%s/scenarios/%s.yaml", SOURCE_DIR, name), settings, count, &error);
    if (!scenario) fail_msg("%s", error.message);
    return scenario;
}

static sky_scenario *fit(const char *name, const char *const *settings) {
    sky_error error;
    sky_scenario *scenario = load(name, settings);
    sky_scenario *fitted = sky_scenario_fit_kernel(scenario, 1, &error);
    if (!fitted) fail_msg("%s", error.message);
    sky_scenario_destroy(scenario);
    return fitted;
}

typedef struct score {
    double tracking, points, coverage;
    sky_kernel_settings kernel; /* without its lengths */
} score;

static score run(const char *name, const char *const *settings) {
    sky_scenario *scenario = fit(name, settings);
    sky_sim *sim = sky_sim_create(scenario, NULL);
    assert_non_null(sim);
    while (sky_sim_tick(sim)) continue;
    const score result = {
        sky_sim_metric(sim, "tracking_rms"),
        sky_sim_metric(sim, "points"),
        fmin(sky_sim_metric(sim, "prediction_coverage"), sky_sim_metric(sim, "tube_coverage")),
        scenario->learner.kernels.items[0],
    };
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
    return result;
}

/* ---- Compact with hold compensation, against the paper's controller with Dense ---- */

TEST(a_long_run_has_a_twentieth_of_the_error_on_a_fiftieth_of_the_points) {
    const score paper = run("paper", SETTINGS("duration=300", "score_from=240", DENSE));
    const score ours =
        run("paper", SETTINGS("duration=300", "score_from=240", COMPACT, COMPENSATED));
    assert_between(ours.tracking, 0, paper.tracking / 20);
    assert_between(ours.points, 1, paper.points / 50);
    assert_between(ours.coverage, 0.99, 1);
}

TEST(a_changed_disturbance_is_learned_anew) {
#define CHANGE                                                                                     \
    "duration=130", "score_from=110", ("plant.disturbance=[" PAPER_D " + 5*step(t - 100)]")
    const double paper = run("paper", SETTINGS(CHANGE, DENSE)).tracking;
    assert_between(run("paper", SETTINGS(CHANGE, COMPACT, COMPENSATED)).tracking, 0, paper);
    assert_between(run("paper", SETTINGS(CHANGE, COMPACT, "learner.adapt=false")).tracking,
                   5 * paper, INFINITY);
}

/* ---- The pilot ---- */

TEST(auto_finds_the_noise_and_tracks_as_well_as_the_stated_kernel) {
    const score fitted = run("paper", SETTINGS(AUTO, COMPACT, COMPENSATED));
    assert_near(fitted.kernel.noise, 0.01, 0.003);
    assert_between(fitted.tracking, 0, 1.5 * run("paper", SETTINGS(COMPACT, COMPENSATED)).tracking);
}

TEST(auto_serves_a_general_system) {
    assert_between(run("tanks", SETTINGS(AUTO)).tracking, 0,
                   1.5 * run("tanks", SETTINGS(COMPACT)).tracking);
}

TEST(a_jump_in_the_plant_is_not_taken_for_noise) {
    const score fitted =
        run("paper", SETTINGS(AUTO, COMPACT, ("plant.disturbance=[" PAPER_D " + 5*step(t - 31)]")));
    assert_between(fitted.kernel.noise, 0.005, 0.03);
}

TEST(a_plant_that_diverges_without_a_learner_still_gets_a_kernel) {
#define UNSTABLE "duration=20", "plant.disturbance=[14*dq1]", "initial={q: 0.1, dq: 0}"
    assert_true(isnan(run("paper", SETTINGS(UNSTABLE, "learner.type=none")).tracking));
    assert_between(run("paper", SETTINGS(UNSTABLE, AUTO, COMPACT)).tracking, 0, 0.01);
}

TEST(a_plant_with_nothing_to_learn_gets_a_harmless_kernel) {
#define KNOWN "duration=2", "score_from=1", "plant.disturbance=[0]", "observation.noise=0"
    assert_near(run("paper", SETTINGS(KNOWN, AUTO, COMPACT)).tracking,
                run("paper", SETTINGS(KNOWN, "learner.type=none")).tracking, 1e-6);
}

TEST(the_kernel_is_the_same_whichever_learner_is_named) {
#define SHORT "duration=1", "score_from=0", AUTO
    const score dense = run("paper", SETTINGS(SHORT, DENSE, "learner.capacity=5"));
    const score compact = run("paper", SETTINGS(SHORT, COMPACT, "learner.adapt=false"));
    assert_true(dense.kernel.signal == compact.kernel.signal);
    assert_true(dense.kernel.noise == compact.kernel.noise);
}

TEST(a_stated_kernel_is_left_alone) {
    const score stated = run("paper", SETTINGS("duration=1", "score_from=0"));
    assert_true(stated.kernel.signal == 10 && stated.kernel.noise == 0.01);
}

static sky_error refusal(const char *const *settings) {
    sky_error error;
    sky_scenario *scenario = load("paper", settings);
    assert_null(sky_scenario_fit_kernel(scenario, 1, &error));
    sky_scenario_destroy(scenario);
    return error;
}

TEST(a_failed_pilot_gives_the_cause) {
    const sky_error error = refusal(SETTINGS(AUTO, "controller.kd=150"));
    assert_int_equal(error.status, SKY_FAILED);
    assert_contains(error.message, "learner.kernel: the pilot run");
    assert_contains(error.message, "diverged");
}

/* A third of these draws are unstable, some too mildly to diverge in time, and some impossible. */
TEST(unstable_and_impossible_draws_do_not_spoil_the_kernel) {
    sky_scenario *scenario = sky_scenario_parse(
        "{duration: 8, parameters: {m: 'uniform(-0.05, 0.6)'}, model: {parameters: {m: 1}},"
        " plant: {mass: m, disturbance: 3*sin(q1)}, reference: sin(t), controller: {kp: 100, kd: "
        "20}}",
        "t.yaml", NULL, 0, NULL);
    for (uint64_t seed = 1; seed <= 4; seed++) {
        sky_error error;
        sky_scenario *fitted = sky_scenario_fit_kernel(scenario, seed, &error);
        if (fitted) assert_between(fitted->learner.kernels.items->signal, 0.5, 30);
        else fail_msg("%s", error.message);
        sky_scenario_destroy(fitted);
    }
    sky_scenario_destroy(scenario);
}

TEST(too_short_a_pilot_is_refused) {
    const sky_error error =
        refusal(SETTINGS(AUTO, "duration=0.02", "score_from=0", "observation.source=measured"));
    assert_int_equal(error.status, SKY_BAD_INPUT);
    assert_contains(error.message, "Run for longer");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_long_run_has_a_twentieth_of_the_error_on_a_fiftieth_of_the_points),
        cmocka_unit_test(a_changed_disturbance_is_learned_anew),
        cmocka_unit_test(auto_finds_the_noise_and_tracks_as_well_as_the_stated_kernel),
        cmocka_unit_test(auto_serves_a_general_system),
        cmocka_unit_test(a_jump_in_the_plant_is_not_taken_for_noise),
        cmocka_unit_test(a_plant_that_diverges_without_a_learner_still_gets_a_kernel),
        cmocka_unit_test(a_plant_with_nothing_to_learn_gets_a_harmless_kernel),
        cmocka_unit_test(the_kernel_is_the_same_whichever_learner_is_named),
        cmocka_unit_test(a_stated_kernel_is_left_alone),
        cmocka_unit_test(a_failed_pilot_gives_the_cause),
        cmocka_unit_test(unstable_and_impossible_draws_do_not_spoil_the_kernel),
        cmocka_unit_test(too_short_a_pilot_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
