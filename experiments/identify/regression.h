/* The model's equations, averaged over short blocks of rows. Averaging both sides alike removes
 * noise without bias, even where friction jumps, and leaves white noise white. */
#ifndef SKY_IDENTIFY_REGRESSION_H
#define SKY_IDENTIFY_REGRESSION_H

#include "experiments/identify/model.h"

/* One joint in one block. */
typedef struct sky_equation {
    sky_joint_sample mean;
    double rows;    /* that had an effort */
    double fastest; /* the largest |q̇| */
    double weight;  /* 1 / variance */
    double drive[SKY_DRIVE_TERMS];
    double by_delay; /* the torque's change with the delay */
    double *bodies;  /* [model->inertials] */
} sky_equation;

typedef struct sky_regression {
    const sky_torque_model *model;
    size_t blocks;
    double *time;            /* [blocks] */
    sky_equation *equations; /* [blocks][joints] */
} sky_regression;

/* Test the arena afterwards. */
sky_regression sky_regression_reserve(const sky_torque_model *model, size_t blocks,
                                      sky_arena *arena);

static inline sky_equation *sky_equation_at(const sky_regression *regression, size_t block,
                                            size_t joint) {
    return regression->equations + block * regression->model->joints + joint;
}

/* Make a block from samples [rows][joints]. It keeps its weights. */
void sky_regression_average(const sky_regression *regression, size_t block,
                            const sky_joint_sample *samples, size_t rows);

/* The torque that the model's weights give. */
double sky_equation_predict(const sky_torque_model *model, const sky_equation *equation,
                            size_t joint);

/* The variance of that torque, if the weights have covariance [count][count]. */
double sky_equation_variance(const sky_torque_model *model, const sky_equation *equation,
                             size_t joint, const double *covariance);

/* Add the weighted equations to precision [count][count] and, unless it is NULL, what the model
 * leaves of their torques to gradient [count]. Returns the weighted sum of its squares. */
double sky_regression_add(const sky_regression *regression, double *precision, double *gradient);

#endif
