/* Gain, phase and delay margins. With T the closed loop's response at an input to a signal added
 * there, the loop gain at that input, with the others closed, is L = −T / (1 + T). */
#include "controllers/analysis/loop.h"
#include "controllers/matrix.h"
#include "core/error.h"

#include <complex.h>
#include <lapacke.h>
#include <stdlib.h>

/* The closed loop in Hessenberg form, where a frequency costs order² rather than order³. */
typedef struct response {
    size_t order, inputs;
    double step;
    double *h, *b, *c;      /* [order][order], [order][inputs], [inputs][order] */
    double complex *system; /* [order][order + inputs]: zI − H, then B */
} response;

static bool reduce(response *r, const sky_linear_loop *loop) {
    const lapack_int n = (lapack_int)r->order, inputs = (lapack_int)r->inputs;
    double tau[SKY_MAX_LOOP_ORDER], scale[SKY_MAX_LOOP_ORDER];
    lapack_int low = 1, high = n;
    if (LAPACKE_dgebal(LAPACK_ROW_MAJOR, 'S', n, r->h, n, &low, &high, scale) != 0) return false;
    for (size_t i = 0; i < r->order * r->inputs; i++) {
        r->b[i] = loop->b[i] / scale[i / r->inputs];
        r->c[i] = loop->c[i] * scale[i % r->order];
    }
    return LAPACKE_dgehrd(LAPACK_ROW_MAJOR, n, 1, n, r->h, n, tau) == 0 &&
           LAPACKE_dormhr(LAPACK_ROW_MAJOR, 'L', 'T', n, inputs, 1, n, r->h, n, tau, r->b,
                          inputs) == 0 &&
           LAPACKE_dormhr(LAPACK_ROW_MAJOR, 'R', 'N', inputs, n, 1, n, r->h, n, tau, r->c, n) == 0;
}

/* L at inputs first … first + count − 1, at an angle of z from 0 to π. */
static void loop_gain(const response *r, double angle, size_t first, size_t count,
                      double complex *gain) {
    const size_t n = r->order, width = n + count;
    const double complex z = angle < M_PI ? cexp(I * angle) : -1;
    for (size_t i = 0; i < n; i++) {
        double complex *row = r->system + i * width, *above = row - (i ? width : 0);
        for (size_t j = i ? i - 1 : 0; j < n; j++) row[j] = -r->h[i * n + j];
        for (size_t j = 0; j < count; j++) row[n + j] = r->b[i * r->inputs + first + j];
        row[i] += z;
        if (i == 0) continue;
        const bool swap = fabs(creal(row[i - 1])) > cabs(above[i - 1]);
        const double complex factor = swap ? above[i - 1] / row[i - 1] : row[i - 1] / above[i - 1];
        for (size_t j = i - 1; j < width; j++) {
            const double complex pivot = swap ? row[j] : above[j], other = swap ? above[j] : row[j];
            above[j] = pivot;
            row[j] = other - factor * pivot;
        }
    }
    for (size_t k = 0; k < count; k++) {
        double complex x[SKY_MAX_LOOP_ORDER], closed = 0;
        for (size_t i = n; i-- > 0;) {
            const double complex *row = r->system + i * width;
            double complex sum = row[n + k];
            for (size_t j = i + 1; j < n; j++) sum -= row[j] * x[j];
            x[i] = sum / row[i];
            closed += r->c[(first + k) * n + i] * x[i];
        }
        gain[k] = -closed / (1 + closed);
    }
}

typedef enum crossing { OF_PHASE, OF_GAIN } crossing;

/* It changes sign where L crosses the real axis, or the unit circle. */
static double side(crossing kind, double complex gain) {
    return kind == OF_PHASE ? cimag(gain) / cabs(gain) : log(cabs(gain));
}

