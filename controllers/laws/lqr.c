/* A discrete LQR on the model, linearised where the reference starts: u = u_ref − K z − μ minimises
 * Σ zᵀQz + uᵀRu over the ticks. It needs no drive on every joint. */
#include "controllers/analysis/discretise.h"
#include "controllers/matrix.h"
#include "core/error.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

typedef struct lqr {
    sky_component base;
    double state_weight[4 * SKY_MAX_SQUARE]; /* Q [2·joints][2·joints] */
    double input_weight[SKY_MAX_SQUARE];     /* R [joints][joints] */
    double gain[2 * SKY_MAX_SQUARE];         /* K [joints][2·joints] */
    double response[2 * SKY_MAX_SQUARE]; /* [joints][2·joints] the acceleration that z causes */
    struct riccati *work;
} lqr;

typedef double square[4 * SKY_MAX_SQUARE]; /* [2·joints][2·joints] */

typedef struct riccati {
    double sampled[27 * SKY_MAX_SQUARE]; /* sky_discretise's */
    square a, b, bt, r;                  /* A, B, Bᵀ and R */
    square ak, g, p;                     /* the doubling's three sequences */
    square w, wa, wg, akt, first, second;
} riccati;

static const sky_setting settings[] = {
    {"state_weight", "Q, the cost of the errors [e; ė]", offsetof(lqr, state_weight),
     SKY_STATE_MATRIX, .fallback = 1, .low = 1e-3, .high = 1e6},
    {"input_weight", "R, the cost of the torques", offsetof(lqr, input_weight), SKY_JOINT_MATRIX,
     .fallback = 1, .low = 1e-6, .high = 1e3, .tuned = true},
    {0},
};

static void transpose(size_t rows, size_t columns, const double *a, double *turned) {
    for (size_t i = 0; i < rows * columns; i++) turned[i % columns * rows + i / columns] = a[i];
}

/* x [n][columns] ← a⁻¹ x. LAPACK stores by columns, so it is given both transposed. */
static bool solve(size_t n, const double *a, size_t columns, double *x) {
    square matrix, sides;
    lapack_int pivots[SKY_MAX_STATES];
    const lapack_int size = (lapack_int)n;
    transpose(n, n, a, matrix);
    transpose(n, columns, x, sides);
    if (LAPACKE_dgesv_work(LAPACK_COL_MAJOR, size, (lapack_int)columns, matrix, size, pivots, sides,
                           size) != 0)
        return false;
    transpose(columns, n, sides, x);
    return true;
}

/* The Riccati equation's P, by the structure-preserving doubling algorithm. `ak` becomes the closed
 * loop over 2ᵏ ticks, so it vanishes just if the loop is stable. */
static bool solve_riccati(riccati *r, size_t n) {
    for (int round = 0; round < 40; round++) {
        sky_multiply(n, n, n, r->g, r->p, r->w);
        for (size_t i = 0; i < n; i++) r->w[i * n + i] += 1;
        sky_copy(n * n, r->ak, r->wa);
        sky_copy(n * n, r->g, r->wg);
        if (!solve(n, r->w, n, r->wa) || !solve(n, r->w, n, r->wg)) return false;
        transpose(n, n, r->ak, r->akt);
        sky_multiply(n, n, n, r->ak, r->wg, r->first);
        sky_multiply(n, n, n, r->first, r->akt, r->second);
        for (size_t i = 0; i < n * n; i++) r->g[i] += r->second[i];
        sky_multiply(n, n, n, r->akt, r->p, r->first);
        sky_multiply(n, n, n, r->first, r->wa, r->second);
        for (size_t i = 0; i < n * n; i++) r->p[i] += r->second[i];
        sky_multiply(n, n, n, r->ak, r->wa, r->first);
        sky_copy(n * n, r->first, r->ak);
        if (sky_norm(n * n, r->ak) < 1e-14) return true;
    }
    return false;
}

/* Fill A, B and R. A passive joint's input moves nothing. */
static bool linearise(const lqr *law, riccati *r) {
    const sky_controller *c = law->base.controller;
    const size_t n = c->joints, order = 2 * n;
    double x[SKY_MAX_STATES] = {0};
    sky_terms terms;
    sky_copy(n, c->poses[1], x);
    c->dynamics->evaluate(c->dynamics, x, x + n, terms.mass, terms.bias);
    sky_model_field model = sky_model_field_of(c);
    if (!sky_discretise(&model.field, x, terms.bias, c->step, r->sampled)) return false;
    for (size_t i = 0; i < order; i++) {
        const double *row = r->sampled + i * (order + n);
        sky_copy(order, row, r->a + i * order);
        for (size_t j = 0; j < n; j++) r->b[i * n + j] = c->passive[j] ? 0 : row[order + j];
    }
    transpose(order, n, r->b, r->bt);
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++)
            r->r[i * n + j] =
                c->passive[i] || c->passive[j] ? i == j : law->input_weight[i * n + j];
    return true;
}

