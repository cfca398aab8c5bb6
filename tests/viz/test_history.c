#include "core/random.h"
#include "tests/support/test.h"
#include "viz/history.h"

#include <math.h>

static viz_figure figure;

static viz_series line(const viz_history *history, size_t column, viz_span span) {
    return *viz_add_line(&figure, history, column, span, (viz_series){0});
}

TEST(a_spike_among_millions_shows_from_as_few_points_as_a_minute_takes) {
    viz_history *history = viz_history_create(1, 0.001, 1 << 20, UINT64_MAX);
    const size_t before = test_allocations();
    for (size_t i = 0; i < 3600000; i++) viz_history_add(history, &(double){i == 1234567 ? 5 : 1});
    assert_int_equal(test_allocations(), before);
    assert_int_equal(viz_history_oldest(history), 3600000 - (1 << 20) / sizeof(double));
    assert_null(viz_history_record(history, 1234567));

    const viz_span spans[] = {{0, 3600, 600}, {1200, 1260, 600}, {1234.5, 1234.6, 600}};
    for (const viz_span *span = spans; span < spans + 3; span++) {
        const viz_series curve = line(history, 0, *span);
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
    viz_history *history = viz_history_create(3, 1, 1 << 16, UINT64_MAX);
    sky_random random = sky_random_for(1, 0, "copy");
    for (size_t i = 0; i < 50001; i++)
        viz_history_add(history, (double[]){0, sky_random_normal(&random), 2});
    viz_history *copy = viz_history_copy(history, 2);
    const viz_span spans[] = {{0, 50000, 600}, {100, 400, 600}, {49900, 50000, 600}};
    for (const viz_span *span = spans; span < spans + 3; span++) {
        const viz_series curve = line(history, 1, *span);
        const viz_series other = line(copy, 1, *span);
        assert_true(curve.count > 2 && curve.count == other.count);
        assert_memory_equal(curve.y, other.y, curve.count * sizeof *curve.y);
    }
    viz_history_destroy(history);
    viz_history_destroy(copy);
}

TEST(thinned_curves_hold_the_extremes_of_their_ticks) {
    enum { TICKS = 20000 };
    static double values[TICKS];
    viz_history *history = viz_history_create(2, 1, sizeof values * 2, UINT64_MAX);
    sky_random random = sky_random_for(1, 0, "history");
    for (size_t i = 0; i < TICKS; i++) {
        values[i] = i % 13 == 5 ? NAN : sky_random_normal(&random);
        viz_history_add(history, (const double[]){7, values[i]});
    }
    for (int round = 0; round < 60; round++) {
        const double from = 15000 * sky_random_uniform(&random);
        const viz_span span = {from, from + 1000 + 9000 * sky_random_uniform(&random),
                               20 + 5 * round};
        const viz_series curve = *viz_add_band(&figure, history, 1, 1, span, (viz_series){0});
        assert_true(curve.x[0] <= span.from &&
                    curve.x[curve.count - 1] >= fmin(span.to, TICKS - 1));
        for (size_t i = 0; i + 1 < curve.count; i += 2) {
            double low = INFINITY, high = -INFINITY;
            for (size_t tick = (size_t)curve.x[i]; tick <= (size_t)curve.x[i + 1]; tick++)
                low = fmin(low, values[tick]), high = fmax(high, values[tick]);
            assert_near(curve.y[i], low, 0);
            assert_near(curve.y2[i], high, 0);
            if (i) assert_near(curve.x[i], curve.x[i - 1] + 1, 0);
        }
    }
    viz_history_destroy(history);
}

TEST(a_short_span_gives_every_tick) {
    viz_history *history = viz_history_create(1, 0.5, 1 << 16, UINT64_MAX);
    assert_int_equal(line(history, 0, (viz_span){0, 10, 600}).count, 0);
    for (int i = 0; i < 9; i++) viz_history_add(history, &(double){i * i});
    const viz_series curve = line(history, 0, (viz_span){0, 10, 600});
    assert_int_equal(curve.count, 9);
    for (size_t i = 0; i < curve.count; i++) assert_near(curve.y[i], pow(2 * curve.x[i], 2), 0);
    viz_history_destroy(history);
}

TEST(a_run_of_known_length_keeps_its_extremes_and_its_straight_lines) {
    enum { TICKS = 3600000 };
    viz_history *history = viz_history_create(2, 1, 0, TICKS);
    for (size_t i = 0; i < TICKS; i++) {
        const double spiky = i == 1234567 ? 9 : i == 1234568 ? -4 : i % 5 ? 0 : NAN;
        viz_history_add(history, (const double[]){spiky, (double)i});
    }
    const viz_span all = {0, TICKS - 1, 2800};
    const viz_series spiky = line(history, 0, all), straight = line(history, 1, all);
    assert_in_range(spiky.count, 2048, 3 * 2800);
    double sum = 0;
    for (size_t i = 0; i < spiky.count; i++) {
        assert_near(straight.y[i], straight.x[i], 0);
        if (spiky.y[i] != 0) assert_near(spiky.x[i], 1234567, 1024);
        sum += spiky.y[i];
    }
    assert_near(sum, 9 - 4, 0);
    assert_near(spiky.x[spiky.count - 1], TICKS - 1, 0);
    viz_history_destroy(history);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_spike_among_millions_shows_from_as_few_points_as_a_minute_takes),
        cmocka_unit_test(a_copy_draws_as_its_original_did_even_where_that_was_thinned),
        cmocka_unit_test(thinned_curves_hold_the_extremes_of_their_ticks),
        cmocka_unit_test(a_short_span_gives_every_tick),
        cmocka_unit_test(a_run_of_known_length_keeps_its_extremes_and_its_straight_lines),
    };
    viz_add_panel(&figure, (viz_panel){0});
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    viz_figure_free(&figure);
    return failures;
}
