/* Reading scenarios: what they mean, what a mistake is told, and the resolved copy. */
#include "tests/sim/loops.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define PLANT "plant: {mass: 1}\nlearner: {type: none}\n"

TEST(mistakes_get_their_line_and_the_cure) {
    static const char *const mistakes[][2] = {
        {PLANT "controler: {kp: 1}", "s.yaml:3: unknown key 'controler'; did you mean controller?"},
        {PLANT "controller:\n  kp: 1\n  epsilom: 1",
         "s.yaml:5: controller: unknown key 'epsilom'; did you mean epsilon?"},
        {PLANT "aggregation: moe", "did you mean learner.aggregation?"},
        {PLANT "controller.kp: 3", "s.yaml:3: unknown key 'controller.kp'; nest it"},
        {PLANT "cases:\n  a: {learner.typ: none}",
         "s.yaml:4: cases.a: unknown key 'typ'; did you mean type?"},
        {PLANT "step: 1\nstep: 2", "s.yaml:4: duplicate key 'step', first given on line 3"},
        {PLANT "step: 0,02", "s.yaml:3: step: '0,02' has a decimal comma; write 0.02"},
        {PLANT "observation: {noise: 0,01}", "s.yaml:3: noise: 0,01 has a decimal comma"},
        {PLANT "controller: {kp: [2,5]}", "decimal comma"},
        {PLANT "controller:\n\tkp: 1", "s.yaml:4: the line is indented with a tab"},
        {PLANT "step: -1", "step: is -1, but must be above 0"},
        {PLANT "step: .nan", "is not a finite number"},
        {PLANT "step:", "step: has no value"},
        {PLANT "trials: 2.5", "must be a whole number"},
        {PLANT "duration: 1e18", "s.yaml:3: duration: makes 5e+19 ticks, and the limit is 1e9"},
        {PLANT "format: 2", "use a newer skysim"},
        {PLANT "integrator: {type: cvod}", "did you mean cvode?"},
        {PLANT "controller: {kp: [[1, 2], [3]]}", "rows of a matrix"},
        {PLANT "controller: {kp: [1, 2]}", "s.yaml:3: controller.kp: has 2 values; give one"},
        {PLANT "controller:\n  kp: 1\n  kd: -1",
         "s.yaml:5: controller.kd: the gains are not Hurwitz"},
        {PLANT "events: [{at: 2, kp: -1}]", "s.yaml:3: events.kp: the gains are not Hurwitz"},
        {PLANT "events: [{at: 2}, {at: 1}]", "in order of time"},
        {PLANT "controller: {kp: -2, kd: 1}", "a pole at 1, which does not decay"},
        {PLANT "events: [{kp: 2}]", "lacks 'at'"},
        {PLANT "events: [{at: 1, kp: 2, for: 3}]",
         "s.yaml:3: events: `for` is the length of a push"},
        {PLANT "events: {at: 1, kp: 2, for: 3}", "`for` is the length of a push"},
        {PLANT "sensors: {delay: 0.02}", "in ticks, not seconds"},
        {PLANT "observation:\n  source:", "has no value; the choices are measured, exact"},
        {"duration:\u00a05\n" PLANT, "s.yaml:1: holds a no-break space"},
        {PLANT "controller:\n\u00a0\u00a0kp: 1", "s.yaml:4: holds a no-break space"},
        {"plant: {mass: 1}\nlearner: {kernel: []}", "learner.kernel: is empty"},
        {PLANT "requirements: {tracking_rsm: 1}", "did you mean tracking_rms?"},
        {PLANT "parameters: {mass: 1}\nmodel: {parameters: {mas: 2}}",
         "s.yaml:4: model.parameters.mas: is not among the `parameters`; did you mean mass?"},
        {PLANT "reference: [sin(t]", "s.yaml:3:"},
        {PLANT "---\nstep: 1", "a second YAML document"},
        {PLANT "initial: &a [*a]", "no complete, earlier anchor"},
        {"plant: {mass: 1}\nlearner: {kernel: {signal: 1, noise: 1}}",
         "learner.kernel: lacks 'lengths'"},
        {"plant: {mass: 1}\nlearner: {kernel: {signal: 1, noise: 1, lengths: [1, 2, 3]}}",
         "has 3 values; give 2, or one for all (the inputs are q1,dq1)"},
        {"plant: {mass: 1}\nlearner:\n  kernel: {signal: 1, noise: 1, lengths: 1}\n  capacity: 0",
         "s.yaml:4: learner.capacity:"},
        {"plant: {mass: 1}\nlearner: {type: none, inputs: [dq, q]}", "in that order"},
        {"plant: {mass: -1}\nlearner: {type: none}",
         "s.yaml:1: plant.mass: the mass matrix is not positive definite"},
        {"step: 1", "give plant.mass, plant.urdf, or a general `system`"},
        {"", "the file is empty"},
        {"- 1", "this is no scenario"},
    };
    for (size_t i = 0; i < SKY_COUNT(mistakes); i++)
        assert_contains(test_refusal(mistakes[i][0], NULL), mistakes[i][1]);
}

