#include "core/error.h"
#include "experiments/stream/dataset.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* `wave` repeats; `ramp` stands still until row `from`, then climbs. */
static void read_log(sky_dataset *data, size_t from, size_t known_inputs) {
    FILE *file = fopen(test_path("log.csv"), "w");
    fputs("wave,ramp,y\n", file);
    for (size_t row = 0; row < 3000; row++)
        fprintf(file, "%g,%zu,%zu\n", sin((double)row), row < from ? 0 : row - from + 1,
                1000000000 + row % 2);
    fclose(file);
    const sky_dataset_options options = {.known_inputs = known_inputs};
    assert_true(sky_dataset_read(data, test_path("log.csv"), &options, NULL));
}

TEST(later_rows_outside_the_fitted_range_are_noticed) {
    sky_dataset data = {0};
    read_log(&data, 2500, 0);
    const sky_excursion excursion = sky_dataset_excursion(&data);
    assert_near(excursion.share, 0.25, 0);
    assert_string_equal(sky_dataset_name(&data, &data.inputs, excursion.input), "ramp");
    sky_dataset_clear(&data);
}

TEST(a_constant_column_is_kept_only_for_a_kernel_that_counts_it) {
    for (size_t known = 0; known <= 2; known++) {
        sky_dataset data = {0};
        read_log(&data, 3000, known);
        assert_int_equal(data.inputs.count, known == 2 ? 2 : 1);
        assert_int_equal(data.inputs.count + data.constant.count, 2);
        assert_near(sky_dataset_excursion(&data).share, 0, 0);
        sky_dataset_clear(&data);
    }
}

TEST(a_large_offset_does_not_disturb_the_variance) {
    sky_dataset data = {0};
    read_log(&data, 0, 0);
    assert_near(data.mean[0], 1e9 + 0.5, 1e-4);
    assert_near(data.variance[0], 0.25, 1e-6);
    sky_dataset_clear(&data);
}

/* The default choice of columns, as "x,z>y", or the message. */
static const char *choice_in(const char *text) {
    sky_dataset data = {0};
    sky_error error;
    const bool read =
        sky_dataset_read(&data, test_write("t.csv", text), &(sky_dataset_options){0}, &error);
    char *inputs = read ? sky_dataset_names(&data, &data.inputs, ",") : NULL;
    const char *choice =
        read ? test_format("%s>%s", inputs, sky_dataset_name(&data, &data.targets, 0))
             : test_format("%s", error.message);
    free(inputs);
    sky_dataset_clear(&data);
    return choice;
}

TEST(the_index_of_a_data_frame_is_no_input) {
    assert_string_equal(choice_in(",x,y\n0,1.5,2\n7,2.5,3\n"), "x>y");
    assert_string_equal(choice_in("Unnamed: 0,x,y\n0,1.5,2\n1,2.5,3\n"), "x>y");
    assert_string_equal(choice_in("   x y\n0 1.5 2\n1 2.5 3\n2 3.5 4\n"), "x>y");
    assert_string_equal(choice_in(",x,y\n0.1,1.5,2\n0.2,2.5,3\n"), "column 1,x>y");
    assert_string_equal(choice_in("0,1.5,2\n1,2.5,3\n"), "column 1,column 2>column 3");
}

TEST(dates_and_words_are_left_out_wherever_they_stand) {
    const char *const labels[] = {"2024-03-01T12:00:00.5Z",
                                  "01.03.2024",
                                  "1.3.24",
                                  "3/1/24",
                                  "12:30",
                                  "1 Mar 2024",
                                  "run7",
                                  "(ok)"};
    for (size_t i = 0; i < SKY_COUNT(labels); i++) {
        const char *text = labels[i];
        assert_string_equal(
            choice_in(test_format("a,x,y,b\n%s,1,2,%s\n%s,3,4,%s\n", text, text, text, text)),
            "x>y");
    }
}

TEST(numbers_that_cannot_be_read_are_refused_and_not_left_out) {
    const char *const numbers[] = {"3 m/s", "12%", "1,234.5", "1.234.567", "$4", "1e200"};
    for (size_t i = 0; i < SKY_COUNT(numbers); i++) {
        const char *text = numbers[i];
        assert_contains(choice_in(test_format("a;x;y\n%s;1;2\n%s;3;4\n", text, text)),
                        "t.csv:2: a: ");
        assert_contains(choice_in(test_format("x;y;a\n1;2;%s\n3;4;%s\n", text, text)), "t.csv:2: ");
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(later_rows_outside_the_fitted_range_are_noticed),
        cmocka_unit_test(a_constant_column_is_kept_only_for_a_kernel_that_counts_it),
        cmocka_unit_test(a_large_offset_does_not_disturb_the_variance),
        cmocka_unit_test(the_index_of_a_data_frame_is_no_input),
        cmocka_unit_test(dates_and_words_are_left_out_wherever_they_stand),
        cmocka_unit_test(numbers_that_cannot_be_read_are_refused_and_not_left_out),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
