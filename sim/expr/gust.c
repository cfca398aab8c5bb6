/* A smooth random signal: white noise on a lattice, blurred by a Gaussian. It has mean 0, variance
 * 1 and autocorrelation exp(−(lag / seconds)²), and is a pure function of time. */
#include "sim/expr/graph.h"

static void draw_around(sky_gust *gust, double cell) {
    const uint64_t first = (uint64_t)((int64_t)cell - (SKY_GUST_REACH - 1));
    for (size_t i = 0; i < SKY_COUNT(gust->noise); i++) {
        sky_random point = sky_random_branch(gust->stream, first + i);
        gust->noise[i] = sky_random_normal(&point);
    }
    gust->cell = cell;
}

/* The n-th derivative of exp(−x²/2) is (−1)ⁿ Heₙ(x) exp(−x²/2). */
static double hermite(unsigned order, double x) {
    double before = 0, value = 1;
    for (unsigned n = 0; n < order; n++) {
        const double next = x * value - n * before;
        before = value;
        value = next;
    }
    return value;
}

double sky_gust_at(sky_gust *gust, double t, double seconds) {
    const double rate = 2 / seconds, place = t * rate; /* two lattice points per correlation time */
    if (!(seconds > 0 && fabs(place) < 0x1p52)) return NAN;
    const double cell = floor(place);
    if (cell != gust->cell) draw_around(gust, cell);

    /* From one point to the next the weight exp(−x²/2) gains a factor exp(x − ½). */
    double x = place - cell + (SKY_GUST_REACH - 1);
    double weight = exp(-x * x / 2), factor = exp(x - 0.5), sum = 0;
    for (size_t i = 0; i < SKY_COUNT(gust->noise); i++) {
        sum += gust->noise[i] * weight * hermite(gust->order, x);
        weight *= factor;
        factor *= 1 / M_E;
        x -= 1;
    }
    for (unsigned n = 0; n < gust->order; n++) sum *= -rate;
    return sum / sqrt(sqrt(M_PI)); /* the squared weights sum to √π */
}
