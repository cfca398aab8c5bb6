/* What no feature explains on one joint, and how large each part of it is:
 *
 *     y = level + (this reading's error − the last one's) + white noise
 *
 * The level moves by a slope, and both walk at random. A speed reading's error shows in two
 * observations, with opposite signs, since q̈ is a difference of speeds; a position's in three. The
 * four variances follow the data: each rises while the filter's errors have more power than
 * expected at the frequencies where that part would show, which is the direction in which the
 * likelihood rises. */
#ifndef SKY_CONTROLLERS_NOISE_H
#define SKY_CONTROLLERS_NOISE_H

#include "controllers/estimators/structured/filter.h"

/* Doubts are stated as standard deviations, and the filter takes variances. */
static inline double sky_square(double x) { return x * x; }

/* The first of a joint's own weights. */
enum { SKY_LEVEL, SKY_SLOPE, SKY_READING, SKY_LAST_READING, SKY_OLD_READING, SKY_NOISE_STATES };

/* The sources: one for each of the first three states, and this. */
enum { SKY_WHITE = SKY_LAST_READING, SKY_NOISE_SOURCES };

typedef struct sky_noise_source {
    double variance;                                   /* of its draw at each tick */
    double spread[SKY_NOISE_STATES][SKY_NOISE_STATES]; /* the states' error, for a variance of 1 */
    double echo[SKY_NOISE_STATES]; /* the same error, had the draws been the filter's errors */
} sky_noise_source;

/* Numbers only, so it is saved as an array. */
typedef struct sky_noise {
    sky_noise_source sources[SKY_NOISE_SOURCES];
    double taps[SKY_NOISE_STATES]; /* how y depends on the states */
    double expected; /* the variance of the filter's error, were every other weight known */
    double age;      /* in samples */
} sky_noise;

/* Begin from a rough variance of y's noise. The readings are of speeds, or `from_positions`. */
void sky_noise_start(sky_noise *noise, const sky_filter *filter, size_t joint, double variance,
                     bool from_positions);

/* Take in the filter's error and the variance that the filter gave it. `least` is the smallest
 * variance that arithmetic allows. y is `sensed` if all its noise is the sensors'. */
void sky_noise_adapt(sky_noise *noise, double error, double variance, double least, bool sensed);

/* Move a joint's states in the filter on by one tick. */
void sky_noise_advance(const sky_noise *noise, const sky_filter *filter, size_t joint);

/* Add weight `index` to the drift, by its feature in this tick and in the next. */
void sky_noise_take_over(const sky_filter *filter, size_t joint, size_t index, double now,
                         double next);

#endif
