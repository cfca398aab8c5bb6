/* The pacer's book-keeping, on made-up times, and the histogram that it reports with. */
#include "core/random.h"
#include "sim/loop/pacer.h"
#include "tests/support/test.h"

#include <math.h>

TEST(an_overrun_gives_up_the_missed_deadlines) {
    static sky_pacer pacer;
    sky_pacer_start(&pacer, 0.001);
    sky_pacer_done(&pacer, pacer.start_ns + 900000);
    assert_true(pacer.slot == 1 && pacer.overruns == 0);
    sky_pacer_done(&pacer, pacer.start_ns + 4500000);
    assert_true(pacer.slot == 5 && pacer.overruns == 1);
    assert_true(sky_pacer_wait(&pacer));
    assert_true(pacer.woken_ns >= pacer.start_ns + 5000000);
}

TEST(within_its_grace_a_late_tick_is_caught_up_on) {
    static sky_pacer pacer;
    sky_pacer_start(&pacer, 0.001);
    pacer.grace_ns = 5000000;
    assert_false(sky_pacer_done(&pacer, pacer.start_ns + 4500000));
    assert_true(sky_pacer_deadline(&pacer) == pacer.start_ns + 1000000);
    assert_true(sky_pacer_done(&pacer, pacer.start_ns + 7500000));
    assert_true(sky_pacer_deadline(&pacer) == pacer.start_ns + 8000000);
}

TEST(quantiles_of_an_exponential_sample_are_right_to_two_percent) {
    static sky_histogram histogram;
    assert_true(isnan(sky_histogram_quantile(&histogram, 0.5)));
    sky_random random = sky_random_for(1, 0, "sample");
    for (int i = 0; i < 200000; i++)
        sky_histogram_add(&histogram, -log(1 - sky_random_uniform(&random)));
    sky_histogram_add(&histogram, INFINITY);
    sky_histogram_add(&histogram, NAN);
    sky_histogram_add(&histogram, -1);
    assert_near(sky_histogram_quantile(&histogram, 0.5) / log(2), 1, 0.02);
    assert_near(sky_histogram_quantile(&histogram, 0.99) / log(100), 1, 0.02);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_overrun_gives_up_the_missed_deadlines),
        cmocka_unit_test(within_its_grace_a_late_tick_is_caught_up_on),
        cmocka_unit_test(quantiles_of_an_exponential_sample_are_right_to_two_percent),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
