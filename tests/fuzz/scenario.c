/* A scenario: read it, write it, read that, and run the first ticks of it and of a case. */
#include "sim/scenario/scenario.h"
#include "io/text.h"
#include "io/yaml/document.h"
#include "tests/fuzz/fuzz.h"

#include <stdlib.h>
#include <string.h>

static const char path[] = FUZZ_EXAMPLES "input.yaml";

#define KERNEL "kernel: {signal: 2, noise: 0.1, lengths: 1}"

/* Between them, these use the keys that the examples do not. */
static const char *const rare_keys[] = {
    "format: 1\nduration: 0.06\ndiverged_at: 50\n"
    "plant: {mass: [[2, 0.1], [0.1, 1]], continuous: [true, false], links: "
    "[{type: prismatic, axis: [1, 0, 0], tip: [0, 0, 1]}, {tip: [1, 0, 0]}]}\n"
    "reference: {waypoints: [{time: 0, q: [0, 1]}, {time: 2, q: [1, 0]}, {time: 3, q: [0, 1]}], "
    "repeat: true}\n"
    "controller: {kp: &gain [[4, 1], [1, 4]], kd: *gain, epsilon: auto, lyapunov_q: [1, 2, 3, 4]}\n"
    "sensors: {delay: 2, resolution: 1e-3, q_noise: [0.1, 0]}\n"
    "integrator: {method: bdf, rtol: 1e-4, atol: 1e-6}\n"
    "learner: {type: log-gp, capacity: 2, aggregation: gpoe, " KERNEL "}\n",

    "plant: {mass: 1, disturbance: 'gust(1, 2) - sign(dq1)'}\nreference: t\n"
    "integrator: {type: erk}\nbounds: {delta: 0.1, tau: 1e-3, gamma: 2, domain: [[0, 1], [0, 2]]}\n"
    "tune: {effort_max: 3, margin: 2, range: 10, trials: 2, evaluations: 5}\n"
    "learner: {type: skygp-fast, capacity: 1, max_experts: 2, search: global, window: 3, " KERNEL
    "}\nevents:\n- {at: 0, kp: 9, kd: 3, epsilon: 2, noise: 0.1, push: 1, for: 0.03}\n"
    "- {at: 0.02, learner: local-gps, hold_compensation: true}\n"
    "- {at: 0.04, learning: false, clear: true}\n",

    "parameters: {a: 'normal(1, 0.1)', b: 2*a}\nplant: {mass: [[a]], potential: b*q1^2}\n"
    "controller: {law: [b1 - mu1 - 4*e1 - de1]}\nobservation: {source: exact}\n"
    "learner: {type: issgp, features: 4, inputs: [q, ddq], " KERNEL "}\n"
    "cases: {exact: {learner.type: exact, duration: 1}, ssgp: {learner.type: ssgp}}\n",
};

static void seed(fuzz_corpus *corpus) {
    fuzz_add_files(corpus, FUZZ_EXAMPLES "*.yaml");
    for (size_t i = 0; i < SKY_COUNT(rare_keys); i++) fuzz_add_text(corpus, rare_keys[i]);
}

/* A mutated path must not lead the fuzzer to the machine's other files. */
static bool is_ours(const sky_string *file) {
    return !file->text || (strncmp(file->text, FUZZ_EXAMPLES, strlen(FUZZ_EXAMPLES)) == 0 &&
                           !strstr(file->text + strlen(FUZZ_EXAMPLES), ".."));
}

static void require_rereads(const sky_scenario *scenario) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    sky_error error;
    const bool written = sky_scenario_write(scenario, NULL, 0, stream, &error);
    fclose(stream);
    sky_scenario *again = written ? sky_scenario_parse(text, path, NULL, 0, &error) : NULL;
    if (!again) fprintf(stderr, "%s\n%s\n", text, error.message);
    fuzz_require(again != NULL, "the resolved copy of a scenario loads");
    sky_scenario_destroy(again);
    free(text);
}

/* A pilot run takes too long, so a kernel that is `auto` gets a fixed one. */
static bool simulate(const sky_scenario *base, const char *case_name, sky_error *error) {
    const char *const kernel = "learner.kernel={signal: 1, noise: 0.1, lengths: 1}";
    sky_scenario *scenario =
        sky_scenario_vary(base, case_name, &kernel, sky_scenario_needs_kernel(base), error);
    if (!scenario) return false;
    const bool ours = is_ours(&scenario->plant.urdf) && is_ours(&scenario->reference.file) &&
                      is_ours(&scenario->learner.model);
    const bool ran = ours ? fuzz_simulate(scenario, error) : sky_refuse(error, "a foreign file");
    if (ran) require_rereads(scenario);
    sky_scenario_destroy(scenario);
    return ran;
}

static bool run(fuzz_input input, sky_error *error) {
    char *text = sky_text_read(fuzz_file(input), SKY_MAX_SCENARIO_BYTES, error);
    sky_scenario *scenario = text ? sky_scenario_parse(text, path, NULL, 0, error) : NULL;
    free(text);
    if (!scenario) return false;
    const size_t cases = scenario->cases.count;
    const bool ran =
        simulate(scenario, NULL, error) &&
        (!cases || simulate(scenario, scenario->cases.items[input.size % cases].text, error));
    sky_scenario_destroy(scenario);
    return ran;
}

const fuzz_target fuzz_scenario = {seed, run};
