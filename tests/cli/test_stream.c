#include "core/error.h"
#include "core/random.h"
#include "tests/support/program.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LOG "'" SOURCE_DIR "/tests/data/stream.csv'"
#define KERNEL " --set 'kernel={signal: 1.5, noise: 0.05, lengths: [0.6, 0.9]}'"
#define PLAIN " --json --no-figures --force --out out"

static const char *summary_of(const char *arguments) {
    const test_outcome outcome = test_skysim("stream %s" PLAIN, arguments);
    assert_status(outcome, 0);
    return outcome.out;
}

static double smse_of(const char *arguments) {
    return test_json_number(summary_of(arguments), ".smse");
}

static void assert_refused(const char *arguments, const char *message) {
    const test_outcome outcome = test_skysim("stream %s --out refused", arguments);
    assert_status(outcome, 2);
    assert_contains(outcome.err, message);
    assert_false(test_exists(test_path("refused")));
}

/* a is uniform; u = 100 + sin(3a) and v = 1000·a², with noise. */
static void write_log(const char *name, size_t rows) {
    FILE *file = fopen(test_path(name), "w");
    sky_random random = sky_random_for(1, 0, "log");
    fputs("a,u,v\n", file);
    for (size_t row = 0; row < rows; row++) {
        const double a = sky_random_uniform(&random);
        const double noise = sky_random_normal(&random);
        fprintf(file, "%.6f,%.6f,%.6f\n", a, 100 + sin(3 * a) + 0.01 * noise,
                1000 * a * a + 5 * noise);
    }
    fclose(file);
}

TEST(predictions_match_the_reference_model) {
    const char *summary =
        summary_of(LOG KERNEL " --no-centre --set learner.capacity=8 --set "
                              "active=3 --learner skygp-dense,window=4,decay=0.9");
    assert_near(test_json_number(summary, ".experts"), 16, 0);
    test_csv ours = test_csv_read(test_path("out/predictions.csv"));
    test_csv theirs = test_csv_read(SOURCE_DIR "/tests/data/stream_predictions.csv");
    assert_contains(ours.header, "row,y,mean,variance");
    assert_int_equal(ours.rows, theirs.rows);
    for (size_t row = 0; row < ours.rows; row++) {
        assert_near(test_csv_at(&ours, row, "row"), (double)row + 1, 0);
        assert_near(test_csv_at(&ours, row, "mean"), test_csv_at(&theirs, row, "dense_rbcm_mean"),
                    1e-7);
        assert_near(test_csv_at(&ours, row, "variance"),
                    test_csv_at(&theirs, row, "dense_rbcm_variance"), 1e-7);
    }
    free(ours.values);
    free(theirs.values);
}

TEST(scores_follow_their_definitions) {
    /* Inputs far apart leave every prediction at the prior: mean 12 when centred, variance 3². */
    test_write("far.csv", "0,10\n100,11\n200,15\n");
    const char *arguments = "far.csv --set 'kernel={signal: 3, noise: 4, lengths: 1}'";
    const char *summary = summary_of(arguments);
    const double variance = 14.0 / 3;
    assert_near(test_json_number(summary, ".smse"), 1, 1e-12);
    assert_near(test_json_number(summary, ".msll"), (log(25 / variance) + variance / 25 - 1) / 2,
                1e-12);
    summary = summary_of(test_format("%s --no-centre", arguments));
    assert_near(test_json_number(summary, ".smse"), (100 + 121 + 225) / 14.0, 1e-12);
    assert_near(test_json_number(summary, ".coverage"), 1.0 / 3, 1e-12);
}

TEST(learners_side_by_side_score_as_they_do_alone) {
    const double alone = smse_of(LOG KERNEL " --set type=log-gp --set capacity=8");
    const test_outcome outcome = test_skysim(
        "stream " LOG KERNEL " --learner exact --learner log-gp,capacity=8 --out both --quiet");
    assert_status(outcome, 0);
    assert_contains(outcome.out, "\nlog-gp,capacity=8 ");
    const char *summary = test_read(test_path("both/summary.json"));
    assert_near(test_json_number(summary, ".learners[1].smse"), alone, 0);
    assert_string_equal(test_json(summary, ".smse == .learners[0].smse"), "true");
    assert_contains(test_read(test_path("both/predictions.csv")), ",\"log-gp,capacity=8\"\n");
    assert_contains(test_read(test_path("both/scores.svg")), "log-gp,capacity=8");
}

