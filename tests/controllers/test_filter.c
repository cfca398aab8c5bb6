/* The two-stage filter against one dense Kalman filter over the same weights. */
#include "controllers/estimators/structured/filter.h"
#include "core/random.h"
#include "tests/support/test.h"

#include <math.h>

enum { OWN = 5, SHARED = 9, MOST_JOINTS = 3, ALL = SHARED + MOST_JOINTS * OWN };

typedef struct dense {
    double mean[ALL], covariance[ALL][ALL];
} dense;

static size_t own_index(size_t joint, size_t index) { return SHARED + joint * OWN + index; }

/* Returns the mean and the variance [2] that it had for y. */
static void dense_observe(dense *d, const double *features, double y, double noise, double *prior) {
    double gain[ALL] = {0};
    prior[0] = prior[1] = 0;
    for (size_t i = 0; i < ALL; i++) {
        for (size_t k = 0; k < ALL; k++) gain[i] += d->covariance[i][k] * features[k];
        prior[0] += features[i] * d->mean[i];
        prior[1] += features[i] * gain[i];
    }
    for (size_t i = 0; i < ALL; i++) {
        d->mean[i] += gain[i] * (y - prior[0]) / (prior[1] + noise);
        for (size_t k = 0; k < ALL; k++)
            d->covariance[i][k] -= gain[i] * gain[k] / (prior[1] + noise);
    }
}

static void dense_add(dense *d, size_t to, double factor, size_t from) {
    d->mean[to] += factor * d->mean[from];
    for (size_t i = 0; i < ALL; i++) d->covariance[to][i] += factor * d->covariance[from][i];
    for (size_t i = 0; i < ALL; i++) d->covariance[i][to] += factor * d->covariance[i][from];
}

static void dense_renew(dense *d, size_t index, double variance) {
    d->mean[index] = 0;
    for (size_t i = 0; i < ALL; i++) d->covariance[index][i] = d->covariance[i][index] = 0;
    d->covariance[index][index] = variance;
}

static void observe_both(sky_filter *filter, sky_filter_row *rows, dense *d, sky_random *random) {
    double errors[MOST_JOINTS], noise[MOST_JOINTS], prior[2];
    for (size_t j = 0; j < filter->joints; j++) {
        double features[ALL] = {0};
        for (size_t i = 0; i < SHARED; i++)
            features[i] = rows[j].shared[i] = sky_random_normal(random);
        for (size_t i = 0; i < OWN; i++)
            features[own_index(j, i)] = rows[j].own[i] = fmax(sky_random_normal(random), 0);
        const double y = sky_random_normal(random), mean = sky_filter_mean(filter, j, &rows[j]);
        errors[j] = y - mean;
        noise[j] = 0.1 + sky_random_uniform(random);
        sky_filter_project(filter, j, &rows[j]);
        dense_observe(d, features, y, noise[j], prior);
        if (j > 0) continue; /* the dense filter has seen more by then */
        assert_near(mean, prior[0], 1e-9);
        assert_near(rows[j].variance, prior[1], 1e-9);
    }
    sky_filter_update(filter, rows, errors, noise);
}

static void compare(size_t joints, bool jumps) {
    sky_arena arena = {0};
    sky_filter filter;
    sky_filter_row rows[MOST_JOINTS];
    sky_filter_reserve(&filter, joints, OWN, SHARED, 2, &arena);
    for (size_t j = 0; j < joints; j++) sky_filter_reserve_row(&filter, &rows[j], &arena);
    dense d = {0};
    double variances[SHARED];
    for (size_t i = 0; i < SHARED; i++) d.covariance[i][i] = variances[i] = 1 + (double)i;
    sky_filter_clear(&filter, variances);

    sky_random random = sky_random_for(1, joints, "filter");
    for (size_t tick = 0; tick < 200; tick++) {
        const size_t j = tick % joints, index = tick % OWN, next = (tick + 1) % OWN;
        sky_filter_add(&filter, j, next, 0.3, index);
        dense_add(&d, own_index(j, next), 0.3, own_index(j, index));
        if (tick < 15 || tick % 7 == 0) {
            sky_filter_renew(&filter, j, index, 2);
            dense_renew(&d, own_index(j, index), 2);
        }
        if (jumps && tick % 11 == 0) {
            const double direction[2] = {(double)(tick % 2), (double)(tick % 3) - 1};
            sky_filter_jump(&filter, direction, 3);
            for (size_t i = 0; i < 4; i++)
                d.covariance[i / 2][i % 2] += 3 * direction[i / 2] * direction[i % 2];
        }
        observe_both(&filter, rows, &d, &random);
    }
    for (size_t j = 0; j < joints; j++)
        for (size_t i = 0; i < OWN; i++)
            assert_near(filter.blocks[j].weights[i], d.mean[own_index(j, i)], 1e-9);
    sky_arena_free(&arena);
}

TEST(it_equals_a_dense_filter_while_the_shared_weights_stand) { compare(MOST_JOINTS, false); }
TEST(with_one_joint_it_does_so_through_jumps_too) { compare(1, true); }

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(it_equals_a_dense_filter_while_the_shared_weights_stand),
        cmocka_unit_test(with_one_joint_it_does_so_through_jumps_too),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
