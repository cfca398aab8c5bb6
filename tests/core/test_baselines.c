/* What every baseline must do, whatever its method. */
#include "core/archive.h"
#include "core/error.h"
#include "tests/core/learning.h"

#include <math.h>
#include <skysim/fit.h>

static const sky_learner_type types[] = {SKY_LOG_GP, SKY_LOCAL_GPS, SKY_ISSGP, SKY_SSGP, SKY_EXACT};

#define FOR_EACH_TYPE(type)                                                                        \
    for (const sky_learner_type *(type) = types; (type) < types + SKY_COUNT(types); (type)++)

/* The kernel of the paper's control experiment: a signal a thousand times the noise. */
static const sky_kernel sharp = {.signal = 10, .noise = 0.01, .lengths = {0.5, 3}};

enum { OUTPUTS = 2, PAST_A_REFIT = 560 };

static sky_learner_options small(sky_learner_type type, const sky_kernel *kernel) {
    sky_learner_options options = sky_learner_defaults(type, 2, OUTPUTS);
    options.kernels = kernel;
    options.capacity = 12;
    options.max_experts = 16;
    options.features = 41;
    options.inducing = 14;
    options.max_points = 1100;
    return options;
}

static sky_learner *create(sky_learner_options options) {
    sky_error error;
    sky_learner *learner = sky_fit_learner_create(&options, &error);
    if (!learner) fail_msg("%s", error.message);
    return learner;
}

typedef struct sample {
    double x[2], y[OUTPUTS];
} sample;

static sample sample_at(double q, double dq) {
    return (sample){{q, dq}, {1 + cos(dq) / 2 - 10 * sin(5 * q), q * dq}};
}

static sample scattered(size_t i) {
    sky_random random = sky_random_for(1, i, "sample");
    const double q = sky_random_normal(&random);
    return sample_at(q, 3 * sky_random_normal(&random));
}

typedef struct prediction {
    double mean[OUTPUTS], variance[OUTPUTS];
} prediction;

static prediction predict(sky_learner *learner, const double *x) {
    prediction p;
    sky_learner_predict(learner, x, p.mean, p.variance);
    for (size_t k = 0; k < OUTPUTS; k++) {
        assert_between(p.mean[k], -1e6, 1e6);
        assert_between(p.variance[k], 1e-300, 1e9);
    }
    return p;
}

/* Predict, then learn, samples from … to − 1. Returns a sum that every prediction affects. */
static double stream(sky_learner *learner, size_t from, size_t to) {
    double sum = 0;
    for (size_t i = from; i < to; i++) {
        const sample s = scattered(i);
        const prediction p = predict(learner, s.x);
        sum += p.mean[0] + p.mean[1] + p.variance[0];
        assert_int_equal(sky_learner_update(learner, s.x, s.y), SKY_LEARNED);
    }
    return sum;
}

TEST(a_loaded_model_goes_on_with_the_same_numbers) {
    const size_t stops[] = {0, 5, PAST_A_REFIT, 1020};
    FOR_EACH_TYPE(type) {
        sky_learner *learner = create(small(*type, &sharp));
        for (size_t i = 0; i + 1 < SKY_COUNT(stops); i++) {
            assert_true(sky_learner_save(learner, test_path("model"), NULL));
            sky_learner *loaded = sky_fit_learner_load(test_path("model"), NULL);
            assert_non_null(loaded);
            const double expected = stream(learner, stops[i], stops[i + 1]);
            assert_near(stream(loaded, stops[i], stops[i + 1]), expected, 0);
            sky_learner_destroy(loaded);
        }
        sky_learner_destroy(learner);
    }
}

enum { WORD = 8, TRAILER = 2 * WORD, LONGEST_MODEL = 1 << 16 };

/* Write a model's body with a true length and checksum after it. */
static void write_sealed(const char *path, unsigned char *body, size_t size) {
    FILE *stream = fopen(path, "wb");
    sky_archive archive;
    sky_archive_start(&archive, stream, false);
    sky_archive_bytes(&archive, body, size);
    uint64_t length = archive.length, checksum = archive.checksum;
    sky_archive_bits(&archive, &length);
    sky_archive_bits(&archive, &checksum);
    fclose(stream);
}