TEST(fit_gives_each_target_its_kernel_in_its_own_units) {
    write_log("log.csv", 150);
    assert_status(test_skysim("fit log.csv --target u,v > kernel.yaml"), 0);
    const char *noises = test_shell("sed -n 's/ *noise://p' kernel.yaml").out;
    char *second;
    assert_between(strtod(noises, &second), 0.008, 0.012);
    assert_between(strtod(second, NULL), 4, 6);
    const char *summary = summary_of("log.csv --target U,3 --kernel kernel.yaml");
    assert_string_equal(test_json(summary, "[.targets[] | [.name, .smse < 0.15]]"),
                        "[[\"u\",true],[\"v\",true]]");
    assert_near(smse_of("log.csv --target u,v --set \"learner.kernel=$(cat kernel.yaml)\""),
                test_json_number(summary, ".smse"), 0);
}

TEST(the_output_folder_repeats_a_run_that_fitted_its_kernel) {
    write_log("log.csv", 100);
    assert_status(test_skysim("stream log.csv --inputs a --no-figures --out first"), 0);
    summary_of("log.csv --inputs a --kernel first/scenario.yaml");
    assert_status(test_shell("cmp first/predictions.csv out/predictions.csv"), 0);
}

TEST(a_saved_model_goes_on_as_if_it_had_never_stopped) {
    test_shell("head -101 " LOG " > start.csv; sed 2,101d " LOG " > rest.csv");
    summary_of(LOG KERNEL " --no-centre");
    const char *whole = test_shell("tail -n +102 out/predictions.csv | cut -d, -f2-").out;
    summary_of("start.csv" KERNEL " --no-centre --save-model saved");
    summary_of("rest.csv --load-model saved");
    assert_string_equal(test_shell("tail -n +2 out/predictions.csv | cut -d, -f2-").out, whole);
    assert_refused("rest.csv --load-model saved --inputs x2,x1", "x1,x2");
}

TEST(a_saved_model_refuses_its_targets_in_another_order) {
    write_log("log.csv", 30);
    summary_of(
        "log.csv --target u,v --set 'kernel={signal: 9, noise: 1, lengths: 1}' --save-model two");
    summary_of("log.csv --target u,v --load-model two");
    assert_refused("log.csv --target v,u --load-model two", "predicts u,v, in that order");
    assert_refused("log.csv --target v,u --load-model '" SOURCE_DIR
                   "/tests/data/v2/two-targets.model'",
                   "predicts u,v, in that order");
}

TEST(a_frozen_learner_and_the_last_row_are_scored_as_defined) {
    /* Far from what it learned, the prediction is the prior mean, 12, however often it is wrong. */
    test_write("far.csv", "x,y\n0,10\n100,11\n200,15\n");
    test_write("other.csv", "y,note,x\n13,a,50\n15,b,50\n13,c,50\n15,d,50\n");
    const char *arguments = "far.csv --set 'kernel={signal: 3, noise: 0.1, lengths: 1}' --validate";
    const char *summary = summary_of(test_format("%s other.csv", arguments));
    assert_near(test_json_number(summary, ".last_row.rms"), sqrt((1 + 16) / 2.0), 1e-12);
    assert_near(test_json_number(summary, ".validation.rms"), sqrt(5), 1e-12);
    assert_near(test_json_number(summary, ".validation.smse"), 5, 1e-12);
    assert_near(test_json_number(summary, ".validation.last_row.rms"), 2, 1e-12);
    assert_between(
        test_json_number(summary_of(test_format("%s far.csv", arguments)), ".validation.rms"), 0,
        0.01);
    assert_contains(test_skysim("stream %s other.csv --no-figures", arguments).out,
                    "\nrepeating the last row ");
    test_write("other.csv", "y,z\n1,2\n");
    assert_refused(test_format("%s other.csv", arguments), "no column 'x'");
}

