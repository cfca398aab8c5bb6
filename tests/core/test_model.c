/* Model files: exact continuation, portability, and what is refused. */
#include "tests/core/learning.h"

#include <math.h>
#include <skysim/fit.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MOST_BYTES = 1 << 17, WORD = 8, TRAILER = 16, LEARNED = 620, ROUNDS = 400 };

#define FOR_EACH_TYPE(type) for (sky_learner_type(type) = SKY_FAST; (type) <= SKY_EXACT; (type)++)

static sky_learner *trained(sky_learner_type type, sky_isa isa, size_t kernels, size_t samples) {
    const sky_kernel each[] = {learning_kernel(1.5, 0.05, 0.8), learning_kernel(1, 0.1, 1.1)};
    sky_learner_options options = learning_options(type, 2, 2, each);
    options.kernel_count = kernels, options.isa = isa, options.seed = 5;
    options.prior_mean = (const double[]){0.25, -0.5}, options.input_names = "q1,dq1";
    options.capacity = 9, options.max_experts = 6, options.features = 7, options.inducing = 6;
    options.max_points = 1000;
    if (kernels > 1) options.search = SKY_SEARCH_GLOBAL;
    sky_learner *learner = sky_fit_learner_create(&options, NULL);
    assert_non_null(learner);
    learning_feed(learner, 0, samples);
    return learner;
}

static sky_learner *load(const char *path) {
    sky_error error;
    sky_learner *learner = sky_fit_learner_load(path, &error);
    if (!learner) fail_msg("%s", error.message);
    return learner;
}

TEST(going_on_from_a_file_equals_never_stopping) {
    const char *path = test_path("model");
    const size_t stops[] = {0, 1, LEARNED};
    FOR_EACH_ISA(isa) FOR_EACH_TYPE(type) for (size_t stop = 0; stop < 3; stop++) {
        sky_learner *original = trained(type, isa, 1 + isa % 2, stops[stop]);
        assert_true(sky_learner_save(original, path, NULL));
        sky_learner *loaded = load(path);
        /* Far enough for SSGP's next optimisation. */
        learning_compare(original, loaded, stops[stop], stops[stop] + (stop == 2 ? 380 : 40), 0);
        sky_learner_destroy(original), sky_learner_destroy(loaded);
    }
}

/* Load as a CPU would that has no better path than `isa`. */
static sky_learner *load_on(sky_isa isa, const char *path) {
    const sky_isa own = sky_isa_available();
    setenv("SKYSIM_ISA", sky_isa_name(isa), 1);
    sky_learner *learner = load(path);
    setenv("SKYSIM_ISA", sky_isa_name(own), 1);
    return learner;
}

TEST(a_model_moves_between_code_paths) {
    const char *path = test_path("model");
    FOR_EACH_TYPE(type) {
        sky_learner *original = trained(type, SKY_ISA_AVX512, 1, 200);
        assert_true(sky_learner_save(original, path, NULL));
        sky_learner *plain = load_on(SKY_ISA_PLAIN, path);
        learning_compare(original, plain, 200, 240, 1e-8);
        assert_true(sky_learner_save(plain, path, NULL));
        sky_learner *back = load_on(SKY_ISA_AVX2, path);
        learning_compare(original, back, 240, 280, 1e-8);
        sky_learner_destroy(original), sky_learner_destroy(plain), sky_learner_destroy(back);
    }
}

TEST(a_loaded_learner_may_outgrow_the_samples_first_expected) {
    const sky_kernel kernel = learning_kernel(1, 0.1, 1);
    sky_learner_options options = learning_options(SKY_FAST, 2, 1, &kernel);
    options.capacity = 1, options.expected_samples = 10;
    sky_learner *learner = learning_create(&options);
    learning_feed(learner, 0, 10);
    assert_true(sky_learner_save(learner, test_path("model"), NULL));
    sky_learner_destroy(learner);
    learner = load(test_path("model"));
    learning_feed(learner, 10, 30);
    assert_int_equal(sky_learner_get_usage(learner).experts, 30);
    sky_learner_destroy(learner);
}

typedef struct image {
    size_t size;
    unsigned char bytes[MOST_BYTES];
} image;

static void capture(sky_learner_type type, size_t samples, image *file) {
    sky_learner *learner = trained(type, SKY_ISA_AVX512, 1, samples);
    assert_true(sky_learner_save(learner, test_path("model"), NULL));
    sky_learner_destroy(learner);
    FILE *stream = fopen(test_path("model"), "rb");
    file->size = fread(file->bytes, 1, MOST_BYTES, stream);
    fclose(stream);
    assert_between(file->size, 100, MOST_BYTES - 1);
}

static void put_word(unsigned char *at, uint64_t word) {
    for (int i = 0; i < WORD; i++) at[i] = (unsigned char)(word >> (8 * i));
}

