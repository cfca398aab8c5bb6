/* What the controller sees of the state. */
#include "sim/loop/state.h"

#include <string.h>

bool sky_sensors_init(sky_sensors *sensors, const sky_scenario *scenario, const sky_layout *layout,
                      sky_error *error) {
    sensors->size = layout->states;
    sensors->delay = scenario->sensors.delay;
    const size_t n = layout->joints, encoders = n ? n : layout->states;
    const sky_numbers *first = n ? &scenario->sensors.q_noise : &scenario->sensors.x_noise;
    if (!sky_numbers_vector(first, encoders, 0, sensors->noise, error) ||
        !sky_numbers_vector(&scenario->sensors.dq_noise, n, 0, sensors->noise + n, error) ||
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