TEST(a_saved_model_keeps_the_mean_of_its_target) {
    test_write("near.csv", "0,99\n1,101\n");
    test_write("away.csv", "50,0\n90,1\n");
    summary_of("near.csv --set 'kernel={signal: 1, noise: 1, lengths: 1}' --save-model saved");
    summary_of("away.csv --load-model saved");
    assert_contains(test_read(test_path("out/predictions.csv")), "\n1,0,100,");
}

TEST(an_untidy_table_gives_the_clean_result_and_says_what_it_left_out) {
    const double clean = smse_of(LOG KERNEL);
    test_shell("(echo 'Bench log'; tr ,. ';,' < " LOG " | sed -e '1s/.*/day;gain;&;note/' -e "
               "'2,$s/.*/3.4.2024;7;&;ok/' -e '5a3.4.2024;7;?;1;1;') > untidy.csv");
    const test_outcome outcome = test_skysim("stream untidy.csv --quiet" KERNEL PLAIN);
    assert_near(test_json_number(outcome.out, ".smse"), clean, 0);
    assert_string_equal(test_json(outcome.out, "[.skipped_rows, .skipped_columns]"),
                        "[1,[\"day\",\"note\",\"gain\"]]");
    assert_contains(outcome.err, "untidy.csv:7: x1 has no value");
    assert_contains(outcome.err, "skipped gain, a constant column");
    assert_contains(outcome.err, "skipped 1 line above the rows");
}

TEST(identical_rows_give_their_value_and_no_score) {
    test_shell("yes 1,2,3 | head -1000 > same.csv");
    const char *summary = summary_of("same.csv --no-centre" KERNEL);
    assert_string_equal(test_json(summary, "[.rows, .smse, .msll]"), "[1000,null,null]");
    test_csv csv = test_csv_read(test_path("out/predictions.csv"));
    assert_near(test_csv_at(&csv, 999, "mean"), 3, 1e-3);
    free(csv.values);
    assert_status(test_skysim("stream same.csv --out drawn" KERNEL), 0);
    assert_contains(test_read(test_path("drawn/scores.svg")), "column 3 never varies");
}

TEST(mistakes_are_refused_before_any_work) {
    assert_refused(LOG " --learner exact,max_points=100", "takes at most 100 rows");
    assert_refused(LOG " --learner skygp-fast,active=0", "active");
    assert_refused(LOG " --learner skygp-dens", "skygp-dense");
    assert_refused(LOG " --learner perfect", "learns nothing from a table");
    assert_refused(LOG " --learner exact --learner issgp --save-model m", "holds one learner");
    assert_refused(LOG " --inputs x1,y", "y is chosen twice");
    assert_refused(LOG " --inputs x1" KERNEL, "the inputs are x1");
    assert_refused(LOG " --target 1-3", "no column of numbers is left");
    test_write("volts.csv", "a,b,c\n1,2,3 V\n2,3,4 V\n");
    assert_refused("volts.csv", "volts.csv:2: c: '3 V' is not a number");
}

TEST(an_interrupt_keeps_the_rows_done) {
    write_log("long.csv", 10000);
    const test_outcome outcome = test_shell(
        "{ '%s' stream long.csv --learner exact" KERNEL " --no-figures --out cut & until [ -e "
        "cut/predictions.csv.*.tmp ] || ! kill -0 $!; do sleep 0.02; done; kill $!; wait $!; }",
        SKYSIM);
    assert_status(outcome, 1);
    const char *summary = test_read(test_path("cut/summary.json"));
    assert_string_equal(test_json(summary, ".status"), "interrupted");
    test_csv csv = test_csv_read(test_path("cut/predictions.csv"));
    assert_near(test_json_number(summary, ".rows"), (double)csv.rows, 0);
    free(csv.values);
}

TEST(the_example_log_streams_with_no_flags) {
    const test_outcome outcome = test_skysim("stream " SCENARIO("pendulum-log.csv") " --json");
    assert_status(outcome, 0);
    assert_null(strstr(outcome.err, "warning"));
    assert_between(test_json_number(outcome.out, ".smse"), 0, 0.01);
}