TEST(mistakes_in_a_setting_are_named) {
    assert_contains(test_refusal(PLANT, SETTINGS("controller.kpp=1")),
                    "--set: controller: unknown key 'kpp'; did you mean kp?");
    assert_contains(test_refusal(PLANT, SETTINGS("step")), "write KEY=VALUE");
    assert_contains(test_refusal(PLANT, SETTINGS("a..b=1")), "is no key");
    assert_contains(test_refusal(PLANT, SETTINGS("controller.kp=[1")), "not valid YAML");
}

TEST(bombs_are_refused) {
    const char *bomb = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n";
    for (int i = 1; i < 12; i++)
        bomb = test_format("%sa%d: &a%d [*a%d, *a%d, *a%d, *a%d, *a%d, *a%d]\n", bomb, i, i, i - 1,
                           i - 1, i - 1, i - 1, i - 1, i - 1);
    assert_contains(test_refusal(bomb, NULL), "with aliases spelled out");
    static char brackets[100004] = "a: ";
    memset(brackets + 3, '[', 100000);
    assert_contains(test_refusal(brackets, NULL), "nested more than 32 levels");
}

TEST(commas_inside_parentheses_do_not_split_a_value) {
    sky_scenario *scenario = test_scenario("parameters: {a: uniform(0,1), b: max(1, min(2, 3)), c: "
                                           "2}\ninitial: {q: [normal(0, 1), 3]}",
                                           NULL, NULL);
    assert_int_equal(scenario->parameters.count, 3);
    assert_string_equal(scenario->parameters.items[0].value.text, "uniform(0,1)");
    assert_string_equal(scenario->parameters.items[1].value.text, "max(1, min(2, 3))");
    assert_int_equal(scenario->initial.q.count, 2);
    assert_string_equal(scenario->initial.q.items[0].text, "normal(0, 1)");
    sky_scenario_destroy(scenario);
}

TEST(settings_come_after_the_case_and_replace_whole_values) {
    const char *text = "controller: {kp: 7, kd: 8}\nactuators: {limit: 3}\n"
                       "cases: {a: {controller.kp: 9, step: 0.5, actuators.limit: null}, b: "
                       "{controller: {kp: 2}}}";
    sky_scenario *base = test_scenario(text, SETTINGS("step=1E-3", "score_from=.5"), NULL);
    sky_scenario *a = sky_scenario_vary(base, "a", NULL, 0, NULL),
                 *b = sky_scenario_vary(base, "b", NULL, 0, NULL);
    sky_error error;
    assert_null(sky_scenario_vary(base, "bb", NULL, 0, &error));
    assert_contains(error.message, "no case 'bb'; did you mean b?");
    sky_scenario_destroy(base);
    assert_near(a->step, 0.001, 0);
    assert_near(a->score_from, 0.5, 0);
    assert_near(sky_named_find(a->controller.settings, "kp")->items[0], 9, 0);
    assert_near(sky_named_find(a->controller.settings, "kd")->items[0], 8, 0);
    assert_int_equal(a->actuators.limit.count, 0);
    assert_near(sky_named_find(b->controller.settings, "kd")->items[0], 10, 0);
    sky_scenario_destroy(a);
    sky_scenario_destroy(b);
}

static const char *written(const sky_scenario *scenario, const sky_case *cases, size_t count) {
    FILE *stream = fopen(test_path("written"), "w");
    assert_true(sky_scenario_write(scenario, cases, count, stream, NULL));
    fclose(stream);
    return test_read(test_path("written"));
}

static void assert_same_case(const sky_scenario *copy, const char *name,
                             const sky_scenario *expected) {
    sky_scenario *again = sky_scenario_vary(copy, name, NULL, 0, NULL);
    assert_non_null(again);
    assert_int_equal(again->integrator.method, expected->integrator.method);
    assert_int_equal(again->learner.type, expected->learner.type);
    assert_int_equal(again->controller.hold_compensation, expected->controller.hold_compensation);
    assert_int_equal(again->controller.law.count, expected->controller.law.count);
    assert_int_equal(strlen(written(again, NULL, 0)), strlen(written(expected, NULL, 0)));
    sky_scenario_destroy(again);
}

