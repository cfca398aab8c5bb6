/* Linearising the sampled loop, and finding its poles. A delay may stand anywhere in a linear loop,
 * so the sensors' is moved to the plant's input: the controller's own record of its commands then
 * serves as the delay line. */
#include "controllers/analysis/loop.h"

#include "controllers/matrix.h"
#include "core/error.h"

#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

/* ---- The controller as a map from one tick to the next ---- */

/* Copy the controller's memory to or from a vector, which may be NULL. It returns the length. The
 * oldest command comes first: after a step, it is the one that reaches the plant. */
static size_t exchange(sky_controller *c, double *vector, bool into_controller) {
    sky_history *past = &c->history;
    const size_t filtered = c->velocity_bandwidth > 0 ? c->joints : 0, rows = c->delay + 1;
    struct part {
        double *numbers;
        size_t count;
    } parts[2 * (SKY_MAX_DELAY + 1) + 6];
    size_t count = 0, length = 0;
    for (size_t age = rows; age-- > 0;) {
        sky_command *command = sky_controller_command(c, age);
        parts[count++] = (struct part){command->u, c->controls};
        parts[count++] = (struct part){command->ddq, c->delay_compensation ? c->joints : 0};
    }
    parts[count++] = (struct part){past->q, c->positions};
    parts[count++] = (struct part){past->dq, c->joints};
    parts[count++] = (struct part){past->filtered_q, filtered};
    parts[count++] = (struct part){past->drift, filtered};
    parts[count++] = (struct part){c->law->state, c->law->states};
    if (c->estimator) parts[count++] = (struct part){c->estimator->state, c->estimator->states};
    for (size_t k = 0; k < count; length += parts[k++].count) {
        if (vector && into_controller) sky_copy(parts[k].count, vector + length, parts[k].numbers);
        else if (vector) sky_copy(parts[k].count, parts[k].numbers, vector + length);
    }
    return length;
}

/* Give the controller the past that it would have on arriving at the point. */
static void arrive(sky_controller *c, const sky_loop_point *point) {
    sky_history *past = &c->history;
    const size_t n = c->joints;
    c->linearising = true;
    c->epoch = 0;
    c->epoch = point->t - sky_controller_time(c, c->delay + 1);
    sky_copy(c->positions, point->x, past->q);
    for (size_t i = 0; i < n; i++) {
        past->dq[i] = point->x[n + i] - c->step * point->target->ddq[i];
        past->q[i] = past->filtered_q[i] =
            point->x[i] - c->step * (past->dq[i] + point->x[n + i]) / 2;
        past->drift[i] = 0;
    }
    for (size_t age = 0; age <= c->delay; age++) {
        sky_copy(c->controls, point->u, sky_controller_command(c, age)->u);
        memset(sky_controller_command(c, age)->ddq, 0, n * sizeof(double));
    }
    for (size_t i = 0; i < SKY_MAX_STATES; i++) {
        c->upper[i] = INFINITY;
        c->lower[i] = -INFINITY;
        c->noise[i] = 0;
    }
}

/* From [plant; memory] to the next memory. */
static bool step_from(sky_controller *c, const sky_loop_point *point, sky_vector_field *plant,
                      double *state, double *next) {
    double u[SKY_MAX_STATES];
    c->history.ticks = c->delay + 1;
    if (plant->visit) plant->visit(plant, state);
    exchange(c, state + plant->states, true);
    const bool done = sky_controller_step(c, NULL, state, state + c->joints, point->target, u);
    exchange(c, next, false);
    return done;
}