TEST(public_data_score_as_an_independent_model_does) {
    const struct {
        const char *file, *kernel, *flags;
        double smse[5];
    } sets[] = {
        {"pumadyn32nm", "pumadyn32nm", "--variable X_tr,T_tr", {0.193, 0.059, 0.139, 0.066, 0.066}},
        {"kin40k", "kin40k", "", {0.530, 0.216, 0.407, 0.221, 0.224}},
        {"electric", "electric", "", {0.096, 0.078, 0.091, 0.076, 0.057}},
        {"sarcos_inv_test",
         "sarcos",
         "--inputs 1-21 --target 22",
         {0.113, 0.047, 0.082, 0.045, 0.046}},
    };
    for (size_t i = 0; i < SKY_COUNT(sets); i++) {
        const char *summary = summary_of(test_format(
            "'%s' --kernel '%s' %s --learner skygp-fast,active=1 --learner skygp-fast "
            "--learner skygp-dense,active=1 --learner skygp-dense "
            "--learner skygp-dense,aggregation=bcm",
            test_data(test_format("data/%s.mat", sets[i].file)),
            test_data(test_format("data/%s.kernel.yaml", sets[i].kernel)), sets[i].flags));
        for (size_t k = 0; k < 5; k++)
            assert_near(test_json_number(summary, test_format(".learners[%zu].smse", k)),
                        sets[i].smse[k], 0.03 * sets[i].smse[k]);
    }
}

TEST(ssgp_is_scored_with_the_noise_that_it_has_fitted) {
    write_log("log.csv", 1000);
    const char *columns = "log.csv --inputs a --target u";
    summary_of(test_format("%s --learner ssgp,inducing=8 --save-model refitted "
                           "--set 'kernel={signal: 1, noise: 0.001, lengths: 0.5}'",
                           columns));
    /* The true noise is ten times that given, whose band would hold one row in six. */
    const char *summary = summary_of(test_format("%s --rows 400 --load-model refitted", columns));
    assert_between(test_json_number(summary, ".coverage"), 0.9, 0.99);
}

TEST(a_model_never_replaces_the_table) {
    test_write("only.csv", "0,1\n1,3\n");
    const test_outcome outcome = test_skysim("stream only.csv --save-model ./only.csv" PLAIN);
    assert_status(outcome, 2);
    assert_contains(outcome.err, "is the file being read");
    assert_string_equal(test_read(test_path("only.csv")), "0,1\n1,3\n");
}

TEST(a_comma_in_an_expression_does_not_end_a_learners_setting) {
    assert_near(smse_of(LOG KERNEL " --learner 'skygp-fast,capacity=max(4,8)'"),
                smse_of(LOG KERNEL " --learner skygp-fast,capacity=8"), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(predictions_match_the_reference_model),
        cmocka_unit_test(scores_follow_their_definitions),
        cmocka_unit_test(learners_side_by_side_score_as_they_do_alone),
        cmocka_unit_test(fit_gives_each_target_its_kernel_in_its_own_units),
        cmocka_unit_test(the_output_folder_repeats_a_run_that_fitted_its_kernel),
        cmocka_unit_test(a_saved_model_goes_on_as_if_it_had_never_stopped),
        cmocka_unit_test(a_saved_model_refuses_its_targets_in_another_order),
        cmocka_unit_test(a_frozen_learner_and_the_last_row_are_scored_as_defined),
        cmocka_unit_test(a_saved_model_keeps_the_mean_of_its_target),
        cmocka_unit_test(an_untidy_table_gives_the_clean_result_and_says_what_it_left_out),
        cmocka_unit_test(identical_rows_give_their_value_and_no_score),
        cmocka_unit_test(mistakes_are_refused_before_any_work),
        cmocka_unit_test(an_interrupt_keeps_the_rows_done),
        cmocka_unit_test(the_example_log_streams_with_no_flags),
        cmocka_unit_test(public_data_score_as_an_independent_model_does),
        cmocka_unit_test(ssgp_is_scored_with_the_noise_that_it_has_fitted),
        cmocka_unit_test(a_model_never_replaces_the_table),
        cmocka_unit_test(a_comma_in_an_expression_does_not_end_a_learners_setting),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
