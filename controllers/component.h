/* The two parts of a controller that can be exchanged: a law, and an estimator of d. Each is one
 * file that fills a type below, and a line in controllers/catalogue.h. Scenario keys, events,
 * `tune`, sliders, controller files and the stability check all follow from the type. */
#ifndef SKY_CONTROLLERS_COMPONENT_H
#define SKY_CONTROLLERS_COMPONENT_H

#include "core/archive.h"

#include <skysim/control.h>

enum {
    SKY_MAX_STATES = 2 * SKY_MAX_JOINTS,
    SKY_MAX_SQUARE = SKY_MAX_JOINTS * SKY_MAX_JOINTS,
    SKY_MAX_SETTINGS = 16, /* of one component */
};

/* ---- Declared settings ---- */

typedef enum sky_shape {
    SKY_SCALAR_SHAPE,
    SKY_PER_JOINT,    /* [joints]; in a general system, [unknowns] */
    SKY_JOINT_MATRIX, /* [joints][joints] */
    SKY_STATE_MATRIX, /* [2·joints][2·joints] */
} sky_shape;

typedef enum sky_sign { SKY_ANY_SIGN, SKY_NOT_NEGATIVE, SKY_POSITIVE } sky_sign;

/* Settings of one name, in any law or estimator, must agree in shape and sign. */
typedef struct sky_setting {
    const char *name; /* NULL ends a table */
    const char *help;
    size_t offset; /* of its doubles in the component's struct */
    sky_shape shape;
    sky_sign sign;
    double fallback;  /* the default, on a matrix's diagonal; NaN stands for `auto` */
    double low, high; /* a slider's range, logarithmic if low > 0; none if they are equal */
    bool tuned;       /* `tune` searches it unless told otherwise */
    bool automatic;   /* it takes `auto`, and `configure` then fills it */
    bool optional;    /* it takes `off`, which is stored as infinity */
} sky_setting;

static inline bool sky_is_matrix(const sky_setting *setting) {
    return setting->shape >= SKY_JOINT_MATRIX;
}

/* ---- What laws and estimators share ---- */

typedef struct sky_component sky_component;

/* Every function here is optional. */
typedef struct sky_component_type {
    const char *help;
    size_t size; /* of a struct that starts with a sky_component; it comes zeroed */
    const sky_setting *settings;

    /* Point `state` at its storage, allocate, or refuse a controller that it cannot serve. */
    bool (*create)(sky_component *self, sky_error *error);
    /* The settings have changed. It must not allocate. After a refusal the struct is put back. */
    bool (*configure)(sky_component *self, sky_error *error);
    /* `state` has just been zeroed; start it from other values. */
    void (*reset)(sky_component *self);
    /* Save or load what lasts from tick to tick, beyond settings and `state`. */
    void (*archive)(sky_component *self, sky_archive *archive);
    /* Also called after a failed `create`. */
    void (*destroy)(sky_component *self);
} sky_component_type;

struct sky_component {
    const sky_component_type *type;
    sky_controller *controller;
    double *state; /* [states] its memory within the feedback loop, which the check linearises */
    size_t states;
    unsigned automatic; /* bit k: setting k is `auto` */
};

/* With default settings, but not yet configured: sky_component_set comes next. */
sky_component *sky_component_create(const sky_component_type *type, sky_controller *controller,
                                    sky_error *error);
void sky_component_destroy(sky_component *component);
void sky_component_reset(sky_component *component);

/* Take those of values [count] that it declares; `afresh`, the others go back to their defaults.
 * A refusal changes nothing. */
bool sky_component_set(sky_component *component, const sky_value *values, size_t count, bool afresh,
                       sky_error *error);

/* Take back the latest sky_component_set. */
void sky_component_undo(sky_component *component);

const sky_setting *sky_setting_find(const sky_setting *settings, const char *name); /* or NULL */

/* The length of a setting, or of its rows. */
size_t sky_setting_size(const sky_controller *controller, const sky_setting *setting);

/* The count of all its numbers. */
size_t sky_setting_count(const sky_controller *controller, const sky_setting *setting);

static inline double *sky_setting_numbers(const sky_component *component,
                                          const sky_setting *setting) {
    return (double *)((const char *)component + setting->offset);
}

bool sky_is_automatic(const sky_component *component, const char *name);

/* ---- Laws ---- */

typedef struct sky_law_type {
    sky_component_type component;
    bool passive_joints; /* it copes with joints that have no drive */

    /* Optional: the q̈ [joints] that it asks for, in place of the reference's. M, b and μ are then
     * found for that motion, so the input does not have them yet. */
    void (*accelerate)(const sky_component *self, const sky_law_input *input, double *ddq);
    /* The torque, before its limit. It changes no state. False if there is none. */
    bool (*torque)(sky_component *self, const sky_law_input *input, double *u);
    /* Optional: move its state on by a tick. u is what was sent, and `excess` what the limit took
     * off it. */
    void (*advance)(sky_component *self, const sky_law_input *input, const double *u,
                    const double *excess);
} sky_law_type;

/* ---- Estimators ---- */

/* A motion over one tick. In a general system q is the state x, dq is ẋ and ddq is unused. */
typedef struct sky_motion {
    double t;
    double q[SKY_MAX_STATES], dq[SKY_MAX_STATES];
    double ddq[SKY_MAX_JOINTS]; /* measured in a sample; commanded in a prediction */
    double u[SKY_MAX_STATES];   /* held over it in a sample; the latest in a prediction */
    const double *ddq_ref;      /* in a prediction, the reference's; else NULL */
} sky_motion;

/* What the model missed over the last tick that the sensors have shown, `delay` ticks ago. */
typedef struct sky_sample {
    sky_motion motion;        /* the tick's mean */
    double y[SKY_MAX_STATES]; /* M q̈ + b − u */
} sky_sample;

/* M and b at one state. */
typedef struct sky_terms {
    double bias[SKY_MAX_JOINTS]; /* [joints] */
    double mass[SKY_MAX_SQUARE]; /* [joints][joints] */
} sky_terms;

/* Only `predict` is required. The stability check runs `observe`, and holds `learn` fixed. */
typedef struct sky_estimator_type {
    sky_component_type component;
    bool has_variance;

    /* Update what is learned for good. */
    void (*learn)(sky_component *self, const sky_sample *sample);
    /* Then update `state`. */
    void (*observe)(sky_component *self, const sky_sample *sample);
    /* μ and σ [unknowns], which come zeroed, for the coming tick. It changes nothing that lasts,
     * unless the controller is `acting`. */
    void (*predict)(sky_component *self, const sky_motion *motion, double *mu, double *sigma);
    /* Forget what was learned. */
    void (*clear)(sky_component *self, uint64_t seed);
    /* Take now the page faults that a tick would. */
    void (*prefault)(sky_component *self);
    sky_learner_usage (*usage)(const sky_component *self);
} sky_estimator_type;

static inline const sky_law_type *sky_law_type_of(const sky_component *law) {
    return (const sky_law_type *)law->type;
}

static inline const sky_estimator_type *sky_estimator_type_of(const sky_component *estimator) {
    return (const sky_estimator_type *)estimator->type;
}

#endif
