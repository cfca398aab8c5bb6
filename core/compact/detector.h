/* Watches the prediction errors for a sign that the function has changed.
 *
 * While it stays the same, errors over their predicted deviation are white noise. A change shows as
 * a running mean that is too far from zero; means over several spans catch both a large change soon
 * and a small one in the end. A lone large error is taken for an outlier. */
#ifndef SKY_CORE_DETECTOR_H
#define SKY_CORE_DETECTOR_H

#include "core/archive.h"

enum { SKY_DETECTOR_SPANS = 3 };

/* For one output. Start as {0}. */
typedef struct sky_detector {
    double bias[SKY_DETECTOR_SPANS]; /* running means of the standardised error */
    double previous;                 /* the last standardised error */
    double scatter; /* its variance, from differences, which a change leaves alone */
} sky_detector;

/* Both are variances, in units of the predicted variance of the sample. */
typedef struct sky_verdict {
    double change;  /* by how much the function seems to have moved; 0 if it has not */
    double outlier; /* the further noise that would make this error ordinary */
} sky_verdict;

/* `error` is (y − μ) / sqrt(σ² + σn²). */
sky_verdict sky_detector_judge(sky_detector *detector, double error);

void sky_detector_archive(sky_detector *detector, sky_archive *archive);

#endif