TEST(the_resolved_copy_loads_to_the_same_scenario_and_cases) {
    static const char *const files[] = {"paper.yaml", "pendulum.yaml", "two-link.yaml",
                                        "tanks.yaml", "arm.yaml"};
    for (size_t f = 0; f < SKY_COUNT(files); f++) {
        sky_scenario *base = test_scenario(files[f], SETTINGS("controller.epsilon=2"), NULL);
        const char *text = written(base, NULL, 0);
        sky_scenario *copy = sky_scenario_parse(text, "elsewhere/copy", NULL, 0, NULL);
        assert_string_equal(written(copy, NULL, 0), text);
        sky_scenario_destroy(copy);
        for (size_t i = 0; i < base->cases.count; i++) {
            sky_scenario *variation =
                sky_scenario_vary(base, base->cases.items[i].text, NULL, 0, NULL);
            const sky_case named = {"a,\"b\": #null", variation};
            copy = sky_scenario_parse(written(base, &named, 1), "copy", NULL, 0, NULL);
            assert_same_case(copy, named.name, variation);
            sky_scenario_destroy(copy);
            sky_scenario_destroy(variation);
        }
        sky_scenario_destroy(base);
    }
}

TEST(a_case_keeps_its_own_defaults_in_the_resolved_copy) {
    sky_scenario *base =
        test_scenario("plant: {mass: 1}\ncases:\n  sticky: {plant.states: {z: {rate: dq1 - z}}}\n"
                      "  rival: {controller.type: sliding-mode}\n  unset: {plant.states.z.rate: 1, "
                      "integrator.method: null}",
                      NULL, NULL);
    sky_scenario *copy = sky_scenario_parse(written(base, NULL, 0), "copy", NULL, 0, NULL);
    for (size_t i = 0; i < base->cases.count; i++) {
        const char *name = base->cases.items[i].text;
        sky_scenario *variation = sky_scenario_vary(base, name, NULL, 0, NULL);
        assert_int_equal(variation->integrator.method, i == 1 ? SKY_ADAMS : SKY_BDF);
        assert_same_case(copy, name, variation);
        sky_scenario_destroy(variation);
    }
    sky_scenario_destroy(copy);
    sky_scenario_destroy(base);
}

TEST(written_events_read_back) {
    const double gain[] = {1, 0.1, 1.0 / 3, 4};
    const sky_named settings[] = {{"kp", {.count = 4, .rows = 2, .items = gain}},
                                  {"epsilon", {.automatic = true}}};
    const sky_event events[] = {
        {.at = 0.1, .settings = {SKY_COUNT(settings), settings}, .learning = SKY_OFF},
        {.at = 2,
         .learner.text = "log-gp",
         .clear = true,
         .push = {.count = 2, .items = gain},
         .push_for = 0.5},
    };
    FILE *stream = fopen(test_path("events"), "w");
    for (size_t i = 0; i < 2; i++) {
        fputs(i ? ", " : "[", stream);
        sky_event_write(&events[i], stream);
    }
    fputc(']', stream);
    fclose(stream);
    sky_scenario *scenario = test_scenario(
        PLANT, SETTINGS(test_format("events=%s", test_read(test_path("events")))), NULL);
    const sky_event *read = scenario->events.items;
    assert_int_equal(sky_named_find(read[0].settings, "kp")->rows, 2);
    assert_memory_equal(sky_named_find(read[0].settings, "kp")->items, gain, sizeof gain);
    assert_true(sky_named_find(read[0].settings, "epsilon")->automatic &&
                read[0].learning == SKY_OFF && read[1].clear);
    assert_string_equal(read[1].learner.text, "log-gp");
    assert_near(read[1].push_for, 0.5, 0);
    sky_scenario_destroy(scenario);
}

TEST(files_as_people_save_them_read_alike) {
    const char clean[] = "# r\xE9glage\r\nstep: 1E-3\r\ncontroller:\r\n  kp: .5\r\n";
    char wide[2 * sizeof clean] = "\xFF\xFE";
    for (size_t i = 0; clean[i]; i++) wide[2 + 2 * i] = clean[i];
    const char *const paths[] = {
        test_write("latin é.yml", clean), test_write_bytes("wide.yml", wide, sizeof wide),
        test_write("mark.yml", "\xEF\xBB\xBFstep: 1E-3\ncontroller: {kp: .5}")};
    for (size_t i = 0; i < SKY_COUNT(paths); i++) {
        sky_scenario *scenario = sky_scenario_load(paths[i], NULL, 0, NULL);
        assert_near(scenario->step, 0.001, 0);
        assert_near(sky_named_find(scenario->controller.settings, "kp")->items[0], 0.5, 0);
        sky_scenario_destroy(scenario);
    }
}

