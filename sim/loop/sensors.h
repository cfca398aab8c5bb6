/* What the controller sees of the state: noisy, rounded to the encoder's step, and late. */
#ifndef SKY_SIM_SENSORS_H
#define SKY_SIM_SENSORS_H

#include "controllers/controller.h"
#include "core/random.h"
#include "sim/process/layout.h"
#include "sim/scenario/scenario.h"

typedef struct sky_sensors {
    size_t size, delay;
    bool ideal;
    double noise[SKY_MAX_STATES], resolution[SKY_MAX_STATES]; /* [size] */
    sky_random random;
    double readings[SKY_MAX_DELAY + 1][SKY_MAX_STATES]; /* a ring of delay + 1 rows */
} sky_sensors;

bool sky_sensors_init(sky_sensors *sensors, const sky_scenario *scenario, const sky_layout *layout,
                      sky_error *error);

/* Call it once a tick. Until the delay has passed, the first reading stands. */
const double *sky_sensors_read(sky_sensors *sensors, uint64_t tick, const double *state);

/* Add noise [count], in standard deviations. It depends on the stream, the tick and the index. */
void sky_add_noise(sky_random stream, uint64_t tick, size_t count, const double *noise,
                   double *values);

#endif
