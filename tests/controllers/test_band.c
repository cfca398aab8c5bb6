#include "controllers/band.h"
#include "core/random.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdlib.h>

enum { TICKS = 6000, SCORED = 5000, KINDS = 6 };

/* Errors that are white, heavy-tailed, smooth, in bursts, fading, and tiny with a jump in size. */
static double error_at(int kind, int tick, sky_random *random) {
    const double noise = sky_random_normal(random);
    const double errors[KINDS] = {noise,
                                  noise / sky_random_normal(random),
                                  sin(0.01 * tick) + 0.3 * sin(0.037 * tick),
                                  noise * (tick % 300 < 12 ? 40 : 1),
                                  noise * exp(-0.002 * tick),
                                  noise * (tick < 4000 ? 1e-9 : 1e-6)};
    return errors[kind];
}

static int compare(const void *a, const void *b) {
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double quantile(double *values, double share) {
    qsort(values, SCORED, sizeof *values, compare);
    return values[(size_t)(share * SCORED)];
}

TEST(it_holds_its_share_of_any_sequence_and_is_not_much_wider_than_the_best_constant) {
    static const double shares[] = {0.8, 0.95, 0.99};
    static double widths[SCORED], sizes[SCORED];
    for (int run = 0; run < 3 * KINDS; run++) {
        const double share = shares[run / KINDS];
        sky_random random = sky_random_for(1, (uint64_t)run, "errors");
        sky_band band = {0};
        int held = 0;
        for (int tick = 0; tick < TICKS; tick++) {
            const double error = error_at(run % KINDS, tick, &random), width = band.width;
            assert_int_equal(sky_band_update(&band, share, error, width), fabs(error) <= width);
            if (tick < TICKS - SCORED) continue;
            held += fabs(error) <= width;
            widths[tick - (TICKS - SCORED)] = width;
            sizes[tick - (TICKS - SCORED)] = fabs(error);
        }
        assert_near((double)held / SCORED, share, 0.01);
        if (share == 0.95) assert_between(quantile(widths, 0.5) / quantile(sizes, share), 0, 1.5);
    }
}

TEST(a_long_spell_without_error_does_not_wind_it_down) {
    sky_band band = {0};
    for (int tick = 0; tick < 1000000; tick++) sky_band_update(&band, 0.95, 0, band.width);
    for (int tick = 0; tick < 100; tick++) sky_band_update(&band, 0.95, 1, band.width);
    assert_between(band.width, 0.9, 1.2);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(
            it_holds_its_share_of_any_sequence_and_is_not_much_wider_than_the_best_constant),
        cmocka_unit_test(a_long_spell_without_error_does_not_wind_it_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
