/* A controller file with its length and checksum repaired: load it and run some ticks. */
#include "sim/loop/sim.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/test.h"

#include <math.h>

static void add_controller(fuzz_corpus *corpus, const char *law, const char *learner) {
    const char *text = test_format(
        "{duration: 0.2, plant: {urdf: link.urdf}, reference: sin(t), sensors: {delay: 1}, "
        "controller: {type: %s}, learner: {type: %s, kernel: {signal: 1, noise: 0.1, lengths: 1}, "
        "capacity: 3, max_experts: 4}}",
        law, learner);
    sky_scenario *scenario =
        sky_scenario_parse(text, SOURCE_DIR "/tests/data/v1/s.yaml", NULL, 0, NULL);
    sky_sim *sim = scenario ? sky_sim_create(scenario, NULL) : NULL;
    fuzz_require(sim != NULL, "each law and estimator can be made");
    while (sky_sim_tick(sim)) continue;
    fuzz_require(sky_sim_save_controller(sim, test_path("controller"), NULL), "it can be saved");
    fuzz_add_files(corpus, test_path("controller"));
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
}

static void seed(fuzz_corpus *corpus) {
    for (size_t i = 0; i < SKY_LAW_COUNT; i++) add_controller(corpus, sky_law_names[i], "none");
    for (size_t i = 0; i < SKY_ESTIMATOR_COUNT; i++)
        add_controller(corpus, sky_law_names[0], sky_estimator_names[i]);
    add_controller(corpus, sky_law_names[0], "skygp-compact");
}

static bool run(fuzz_input input, sky_error *error) {
    sky_controller *controller = sky_controller_load(fuzz_sealed_file(input), NULL, error);
    if (!controller) return false;
    double x[SKY_MAX_JOINTS] = {0}, u[SKY_MAX_JOINTS] = {0};
    for (int k = 0; k < 6; k++) {
        x[0] = sin(k);
        sky_controller_step(controller, NULL, x, x, &(sky_target){x, x, x}, u);
        fuzz_require(isfinite(u[0]), "a torque is finite");
    }
    sky_controller_destroy(controller);
    return true;
}

const fuzz_target fuzz_controller = {seed, run};