TEST(a_change_to_a_parameter_that_nothing_uses_is_refused) {
    const char *text =
        "parameters: {mass: 1, spare: 2}\nplant: {mass: mass}\nlearner: {type: none}\n"
        "cases: {typo: {parameters.mas: 2}, windy: {parameters.wind: 1, plant.disturbance: "
        "2*wind}}";
    assert_contains(test_refusal(text, SETTINGS("parameters.mas=2")),
                    "parameters.mas: no expression uses this name; did you mean mass?");
    sky_error error;
    sky_scenario *base =
        test_scenario(text, SETTINGS("parameters.spare=3", "parameters.wind=3"), &error);
    assert_non_null(base);
    assert_null(sky_scenario_vary(base, "typo", NULL, 0, &error));
    assert_contains(error.message, "s.yaml:4: parameters.mas");
    sky_scenario *calm =
        sky_scenario_vary(base, "windy", SETTINGS("plant.disturbance=0"), 1, &error);
    assert_non_null(calm);
    sky_scenario_destroy(calm);
    sky_scenario_destroy(base);
}

TEST(a_scenario_of_format_1_runs_in_all_its_cases) {
    sky_error error = {0};
    sky_scenario *base =
        sky_scenario_load(SOURCE_DIR "/tests/data/v1/scenario.yaml", NULL, 0, &error);
    assert_string_equal(error.message, "");
    assert_int_equal(base->cases.count, 6);
    for (size_t i = 0; i < base->cases.count; i++) {
        sky_scenario *scenario =
            sky_scenario_vary(base, base->cases.items[i].text, NULL, 0, &error);
        sky_sim *sim = scenario ? sky_sim_create(scenario, &error) : NULL;
        assert_string_equal(sim ? "" : error.message, "");
        size_t ticks = 0;
        while (sky_sim_tick(sim)) ticks++;
        assert_int_equal(ticks, 21);
        assert_int_equal(sky_sim_status(sim), SKY_TRIAL_OK);
        sky_sim_destroy(sim);
        sky_scenario_destroy(scenario);
    }
    sky_scenario_destroy(base);
}

static const char *load_refusal(const char *path) {
    sky_error error;
    assert_null(sky_scenario_load(path, NULL, 0, &error));
    return test_format("%s", error.message);
}

TEST(a_file_builds_on_others) {
    assert_int_equal(mkdir(test_path("parts"), 0700), 0);
    const char *table = test_write("parts/path.csv", "t,q1\n0,0\n1,1\n");
    test_write("parts/base.yaml", PLANT "parameters: {m: 1, l: 2}\nduration: 3\nstep: 0.5\n"
                                        "sensors: {delay: 1, q_noise: 2}\nactuators: {limit: 4}\n"
                                        "reference: {file: path.csv}\ncases: {a: {}, b: {}}");
    test_write("parts/rules.yaml", "without: cases\ncases: {c: {}}\nduration: 4");
    test_write("middle.yaml", "extends: [parts/base.yaml, parts/rules.yaml]\nactuators: null");
    const char *path = test_write("top.yaml", "extends: middle.yaml\nsensors: {delay: m}\n"
                                              "parameters: {k: 3*l, m: k}\ncases: {d: {}}");
    sky_scenario *scenario = sky_scenario_load(path, NULL, 0, NULL);
    assert_near(scenario->duration, 4, 0);
    assert_near(scenario->sensors.q_noise.items[0], 2, 0);
    assert_int_equal(scenario->sensors.delay, 6);
    assert_int_equal(scenario->actuators.limit.count, 0);
    assert_int_equal(scenario->cases.count, 2);
    assert_string_equal(scenario->reference.file.text, table);
    const char *text = written(scenario, NULL, 0);
    assert_null(strstr(text, "extends"));
    sky_scenario *copy = sky_scenario_parse(text, "elsewhere/copy", NULL, 0, NULL);
    assert_string_equal(written(copy, NULL, 0), text);
    sky_scenario_destroy(copy);
    sky_scenario_destroy(scenario);
}

