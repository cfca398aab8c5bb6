#include "experiments/tune/gains.h"

#include "io/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

const char *const sky_gain_names[SKY_GAIN_COUNT] = {"kp", "kd", "epsilon"};

/* The spectral radius is flat until just before it passes 1, which tells a search nothing. The
 * factor at which it does pass 1 changes smoothly with the gains. */
static double gain_margin(sky_sim *sim, double wanted) {
    const bool enough = sky_sim_stability(sim, wanted).stable;
    double stable = enough ? wanted : wanted / SKY_MARGIN_REACH,
           unstable = SKY_MARGIN_REACH * stable;
    if (sky_sim_stability(sim, unstable).stable) return unstable;
    for (int halving = 0; halving < 9; halving++) {
        const double middle = sqrt(stable * unstable);
        if (sky_sim_stability(sim, middle).stable) stable = middle;
        else unstable = middle;
    }
    return stable;
}

static void copy_gains(sky_sim *sim, double wanted_margin, sky_gain_set *gains) {
    const sky_tuning *tuning = sky_sim_tuning(sim);
    const size_t joints = sky_sim_layout(sim)->joints;
    *gains = (sky_gain_set){.joints = joints, .margin = gain_margin(sim, wanted_margin)};
    memcpy(gains->matrices[SKY_KP], tuning->kp, joints * joints * sizeof(double));
    memcpy(gains->matrices[SKY_KD], tuning->kd, joints * joints * sizeof(double));
    for (size_t i = 0; i < joints; i++)
        gains->matrices[SKY_EPSILON][i * joints + i] = tuning->epsilon[i];
}

bool sky_gains_read(const sky_scenario *scenario, sky_gain_set *gains, sky_error *error) {
    sky_sim *sim = sky_sim_create_with(scenario, &(sky_sim_options){.no_learner = true}, error);
    if (!sim) return false;
    const bool built_in = sky_sim_controller(sim) != NULL;
    if (built_in) copy_gains(sim, scenario->tune.margin, gains);
    sky_sim_destroy(sim);
    return built_in || sky_refuse(error,
                                  "%s: only the built-in law has kp, kd and epsilon to tune; "
                                  "for a law of your own, use trials --sweep parameters.NAME=…",
                                  scenario->path);
}

/* Powers of ten above 1 are exact, so the result prints as its three digits. */
static double three_digits(double value) {
    if (value == 0) return 0;
    const double exponent = floor(log10(fabs(value))) - 2, power = pow(10, fabs(exponent));
    return exponent < 0 ? round(value * power) / power : round(value / power) * power;
}

static void write_list(FILE *stream, const double *values, size_t count, size_t stride) {
    for (size_t i = 0; i < count; i++)
        fprintf(stream, "%s%s", i ? ", " : "[", sky_number_format(values[i * stride]).text);
    fputc(']', stream);
}

static void write_matrix(FILE *stream, const double *matrix, size_t size) {
    bool diagonal = true, uniform = true;
    for (size_t i = 0; i < size * size; i++) {
        if (i % (size + 1) == 0) uniform &= matrix[i] == matrix[0];
        else diagonal &= matrix[i] == 0;
    }
    if (diagonal && uniform) fputs(sky_number_format(matrix[0]).text, stream);
    else if (diagonal) write_list(stream, matrix, size, size + 1);
    else {
        for (size_t row = 0; row < size; row++) {
            fputs(row ? ", " : "[", stream);
            write_list(stream, matrix + row * size, size, 1);
        }
        fputc(']', stream);
    }
}

static char *gain_text(const sky_gain_set *gains, sky_gain gain, bool as_setting) {
    char *text = NULL;
    size_t length;
    FILE *stream = open_memstream(&text, &length);
    if (!stream) return NULL;
    if (as_setting) fprintf(stream, "controller.%s=", sky_gain_names[gain]);
    write_matrix(stream, gains->matrices[gain], gains->joints);
    fclose(stream);
    return text;
}

char *sky_gains_text(const sky_gain_set *gains, sky_gain gain) {
    return gain_text(gains, gain, false);
}

sky_scenario *sky_gains_scale(const sky_scenario *scenario, const sky_gain_set *gains,
                              const double factors[SKY_GAIN_COUNT], sky_error *error) {
    sky_gain_set scaled = *gains;
    char *settings[SKY_GAIN_COUNT];
    bool ok = true;
    for (size_t gain = 0; gain < SKY_GAIN_COUNT; gain++) {
        for (size_t i = 0; i < gains->joints * gains->joints; i++)
            scaled.matrices[gain][i] = three_digits(factors[gain] * gains->matrices[gain][i]);
        settings[gain] = gain_text(&scaled, (sky_gain)gain, true);
        if (!settings[gain]) ok = sky_out_of_memory(error);
    }
    sky_scenario *result =
        ok ? sky_scenario_vary(scenario, NULL, (const char *const *)settings, SKY_GAIN_COUNT, error)
           : NULL;
    for (size_t gain = 0; gain < SKY_GAIN_COUNT; gain++) free(settings[gain]);
    return result;
}
