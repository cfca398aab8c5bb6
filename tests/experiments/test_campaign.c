/* Campaigns through the public header, against plain loops over sky_sim. */
#include "core/error.h"
#include "experiments/campaign/analysis.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdlib.h>

static const char two_cases[] = "duration: 1\n"
                                "trials: 16\n"
                                "parameters: {m: 'uniform(1, 2)'}\n"
                                "plant: {mass: [[m]], disturbance: ['3*sin(q1) + gust(1, 0.5)']}\n"
                                "initial: {q: ['uniform(0, 1)']}\n"
                                "reference: [sin(t)]\n"
                                "controller: {kp: 5, kd: 10}\n"
                                "observation: {noise: 0.01}\n"
                                "learner: {kernel: {signal: 3, noise: 0.1, lengths: 1}}\n"
                                "cases:\n"
                                "  none: {learner.type: none}\n"
                                "  dense: {learner.type: skygp-dense}\n";

static sky_scenario *load(const char *setting) {
    sky_error error;
    sky_scenario *scenario = sky_scenario_parse(two_cases, "t.yaml", &setting, !!setting, &error);
    if (!scenario) fail_msg("%s", error.message);
    return scenario;
}

static sky_campaign *run(const sky_scenario *scenario, sky_campaign_options options) {
    sky_error error;
    sky_campaign *campaign = sky_campaign_run(scenario, &options, &error);
    if (!campaign) fail_msg("%s", error.message);
    return campaign;
}

static void assert_same(double a, double b) { assert_true(a == b || (isnan(a) && !isfinite(b))); }

/* A new simulation for each trial, so that nothing can carry over from the one before. */
static void assert_equals_lone_trials(const sky_campaign *campaign, const sky_scenario *base,
                                      size_t index, uint64_t seed) {
    sky_scenario *varied =
        sky_scenario_vary(base, sky_campaign_case_name(campaign, index), NULL, 0, NULL);
    sky_scenario *scenario = sky_scenario_fit_kernel(varied, seed, NULL);
    for (size_t trial = 0; trial < sky_campaign_finished(campaign, index); trial++) {
        sky_sim *sim = sky_sim_create(scenario, NULL);
        assert_true(sky_sim_begin(sim, seed, trial, NULL));
        while (sky_sim_tick(sim)) continue;
        for (size_t metric = 0; metric < SKY_TICK_US_MEDIAN; metric++)
            assert_same(sky_campaign_value(campaign, index, trial, sky_metric_names[metric]),
                        sky_sim_metric(sim, sky_metric_names[metric]));
        sky_sim_destroy(sim);
    }
    sky_scenario_destroy(scenario);
    sky_scenario_destroy(varied);
}

TEST(any_count_of_workers_gives_the_numbers_of_lone_trials) {
    sky_scenario *scenario = load(NULL);
    const size_t jobs[] = {1, 2, 7};
    for (size_t i = 0; i < SKY_COUNT(jobs); i++) {
        sky_campaign_options options = sky_campaign_defaults();
        options.jobs = jobs[i];
        options.seed = 5;
        sky_campaign *campaign = run(scenario, options);
        assert_int_equal(sky_campaign_cases(campaign), 2);
        for (size_t index = 0; index < 2; index++) {
            assert_int_equal(sky_campaign_finished(campaign, index), 16);
            assert_equals_lone_trials(campaign, scenario, index, 5);
        }
        assert_between(sky_campaign_value(campaign, 0, 11, "m"), 1, 2);
        assert_same(sky_campaign_value(campaign, 0, 11, "m"),
                    sky_campaign_value(campaign, 1, 11, "m"));
        sky_campaign_destroy(campaign);
    }
    sky_scenario_destroy(scenario);
}

TEST(cases_with_one_pilot_share_its_kernel) {
    const char *const settings[] = {
        "learner.kernel=auto", "duration=0.6", "trials=2",
        "cases={a: {learner.type: skygp-fast}, b: {learner.type: skygp-dense}, c: {step: 0.03}}"};
    sky_scenario *scenario = sky_scenario_parse(two_cases, "t.yaml", settings, 4, NULL);
    sky_campaign *campaign = run(scenario, sky_campaign_defaults());
    const sky_variant *variants = campaign->plan.variants;
    assert_true(variants[0].fitted && !variants[1].fitted && variants[2].fitted);
    assert_equals_lone_trials(campaign, scenario, 1, 1);
    sky_campaign_destroy(campaign);
    sky_scenario_destroy(scenario);
}

TEST(failed_trials_are_counted_and_left_out) {
    sky_scenario *scenario = load("plant.disturbance=['1000*step(m - 1.7)*q1']");
    sky_campaign *campaign = run(scenario, sky_campaign_defaults());
    size_t heavy = 0;
    double sum = 0;
    for (size_t trial = 0; trial < 16; trial++) {
        const bool unstable = sky_campaign_value(campaign, 0, trial, "m") > 1.7;
        assert_int_equal(sky_campaign_status(campaign, 0, trial),
                         unstable ? SKY_TRIAL_DIVERGED : SKY_TRIAL_OK);
        heavy += unstable;
        if (!unstable) sum += sky_campaign_value(campaign, 0, trial, "effort_max");
    }
    assert_in_range(heavy, 1, 15);
    assert_int_equal(sky_campaign_failed(campaign, 0), heavy);
    assert_near(sky_campaign_statistics(campaign, 0, "effort_max").mean, sum / (16 - heavy), 1e-12);

    const sky_compliance verdict =
        sky_campaign_judge(campaign, 0, &(sky_requirement){"effort_max", -INFINITY, 1e300});
    assert_int_equal(verdict.met, 16 - heavy);
    assert_int_equal(verdict.worst_trial, campaign->tallies[0].first_failed);
    sky_campaign_destroy(campaign);
    sky_scenario_destroy(scenario);
}