TEST(a_forged_model_is_refused_or_harmless) {
    static unsigned char body[LONGEST_MODEL];
    const char *path = test_path("forged");
    sky_random random = sky_random_for(1, 0, "forgery");
    FOR_EACH_TYPE(type) {
        sky_learner_options options = small(*type, &sharp);
        options.capacity = options.features = options.inducing = 3;
        sky_learner *learner = create(options);
        stream(learner, 0, *type == SKY_SSGP ? 502 : 12);
        assert_true(sky_learner_save(learner, path, NULL));
        sky_learner_destroy(learner);
        FILE *saved = fopen(path, "rb");
        const size_t size = fread(body, 1, sizeof body, saved) - TRAILER;
        fclose(saved);
        size_t loaded = 0;
        for (size_t trial = 0; trial < 300; trial++) {
            /* The state follows the options. A word's first byte holds a count, its last a sign. */
            const size_t word = 1 + sky_random_bits(&random) % (size / WORD / 2);
            unsigned char *byte = body + size - word * WORD + trial % 2 * (WORD - 1);
            const unsigned char flip = (unsigned char)(1U << sky_random_bits(&random) % 8);
            *byte ^= flip;
            write_sealed(path, body, size);
            *byte ^= flip;
            learner = sky_fit_learner_load(path, NULL);
            loaded += learner != NULL;
            if (learner) learning_feed(learner, 0, 40);
            sky_learner_destroy(learner);
        }
        assert_in_range(loaded, 1, 299);
    }
}

TEST(clearing_restores_the_start_and_only_random_methods_heed_the_seed) {
    FOR_EACH_TYPE(type) {
        sky_learner_options options = small(*type, &sharp);
        options.seed = 7;
        sky_learner *learner = create(options);
        const double first = stream(learner, 0, PAST_A_REFIT);
        sky_learner_clear(learner, 7);
        assert_int_equal(sky_learner_get_usage(learner).points, 0);
        assert_near(stream(learner, 0, PAST_A_REFIT), first, 0);
        sky_learner_clear(learner, 8);
        const bool same = stream(learner, 0, PAST_A_REFIT) == first;
        if (*type != SKY_LOG_GP) assert_int_equal(same, *type != SKY_ISSGP);
        sky_learner_destroy(learner);
    }
}

TEST(predicting_changes_nothing) {
    FOR_EACH_TYPE(type) {
        sky_learner *asked = create(small(*type, &sharp)), *silent = create(small(*type, &sharp));
        stream(asked, 0, PAST_A_REFIT);
        for (size_t i = 0; i < PAST_A_REFIT; i++) {
            const sample s = scattered(i);
            if (i % 3 == 0) predict(silent, scattered(i + 1000).x);
            sky_learner_update(silent, s.x, s.y);
        }
        learning_compare(silent, asked, 0, 40, 0);
        sky_learner_destroy(asked);
        sky_learner_destroy(silent);
    }
}

TEST(every_code_path_gives_the_plain_numbers) {
    const sky_kernel kernel = {.signal = 10, .noise = 0.5, .lengths = {0.5, 3}};
    FOR_EACH_TYPE(type) {
        double plain = NAN;
        FOR_EACH_ISA(isa) {
            sky_learner_options options = small(*type, &kernel);
            options.isa = isa;
            sky_learner *learner = create(options);
            const double sum = stream(learner, 0, 300);
            if (isa == SKY_ISA_PLAIN) plain = sum;
            assert_near(sum, plain, 1e-6);
            sky_learner_destroy(learner);
        }
    }
}

TEST(nothing_is_allocated_between_refits) {
    FOR_EACH_TYPE(type) {
        sky_learner *learner = create(small(*type, &sharp));
        const size_t before = test_allocations();
        stream(learner, 0, 499);
        sky_learner_clear(learner, 1);
        assert_int_equal(test_allocations(), before);
        sky_learner_destroy(learner);
    }
}

TEST(identical_samples_give_their_value) {
    const sample s = {{0.3, -1}, {2, -5}};
    const double noises[] = {0, 1e-12};
    FOR_EACH_TYPE(type) {
        for (size_t n = 0; n < SKY_COUNT(noises); n++) {
            const sky_kernel kernel = {.signal = 10, .noise = noises[n], .lengths = {0.5, 3}};
            sky_learner *learner = create(small(*type, &kernel));
            for (size_t i = 0; i < 1000; i++) sky_learner_update(learner, s.x, s.y);
            const prediction p = predict(learner, s.x);
            for (size_t k = 0; k < OUTPUTS; k++) assert_near(p.mean[k], s.y[k], 1e-4);
            sky_learner_destroy(learner);
        }
    }
}

TEST(points_a_hair_apart_give_their_value) {
    const sky_kernel kernel = {.signal = 10, .noise = 0, .lengths = {0.5, 3}};
    FOR_EACH_TYPE(type) {
        sky_learner *learner = create(small(*type, &kernel));
        for (int i = 0; i < 100; i++) {
            const sample s = sample_at(0.3 + 1e-9 * (i % 50), 1);
            if (i < 50) sky_learner_update(learner, s.x, s.y);
            else assert_near(predict(learner, s.x).mean[0], s.y[0], 1e-4);
        }
        sky_learner_destroy(learner);
    }
}