static bool is_definite(size_t n, const double *a, double slack, double *scratch) {
    for (size_t i = 0; i < n * n; i++) {
        if (a[i] != a[i % n * n + i / n]) return false;
        scratch[i] = a[i] + (i % (n + 1) ? 0 : slack * (1 + sky_norm(n * n, a)));
    }
    return sky_cholesky(n, scratch);
}

static bool configure(sky_component *self, sky_error *error) {
    lqr *law = (lqr *)self;
    riccati *r = law->work;
    const size_t n = self->controller->joints, order = 2 * n;
    if (!is_definite(order, law->state_weight, 1e-12, r->w))
        return sky_refuse_setting(error, "state_weight", "Q must be symmetric, and not negative");
    if (!linearise(law, r))
        return sky_refuse(error, "the model has no finite slope at the reference");
    if (!is_definite(n, r->r, 0, r->w))
        return sky_refuse_setting(error, "input_weight", "R must be symmetric positive definite");
    sky_copy(n * order, r->bt, r->first);
    solve(n, r->r, order, r->first);
    sky_multiply(order, n, order, r->b, r->first, r->g);
    sky_copy(order * order, r->a, r->ak);
    sky_copy(order * order, law->state_weight, r->p);
    if (!solve_riccati(r, order))
        return sky_refuse_setting(error, "state_weight",
                                  "no LQR holds the model at the reference: the drives cannot move "
                                  "some mode, or state_weight does not see it");
    /* K = (R + BᵀPB)⁻¹ BᵀPA */
    sky_multiply(n, order, order, r->bt, r->p, r->first);
    sky_multiply(n, order, n, r->first, r->b, r->second);
    for (size_t i = 0; i < n * n; i++) r->second[i] += r->r[i];
    sky_multiply(n, order, order, r->first, r->a, law->gain);
    solve(n, r->second, order, law->gain);
    sky_multiply(n, n, order, r->b + n * n, law->gain, r->first);
    for (size_t i = 0; i < n * order; i++)
        law->response[i] = (r->a[n * order + i] - r->first[i] - (i % order == n + i / order)) /
                           self->controller->step;
    return true;
}

static void accelerate(const sky_component *self, const sky_law_input *input, double *ddq) {
    const size_t n = input->joints;
    sky_copy(n, input->target.ddq, ddq);
    sky_add_product(n, 2 * n, 1, ((const lqr *)self)->response, self->controller->z, ddq);
}

/* K already holds the model's slopes, so M and b are taken on the reference. */
static bool torque(sky_component *self, const sky_law_input *input, double *u) {
    const sky_controller *c = self->controller;
    const sky_target *target = &input->target;
    const size_t n = input->joints;
    const double ahead = c->hold_compensation ? c->step / 2 : 0;
    double q[SKY_MAX_JOINTS] = {0}, dq[SKY_MAX_JOINTS] = {0};
    for (size_t i = 0; i < n; i++) {
        q[i] = target->q[i] + ahead * target->dq[i];
        dq[i] = target->dq[i] + ahead * target->ddq[i];
    }
    sky_terms terms;
    c->dynamics->evaluate(c->dynamics, q, dq, terms.mass, terms.bias);
    for (size_t i = 0; i < n; i++)
        u[i] = sky_dot_product(n, terms.mass + i * n, target->ddq) + terms.bias[i] - input->mu[i];
    sky_add_product(n, 2 * n, -1, ((const lqr *)self)->gain, c->z, u);
    return true;
}

static bool create(sky_component *self, sky_error *error) {
    ((lqr *)self)->work = malloc(sizeof(riccati));
    return ((lqr *)self)->work || sky_out_of_memory(error);
}

static void destroy(sky_component *self) { free(((lqr *)self)->work); }

const sky_law_type sky_lqr_law = {
    .component = {.help = "a discrete LQR on the linearised model; joints may be passive",
                  .size = sizeof(lqr),
                  .settings = settings,
                  .create = create,
                  .configure = configure,
                  .destroy = destroy},
    .passive_joints = true,
    .accelerate = accelerate,
    .torque = torque,
};