/* Without noise or learning, a start at rest on a constant reference under a constant push f ends
 * at the error f / (kp + P₁₂/2), where P₁₂ = 1 / (2 kp). */
TEST(curves_and_differences_match_a_closed_form) {
    static const char text[] = "duration: 40\nstep: 0.05\nscore_from: 39\ntrials: 9\n"
                               "parameters: {f: 'uniform(1, 2)'}\n"
                               "plant: {mass: [[1]], disturbance: [f]}\n"
                               "reference: [0]\nlearner: {type: none}\ncontroller: {kp: 4, kd: 4}\n"
                               "cases: {soft: {}, stiff: {controller.kp: 8}}\n";
    sky_scenario *scenario = sky_scenario_parse(text, "t.yaml", NULL, 0, NULL);
    sky_campaign *campaign = run(scenario, sky_campaign_defaults());
    const sky_statistics push = sky_campaign_statistics(campaign, 0, "f");
    const double soft = 1 / (4 + 1 / 16.0), stiff = 1 / (8 + 1 / 32.0);
    assert_int_equal(sky_campaign_best(campaign), 1);
    assert_near(sky_campaign_difference(campaign, 0, 1, "tracking_rms").value,
                push.mean * (soft - stiff), 1e-6);
    sky_curve_quantiles spread;
    sky_campaign_quantiles(campaign, 0, SKY_TRACKING_CURVE, &spread);
    assert_int_equal(spread.trials, 9);
    assert_near(spread.time[spread.bins - 1], 39.9, 0.05);
    assert_near(spread.median[spread.bins - 1] / (push.median * soft), 1, 0.002);
    sky_campaign_quantiles(campaign, 0, SKY_PREDICTION_CURVE, &spread);
    assert_near(spread.median[0] / push.median, 1, 0.002);
    sky_campaign_destroy(campaign);
    sky_scenario_destroy(scenario);
}

static void constant_torque(sky_law *self, const sky_law_input *input, double *u) {
    (void)self, (void)input;
    u[0] = 0.25;
}

static void destroy_law(sky_law *self) { free(self); }

static sky_law *create_law(const sky_extension *self, size_t joints, sky_error *error) {
    (void)self, (void)joints, (void)error;
    sky_law *law = malloc(sizeof *law);
    if (law) *law = (sky_law){.torque = constant_torque, .destroy = destroy_law};
    return law;
}

TEST(a_law_written_in_c_runs_as_a_case) {
    sky_scenario *scenario = load("cases={ours: {}, mine: {controller.extension: constant}}");
    const sky_extension extension = {.name = "constant", .create_law = create_law};
    assert_true(sky_scenario_extend(scenario, &extension, NULL));
    sky_campaign_options options = sky_campaign_defaults();
    options.cases = (const char *[]){"mine"};
    options.case_count = 1;
    options.trials = 5;
    sky_campaign *campaign = run(scenario, options);
    sky_scenario_destroy(scenario);
    const sky_statistics effort = sky_campaign_statistics(campaign, 0, "effort_max");
    assert_true(effort.count == 5 && effort.min == 0.25 && effort.max == 0.25);
    assert_true(isnan(sky_campaign_statistics(campaign, 0, "no such metric").median));
    assert_true(isnan(sky_campaign_statistics(campaign, 1, "effort_max").median));
    assert_null(sky_campaign_case_name(campaign, 1));
    sky_campaign_destroy(campaign);
}

static bool stop_after_some(sky_watcher *self, uint64_t done, uint64_t total) {
    (void)self, (void)total;
    return done < 10;
}

TEST(a_watcher_can_stop_it_early) {
    sky_scenario *scenario = load("trials=1000000");
    sky_campaign_options options = sky_campaign_defaults();
    options.watcher = &(sky_watcher){stop_after_some};
    options.jobs = 1;
    sky_campaign *campaign = run(scenario, options);
    const size_t finished = sky_campaign_finished(campaign, 1);
    assert_in_range(finished, 5, 500000);
    assert_in_range(sky_campaign_finished(campaign, 0), finished, finished + 1);
    assert_int_equal(sky_campaign_statistics(campaign, 1, "tracking_rms").count, finished);
    sky_campaign_destroy(campaign);
    sky_scenario_destroy(scenario);
}

TEST(options_must_start_from_the_defaults) {
    sky_scenario *scenario = load(NULL);
    sky_error error;
    assert_null(sky_campaign_run(scenario, &(sky_campaign_options){.trials = 1}, &error));
    assert_string_equal(error.setting, "size");
    sky_scenario_destroy(scenario);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(any_count_of_workers_gives_the_numbers_of_lone_trials),
        cmocka_unit_test(cases_with_one_pilot_share_its_kernel),
        cmocka_unit_test(failed_trials_are_counted_and_left_out),
        cmocka_unit_test(curves_and_differences_match_a_closed_form),
        cmocka_unit_test(a_law_written_in_c_runs_as_a_case),
        cmocka_unit_test(a_watcher_can_stop_it_early),
        cmocka_unit_test(options_must_start_from_the_defaults),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
