/* The report of skysim bench. Its figures depend on the machine, and are not tested. */
#include "tests/support/program.h"

#include <string.h>

TEST(json_gives_each_ratio_with_its_target) {
    const test_outcome run = test_skysim("bench --quick --json --section learner --section ageing");
    assert_status(run, 0);
    assert_near(test_json_number(run.out, ".sections | length"), 2, 0);
    assert_near(test_json_number(run.out, ".sections.learner | length"), 4, 0);
    assert_near(test_json_number(run.out, ".sections.learner.dense_21_inputs.at_least"), 4, 0);
    assert_near(test_json_number(run.out, ".sections.ageing.fast_old | .ns / .against_ns / .ratio"),
                1, 1e-12);
    assert_contains(test_json(run.out, "all(.sections.learner[]; .met == (.ratio >= .at_least))"),
                    "true");
}

TEST(the_table_names_the_code_path_and_each_line) {
    const test_outcome run =
        test_shell("SKYSIM_ISA=plain '%s' bench --quick --section outputs", SKYSIM);
    assert_status(run, 0);
    assert_contains(run.out, "code path plain");
    assert_contains(run.out, "Dense, 21 inputs: 7 outputs / 1");
    assert_null(strstr(run.out, "ageing"));
}

TEST(an_unknown_section_or_code_path_is_refused) {
    assert_status(test_shell("SKYSIM_ISA=avx-2 '%s' bench", SKYSIM), 2);
    const test_outcome run = test_skysim("bench --section lerner");
    assert_status(run, 2);
    assert_contains(run.err, "--list");
    assert_contains(test_skysim("bench --list").out, "learner");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(json_gives_each_ratio_with_its_target),
        cmocka_unit_test(the_table_names_the_code_path_and_each_line),
        cmocka_unit_test(an_unknown_section_or_code_path_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
