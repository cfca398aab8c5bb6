#include "core/random.h"
#include "tests/support/test.h"
#include "viz/live/engine/history.h"

#include <math.h>

static viz_curve curve, other;

TEST(a_spike_among_millions_shows_from_as_few_points_as_a_minute_takes) {
    viz_history *history = viz_history_create(1, 0.001, 1 << 20);
    const size_t before = test_allocations();
    for (size_t i = 0; i < 3600000; i++) viz_history_add(history, &(double){i == 1234567 ? 5 : 1});
    assert_int_equal(test_allocations(), before);
    assert_int_equal(viz_history_oldest(history), 3600000 - (1 << 20) / sizeof(double));
    assert_null(viz_history_record(history, 1234567));

    const viz_span spans[] = {{0, 3600, 600}, {1200, 1260, 600}, {1234.5, 1234.6, 600}};
    for (const viz_span *span = spans; span < spans + 3; span++) {
        viz_history_curve(history, 0, *span, VIZ_BOTH, &curve);
        assert_in_range(curve.count, 2, 3 * 600 + 4);
        size_t spikes = 0;
        for (size_t i = 0; i < curve.count; i++) {
            if (curve.y[i] == 1) continue;
            assert_near(curve.y[i], 5, 0);
            assert_near(curve.x[i], 1234.567, 8.2);
            spikes++;
        }
        assert_true(spikes > 0);
    }
    viz_history_destroy(history);
}

TEST(a_copy_draws_as_its_original_did_even_where_that_was_thinned) {
    viz_history *history = viz_history_create(3, 1, 1 << 16);
    sky_random random = sky_random_for(1, 0, "copy");
    for (size_t i = 0; i < 50001; i++)
        viz_history_add(history, (double[]){0, sky_random_normal(&random), 2});
    viz_history *copy = viz_history_copy(history, 2);
    const viz_span spans[] = {{0, 50000, 600}, {100, 400, 600}, {49900, 50000, 600}};
    for (const viz_span *span = spans; span < spans + 3; span++) {
        viz_history_curve(history, 1, *span, VIZ_BOTH, &curve);
        viz_history_curve(copy, 1, *span, VIZ_BOTH, &other);
        assert_true(curve.count > 2 && curve.count == other.count);
        assert_memory_equal(curve.y, other.y, curve.count * sizeof *curve.y);
    }
    viz_history_destroy(history);
    viz_history_destroy(copy);
}

TEST(thinned_curves_hold_the_extremes_of_their_ticks) {
    enum { TICKS = 20000 };
    static double values[TICKS];
    viz_history *history = viz_history_create(2, 1, sizeof values * 2);
    sky_random random = sky_random_for(1, 0, "history");
    for (size_t i = 0; i < TICKS; i++) {
        values[i] = i % 13 == 5 ? NAN : sky_random_normal(&random);
        viz_history_add(history, (const double[]){7, values[i]});
    }
    for (int round = 0; round < 60; round++) {
        const double from = 15000 * sky_random_uniform(&random);
        const viz_span span = {from, from + 1000 + 9000 * sky_random_uniform(&random),
                               20 + 5 * round};
        viz_history_curve(history, 1, span, VIZ_LOWEST, &curve);
        viz_history_curve(history, 1, span, VIZ_HIGHEST, &other);
        assert_true(curve.x[0] <= span.from &&
                    curve.x[curve.count - 1] >= fmin(span.to, TICKS - 1));
        for (size_t i = 0; i + 1 < curve.count; i += 2) {
            double low = INFINITY, high = -INFINITY;
            for (size_t tick = (size_t)curve.x[i]; tick <= (size_t)curve.x[i + 1]; tick++)
                low = fmin(low, values[tick]), high = fmax(high, values[tick]);
            assert_near(curve.y[i], low, 0);
            assert_near(other.y[i], high, 0);
            if (i) assert_near(curve.x[i], curve.x[i - 1] + 1, 0);
        }
    }
    viz_history_destroy(history);
}

TEST(a_short_span_gives_every_tick) {
    viz_history *history = viz_history_create(1, 0.5, 1 << 16);
    viz_history_curve(history, 0, (viz_span){0, 10, 600}, VIZ_BOTH, &curve);
    assert_int_equal(curve.count, 0);
    for (int i = 0; i < 9; i++) viz_history_add(history, &(double){i * i});
    viz_history_curve(history, 0, (viz_span){0, 10, 600}, VIZ_BOTH, &curve);
    assert_int_equal(curve.count, 9);
    for (size_t i = 0; i < curve.count; i++) assert_near(curve.y[i], pow(2 * curve.x[i], 2), 0);
    viz_history_destroy(history);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spike_among_millions_shows_from_as_few_points_as_a_minute_takes),
        cmocka_unit_test(a_copy_draws_as_its_original_did_even_where_that_was_thinned),
        cmocka_unit_test(thinned_curves_hold_the_extremes_of_their_ticks),
        cmocka_unit_test(a_short_span_gives_every_tick),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