/* Random features repeat, so ISSGP alone has no "far away". */
TEST(far_inputs_get_the_prior_and_do_no_harm) {
    const double distances[] = {5e5, -1e50};
    FOR_EACH_TYPE(type) {
        sky_learner *learner = create(small(*type, &sharp));
        stream(learner, 0, 100);
        for (size_t i = 0; i < SKY_COUNT(distances); i++) {
            const sample far = {{distances[i], distances[i]}, {1, 1}};
            const prediction p = predict(learner, far.x);
            if (*type != SKY_ISSGP) {
                assert_near(p.mean[0], 0, 1e-12);
                assert_near(p.variance[0], 100, 1e-9);
            }
            sky_learner_update(learner, far.x, far.y);
        }
        stream(learner, 100, PAST_A_REFIT);
        sky_learner_destroy(learner);
    }
}

/* The samples of a control loop: crowded along a slow path, with a little noise. */
TEST(each_follows_a_slow_path) {
    FOR_EACH_TYPE(type) {
        sky_learner_options options = sky_learner_defaults(*type, 2, OUTPUTS);
        options.kernels = &sharp;
        options.expected_samples = 1200;
        sky_learner *learner = create(options);
        sky_random random = sky_random_for(1, 0, "noise");
        double squares = 0;
        for (int i = 0; i < 1200; i++) {
            sample s = sample_at(sin(0.002 * i), 0.1 * cos(0.002 * i));
            if (i >= 200) squares += pow(predict(learner, s.x).mean[0] - s.y[0], 2);
            s.y[0] += 0.01 * sky_random_normal(&random);
            sky_learner_update(learner, s.x, s.y);
        }
        assert_between(sqrt(squares / 1000), 0, 0.02);
        sky_learner_destroy(learner);
    }
}

TEST(an_endless_drift_stays_within_max_experts_and_is_still_learned) {
    for (size_t t = 0; t < 2; t++)
        for (size_t most = 1; most <= 16; most *= 2) {
            sky_learner_options options = small(t ? SKY_LOG_GP : SKY_LOCAL_GPS, &sharp);
            options.max_experts = most;
            options.active = 1;
            sky_learner *learner = create(options);
            for (int i = 0; i < 1000; i++) {
                const sample s = sample_at(i, 0);
                sky_learner_update(learner, s.x, s.y);
                assert_near(predict(learner, s.x).mean[0], s.y[0], 0.1);
            }
            assert_int_equal(sky_learner_get_usage(learner).experts, most);
            sky_learner_destroy(learner);
        }
}

TEST(the_experts_shown_add_up_to_the_usage) {
    FOR_EACH_TYPE(type) {
        sky_learner *learner = create(small(*type, &sharp));
        stream(learner, 0, 200);
        predict(learner, scattered(0).x);
        size_t experts = 0, points = 0, chosen = 0;
        double values[200];
        for (sky_expert_info info; sky_learner_get_expert(learner, 1, experts, &info, 1, values);
             experts++) {
            points += info.points;
            chosen += info.chosen;
            size_t source = 0;
            while (source < 200 && scattered(source).x[1] != values[info.points - 1]) source++;
            assert_true(source < 200);
        }
        const sky_learner_usage usage = sky_learner_get_usage(learner);
        assert_int_equal(usage.experts, experts);
        assert_int_equal(usage.points, points);
        assert_true(usage.bytes > points * 2 * sizeof(double));
        assert_int_equal(chosen > 0, *type != SKY_ISSGP);
        sky_learner_destroy(learner);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loaded_model_goes_on_with_the_same_numbers),
        cmocka_unit_test(a_forged_model_is_refused_or_harmless),
        cmocka_unit_test(clearing_restores_the_start_and_only_random_methods_heed_the_seed),
        cmocka_unit_test(predicting_changes_nothing),
        cmocka_unit_test(every_code_path_gives_the_plain_numbers),
        cmocka_unit_test(nothing_is_allocated_between_refits),
        cmocka_unit_test(identical_samples_give_their_value),
        cmocka_unit_test(points_a_hair_apart_give_their_value),
        cmocka_unit_test(far_inputs_get_the_prior_and_do_no_harm),
        cmocka_unit_test(each_follows_a_slow_path),
        cmocka_unit_test(an_endless_drift_stays_within_max_experts_and_is_still_learned),
        cmocka_unit_test(the_experts_shown_add_up_to_the_usage),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
