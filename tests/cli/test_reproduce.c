#include "tests/support/program.h"

#define REPRODUCE "SKYSIM='" SKYSIM "' '" SOURCE_DIR "/scripts/reproduce'"

TEST(one_data_set_without_a_kernel_gives_every_table) {
    test_shell("mkdir 'my data' && cp '%s' 'my data'", test_data("data/kin40k.mat"));
    const test_outcome outcome = test_shell(REPRODUCE " 'my data' --rows 120 --out out");
    assert_status(outcome, 0);
    assert_contains(outcome.err, "PUMA: skipped");
    assert_contains(outcome.out, "without the decay");

    const char *summary =
        test_skysim("stream 'my data/kin40k.mat' --rows 120 --learner skygp-dense "
                    "--kernel out/KIN40K/kernel.yaml --json --no-figures")
            .out;
    assert_contains(outcome.out, test_format("| Dense-4 | - | - | %.3f / %.2f (0.38 / -0.61) | - |",
                                             test_json_number(summary, ".smse"),
                                             test_json_number(summary, ".msll")));
}

TEST(a_folder_without_data_is_refused) {
    const test_outcome outcome = test_shell(REPRODUCE " . --out nothing");
    assert_status(outcome, 2);
    assert_contains(outcome.err, "holds none of the data sets");
    assert_false(test_exists(test_path("nothing")));
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(one_data_set_without_a_kernel_gives_every_table),
        cmocka_unit_test(a_folder_without_data_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
