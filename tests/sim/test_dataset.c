#include "sim/stream/kernels.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdio.h>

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

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(later_rows_outside_the_fitted_range_are_noticed),
        cmocka_unit_test(a_constant_column_is_kept_only_for_a_kernel_that_counts_it),
        cmocka_unit_test(a_large_offset_does_not_disturb_the_variance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
