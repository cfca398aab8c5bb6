/* The loop as it really runs, sampled and late, linearised at one operating point. It has the
 * states of the plant, the law and an observer. What a learner has learned is held fixed, and the
 * limits are left out. Everything here allocates. */
#ifndef SKY_CONTROLLERS_LOOP_H
#define SKY_CONTROLLERS_LOOP_H

#include "controllers/analysis/discretise.h"

enum { SKY_MAX_LOOP_ORDER = 400, SKY_FREQUENCIES = 300 };

/* Where to linearise. The plant's state starts with what the controller measures. */
typedef struct sky_loop_point {
    double t;
    const double *x, *u;
    const sky_target *target;
} sky_loop_point;

/* Broken at the plant's input: x⁺ = A x + B v, and closed by v = C x. */
typedef struct sky_linear_loop {
    size_t order, inputs, plant_states;
    double step;
    double *a; /* [order][order] */
    double *b; /* [order][inputs] */
    double *c; /* [inputs][order] */
} sky_linear_loop;

/* It differences the controller's own step, and leaves the controller as it found it. */
bool sky_loop_linearise(sky_linear_loop *loop, sky_controller *controller, sky_vector_field *plant,
                        const sky_loop_point *point, sky_error *error);
void sky_loop_free(sky_linear_loop *loop);

/* A + gain · B C [order][order], to be freed; NULL if memory runs out. */
double *sky_loop_close(const sky_linear_loop *loop, double gain);

typedef struct sky_spectrum {
    bool stable;
    double radius;
    size_t count;
    double real[SKY_MAX_LOOP_ORDER], imaginary[SKY_MAX_LOOP_ORDER]; /* [count] poles in z */
} sky_spectrum;

/* With every input of the plant multiplied by `gain`. Poles at 1 that the plant does not feel, as
 * those of parameters which this pose does not excite, are left out. */
bool sky_loop_spectrum(const sky_linear_loop *loop, double gain, sky_spectrum *spectrum,
                       sky_error *error);

/* At one input, with the other loops closed. Of several crossings, the nearest counts; with none, a
 * margin is infinite. */
typedef struct sky_margins {
    double gain;  /* a factor; below 1 if less gain is the nearer danger */
    double phase; /* degrees */
    double delay; /* seconds */
    double gain_frequency, phase_frequency; /* rad/s: where those two were found */
} sky_margins;

/* The loop gain L at one input, up to the Nyquist frequency. */
typedef struct sky_bode {
    double frequency[SKY_FREQUENCIES]; /* rad/s */
    double decibels[SKY_FREQUENCIES];
    double degrees[SKY_FREQUENCIES]; /* unwrapped */
} sky_bode;

/* Fill margins [inputs] and, unless it is NULL, bode [inputs]. */
bool sky_loop_margins(const sky_linear_loop *loop, sky_margins *margins, sky_bode *bode,
                      sky_error *error);

#endif
