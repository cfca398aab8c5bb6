/* A controller from the inside: what its law and estimator may read, and what the simulator adds to
 * the public functions. */
#ifndef SKY_CONTROLLERS_CONTROLLER_H
#define SKY_CONTROLLERS_CONTROLLER_H

#include "controllers/band.h"
#include "controllers/catalogue.h"

enum {
    SKY_MAX_DELAY = 100,
    SKY_MAX_POSES = 33,
    SKY_INPUT_U = 8, /* one more sky_input, for a general system, whose state counts as Q */
};

/* What the controller knows of a general system ẋ = known(t, x, u) + d, in place of M and b. */
typedef struct sky_system sky_system;
struct sky_system {
    size_t states, outputs, controls, unknowns;
    /* y [unknowns]: what the known part leaves of this motion's ẋ. */
    void (*residual)(sky_system *self, const sky_motion *motion, double *y);
    void (*output)(sky_system *self, double t, const double *x, double *z);
};

/* How M q̈ + b depends on the model's named parameters. */
typedef struct sky_sensitivity sky_sensitivity;
struct sky_sensitivity {
    size_t count;
    const char *const *names; /* [count] */
    const double *believed;   /* [count]; they change from trial to trial */
    /* Fill slopes [joints][count]. */
    void (*evaluate)(sky_sensitivity *self, const sky_motion *motion, double *slopes);
};

/* What the controller remembers of earlier ticks, apart from its law's and estimator's state. */
typedef struct sky_history {
    uint64_t ticks;
    double q[SKY_MAX_STATES], dq[SKY_MAX_JOINTS]; /* the latest measurement */
    double strides[2]; /* the largest squared change in a tick so far, of q and of q̇ */
    /* The velocity filter's own position, and the acceleration that the model leaves it. */
    double filtered_q[SKY_MAX_JOINTS], drift[SKY_MAX_JOINTS];
    sky_band bands[SKY_MAX_STATES]; /* [unknowns] */
    /* A ring of the last delay + 1 ticks. */
    size_t newest;
    struct sky_command {
        double u[SKY_MAX_STATES];
        double ddq[SKY_MAX_JOINTS]; /* what u should cause; only for delay compensation */
        double mu[SKY_MAX_STATES], band[SKY_MAX_STATES]; /* as predicted for the tick */
    } commands[SKY_MAX_DELAY + 1];
} sky_history;
typedef struct sky_command sky_command;

struct sky_controller {
    /* The plant, as far as it is known. */
    size_t joints;    /* 0 for a general system */
    size_t positions; /* the length of q: joints, or a general system's states */
    size_t states, controls, unknowns;
    sky_dynamics *dynamics;
    const sky_robot *robot;                              /* may be NULL */
    sky_sensitivity *sensitivity;                        /* may be NULL */
    sky_system *system;                                  /* NULL if there are joints */
    double lower[SKY_MAX_STATES], upper[SKY_MAX_STATES]; /* [controls] the limits of u */
    bool continuous[SKY_MAX_STATES], passive[SKY_MAX_STATES];

    /* Where it will work, for settings that are `auto`: the start, then along the reference. */
    size_t pose_count;
    double poses[SKY_MAX_POSES][SKY_MAX_JOINTS];

    double step;
    double epoch, tick_numerator, tick_denominator; /* see sky_controller_time */
    size_t delay;
    double band_share;         /* of the observations that the band should hold */
    unsigned inputs;           /* of a GP */
    double velocity_bandwidth; /* 0: velocities are measured */
    bool hold_compensation, delay_compensation;

    sky_component *law;
    sky_component *estimator;     /* may be NULL */
    sky_law *custom;              /* what sky_custom_law calls */
    bool learning;                /* each step teaches the estimator its own sample */
    bool acting;                  /* the prediction being asked for is the one that u will use */
    bool linearising;             /* only `observe`, never `learn` */
    double extra_feedback;        /* in a check of margins, the law sees its error times 1 + this */
    double noise[SKY_MAX_STATES]; /* added to the next sample's y */
    bool just_loaded;
    sky_history history;

    /* The latest step. `input` points into the rest. */
    bool sampled, saturated;
    size_t held; /* of the sample's outputs, those within the band */
    sky_sample sample;
    sky_motion motion; /* where M, b and μ belong */
    sky_law_input input;
    double q[SKY_MAX_STATES], dq[SKY_MAX_JOINTS], z[SKY_MAX_STATES];
    double mu[SKY_MAX_STATES], sigma[SKY_MAX_STATES];
    sky_terms terms;

    /* What it destroys, beside its law. */
    sky_component *own_estimator;
    sky_robot *own_robot;
    sky_workspace *workspace;
};

/* As sky_controller_create, but the law and estimator are not yet configured: sky_component_set
 * comes next. */
sky_controller *sky_controller_assemble(const sky_controller_options *options, sky_error *error);

/* Likewise, from checked options, for a law that may not be in the catalogue and, unless it is
 * NULL, a general system. It has no estimator. */
sky_controller *sky_controller_create_with(const sky_controller_options *options,
                                           const sky_law_type *law, sky_system *system,
                                           sky_sensitivity *sensitivity, sky_error *error);

/* Refuse a controller that no file can hold. */
bool sky_controller_savable(const sky_controller *controller, sky_error *error);

/* The time of a tick since the reset. With a step of 0.03, tick 30 is at exactly 0.9. */
static inline double sky_controller_time(const sky_controller *controller, uint64_t tick) {
    return controller->epoch +
           (double)tick * controller->tick_numerator / controller->tick_denominator;
}

/* The command of `age` ticks before the latest, which is at most `delay`. */
static inline sky_command *sky_controller_command(sky_controller *controller, size_t age) {
    sky_history *history = &controller->history;
    return &history
                ->commands[history->newest >= age ? history->newest - age
                                                  : history->newest + controller->delay + 1 - age];
}

/* z [2·joints]: a state minus the target, with continuous joints wrapped. */
void sky_controller_error(const sky_controller *controller, const double *q, const double *dq,
                          const sky_target *target, double *z);

/* y [unknowns]: what the model misses of a motion, M q̈ + b − u. */
void sky_controller_residual(const sky_controller *controller, const sky_motion *motion, double *y);

/* A GP's input x for a motion. It returns the count of inputs. */
size_t sky_controller_input(const sky_controller *controller, const sky_motion *motion, double *x);

/* Teach the estimator a sample, with `noise` added to it. */
void sky_controller_learn(sky_controller *controller, sky_sample *sample);

/* Judge by y [unknowns] the band that `then` gave round mu [unknowns], and adjust it. */
void sky_controller_calibrate(sky_controller *controller, const sky_command *then, const double *mu,
                              const double *y);

/* The estimator's μ and σ [unknowns]; zeros if there is none. */
void sky_controller_predict(const sky_controller *controller, const sky_motion *motion, double *mu,
                            double *sigma);

/* Bring u within the limits. True if a driven joint was outside them. */
bool sky_controller_limit(const sky_controller *controller, double *u);

/* The settings of the law and then the estimator, as they are now. */
typedef struct sky_current_setting {
    const sky_setting *setting;
    const char *section;   /* of a scenario: "controller" or "learner" */
    size_t size;           /* as sky_setting_size */
    const double *numbers; /* [size], or [size][size]; they live as long as the controller */
    bool automatic;
} sky_current_setting;

/* False past the last. */
bool sky_controller_setting(const sky_controller *controller, size_t index,
                            sky_current_setting *current);

#endif