/* Write the trailer as the manual describes it. */
static void seal(image *file) {
    const size_t length = file->size - TRAILER;
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < length; i++) {
        crc ^= file->bytes[i];
        for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? (crc >> 1) ^ 0xEDB88320U : crc >> 1;
    }
    put_word(file->bytes + length, length);
    put_word(file->bytes + length + WORD, ~crc);
}

static const char *refusal(const char *path) {
    static sky_error error;
    assert_null(sky_learner_load(path, &error));
    assert_int_equal(error.status, SKY_BAD_INPUT);
    assert_contains(error.message, path);
    return error.message;
}

static const char *refusal_of(const image *file, size_t size) {
    return refusal(test_write_bytes("bad", file->bytes, size));
}

TEST(damage_is_refused_with_its_reason) {
    static image file;
    capture(SKY_DENSE, 5, &file);
    for (size_t size = 0; size < file.size; size++)
        assert_contains(refusal_of(&file, size), size < WORD ? "not a skysim model" : "truncated");
    assert_contains(refusal_of(&file, file.size + 1), "bytes added");
    for (size_t at = (size_t)2 * WORD; at < file.size - TRAILER; at++) {
        file.bytes[at] ^= 1U << at % 8;
        assert_contains(refusal_of(&file, file.size), "checksum");
        file.bytes[at] ^= 1U << at % 8;
    }
    file.size -= WORD;
    seal(&file);
    assert_contains(refusal_of(&file, file.size), "not valid");
    file.bytes[WORD] = 3;
    seal(&file);
    assert_contains(refusal_of(&file, file.size), "format 3");
    assert_contains(refusal(test_path("missing")), "No such file");
    assert_contains(refusal(test_path("")), "not a regular file");
    capture(SKY_SSGP, 5, &file);
    assert_contains(refusal_of(&file, file.size), "sky_fit_learner_load");
}

TEST(a_small_file_cannot_claim_much_memory) {
    enum { FEATURES_AT = (8 + 16) * WORD }; /* after header, shape, seed, count and 16 settings */
    static image file;
    capture(SKY_ISSGP, 5, &file);
    put_word(file.bytes + FEATURES_AT, 0x40B0000000000000); /* 4096.0 */
    seal(&file);
    assert_contains(refusal_of(&file, file.size), "too short for its settings");
}

TEST(names_of_any_length_are_padded_to_whole_words) {
    const sky_kernel kernel = learning_kernel(1, 0.1, 1);
    sky_learner_options options = learning_options(SKY_FAST, 1, 1, &kernel);
    long unnamed = 0;
    for (int length = 0; length <= 2 * WORD + 1; length++) {
        options.input_names = length ? test_format("%.*s", length, "abcdefghijklmnopq") : NULL;
        sky_learner *learner = learning_create(&options);
        assert_true(sky_learner_save(learner, test_path("named"), NULL));
        sky_learner_destroy(learner);
        struct stat file;
        assert_int_equal(stat(test_path("named"), &file), 0);
        if (length == 0) unnamed = file.st_size;
        assert_near(file.st_size - unnamed, WORD * ceil(length / 8.0), 0);
    }
}

TEST(a_model_for_other_inputs_is_refused) {
    static image file;
    capture(SKY_FAST, 5, &file);
    sky_learner *learner = load(test_path("model"));
    sky_error error;
    assert_true(sky_learner_expect(learner, 2, 2, "q1,dq1", &error));
    assert_true(sky_learner_expect(learner, 2, 2, NULL, &error));
    assert_false(sky_learner_expect(learner, 2, 1, NULL, &error));
    assert_false(sky_learner_expect(learner, 3, 2, NULL, &error));
    assert_contains(error.message, "inputs: 2");
    assert_false(sky_learner_expect(learner, 2, 2, "q1,ddq1", &error));
    assert_contains(error.message, "q1,dq1, but here they are q1,ddq1");
    assert_false(sky_learner_save(learner, test_path("no/such/folder"), &error));
    assert_contains(error.message, "cannot write");
    sky_learner_destroy(learner);
}

static uint64_t odd_word(sky_random *random) {
    /* As numbers: NaN, infinity, the largest of each sign, −1, 1e-300 and 3. */
    static const uint64_t words[] = {UINT64_MAX,         0x7FF0000000000000, 0x7FEFFFFFFFFFFFFF,
                                     0xFFEFFFFFFFFFFFFF, 0xBFF0000000000000, 0x01A56E1FC2F8F359,
                                     0x4008000000000000, UINT32_MAX};
    const uint64_t choice = sky_random_bits(random) % 20;
    return choice < 8 ? words[choice] : choice - 8;
}

