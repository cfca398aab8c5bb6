/* The computed-torque law, for the laws that extend it and for its tube. */
#ifndef SKY_CONTROLLERS_COMPUTED_TORQUE_H
#define SKY_CONTROLLERS_COMPUTED_TORQUE_H

#include "controllers/analysis/lyapunov.h"
#include "controllers/laws/pd.h"

typedef struct sky_computed_torque {
    sky_pd pd;
    double epsilon[SKY_MAX_JOINTS];        /* ε [joints]; infinite for no robust term */
    double lyapunov_q[4 * SKY_MAX_SQUARE]; /* Q [2·joints][2·joints] */
    sky_lyapunov lyapunov;
    double tube_decay; /* exp(−λ · step) */
} sky_computed_torque;

/* clang-format off */
#define SKY_COMPUTED_TORQUE_SETTINGS                                                               \
    SKY_PD_SETTINGS,                                                                               \
    {"epsilon", "ε: the larger, the softer the robust term; auto by default with a URDF",          \
     offsetof(sky_computed_torque, epsilon), SKY_PER_JOINT, SKY_POSITIVE,                          \
     .fallback = 1, .low = 1e-3, .high = 1e6, .tuned = true, .automatic = true, .optional = true}, \
    {"lyapunov_q", "Q in AᵀP + PA = −Q, which shapes the robust term and the tube",                \
     offsetof(sky_computed_torque, lyapunov_q), SKY_STATE_MATRIX, .fallback = 1}
/* clang-format on */

bool sky_computed_torque_configure(sky_component *self, sky_error *error);
bool sky_computed_torque_apply(sky_component *self, const sky_law_input *input, double *u);

/* NULL if the controller has another law. */
const sky_computed_torque *sky_computed_torque_of(const sky_controller *controller);

#endif
