#include "controllers/estimators/structured/curves.h"

#include "controllers/estimators/structured/friction.h"

/* Prior standard deviations of a weight, over the size of y. An arm has fewer bumps, and less doubt
 * of each: most of its y is load. */
static const double FRICTION_DOUBT = 0.3;
static const double ASYMMETRY_DOUBT = 0.02;
static const double RIPPLE_DOUBT = 0.04;

/* The bumps are laid over this many times the range seen, so that they are seldom laid anew. */
static const double SLACK = 1.3;

static double *variance_of(const sky_curves *curves, size_t index) {
    return sky_filter_variance(curves->filter, curves->joint, index);
}

static size_t place(const sky_curves *curves, size_t step) {
    const size_t at = curves->first + step;
    return at < SKY_STEPS ? at : at - SKY_STEPS;
}

/* A weight's prior variance, for a y of size 1. */
static double prior(const sky_curves *curves, size_t index) {
    if (index < SKY_ASYMMETRY) return sky_square(FRICTION_DOUBT);
    if (index < SKY_RIPPLE) return sky_square(ASYMMETRY_DOUBT);
    return sky_square(RIPPLE_DOUBT * (double)curves->bumps / SKY_MAX_BUMPS);
}

void sky_curves_start(sky_curves *curves, double q) {
    curves->first = 0;
    curves->extent = (sky_extent){.lowest = q, .highest = q};
    if (curves->continuous) curves->extent.spacing = 2 * M_PI / (double)curves->bumps;
}

/* ---- Features ---- */

static void add_steps(const sky_curves *curves, double dq, double scale, double *row) {
    if (curves->extent.widest == 0) return;
    double steps[SKY_STEPS];
    sky_friction_steps(dq, curves->extent.widest, SKY_STEPS, steps);
    for (size_t i = 0; i < SKY_STEPS; i++) {
        row[SKY_FRICTION + place(curves, i)] += scale * steps[i];
        row[SKY_ASYMMETRY + place(curves, i)] += scale * sky_square(steps[i]);
    }
}

/* Friction can turn within a tick, so its mean comes from Gauss's three-point rule. */
void sky_curves_friction(const sky_curves *curves, double dq, double ddq, double scale,
                         double *row) {
    const double aside = sqrt(0.15) * curves->step * ddq;
    add_steps(curves, dq - aside, scale * 5 / 18, row);
    add_steps(curves, dq, scale * 8 / 18, row);
    add_steps(curves, dq + aside, scale * 5 / 18, row);
}

double sky_curves_swing(const sky_curves *curves, double dq, double ddq) {
    const double *weights = curves->filter->blocks[curves->joint].weights;
    double row[SKY_RIPPLE] = {0}, swing = 0;
    add_steps(curves, dq + curves->step * ddq / 2, 1, row);
    add_steps(curves, dq - curves->step * ddq / 2, -1, row);
    for (size_t i = SKY_FRICTION; i < SKY_RIPPLE; i++) swing += row[i] * weights[i];
    return swing;
}

/* Gaussians as wide as their spacing. Beyond REACH spacings they count as 0. */
void sky_curves_ripple(const sky_curves *curves, double q, double scale, double *row) {
    enum { REACH = 5 };
    if (curves->extent.spacing == 0) return;
    const double count = (double)curves->bumps;
    const double at = (q - curves->extent.origin) / curves->extent.spacing;
    for (int k = 1 - REACH; k <= REACH; k++) {
        const double centre = floor(at) + k;
        const double index = curves->continuous ? centre - count * floor(centre / count) : centre;
        if (index >= 0 && index < count)
            row[SKY_RIPPLE + (size_t)index] += scale * exp(-sky_square(at - centre) / 2);
    }
}

/* ---- Stretching ---- */

/* The narrowest step hands its weight to its neighbour, and becomes the widest. At the speeds seen
 * so far that is nearly `likeness` times the last widest, so what was learned there stands. */