TEST(a_mistake_names_the_file_that_holds_it) {
    const char *top = test_write("a.yaml", "step: 1\nextends: b.yaml");
    assert_contains(load_refusal(top), "a.yaml:2: extends: ");
    test_write("b.yaml", "\n\nsensors: {dely: 1}");
    assert_contains(load_refusal(top), "b.yaml:3: sensors: unknown key 'dely'");
    test_write("b.yaml", "extends: ./a.yaml");
    assert_contains(load_refusal(top), "a.yaml would extend itself");
    test_write("b.yaml", "without: [lerner]");
    assert_contains(load_refusal(top), "b.yaml:1: without: 'lerner' is no key");
    assert_contains(test_refusal(PLANT, SETTINGS("extends=b.yaml")), "at the top of a file");
}

TEST(numbers_may_be_expressions_and_the_controller_gets_beliefs) {
    const char *text = PLANT "parameters: {m: uniform(1, 2), j: 2*m, c: 1}\n"
                             "model: {parameters: {m: 3, c: 5*c}}\nstep: c/500\n"
                             "sensors: {resolution: 2*pi/4096, delay: 0.3/0.1}\n"
                             "bounds: {gamma: j^2 + c}";
    sky_scenario *scenario = test_scenario(text, NULL, NULL);
    assert_near(scenario->step, 0.002, 0);
    assert_near(scenario->sensors.resolution.items[0], 0.00153398, 1e-8);
    assert_int_equal(scenario->sensors.delay, 3);
    assert_near(scenario->bounds.gamma, 41, 0);
    sky_scenario_destroy(scenario);
    assert_contains(test_refusal(text, SETTINGS("duration=j")), "`j` is random");
    assert_contains(test_refusal(text, SETTINGS("model.parameters.m=0.8*m")), "fixed belief");
    assert_contains(test_refusal(text, SETTINGS("step=-c")), "must be above 0");
    assert_contains(test_refusal(text, SETTINGS("step=1/cc")), "did you mean \"c\"");
}

TEST(a_missing_comma_is_no_difference) {
    const char *two = "plant: {mass: [[1, 0], [0, 1]]}\nlearner: {type: none}";
    static const char *const slips[] = {"initial.q=[0.5 -0.2]", "initial.dq=1 +2",
                                        "reference=[sin(t) -cos(t)]", "actuators.limit=[5 -2]"};
    for (size_t i = 0; i < SKY_COUNT(slips); i++)
        assert_contains(test_refusal(two, SETTINGS(slips[i])), "a comma is missing");
    sky_scenario *scenario = test_scenario(
        two, SETTINGS("initial.q=[0.5 - 0.2]", "reference=[2 * -t]", "initial.dq=[1 -2, 3]"), NULL);
    sky_sim *sim = sky_sim_create(scenario, NULL);
    assert_non_null(sim);
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
}

TEST(the_resolved_copy_has_numbers_that_any_reader_takes) {
    sky_scenario *scenario =
        test_scenario(PLANT "initial: {q: -.5, dq: 2.5E30}\ncases: {1e3: {}}", NULL, NULL);
    const char *text = written(scenario, NULL, 0);
    assert_contains(text, "rtol: 1.0e-08");
    assert_contains(text, "q: -0.5\n  dq: 2.5e+30");
    assert_contains(text, "\"1e3\":");
    sky_scenario_destroy(scenario);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mistakes_get_their_line_and_the_cure),
        cmocka_unit_test(mistakes_in_a_setting_are_named),
        cmocka_unit_test(bombs_are_refused),
        cmocka_unit_test(a_scenario_of_format_1_runs_in_all_its_cases),
        cmocka_unit_test(commas_inside_parentheses_do_not_split_a_value),
        cmocka_unit_test(settings_come_after_the_case_and_replace_whole_values),
        cmocka_unit_test(the_resolved_copy_loads_to_the_same_scenario_and_cases),
        cmocka_unit_test(a_case_keeps_its_own_defaults_in_the_resolved_copy),
        cmocka_unit_test(written_events_read_back),
        cmocka_unit_test(files_as_people_save_them_read_alike),
        cmocka_unit_test(a_change_to_a_parameter_that_nothing_uses_is_refused),
        cmocka_unit_test(a_file_builds_on_others),
        cmocka_unit_test(a_mistake_names_the_file_that_holds_it),
        cmocka_unit_test(numbers_may_be_expressions_and_the_controller_gets_beliefs),
        cmocka_unit_test(a_missing_comma_is_no_difference),
        cmocka_unit_test(the_resolved_copy_has_numbers_that_any_reader_takes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
