#include "controllers/analysis/discretise.h"

#include "controllers/matrix.h"

#include <string.h>

static bool model_rate(sky_vector_field *field, const double *x, const double *u, double *dx) {
    sky_dynamics *dynamics = ((sky_model_field *)field)->dynamics;
    const size_t n = field->inputs;
    sky_terms terms;
    dynamics->evaluate(dynamics, x, x + n, terms.mass, terms.bias);
    for (size_t i = 0; i < n; i++) {
        dx[i] = x[n + i];
        dx[n + i] = u[i] - terms.bias[i];
    }
    if (!sky_cholesky(n, terms.mass)) return false;
    sky_cholesky_solve(n, terms.mass, dx + n);
    return true;
}

sky_model_field sky_model_field_of(const sky_controller *controller) {
    return (sky_model_field){{controller->states, controller->joints, model_rate, NULL},
                             controller->dynamics};
}

double sky_difference_step(double value) { return 1e-6 * fmax(1, fabs(value)); }

/* a [n][n] ← eᵃ, by scaling and squaring. It squares eᵃ − I, which keeps a stiff plant's slow modes
 * exact. */
static void exponentiate(size_t n, double *a, double *sum, double *product) {
    double norm = 0;
    for (size_t i = 0; i < n * n; i++) norm += fabs(a[i]);
    const int squarings = norm > 0.25 ? ilogb(norm) + 3 : 0;
    for (size_t i = 0; i < n * n; i++) a[i] = ldexp(a[i], -squarings);
    memset(sum, 0, n * n * sizeof *sum);
    for (int term = 11; term > 0; term--) {
        sky_multiply(n, n, n, a, sum, product);
        for (size_t i = 0; i < n * n; i++) sum[i] = (a[i] + product[i]) / term;
    }
    for (int k = 0; k < squarings; k++) {
        sky_multiply(n, n, n, sum, sum, product);
        for (size_t i = 0; i < n * n; i++) sum[i] = 2 * sum[i] + product[i];
    }
    for (size_t i = 0; i < n * n; i++) a[i] = sum[i] + (i % (n + 1) == 0);
}

bool sky_discretise(sky_vector_field *field, const double *x, const double *u, double step,
                    double *work) {
    const size_t states = field->states, size = states + field->inputs;
    double *point = work + size * size, *ahead = work + 2 * size * size, *behind = ahead + states;
    sky_copy(states, x, point);
    sky_copy(field->inputs, u, point + states);
    memset(work, 0, size * size * sizeof *work);
    for (size_t j = 0; j < size; j++) {
        const double was = point[j], h = sky_difference_step(was);
        point[j] = was + h;
        if (!field->rate(field, point, point + states, ahead)) return false;
        point[j] = was - h;
        if (!field->rate(field, point, point + states, behind)) return false;
        point[j] = was;
        for (size_t i = 0; i < states; i++)
            work[i * size + j] = step * (ahead[i] - behind[i]) / (2 * h);
    }
    if (!sky_all_finite(size * size, work)) return false;
    exponentiate(size, work, point, ahead);
    return sky_all_finite(size * size, work);
}