static void turn_ring(const sky_curves *curves, size_t group, double likeness) {
    const sky_filter *filter = curves->filter;
    const size_t last = group + place(curves, SKY_STEPS - 1);
    sky_filter_add(filter, curves->joint, group + place(curves, SKY_STEPS - 2), 1, last);
    sky_filter_renew(filter, curves->joint, last, prior(curves, group) * curves->extent.size);
    sky_filter_add(filter, curves->joint, group + curves->first, -likeness, last);
}

static void cover_speed(sky_curves *curves, double dq) {
    sky_extent *extent = &curves->extent;
    extent->fastest = fmax(extent->fastest, fabs(dq));
    const double needed = 2 * extent->fastest;
    for (size_t i = 0; i < SKY_STEPS && extent->widest > 0 && extent->widest < needed; i++) {
        turn_ring(curves, SKY_FRICTION, 0.52);
        turn_ring(curves, SKY_ASYMMETRY, sky_square(0.52));
        curves->first = place(curves, SKY_STEPS - 1);
        extent->widest *= 2;
    }
    extent->widest = fmax(extent->widest, needed);
}

/* Add the bumps' value at q, and its change over the next tick, to the level and its slope. */
static void shift_to_drift(const sky_curves *curves, double q, double dq, double sign) {
    double now[SKY_RIPPLE + SKY_MAX_BUMPS] = {0}, next[SKY_RIPPLE + SKY_MAX_BUMPS] = {0};
    sky_curves_ripple(curves, q, sign, now);
    sky_curves_ripple(curves, q + curves->step * dq, sign, next);
    for (size_t i = SKY_RIPPLE; i < SKY_RIPPLE + curves->bumps; i++)
        sky_noise_take_over(curves->filter, curves->joint, i, now[i], next[i]);
}

/* Past the end of the bumps, lay them out anew, with most of the room ahead. None may be narrower
 * than a tick's travel. The drift makes up the difference, so the prediction goes on smoothly. */
static void cover_position(sky_curves *curves, double q, double dq) {
    sky_extent *extent = &curves->extent;
    const double inner = (double)curves->bumps - 3, at = q - extent->origin - extent->spacing;
    extent->lowest = fmin(extent->lowest, q);
    extent->highest = fmax(extent->highest, q);
    if (curves->continuous || (at >= 0 && at <= inner * extent->spacing)) return;

    shift_to_drift(curves, q, dq, 1);
    for (size_t i = SKY_RIPPLE; i < SKY_RIPPLE + curves->bumps; i++)
        sky_filter_renew(curves->filter, curves->joint, i, prior(curves, i) * extent->size);
    const double range = extent->highest - extent->lowest;
    extent->spacing = fmax(SLACK * range / inner, extent->fastest * curves->step);
    const double spare = inner * extent->spacing - range;
    extent->origin = extent->lowest - extent->spacing - spare * (q == extent->lowest ? 0.8 : 0.2);
    shift_to_drift(curves, q, dq, -1);
}

/* y is smoothed first: neither noise nor ringing is a sign of more friction. */
void sky_curves_cover(sky_curves *curves, double q, double dq, double y) {
    sky_extent *extent = &curves->extent;
    extent->mean += (y - extent->mean) / (extent->size > 0 ? 8 : 1);
    extent->square += (sky_square(extent->mean) - extent->square) / (extent->size > 0 ? 16 : 1);
    if (extent->square > 2 * extent->size) {
        for (size_t i = SKY_FRICTION; i < SKY_RIPPLE + curves->bumps; i++)
            *variance_of(curves, i) += prior(curves, i) * (extent->square - extent->size);
        extent->size = extent->square;
    }
    cover_speed(curves, dq);
    cover_position(curves, q, dq);
}

void sky_curves_loosen(const sky_curves *curves, double variance) {
    for (size_t i = SKY_FRICTION; i < SKY_RIPPLE; i++) {
        double *own = variance_of(curves, i);
        const double wanted = *own + (i < SKY_ASYMMETRY ? variance : variance / 10);
        const double most = prior(curves, i) * curves->extent.size;
        if (*own < most) *own = wanted < most ? wanted : most;
    }
}
