#include "sim/loop/sensors.h"

#include <math.h>
#include <string.h>

static bool refuse_if_given(const sky_numbers *numbers, const char *advice, sky_error *error) {
    return !numbers->count || sky_refuse_at(error, &numbers->origin, "%s", advice);
}

static bool read_noise(sky_sensors *sensors, const sky_scenario *scenario, size_t joints,
                       sky_error *error) {
    const sky_numbers *q = &scenario->sensors.q_noise, *dq = &scenario->sensors.dq_noise;
    const sky_numbers *x = &scenario->sensors.x_noise;
    if (joints)
        return refuse_if_given(x, "is for a general system; use q_noise and dq_noise", error) &&
               sky_numbers_vector(q, joints, 0, sensors->noise, error) &&
               sky_numbers_vector(dq, joints, 0, sensors->noise + joints, error);
    const char *advice = "is for a plant with joints; use x_noise";
    return refuse_if_given(q, advice, error) && refuse_if_given(dq, advice, error) &&
           sky_numbers_vector(x, sensors->size, 0, sensors->noise, error);
}

bool sky_sensors_init(sky_sensors *sensors, const sky_scenario *scenario, const sky_layout *layout,
                      sky_error *error) {
    sensors->size = layout->states;
    sensors->delay = scenario->sensors.delay;
    const size_t encoders = layout->joints ? layout->joints : layout->states;
    if (!read_noise(sensors, scenario, layout->joints, error) ||
        !sky_numbers_vector(&scenario->sensors.resolution, encoders, 0, sensors->resolution, error))
        return false;
    sensors->ideal = sensors->delay == 0;
    for (size_t i = 0; i < sensors->size; i++)
        sensors->ideal &= sensors->noise[i] == 0 && sensors->resolution[i] == 0;
    return true;
}

void sky_add_noise(sky_random stream, uint64_t tick, size_t count, const double *noise,
                   double *values) {
    for (size_t i = 0; i < count; i++) {
        if (noise[i] == 0) continue;
        sky_random own = sky_random_branch(stream, tick * SKY_MAX_STATES + i);
        values[i] += noise[i] * sky_random_normal(&own);
    }
}

const double *sky_sensors_read(sky_sensors *sensors, uint64_t tick, const double *state) {
    if (sensors->ideal) return state;
    const size_t rows = sensors->delay + 1;
    double *reading = sensors->readings[tick % rows];
    memcpy(reading, state, sensors->size * sizeof *state);
    sky_add_noise(sensors->random, tick, sensors->size, sensors->noise, reading);
    for (size_t i = 0; i < sensors->size; i++) {
        const double step = sensors->resolution[i];
        if (step > 0) reading[i] -= remainder(reading[i], step);
    }
    return sensors->readings[tick < sensors->delay ? 0 : (tick - sensors->delay) % rows];
}
