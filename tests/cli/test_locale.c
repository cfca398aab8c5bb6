/* A folder with spaces and accents, and a locale with decimal commas, change no result. */
#include "tests/support/program.h"

#include <locale.h>
#include <skysim/campaign.h>
#include <stdlib.h>

#define ODD "Übung für später/é 1,5"
#define COMMAS "LC_ALL=commas "

/* It reads a robot, a table and expressions, and fits a kernel, which goes through text again. */
static const char scenario[] = "duration: 1.5\nstep: 2E-2\ntrials: 2\n"
                               "parameters: {load: 'uniform(.5, 1.5)'}\n"
                               "plant: {urdf: arm.urdf, joints: [shoulder_lift], armature: 0.3, "
                               "payload: {mass: load}, disturbance: -0.25*dq1}\n"
                               "reference: {file: path.csv, time: t, columns: [q]}\n"
                               "learner: {type: skygp-dense, kernel: auto}\n";

static int make_files(void **state) {
    (void)state;
    test_shell("mkdir -p plain '" ODD "' && cp " SCENARIO("") "{arm.urdf,pendulum-log.csv} plain");
    test_write("plain/a.yaml", scenario);
    test_write("plain/path.csv", "t,q\n0,0\n.5,1E-1\n1.0,0.25\n1.5,0.2\n2,0.125\n");
    assert_status(test_shell("cp plain/* '" ODD "' && localedef -i de_DE -f ISO-8859-1 ./commas"),
                  0);
    setenv("LOCPATH", test_path(""), 1);
    /* With LOCPATH set, glibc leaks a copy of it when a library asks for a locale as it loads. */
    setenv("LSAN_OPTIONS", "detect_leaks=0", 1);
    assert_string_equal(test_shell(COMMAS "locale decimal_point").out, ",\n");
    return 0;
}

static void assert_same(const char *command, const char *input, const char *result) {
    assert_status(test_skysim("%s plain/%s --out plain/out --force --no-figures", command, input),
                  0);
    assert_status(test_shell(COMMAS "'%s' %s '" ODD "/%s' --out '" ODD "/out' --force", SKYSIM,
                             command, input),
                  0);
    assert_status(test_shell("cmp plain/out/%s '" ODD "/out/%s'", result, result), 0);
}

TEST(a_run_gives_the_same_trace) { assert_same("run", "a.yaml", "trace.csv"); }

TEST(a_stream_gives_the_same_predictions) {
    assert_same("stream --rows 200", "pendulum-log.csv", "predictions.csv");
}

/* The first columns of trials.csv; timings come later. */
static const char *campaign_results(const char *path) {
    sky_error error;
    sky_scenario *loaded =
        sky_scenario_load(test_path(path), &(const char *){"controller.kp=7.5"}, 1, &error);
    sky_campaign *campaign = loaded ? sky_campaign_run(loaded, NULL, &error) : NULL;
    if (!campaign || !sky_campaign_write_csv(campaign, test_path("trials.csv"), &error))
        fail_msg("%s", error.message);
    assert_int_equal(sky_campaign_failed(campaign, 0), 0);
    sky_campaign_destroy(campaign);
    sky_scenario_destroy(loaded);
    return test_shell("cut -d, -f1-10 trials.csv").out;
}

TEST(a_program_that_has_set_its_locale_gets_the_same_campaign) {
    const char *plain = campaign_results("plain/a.yaml");
    assert_contains(plain, "tracking_rms");
    assert_non_null(setlocale(LC_ALL, "commas"));
    assert_string_equal(test_format("%.1f", 0.5), "0,5");
    const char *commas = campaign_results(ODD "/a.yaml");
    setlocale(LC_ALL, "C");
    assert_string_equal(commas, plain);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_run_gives_the_same_trace),
        cmocka_unit_test(a_stream_gives_the_same_predictions),
        cmocka_unit_test(a_program_that_has_set_its_locale_gets_the_same_campaign),
    };
    return cmocka_run_group_tests(tests, make_files, NULL);
}
