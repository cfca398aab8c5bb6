#include "tests/cli/campaigns.h"

void write_small_scenario(void) {
    test_write("small.yaml", "duration: 1\n"
                             "trials: 16\n"
                             "parameters: {m: 'uniform(1, 2)'}\n"
                             "plant: {mass: [[m]], disturbance: ['3*sin(q1)']}\n"
                             "initial: {q: ['uniform(0, 1)']}\n"
                             "reference: [sin(t)]\n"
                             "controller: {kp: 5, kd: 10}\n"
                             "observation: {source: exact, noise: 0.01}\n"
                             "learner: {kernel: {signal: 3, noise: 0.01, lengths: 1}}\n"
                             "cases:\n"
                             "  none: {learner.type: none}\n"
                             "  dense: {learner.type: skygp-dense}\n");
}

const char *untimed_trials(const char *folder) {
    const test_outcome cut = test_shell(
        "awk -F, 'NR == 1 {for (i = 1; i <= NF; i++) timed[i] = $i ~ /^tick_us|^overruns/}"
        "{for (i = 1; i <= NF; i++) if (timed[i]) $i = \"\"; print}' '%s/trials.csv'",
        folder);
    assert_status(cut, 0);
    assert_contains(cut.out, "tracking_rms");
    return cut.out;
}

const char *summary_in(const char *folder) {
    return test_read(test_path(test_format("%s/summary.json", folder)));
}
