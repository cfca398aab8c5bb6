#include "core/error.h"
#include "core/random.h"
#include "experiments/campaign/sweep.h"
#include "tests/support/test.h"

#include <stdio.h>
#include <string.h>

TEST(commas_within_brackets_and_quotes_belong_to_the_value) {
    sky_sweep sweep = {0};
    assert_true(sky_sweep_add(&sweep, "k = [1, [2,3]], uniform(0, 1) ,{a: 1, b: 2},'x,y'", NULL));
    const char *const expected[] = {"[1, [2,3]]", "uniform(0, 1)", "{a: 1, b: 2}", "'x,y'"};
    assert_string_equal(sweep.axes[0].key, "k");
    assert_int_equal(sky_sweep_points(&sweep), SKY_COUNT(expected));
    for (size_t i = 0; i < SKY_COUNT(expected); i++)
        assert_string_equal(sky_sweep_value(&sweep, i, 0), expected[i]);
    sky_sweep_free(&sweep);
}

TEST(the_first_key_changes_fastest) {
    sky_sweep sweep = {0};
    assert_true(sky_sweep_add(&sweep, "a=1,2", NULL) && sky_sweep_add(&sweep, "b=x,y,z", NULL));
    assert_int_equal(sky_sweep_points(&sweep), 6);
    assert_string_equal(sky_sweep_value(&sweep, 3, 0), "2");
    assert_string_equal(sky_sweep_value(&sweep, 3, 1), "y");
    sky_sweep_free(&sweep);
}

TEST(mistakes_are_named) {
    static const char *const rows[][2] = {
        {"kp", "KEY=V1,V2"},       {"=1", "KEY=V1,V2"},       {"kp=1,,2", "value 2 is empty"},
        {"kp=[1,2", "partner"},    {"kp=1],2", "partner"},    {"kp='1", "partner"},
        {"kp=1,1", "given twice"}, {"kd=3,4", "swept twice"}, {"trials=1,2", "--trials"}};
    sky_sweep sweep = {0};
    assert_true(sky_sweep_add(&sweep, "kd=1,2", NULL));
    for (size_t i = 0; i < SKY_COUNT(rows); i++) {
        sky_error error;
        assert_false(sky_sweep_add(&sweep, rows[i][0], &error));
        assert_int_equal(error.status, SKY_BAD_INPUT);
        assert_contains(error.message, rows[i][1]);
    }
    sky_sweep_free(&sweep);
}

TEST(a_grid_has_a_limit) {
    sky_sweep sweep = {0};
    sky_error error;
    for (int key = 0; key < 4; key++)
        assert_int_equal(sky_sweep_add(&sweep, test_format("k%d=0,1,2,3,4,5,6,7,8,9", key), &error),
                         key < 3);
    assert_contains(error.message, "10000 points");
    sky_sweep_free(&sweep);
}

TEST(accepted_values_join_to_the_text_that_was_given) {
    sky_random stream = sky_random_for(1, 0, "sweep");
    int accepted = 0;
    for (int repeat = 0; repeat < 3000; repeat++) {
        char text[16] = "k=", joined[32] = "k";
        for (size_t i = 2; i < 9; i++) text[i] = "12ab,,[]()'\""[sky_random_bits(&stream) % 12];
        sky_sweep sweep = {0};
        if (!sky_sweep_add(&sweep, text, NULL)) {
            sky_sweep_free(&sweep);
            continue;
        }
        for (size_t i = 0; i < sweep.axes[0].count; i++)
            sprintf(joined + strlen(joined), "%c%s", i ? ',' : '=', sweep.axes[0].values[i]);
        assert_string_equal(joined, text);
        sky_sweep_free(&sweep);
        accepted++;
    }
    assert_true(accepted > 100);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(commas_within_brackets_and_quotes_belong_to_the_value),
        cmocka_unit_test(the_first_key_changes_fastest),
        cmocka_unit_test(mistakes_are_named),
        cmocka_unit_test(a_grid_has_a_limit),
        cmocka_unit_test(accepted_values_join_to_the_text_that_was_given),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
