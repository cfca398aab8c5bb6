#include "experiments/identify/regression.h"

#include "controllers/matrix.h"

#include <string.h>

enum { MAX_TERMS = SKY_MAX_BODIES * SKY_INERTIALS + SKY_DRIVE_TERMS + 1 };

sky_regression sky_regression_reserve(const sky_torque_model *model, size_t blocks,
                                      sky_arena *arena) {
    const size_t count = blocks * model->joints;
    const sky_regression made = {model, blocks, sky_reserve_numbers(arena, 1, blocks),
                                 sky_reserve(arena, count, sizeof(sky_equation))};
    double *bodies = sky_reserve_numbers(arena, count, model->inertials);
    for (size_t i = 0; !arena->failed && i < count; i++)
        made.equations[i].bodies = bodies + i * model->inertials;
    return made;
}

static void add_scaled(size_t count, double scale, const double *from, double *to) {
    for (size_t i = 0; i < count; i++) to[i] += scale * from[i];
}

void sky_regression_average(const sky_regression *regression, size_t block,
                            const sky_joint_sample *samples, size_t rows) {
    const sky_torque_model *model = regression->model;
    const size_t n = model->joints, width = model->inertials;
    sky_equation *equations = sky_equation_at(regression, block, 0);
    for (size_t j = 0; j < n; j++) {
        equations[j] = (sky_equation){.weight = equations[j].weight, .bodies = equations[j].bodies};
        memset(equations[j].bodies, 0, width * sizeof(double));
        for (size_t row = 0; row < rows; row++) equations[j].rows += !isnan(samples[row * n + j].u);
    }
    for (const sky_joint_sample *row = samples; row < samples + rows * n; row += n) {
        sky_torque_model_regressor(model, row);
        for (size_t j = 0; j < n; j++) {
            if (isnan(row[j].u)) continue;
            sky_equation *to = &equations[j];
            const double share = 1 / to->rows, *bodies = model->regressor + j * width;
            double drive[SKY_DRIVE_TERMS];
            sky_drive_terms(model, j, &row[j], sky_dot_product(width, bodies, model->weights),
                            drive);
            add_scaled(width, share, bodies, to->bodies);
            add_scaled(SKY_DRIVE_TERMS, share, drive, to->drive);
            to->mean.q += share * row[j].q, to->mean.dq += share * row[j].dq;
            to->mean.ddq += share * row[j].ddq, to->mean.u += share * row[j].u;
            to->fastest = fmax(to->fastest, fabs(row[j].dq));
        }
    }
}

double sky_equation_predict(const sky_torque_model *model, const sky_equation *equation,
                            size_t joint) {
    const double *weights = model->weights;
    return sky_dot_product(model->inertials, equation->bodies, weights) +
           sky_dot_product(SKY_DRIVE_TERMS, equation->drive,
                           weights + sky_drive_index(model, joint)) +
           equation->by_delay * weights[model->count - 1];
}

/* An equation's coefficients other than zero, by rising index. A joint feels only its own drive and
 * the bodies beyond it. */
typedef struct terms {
    size_t count;
    size_t index[MAX_TERMS];
    double value[MAX_TERMS];
} terms;

static void append(terms *to, size_t first, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (values[i] != 0) to->index[to->count] = first + i, to->value[to->count++] = values[i];
}

static void list_terms(const sky_torque_model *model, const sky_equation *equation, size_t joint,
                       terms *to) {
    to->count = 0;
    append(to, 0, equation->bodies, model->inertials);
    append(to, sky_drive_index(model, joint), equation->drive, SKY_DRIVE_TERMS);
    append(to, model->count - 1, &equation->by_delay, 1);
}

double sky_equation_variance(const sky_torque_model *model, const sky_equation *equation,
                             size_t joint, const double *covariance) {
    terms x;
    list_terms(model, equation, joint, &x);
    double sum = 0;
    for (size_t a = 0; a < x.count; a++)
        for (size_t b = 0; b < x.count; b++)
            sum += x.value[a] * x.value[b] * covariance[x.index[a] * model->count + x.index[b]];
    return sum;
}

double sky_regression_add(const sky_regression *regression, double *precision, double *gradient) {
    const sky_torque_model *model = regression->model;
    const size_t count = model->count;
    double squares = 0;
    for (size_t i = 0; i < regression->blocks * model->joints; i++) {
        const sky_equation *equation = &regression->equations[i];
        const size_t joint = i % model->joints;
        const double left = equation->mean.u - sky_equation_predict(model, equation, joint);
        terms x;
        list_terms(model, equation, joint, &x);
        for (size_t a = 0; a < x.count; a++) {
            const double scaled = equation->weight * x.value[a];
            double *row = precision + x.index[a] * count;
            for (size_t b = 0; b <= a; b++) row[x.index[b]] += scaled * x.value[b];
            if (gradient) gradient[x.index[a]] += scaled * left;
        }
        squares += equation->weight * left * left;
    }
    for (size_t a = 0; a < count; a++)
        for (size_t b = 0; b < a; b++) precision[b * count + a] = precision[a * count + b];
    return squares;
}
