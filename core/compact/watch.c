#include "core/compact/watch.h"

#include <math.h>
#include <string.h>

static const double SPANS[SKY_WATCH_SPANS] = {4, 32, 256}; /* samples */
static const double SCATTER_SPAN = 128;

/* In standard deviations. Together they make three gross errors in a row a change. */
static const double ORDINARY = 4, ALARM = 5;

static double clip(double value, double limit) { return fmax(-limit, fmin(value, limit)); }

sky_verdict sky_watch_judge(sky_watch *watch, double error) {
    /* Going by the measured scatter keeps an understated σn from raising alarms. */
    const double deviation = sqrt(fmax(watch->scatter, 1)), limit = ORDINARY * deviation;
    const double step = clip(error - watch->previous, limit), clipped = clip(error, limit);
    watch->scatter += (step * step / 2 - watch->scatter) / SCATTER_SPAN;
    watch->previous = error;

    double shift = 0;
    for (size_t k = 0; k < SKY_WATCH_SPANS; k++) {
        watch->bias[k] += (clipped - watch->bias[k]) / SPANS[k];
        const double bias = fabs(watch->bias[k]);
        if (bias > ALARM * deviation / sqrt(2 * SPANS[k] - 1)) shift = fmax(shift, bias);
    }
    if (shift == 0) return (sky_verdict){.outlier = fmax(error * error / (limit * limit) - 1, 0)};

    if (fabs(error) > limit) shift = fabs(error);
    memset(watch->bias, 0, sizeof watch->bias);
    return (sky_verdict){.change = shift * shift};
}

void sky_watch_archive(sky_watch *watch, sky_archive *archive) {
    sky_archive_numbers(archive, watch->bias, SKY_WATCH_SPANS);
    sky_archive_numbers(archive, &watch->previous, 1);
    sky_archive_numbers(archive, &watch->scatter, 1);
}