/* The memory's rows of A, and C. `work` is [3][order]. */
static bool differentiate(sky_linear_loop *loop, sky_controller *c, sky_vector_field *field,
                          const sky_loop_point *point, double *work) {
    const size_t order = loop->order, plant = loop->plant_states;
    double *state = work, *ahead = work + order, *behind = work + 2 * order;
    arrive(c, point);
    sky_copy(plant, point->x, state);
    exchange(c, state + plant, false);
    for (size_t j = 0; j < order; j++) {
        const double was = state[j], h = sky_difference_step(was);
        state[j] = was + h;
        if (!step_from(c, point, field, state, ahead)) return false;
        state[j] = was - h;
        if (!step_from(c, point, field, state, behind)) return false;
        state[j] = was;
        for (size_t i = plant; i < order; i++)
            loop->a[i * order + j] = (ahead[i - plant] - behind[i - plant]) / (2 * h);
    }
    sky_copy(loop->inputs * order, loop->a + plant * order, loop->c);
    return sky_all_finite(order * order, loop->a);
}

static bool differentiate_and_restore(sky_linear_loop *loop, sky_controller *c,
                                      sky_vector_field *plant, const sky_loop_point *point) {
    sky_controller *saved = malloc(sizeof *saved);
    double *memory = malloc(4 * loop->order * sizeof *memory);
    bool done = saved && memory;
    if (done) {
        *saved = *c;
        exchange(c, memory, false);
        done = differentiate(loop, c, plant, point, memory + loop->order);
        *c = *saved;
        exchange(c, memory, true);
    }
    free(saved);
    free(memory);
    return done;
}

/* Drop the memory that nothing reads, such as the last measurement when there is no observer. */
static void prune(sky_linear_loop *loop) {
    const size_t order = loop->order;
    size_t kept[2 * SKY_MAX_LOOP_ORDER], count = 0;
    for (size_t j = 0; j < order; j++) {
        bool read = j < loop->plant_states || fabs(loop->a[j * order + j]) > 1 + 1e-8;
        for (size_t i = 0; i < order && !read; i++) read = i != j && loop->a[i * order + j] != 0;
        for (size_t i = 0; i < loop->inputs; i++) read |= loop->c[i * order + j] != 0;
        if (read) kept[count++] = j;
    }
    for (size_t j = 0; j < count * count; j++)
        loop->a[j] = loop->a[kept[j / count] * order + kept[j % count]];
    for (size_t j = 0; j < loop->inputs * count; j++)
        loop->c[j] = loop->c[j / count * order + kept[j % count]];
    loop->order = count;
}

static bool add_plant(sky_linear_loop *loop, sky_vector_field *plant, const sky_loop_point *point) {
    const size_t states = plant->states, size = states + plant->inputs;
    double *work = malloc(3 * size * size * sizeof *work);
    const bool done = work && sky_discretise(plant, point->x, point->u, loop->step, work);
    for (size_t i = 0; done && i < states; i++) {
        sky_copy(states, work + i * size, loop->a + i * loop->order);
        sky_copy(plant->inputs, work + i * size + states, loop->b + i * plant->inputs);
    }
    free(work);
    return done;
}

bool sky_loop_linearise(sky_linear_loop *loop, sky_controller *controller, sky_vector_field *plant,
                        const sky_loop_point *point, sky_error *error) {
    const size_t order = plant->states + exchange(controller, NULL, false);
    *loop = (sky_linear_loop){order, plant->inputs, plant->states, .step = controller->step};
    if (controller->custom)
        return sky_fail(error, "a law written in C may have memory that cannot be seen");
    if (order <= (size_t)2 * SKY_MAX_LOOP_ORDER) {
        loop->a = calloc(order * (order + 2 * loop->inputs), sizeof *loop->a);
        if (!loop->a) return sky_out_of_memory(error);
        loop->b = loop->a + order * order;
        loop->c = loop->b + order * loop->inputs;
        if (!add_plant(loop, plant, point) ||
            !differentiate_and_restore(loop, controller, plant, point)) {
            sky_loop_free(loop);
            return sky_fail(error, "the plant or the law has no finite slope at t = %.3g s",
                            point->t);
        }
        prune(loop);
    }
    if (loop->order <= SKY_MAX_LOOP_ORDER) return true;
    sky_loop_free(loop);
    return sky_fail(error, "the delayed loop has %zu states, and at most %d can be checked",
                    loop->order, SKY_MAX_LOOP_ORDER);
}

