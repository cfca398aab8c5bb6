/* Reference values are from SciPy 1.10: stats.t.ppf, stats.beta.ppf and numpy.quantile. */
#include "core/error.h"
#include "core/random.h"
#include "experiments/campaign/statistics.h"
#include "tests/support/test.h"

#include <math.h>

TEST(quartiles_interpolate) {
    double values[] = {7, 1, 3, 10, 4, 2};
    const sky_statistics s = sky_describe(values, SKY_COUNT(values));
    assert_near(s.q1, 2.25, 1e-15);
    assert_near(s.median, 3.5, 1e-15);
    assert_near(s.q3, 6.25, 1e-15);
    assert_near(s.mean, 4.5, 1e-15);
    assert_true(s.min == 1 && s.max == 10);
    assert_true(sky_describe(values, 1).q3 == 1);
    assert_true(isnan(sky_describe(values, 0).mean) && isnan(sky_describe(values, 0).min));
}

TEST(the_interval_of_a_mean_is_students) {
    static const struct {
        size_t count;
        double t;
    } rows[] = {{2, 12.706204736},
                {3, 4.302652730},
                {10, 2.262157163},
                {100, 1.984216952},
                {1000000, 1.959966357}};
    for (size_t i = 0; i < SKY_COUNT(rows); i++) {
        const double n = (double)rows[i].count;
        const sky_moments unit_error = {rows[i].count, 5, n * (n - 1)};
        assert_near(sky_estimate_mean(&unit_error).high, 5 + rows[i].t, 1e-7);
        assert_near(sky_estimate_mean(&unit_error).low, 5 - rows[i].t, 1e-7);
    }
    assert_true(isnan(sky_estimate_mean(&(sky_moments){1, 5, 0}).low));
}

TEST(the_interval_of_a_mean_covers_it_nineteen_times_in_twenty) {
    sky_random stream = sky_random_for(1, 0, "coverage");
    int covered = 0;
    for (int repeat = 0; repeat < 4000; repeat++) {
        sky_moments moments = {0};
        for (int i = 0; i < 5; i++) sky_moments_add(&moments, 1e6 + sky_random_normal(&stream));
        const sky_estimate mean = sky_estimate_mean(&moments);
        covered += mean.low < 1e6 && 1e6 < mean.high;
    }
    assert_near(covered / 4000.0, 0.95, 0.012);
}

TEST(the_interval_of_a_share_is_exact) {
    static const struct {
        size_t met, count;
        double low, high;
    } rows[] = {{0, 10, 0, 0.3084971078},
                {10, 10, 0.6915028922, 1},
                {7, 20, 0.1539092048, 0.5921885345},
                {97, 100, 0.9148239470, 0.9937700285},
                {999990, 1000000, 0.9999816097, 0.9999952046},
                {500000, 1000000, 0.4990195192, 0.5009804808}};
    for (size_t i = 0; i < SKY_COUNT(rows); i++) {
        const sky_estimate share = sky_estimate_share(rows[i].met, rows[i].count);
        assert_near(share.low, rows[i].low, 1e-9);
        assert_near(share.high, rows[i].high, 1e-9);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quartiles_interpolate),
        cmocka_unit_test(the_interval_of_a_mean_is_students),
        cmocka_unit_test(the_interval_of_a_mean_covers_it_nineteen_times_in_twenty),
        cmocka_unit_test(the_interval_of_a_share_is_exact),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
