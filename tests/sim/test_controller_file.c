#include "sim/loop/state.h"
#include "tests/sim/loops.h"

#include <math.h>
#include <string.h>

#define ARM                                                                                        \
    "{duration: 0.4, step: 0.004, plant: {urdf: '" SOURCE_DIR "/scenarios/arm.urdf', armature: "   \
    "0.1, disturbance: -0.5*dq2, payload: {mass: 1}}, reference: 0.3*sin(2*t), controller: {kp: "  \
    "100, kd: 20}, sensors: {q_noise: 1e-6}, integrator: {type: erk}, learner: {kernel: {signal: " \
    "5, noise: 0.05, lengths: 1}}}"
#define PENDULUM                                                                                   \
    "{duration: 2, parameters: {m: 1.3}, model: {parameters: {m: 1}}, plant: {mass: m, "           \
    "potential: -9.81*m*cos(q1)}, reference: sin(t), learner: {kernel: {signal: 5, noise: 0.05, "  \
    "lengths: 1}}}"

/* Save half-way, and give the loaded controller the measurements that the simulated one gets. */
static void assert_goes_on_exactly(const char *source, const char *const *settings) {
    sky_error error = {0};
    sky_scenario *scenario = test_scenario(source, settings, &error);
    sky_sim *sim =
        scenario ? sky_sim_create_with(scenario, &(sky_sim_options){.full_reserve = true}, &error)
                 : NULL;
    assert_string_equal(error.message, "");
    if (!sim) return;
    for (uint64_t k = 0; k < scenario->ticks / 2; k++) assert_non_null(sky_sim_tick(sim));
    assert_true(sky_sim_save_controller(sim, test_path("saved"), &error));
    const size_t n = sim->layout->joints;
    sky_dynamics *own = scenario->plant.urdf.text ? NULL : sim->controller->dynamics;
    sky_controller *loaded = sky_controller_load(test_path("saved"), own, &error);
    assert_string_equal(error.message, "");

    const size_t allocations = test_allocations();
    while (sky_sim_status(sim) == SKY_TRIAL_RUNNING) {
        double seen[SKY_MAX_STATES], u[SKY_MAX_JOINTS];
        memcpy(seen, sky_sensors_read(&sim->sensors, sim->next_index, sim->state),
               2 * n * sizeof *seen);
        const sky_tick *tick = sky_sim_tick(sim);
        const sky_target target = sky_target_of(n, sim->process->target);
        assert_true(sky_controller_step(loaded, NULL, seen, seen + n, &target, u));
        assert_memory_equal(u, tick->u, n * sizeof *u);
    }
    assert_int_equal(test_allocations(), allocations);
    assert_int_equal(sky_sim_status(sim), SKY_TRIAL_OK);
    sky_controller_destroy(loaded);
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
}

TEST(every_law_goes_on_exactly) {
    for (size_t i = 0; i < SKY_LAW_COUNT; i++)
        assert_goes_on_exactly(ARM, SETTINGS(test_format("controller.type=%s", sky_law_names[i]),
                                             "learner.type=none"));
}

TEST(every_estimator_goes_on_exactly) {
    for (sky_predictor type = 0; type < SKY_PREDICTOR_COUNT; type++) {
        if (type == SKY_PREDICTOR_PERFECT || type == (sky_predictor)SKY_SSGP) continue;
        const char *choice = test_format("learner.type=%s", sky_predictor_names[type]);
        assert_goes_on_exactly(ARM, SETTINGS(choice, "controller.hold_compensation=true"));
        assert_goes_on_exactly(PENDULUM, SETTINGS(choice));
    }
}

TEST(so_do_delays_filters_limits_and_changed_settings) {
    assert_goes_on_exactly(
        ARM, SETTINGS("learner.type=observer", "sensors.delay=2", "sensors.velocity=estimated",
                      "controller.delay_compensation=true", "actuators.limit={min: -30, max: 20}",
                      "events=[{at: 0.1, kp: 80, alpha: 0.1, beta: 0, epsilon: off}]"));
    assert_goes_on_exactly(ARM, SETTINGS("learner={type: skygp-structured}", "sensors.delay=2",
                                         "sensors.velocity=estimated", "actuators.lag=0.01"));
}

static const char *load_refusal(const char *path) {
    sky_error error = {0};
    assert_null(sky_controller_load(path, NULL, &error));
    assert_int_equal(error.status, SKY_BAD_INPUT);
    return test_format("%s", error.message);
}

TEST(what_cannot_be_saved_or_loaded_is_said) {
    static const char *const unsavable[][2] = {{"learner.type=perfect", "no robot"},
                                               {"controller.law=[-e1]", "your own"},
                                               {"learner.type=ssgp", "ssgp"}};
    sky_error error;
    for (size_t i = 0; i < SKY_COUNT(unsavable); i++) {
        test_trial trial = test_trial_run(PENDULUM, SETTINGS(unsavable[i][0], "duration=0.1"));
        assert_false(sky_sim_save_controller(trial.sim, test_path("refused"), &error));
        assert_contains(error.message, unsavable[i][1]);
        assert_false(test_exists(test_path("refused")));
        test_trial_free(&trial);
    }
    test_trial trial = test_trial_run(PENDULUM, SETTINGS("learner.type=observer"));
    assert_true(sky_sim_save_controller(trial.sim, test_path("pendulum"), &error));
    test_trial_free(&trial);
    assert_contains(load_refusal(test_path("pendulum")), "your own function for M and b");
    assert_contains(load_refusal(SOURCE_DIR "/tests/data/v1/exact.model"),
                    "not a skysim controller");
    char bytes[200];
    memcpy(bytes, test_read(test_path("pendulum")), sizeof bytes);
    assert_contains(load_refusal(test_write_bytes("cut", bytes, sizeof bytes)), "truncated");
}

/* A hinge about y with 2 kg at x = 0.5, under PID (kp 100, kd 20, ki 50) with an observer. */
TEST(a_file_of_format_1_opens) {
    sky_error error = {0};
    sky_controller *controller =
        sky_controller_load(SOURCE_DIR "/tests/data/controller-1/hinge.controller", NULL, &error);
    assert_string_equal(error.message, "");
    double ki = 0, u = 0;
    const double zero = 0, q = 0.01;
    assert_int_equal(sky_controller_get(controller, "ki", &ki), 1);
    assert_near(ki, 50, 0);
    /* The hinge stands elsewhere than where the file left it, so nothing is made of the leap. */
    assert_true(
        sky_controller_step(controller, NULL, &q, &zero, &(sky_target){&zero, &zero, &zero}, &u));
    assert_near(u, -2 * 9.81 * 0.5 * cos(q) - (0.5 + 0.01) * 100 * q, 1e-12);
    sky_controller_destroy(controller);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_law_goes_on_exactly),
        cmocka_unit_test(every_estimator_goes_on_exactly),
        cmocka_unit_test(so_do_delays_filters_limits_and_changed_settings),
        cmocka_unit_test(what_cannot_be_saved_or_loaded_is_said),
        cmocka_unit_test(a_file_of_format_1_opens),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
