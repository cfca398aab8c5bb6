/* A model file with its length and checksum repaired, so that the damage reaches the learner: load
 * it and go on learning. */
#include "tests/fuzz/fuzz.h"
#include "tests/support/test.h"

#include <math.h>
#include <skysim/fit.h>

static void exercise(sky_learner *learner, int samples) {
    const sky_learner_options *options = sky_learner_get_options(learner);
    const sky_bound bound = {.beta = 1, .gamma = 1, .tau = 1e-6};
    double x[SKY_MAX_INPUTS] = {0}, y[SKY_MAX_OUTPUTS], mean[SKY_MAX_OUTPUTS],
           spread[SKY_MAX_OUTPUTS];
    for (int k = 0; k < samples; k++) {
        for (size_t j = 0; j < options->inputs; j++) x[j] = 2 * sin(0.7 * k + (double)j);
        for (size_t j = 0; j < options->outputs; j++) y[j] = cos(x[0] + (double)j);
        sky_learner_predict(learner, x, mean, spread);
        sky_learner_bound(learner, &bound, spread);
        sky_learner_update(learner, x, y);
    }
    sky_expert_info info;
    for (size_t i = 0; sky_learner_get_expert(learner, 0, i, &info, 0, NULL); i++) continue;
    sky_learner_get_usage(learner);
}

static void add_model(fuzz_corpus *corpus, sky_learner_type type, size_t kernel_count) {
    const sky_kernel kernels[] = {{1, 0.1, {1, 2}}, {2, 0.01, {0.5, 1}}};
    sky_learner_options options = sky_learner_defaults(type, 2, 2);
    options.kernels = kernels;
    options.kernel_count = kernel_count;
    options.input_names = "q1,dq1";
    options.capacity = options.features = options.inducing = 3;
    options.active = 2;
    options.max_experts = 4;
    options.max_points = 20;
    sky_learner *learner = sky_fit_learner_create(&options, NULL);
    fuzz_require(learner != NULL, "each type of learner can be made");
    exercise(learner, 14);
    fuzz_require(sky_learner_save(learner, test_path("model"), NULL), "it can be saved");
    fuzz_add_files(corpus, test_path("model"));
    sky_learner_destroy(learner);
}

static void seed(fuzz_corpus *corpus) {
    for (sky_learner_type type = SKY_FAST; type <= SKY_EXACT; type++) add_model(corpus, type, 1);
    add_model(corpus, SKY_DENSE, 2);
}

static bool run(fuzz_input input, sky_error *error) {
    sky_learner *learner = sky_fit_learner_load(fuzz_sealed_file(input), error);
    if (!learner) return false;
    exercise(learner, 12);
    sky_learner_destroy(learner);
    return true;
}

const fuzz_target fuzz_model = {seed, run};
