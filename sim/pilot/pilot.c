/* `learner.kernel: auto`. A first pilot runs without a learner, and so off the reference. Its
 * kernel lets a second pilot learn and follow the reference, and the final kernel is fitted there.
 */
#include "sim/pilot/estimate.h"

enum { FIRST_ROWS = 200, FINAL_ROWS = 400 };

/* The pilot is the same whichever learner the scenario names, and whatever events disturb it. */
static const char *const PILOT_SETTINGS[] = {"learner.type=skygp-compact", "events=[]",
                                             "bounds.enabled=false"};

static bool pilot_failed(const sky_scenario *scenario, const sky_record *record, sky_error *error) {
    if (record->finished)
        sky_error_set(error, SKY_BAD_INPUT, "",
                      "the pilot run for `auto` gave %zu samples, and a fit needs %d. Run for "
                      "longer, or give a kernel {signal, noise, lengths}",
                      record->rows, SKY_LEAST_PILOT_ROWS);
    else
        sky_error_set(error, SKY_FAILED, "",
                      "the pilot run for `auto` failed, so no kernel was fitted. Mend the cause, "
                      "or give a kernel {signal, noise, lengths}. The cause: %s",
                      record->failure);
    const sky_origin origin = sky_scenario_origin(scenario, "learner.kernel");
    sky_error_locate(error, &origin);
    return false;
}

/* Improve the kernel that was fitted on the first record. */
static bool refine(const sky_scenario *pilot, const sky_record *first, uint64_t seed,
                   sky_kernel *kernel, sky_error *error) {
    sky_scenario *learning = sky_scenario_with_kernels(pilot, kernel, 1, first->inputs, error);
    sky_record second = {0};
    bool done = learning && sky_record_make(&second, learning, true, seed, error);
    if (done && second.finished && second.rows >= SKY_LEAST_PILOT_ROWS)
        done = sky_estimate_kernel(&second, FINAL_ROWS, kernel, error);
    else if (done && !first->finished) done = pilot_failed(pilot, first, error);
    sky_record_free(&second);
    sky_scenario_destroy(learning);
    return done;
}

sky_scenario *sky_scenario_fit_kernel(const sky_scenario *scenario, uint64_t seed,
                                      sky_error *error) {
    if (!sky_scenario_needs_kernel(scenario))
        return sky_scenario_vary(scenario, NULL, NULL, 0, error);

    sky_scenario *pilot =
        sky_scenario_vary(scenario, NULL, PILOT_SETTINGS, SKY_COUNT(PILOT_SETTINGS), error);
    sky_record first = {0};
    sky_kernel kernel;
    const bool found = pilot && sky_record_make(&first, pilot, false, seed, error) &&
                       (first.rows >= SKY_LEAST_PILOT_ROWS || pilot_failed(pilot, &first, error)) &&
                       sky_estimate_kernel(&first, FIRST_ROWS, &kernel, error) &&
                       refine(pilot, &first, seed, &kernel, error);
    sky_scenario *fitted =
        found ? sky_scenario_with_kernels(scenario, &kernel, 1, first.inputs, error) : NULL;
    sky_record_free(&first);
    sky_scenario_destroy(pilot);
    return fitted;
}
