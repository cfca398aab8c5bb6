#include "core/random.h"
#include "experiments/search/search.h"
#include "tests/support/test.h"

#include <math.h>

enum { DIMENSIONS = 6, SEEDS = 40 };

typedef struct landscape {
    sky_box_search search;
    double centre[DIMENSIONS], decoy[DIMENSIONS];
    double decoy_height, best;
    size_t evaluated;
} landscape;

static double squared_distance(const double *a, const double *b) {
    double sum = 0;
    for (size_t i = 0; i < DIMENSIONS; i++) sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sum;
}

/* A peak that passes 1 on one part in 20,000 of the box, and a broad hill that never does. */
static bool climb(sky_box_search *search, const double *points, size_t count, double *scores) {
    landscape *self = (landscape *)search;
    for (size_t k = 0; k < count; k++, points += DIMENSIONS, self->evaluated++) {
        for (size_t i = 0; i < DIMENSIONS; i++) assert_between(points[i], 0, 1);
        const double height =
            2 * exp2(-squared_distance(points, self->centre) / (0.146 * 0.146)) +
            self->decoy_height / (1 + squared_distance(points, self->decoy) / 0.3);
        self->best = fmax(self->best, height);
        scores[k] = -log(height);
    }
    search->ended = self->best > 1;
    return true;
}

static size_t count_finds(double decoy_height) {
    size_t found = 0;
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        landscape l = {{.evaluate = climb,
                        .dimensions = DIMENSIONS,
                        .objectives = 1,
                        .budget = 600,
                        .scattered = 150,
                        .descents = 4,
                        .step = 0.2,
                        .tolerance = 0.02,
                        .seed = seed},
                       .decoy_height = decoy_height};
        sky_random random = sky_random_for(seed, 0, "landscape");
        for (size_t i = 0; i < DIMENSIONS; i++) {
            l.centre[i] = 0.15 + 0.7 * sky_random_uniform(&random);
            l.decoy[i] = sky_random_uniform(&random);
        }
        assert_true(sky_box_search_run(&l.search, NULL));
        assert_true(l.best > 1 ? l.evaluated <= 600 : l.evaluated == 600);
        found += l.best > 1;
    }
    return found;
}

TEST(a_lone_peak_is_always_found_and_one_beside_a_decoy_mostly) {
    assert_int_equal(count_finds(0), SEEDS);
    assert_between((double)count_finds(0.9), 0.75 * SEEDS, SEEDS);
}

/* The most of x + y within the unit circle is √2. Past x = 0.9 there is no value at all. */
static bool press(sky_box_search *search, const double *points, size_t count, double *scores) {
    landscape *self = (landscape *)search;
    for (size_t k = 0; k < count; k++, points += 2, scores += 2) {
        const bool cliff = points[0] > 0.9;
        scores[0] = cliff ? NAN : -points[0] - points[1];
        scores[1] = cliff ? 1 : hypot(points[0], points[1]) - 1;
        if (scores[1] <= 0) self->best = fmax(self->best, -scores[0]);
    }
    return true;
}

TEST(it_ends_on_a_constraint_and_inside_it) {
    for (uint64_t seed = 0; seed < SEEDS; seed++) {
        landscape l = {.search = {.evaluate = press,
                                  .dimensions = 2,
                                  .objectives = 1,
                                  .constraints = 1,
                                  .budget = 32,
                                  .scattered = 8,
                                  .descents = 1,
                                  .step = 0.1,
                                  .tolerance = 0.001,
                                  .seed = seed}};
        assert_true(sky_box_search_run(&l.search, NULL));
        assert_between(l.best, 0.99 * M_SQRT2, M_SQRT2);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_lone_peak_is_always_found_and_one_beside_a_decoy_mostly),
        cmocka_unit_test(it_ends_on_a_constraint_and_inside_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