/* Whatever loads must also be usable. */
static bool try_file(const image *file) {
    sky_learner *learner =
        sky_fit_learner_load(test_write_bytes("odd", file->bytes, file->size), NULL);
    if (!learner) return false;
    const sky_learner_options *options = sky_learner_get_options(learner);
    for (size_t i = 0; i < 30; i++) {
        double x[SKY_MAX_INPUTS], y[SKY_MAX_OUTPUTS], mean[SKY_MAX_OUTPUTS], other[SKY_MAX_OUTPUTS];
        learning_sample(7 * i, options->inputs, options->outputs, x, y);
        sky_learner_predict(learner, x, mean, other);
        assert_true(isfinite(mean[0]) && isfinite(other[0]) && other[0] >= 0);
        if (sky_learner_bound(learner, &(sky_bound){10, 10, 1e-6}, other) != SKY_BOUND_UNAVAILABLE)
            assert_true(isfinite(other[0]));
        sky_learner_update(learner, x, y);
    }
    sky_learner_destroy(learner);
    return true;
}

TEST(wrong_contents_under_a_right_checksum_do_no_harm) {
    static image good, file;
    FOR_EACH_TYPE(type) {
        sky_random random = sky_random_for(1, type, "contents");
        capture(type, type == SKY_EXACT ? 12 : type == SKY_SSGP ? 990 : 120, &good);
        size_t accepted = 0;
        const size_t rounds = type == SKY_SSGP ? 40 : ROUNDS;
        for (size_t round = 0; round < rounds; round++) {
            memcpy(file.bytes, good.bytes, file.size = good.size);
            const size_t words = (file.size - TRAILER) / WORD;
            for (size_t edit = 0; edit < 1 + round % 3; edit++)
                put_word(file.bytes + WORD * (sky_random_bits(&random) % words), odd_word(&random));
            seal(&file);
            accepted += try_file(&file);
        }
        assert_between(accepted, 1, rounds - 1);
    }
}

/* These files were written by version 1.0, and every later version must open them. The expected
 * mean and variance are what each learner gave before it was saved. */
TEST(models_of_version_1_still_open) {
    static const char *const names[] = {"skygp-fast", "skygp-dense", "skygp-compact", "log-gp",
                                        "local-gps",  "issgp",       "ssgp",          "exact"};
    static const double expected[][2] = {
        {-0.0440016542, 0.1996866900}, {-0.0421927769, 0.0786917866}, {0.0291739105, 0.0638258880},
        {-0.3480005118, 2.1278587674}, {-0.1008342199, 0.5710322708}, {0.0467410997, 0.0063190702},
        {0.3592046521, 0.0017476495},  {-0.4903521821, 1.7314975362},
    };
    FOR_EACH_ISA(isa) FOR_EACH_TYPE(type) {
        const char *path = test_format(SOURCE_DIR "/tests/data/v1/%s.model", names[type]);
        sky_learner *learner = load_on(isa, path);
        assert_int_equal(sky_learner_get_options(learner)->type, type);
        assert_true(sky_learner_expect(learner, 2, 2, "q1,dq1", NULL));
        double mean[2], variance[2];
        sky_learner_predict(learner, (double[]){1.5, 0.5}, mean, variance);
        assert_near(mean[1], expected[type][0], 1e-8);
        assert_near(variance[1], expected[type][1], 1e-8);
        learning_feed(learner, 0, 20);
        sky_learner_destroy(learner);
    }
}

TEST(the_list_of_experts_must_name_each_one_once) {
    static image file;
    sky_learner *learner = trained(SKY_FAST, SKY_ISA_AVX512, 1, 20);
    const size_t experts = sky_learner_get_usage(learner).experts;
    sky_learner_destroy(learner);
    assert_in_range(experts, 2, 5); /* so that there is a slot past them */
    capture(SKY_FAST, 20, &file);
    unsigned char *last = file.bytes + file.size - TRAILER - WORD; /* of the list by recency */
    put_word(last, experts);
    seal(&file);
    assert_contains(refusal_of(&file, file.size), "out of range");
    memcpy(last, last - WORD, WORD);
    seal(&file);
    assert_contains(refusal_of(&file, file.size), "listed twice");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(going_on_from_a_file_equals_never_stopping),
        cmocka_unit_test(a_model_moves_between_code_paths),
        cmocka_unit_test(a_loaded_learner_may_outgrow_the_samples_first_expected),
        cmocka_unit_test(damage_is_refused_with_its_reason),
        cmocka_unit_test(a_small_file_cannot_claim_much_memory),
        cmocka_unit_test(names_of_any_length_are_padded_to_whole_words),
        cmocka_unit_test(a_model_for_other_inputs_is_refused),
        cmocka_unit_test(wrong_contents_under_a_right_checksum_do_no_harm),
        cmocka_unit_test(models_of_version_1_still_open),
        cmocka_unit_test(the_list_of_experts_must_name_each_one_once),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
