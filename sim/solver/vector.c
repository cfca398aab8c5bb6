/* A result may be the same vector as an operand, so each element is read before it is written. */
#include "sim/solver/vector.h"

#include <math.h>

static double *data(N_Vector vector) { return NV_DATA_S(vector); }
static size_t length(N_Vector vector) { return (size_t)NV_LENGTH_S(vector); }

/* z = a x + b y */
static void linear_sum(double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    const double *xs = data(x), *ys = data(y);
    double *zs = data(z);
    for (size_t i = 0, n = length(z); i < n; i++) zs[i] = a * xs[i] + b * ys[i];
}

/* z = c x */
static void scale(double c, N_Vector x, N_Vector z) {
    const double *xs = data(x);
    double *zs = data(z);
    for (size_t i = 0, n = length(z); i < n; i++) zs[i] = c * xs[i];
}

static void fill(double c, N_Vector z) {
    double *zs = data(z);
    for (size_t i = 0, n = length(z); i < n; i++) zs[i] = c;
}

/* The root mean square of x·w, element by element. */
static double weighted_norm(N_Vector x, N_Vector w) {
    const double *xs = data(x), *ws = data(w);
    const size_t n = length(x);
    double sum = 0;
    for (size_t i = 0; i < n; i++) sum += (xs[i] * ws[i]) * (xs[i] * ws[i]);
    return sqrt(sum * (1 / (double)n));
}

/* z = Σ cₖ xₖ, two elements at a time: finding each xₖ costs more than its product. */
static int linear_combination(int count, double *c, N_Vector *x, N_Vector z) {
    double *zs = data(z);
    for (size_t i = 0, n = length(z); i < n; i += 2) {
        const size_t j = i + 1 < n ? i + 1 : i;
        double first = 0, second = 0;
        for (int k = 0; k < count; k++)
            first += c[k] * data(x[k])[i], second += c[k] * data(x[k])[j];
        zs[i] = first, zs[j] = second;
    }
    return 0;
}

/* zₖ = aₖ x + yₖ */
static int scale_add_multi(int count, double *a, N_Vector x, N_Vector *y, N_Vector *z) {
    for (int k = 0; k < count; k++) linear_sum(a[k], x, 1, y[k], z[k]);
    return 0;
}

/* zₖ = cₖ xₖ */
static int scale_array(int count, double *c, N_Vector *x, N_Vector *z) {
    for (int k = 0; k < count; k++) scale(c[k], x[k], z[k]);
    return 0;
}

N_Vector sky_vector_create(size_t size, SUNContext context) {
    N_Vector vector = N_VNew_Serial((sunindextype)size, context);
    if (!vector) return NULL;
    vector->ops->nvlinearsum = linear_sum;
    vector->ops->nvscale = scale;
    vector->ops->nvconst = fill;
    vector->ops->nvwrmsnorm = weighted_norm;
    vector->ops->nvlinearcombination = linear_combination;
    vector->ops->nvscaleaddmulti = scale_add_multi;
    vector->ops->nvscalevectorarray = scale_array;
    fill(0, vector);
    return vector;
}
