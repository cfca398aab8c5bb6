#include "tests/sim/loops.h"

#include <stdlib.h>
#include <string.h>

sky_scenario *test_scenario(const char *source, const char *const *settings, sky_error *error) {
    size_t count = 0;
    while (settings && settings[count]) count++;
    if (!strstr(source, ".yaml"))
        return sky_scenario_parse(source, "s.yaml", settings, count, error);
    return sky_scenario_load(test_format(SOURCE_DIR "/scenarios/%s", source), settings, count,
                             error);
}

test_trial test_trial_run(const char *source, const char *const *settings) {
    sky_error error = {0};
    test_trial trial = {.scenario = test_scenario(source, settings, &error)};
    trial.sim = trial.scenario ? sky_sim_create(trial.scenario, &error) : NULL;
    if (!trial.sim) {
        fail_msg("%s", error.message);
        abort(); /* not reached, which static analysis cannot see */
    }
    trial.width = sky_sim_layout(trial.sim)->width;
    trial.trace = calloc(trial.scenario->ticks * trial.width, sizeof *trial.trace);
    const size_t before = test_allocations();
    for (const sky_tick *tick; (tick = sky_sim_tick(trial.sim));)
        memcpy(trial.trace + trial.rows++ * trial.width, tick->row,
               trial.width * sizeof *tick->row);
    trial.allocations = test_allocations() - before;
    return trial;
}

void test_trial_free(test_trial *trial) {
    free(trial->trace);
    sky_sim_destroy(trial->sim);
    sky_scenario_destroy(trial->scenario);
}

double test_trial_at(const test_trial *trial, size_t row, const char *column) {
    assert_true(row < trial->rows);
    for (size_t i = 0; i < trial->width; i++)
        if (strcmp(sky_sim_layout(trial->sim)->columns[i].text, column) == 0)
            return trial->trace[row * trial->width + i];
    fail_msg("the trace has no column %s", column);
    return 0;
}

bool test_trial_warned(const test_trial *trial, sky_warning warning) {
    return sky_sim_result(trial->sim).warnings >> warning & 1;
}

const char *test_refusal(const char *source, const char *const *settings) {
    sky_error error = {0};
    sky_scenario *scenario = test_scenario(source, settings, &error);
    sky_sim *sim = scenario ? sky_sim_create(scenario, &error) : NULL;
    const bool refused = !sim && error.status == SKY_BAD_INPUT;
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
    if (!refused)
        fail_msg("not refused as bad input: %.200s %s", source, settings ? settings[0] : "");
    return test_format("%s", error.message);
}
