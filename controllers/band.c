#include "controllers/band.h"

#include <math.h>

/* In samples. Short, so that the band widens for a burst of errors and not for long after it. */
static const double MEMORY = 8;

/* Over T samples, the share held is off its target by the change in log_scale over RATE · T. */
static const double RATE = 0.1;

/* Errors of exactly 0 always hit, and must not wind the scale down for good. */
static const double LOWEST = -6, HIGHEST = 30;

bool sky_band_update(sky_band *band, double share, double error, double width) {
    const bool held = fabs(error) <= width;
    if (!isfinite(error)) return false;
    band->spread += (fabs(error) - band->spread) / (band->spread > 0 ? MEMORY : 1);
    band->log_scale = fmax(LOWEST, fmin(band->log_scale + RATE * (share - held), HIGHEST));
    band->width = 2 * band->spread * exp(band->log_scale);
    return held;
}