void sky_loop_free(sky_linear_loop *loop) {
    free(loop->a);
    loop->a = NULL;
}

/* ---- Poles ---- */

double *sky_loop_close(const sky_linear_loop *loop, double gain) {
    const size_t order = loop->order;
    double *closed = malloc((order * order + 1) * sizeof *closed);
    if (!closed) return NULL;
    sky_multiply(order, loop->inputs, order, loop->b, loop->c, closed);
    for (size_t i = 0; i < order * order; i++) closed[i] = loop->a[i] + gain * closed[i];
    return closed;
}

/* How far a push at its inputs moves the plant, at z just above 1. */
static double compliance(const sky_linear_loop *loop, double gain, double z) {
    const size_t order = loop->order;
    double *matrix = sky_loop_close(loop, gain), moved[SKY_MAX_LOOP_ORDER] = {0};
    for (size_t i = 0; matrix && i < order; i++) {
        matrix[i * order + i] -= z;
        for (size_t j = 0; j < loop->inputs; j++)
            moved[i] += loop->b[i * loop->inputs + j] * sqrt(2 + (double)j);
    }
    const bool solved = matrix && sky_solve(order, matrix, 1, moved);
    free(matrix);
    return solved ? sky_norm(loop->plant_states, moved) : INFINITY;
}

bool sky_loop_spectrum(const sky_linear_loop *loop, double gain, sky_spectrum *spectrum,
                       sky_error *error) {
    const double near = 1e-8; /* the precision of the differences */
    const lapack_int order = (lapack_int)loop->order;
    double *closed = sky_loop_close(loop, gain), *real = spectrum->real;
    if (!closed) return sky_out_of_memory(error);
    const bool found = sky_all_finite(loop->order * loop->order, closed) &&
                       LAPACKE_dgeev(LAPACK_COL_MAJOR, 'N', 'N', order, closed, order, real,
                                     spectrum->imaginary, NULL, 1, NULL, 1) == 0;
    free(closed);
    spectrum->radius = found ? 0 : INFINITY;
    spectrum->count = 0;
    for (size_t i = 0; found && i < loop->order; i++) {
        if (hypot(real[i] - 1, spectrum->imaginary[i]) < near) continue;
        spectrum->radius = fmax(spectrum->radius, hypot(real[i], spectrum->imaginary[i]));
        real[spectrum->count] = real[i];
        spectrum->imaginary[spectrum->count++] = spectrum->imaginary[i];
    }
    /* A pole at 1 that the plant does feel makes it drift without end under a steady push. */
    if (found && spectrum->count < loop->order &&
        !(compliance(loop, gain, 1 + 10 * near) <= 5 * compliance(loop, gain, 1 + 100 * near)))
        spectrum->radius = fmax(spectrum->radius, 1);
    spectrum->stable = spectrum->radius < 1 - near / 10;
    return true;
}

bool sky_controller_sampled_radius(const sky_controller *controller, const double *q,
                                   double *radius, sky_error *error) {
    const size_t n = controller->joints;
    double x[3 * SKY_MAX_JOINTS] = {0};
    sky_terms terms;
    sky_copy(n, q, x);
    controller->dynamics->evaluate(controller->dynamics, x, x + n, terms.mass, terms.bias);
    sky_model_field model = sky_model_field_of(controller);
    const sky_loop_point point = {0, x, terms.bias, &(sky_target){x, x + n, x + 2 * n}};
    sky_linear_loop loop;
    sky_spectrum spectrum;
    /* It is put back as it was. */
    const bool found =
        sky_loop_linearise(&loop, (sky_controller *)controller, &model.field, &point, error) &&
        sky_loop_spectrum(&loop, 1, &spectrum, error);
    sky_loop_free(&loop);
    if (found) *radius = spectrum.radius;
    return found;
}
