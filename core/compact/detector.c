#include "core/compact/detector.h"

#include <math.h>
#include <string.h>

static const double SPANS[SKY_DETECTOR_SPANS] = {4, 32, 256}; /* samples */
static const double SCATTER_SPAN = 128;

/* In standard deviations. Together they make three gross errors in a row a change. */
static const double ORDINARY = 4, ALARM = 5;

static double clip(double value, double limit) { return fmax(-limit, fmin(value, limit)); }

sky_verdict sky_detector_judge(sky_detector *detector, double error) {
    /* Going by the measured scatter keeps an understated σn from raising alarms. */
    const double deviation = sqrt(fmax(detector->scatter, 1)), limit = ORDINARY * deviation;
    const double step = clip(error - detector->previous, limit), clipped = clip(error, limit);
    detector->scatter += (step * step / 2 - detector->scatter) / SCATTER_SPAN;
    detector->previous = error;

    double shift = 0;
    for (size_t k = 0; k < SKY_DETECTOR_SPANS; k++) {
        detector->bias[k] += (clipped - detector->bias[k]) / SPANS[k];
        const double bias = fabs(detector->bias[k]);
        if (bias > ALARM * deviation / sqrt(2 * SPANS[k] - 1)) shift = fmax(shift, bias);
    }
    if (shift == 0) return (sky_verdict){.outlier = fmax(error * error / (limit * limit) - 1, 0)};

    if (fabs(error) > limit) shift = fabs(error);
    memset(detector->bias, 0, sizeof detector->bias);
    return (sky_verdict){.change = shift * shift};
}

void sky_detector_archive(sky_detector *detector, sky_archive *archive) {
    sky_archive_numbers(archive, detector->bias, SKY_DETECTOR_SPANS);
    sky_archive_numbers(archive, &detector->previous, 1);
    sky_archive_numbers(archive, &detector->scatter, 1);
}
