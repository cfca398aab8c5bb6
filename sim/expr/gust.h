/* A smooth random signal: white noise on a lattice, blurred by a Gaussian. It has mean 0, variance
 * 1 and autocorrelation exp(−(lag / seconds)²), and is a pure function of time. */
#ifndef SKY_SIM_GUST_H
#define SKY_SIM_GUST_H

#include "core/random.h"

/* Lattice points on each side that count. The next would weigh less than 3e-11. */
enum { SKY_GUST_REACH = 7 };

typedef struct sky_gust {
    uint64_t number; /* k */
    unsigned order;  /* of the derivative in time */
    sky_random stream;
    double cell;                      /* the lattice point before the latest time, or NaN */
    double noise[2 * SKY_GUST_REACH]; /* the values around it, kept only to save drawing them */
} sky_gust;

void sky_gust_begin(sky_gust *gust, uint64_t seed, uint64_t trial);

/* NaN unless `seconds` is positive. */
double sky_gust_at(sky_gust *gust, double t, double seconds);

#endif