static void note(const response *r, crossing kind, double angle, double complex gain,
                 sky_margins *margins) {
    const double frequency = angle / r->step, size = cabs(gain);
    if (kind == OF_PHASE) {
        /* Beyond these sizes it is an open-loop pole or zero on the unit circle. */
        if (!(creal(gain) < -0.99 * size && size > 1e-9 && size < 1e6) ||
            fabs(log(size)) >= fabs(log(margins->gain)))
            return;
        margins->gain = 1 / size;
        margins->gain_frequency = frequency;
        return;
    }
    const double lag = carg(-gain);
    margins->delay = fmin(margins->delay, (lag < 0 ? lag + 2 * M_PI : lag) / frequency);
    if (fabs(lag) * 180 / M_PI >= fabs(margins->phase)) return;
    margins->phase = lag * 180 / M_PI;
    margins->phase_frequency = frequency;
}

/* By false position, between two angles with the gains `ends`. */
static void refine(const response *r, size_t input, crossing kind, double low, double high,
                   const double complex *ends, sky_margins *margins) {
    double below = side(kind, ends[0]), above = side(kind, ends[1]), angle = low;
    if (!(below * above < 0) || (kind == OF_PHASE && creal(ends[0]) > 0 && creal(ends[1]) > 0))
        return;
    double complex gain = ends[0];
    for (int round = 0; round < 30; round++) {
        angle = (low * above - high * below) / (above - below);
        loop_gain(r, angle, input, 1, &gain);
        const double found = side(kind, gain);
        if (!(fabs(found) > 1e-9)) break;
        if (found * below > 0) low = angle, below = found;
        else high = angle, above = found;
    }
    note(r, kind, angle, gain, margins);
}

static void plot(sky_bode *bode, size_t k, double frequency, double complex gain) {
    /* A loop of one or two integrators starts at −90° or −180°. */
    const double near = k && isfinite(bode->degrees[k - 1]) ? bode->degrees[k - 1] : -135;
    bode->frequency[k] = frequency;
    bode->decibels[k] = 20 * log10(cabs(gain));
    bode->degrees[k] = near + remainder(carg(gain) * 180 / M_PI - near, 360);
}

static void sweep(const response *r, sky_margins *margins, sky_bode *bode) {
    const double lowest = fmin(1e-4, 1e-2 * r->step);
    double complex gain[SKY_MAX_STATES], last[SKY_MAX_STATES];
    loop_gain(r, 0, 0, r->inputs, last);
    for (size_t i = 0; i < r->inputs; i++) {
        margins[i] = (sky_margins){INFINITY, INFINITY, INFINITY, NAN, NAN};
        note(r, OF_PHASE, 0, last[i], &margins[i]);
    }
    double before = 0;
    for (size_t k = 0; k < SKY_FREQUENCIES; k++) {
        const double angle = M_PI * pow(lowest / M_PI, 1 - (double)k / (SKY_FREQUENCIES - 1));
        loop_gain(r, angle, 0, r->inputs, gain);
        for (size_t i = 0; i < r->inputs; i++) {
            const double complex ends[] = {last[i], gain[i]};
            if (k) refine(r, i, OF_PHASE, before, angle, ends, &margins[i]);
            if (k) refine(r, i, OF_GAIN, before, angle, ends, &margins[i]);
            if (k + 1 == SKY_FREQUENCIES) note(r, OF_PHASE, angle, gain[i], &margins[i]);
            if (bode) plot(&bode[i], k, angle / r->step, gain[i]);
            last[i] = gain[i];
        }
        before = angle;
    }
}

bool sky_loop_margins(const sky_linear_loop *loop, sky_margins *margins, sky_bode *bode,
                      sky_error *error) {
    const size_t order = loop->order, inputs = loop->inputs;
    response r = {order, inputs, loop->step, .h = sky_loop_close(loop, 1)};
    r.b = malloc(2 * order * inputs * sizeof *r.b);
    r.system = malloc(order * (order + inputs) * sizeof *r.system);
    bool ready = (r.h && r.b && r.system) || sky_out_of_memory(error);
    if (ready) r.c = r.b + order * inputs;
    ready = ready && (reduce(&r, loop) || sky_fail(error, "the loop's gains are not finite"));
    if (ready) sweep(&r, margins, bode);
    free(r.h);
    free(r.b);
    free(r.system);
    return ready;
}
