/* A scenario as typed values. sim/scenario/keys.c says which key fills which field. Lists keep the
 * length they were written with, because only the plant knows how many joints there are. */
#ifndef SKY_SIM_SCENARIO_H
#define SKY_SIM_SCENARIO_H

#include "controllers/catalogue.h"
#include "io/yaml/value.h"
#include "sim/scenario/metrics.h"

#include <skysim/sim.h>
#include <stdio.h>

enum {
    SKY_MAX_PARAMETERS = 256,
    SKY_MAX_EXTENSIONS = 16,
    SKY_MAX_NAMED_STATES = 64,
    SKY_MAX_TICKS = 1000000000,
};

#define SKY_LIST(type)                                                                             \
    struct {                                                                                       \
        size_t count;                                                                              \
        const type *items;                                                                         \
    }

typedef SKY_LIST(sky_string) sky_names;

typedef struct sky_parameter {
    const char *name;
    sky_string value;
} sky_parameter;
typedef SKY_LIST(sky_parameter) sky_parameters;

typedef struct sky_named {
    const char *name;
    sky_numbers numbers;
} sky_named;
typedef SKY_LIST(sky_named) sky_named_numbers;

/* A state of the user's own: it has a rate, or else a next value. */
typedef struct sky_named_state {
    const char *name;
    sky_string rate, next, initial;
} sky_named_state;
typedef SKY_LIST(sky_named_state) sky_named_states;

typedef enum sky_joint_type { SKY_REVOLUTE, SKY_PRISMATIC } sky_joint_type;

/* One link of the picture of a plant that is written as expressions. */
typedef struct sky_link_settings {
    sky_joint_type type;
    sky_numbers axis; /* [3] in the previous link's frame; default (0, −1, 0) */
    sky_strings tip;  /* [3] from this joint to the next at q = 0; may use parameters */
} sky_link_settings;

typedef struct sky_payload_settings {
    sky_string link;
    sky_string mass;    /* the rest may use parameters, uniform and normal */
    sky_strings offset; /* [3] */
    sky_string from, until;
} sky_payload_settings;

/* What the controller does not know of one body of a URDF. The values may use parameters. */
typedef struct sky_body_settings {
    sky_string link;
    sky_strings inertia; /* [SKY_INERTIALS] in the link's frame */
    sky_string armature; /* of the joint that moves it */
} sky_body_settings;

typedef struct sky_plant_settings {
    sky_strings mass;
    sky_string potential;
    sky_strings disturbance;
    sky_named_states states;
    sky_string urdf; /* a path that opens from the working directory */
    sky_strings joints;
    sky_numbers armature;
    sky_numbers gravity;
    sky_numbers continuous; /* per joint, 1 or 0: written as true or false */
    sky_numbers actuated;   /* likewise */
    sky_payload_settings payload;
    SKY_LIST(sky_body_settings) bodies;
    SKY_LIST(sky_link_settings) links;
    sky_string extension;
} sky_plant_settings;

/* A general system ẋ = known + unknown, in place of a plant. */
typedef struct sky_system_settings {
    sky_strings known;
    sky_strings unknown;
    sky_strings output;
    sky_string lyapunov;
    sky_string alpha;
    sky_string floor;
} sky_system_settings;

typedef struct sky_waypoint {
    double time;
    sky_strings q; /* may use parameters */
} sky_waypoint;

typedef struct sky_reference_settings {
    sky_strings formulas;
    sky_string file; /* a path that opens from the working directory */
    sky_strings time, columns, velocities;
    sky_string start;
    double smooth; /* Hz; 0: not at all */
    SKY_LIST(sky_waypoint) waypoints;
    bool repeat;
    sky_string frame;
    sky_strings position, orientation;
} sky_reference_settings;

typedef struct sky_controller_settings {
    unsigned type;              /* an index of sky_laws */
    sky_named_numbers settings; /* those that laws declare */
    bool hold_compensation, delay_compensation;
    sky_strings law;
    sky_named_states states;
    sky_string extension;
} sky_controller_settings;

typedef enum sky_velocity { SKY_VELOCITY_MEASURED, SKY_VELOCITY_ESTIMATED } sky_velocity;
typedef enum sky_source { SKY_OBSERVE_MEASURED, SKY_OBSERVE_EXACT } sky_source;

/* The values of `learner.type`: the GPs, two that only a simulation has, and sky_estimators. */
typedef enum sky_predictor {
    SKY_PREDICTOR_NONE = SKY_EXACT + 1,
    SKY_PREDICTOR_PERFECT,
    SKY_FIRST_ESTIMATOR,
    SKY_PREDICTOR_COUNT = SKY_FIRST_ESTIMATOR + SKY_ESTIMATOR_COUNT,
} sky_predictor;

static inline bool sky_is_gp(sky_predictor predictor) { return predictor < SKY_PREDICTOR_NONE; }

extern const char *const sky_predictor_names[SKY_PREDICTOR_COUNT + 1]; /* ends with NULL */

/* SKY_PREDICTOR_COUNT if there is no such learner. */
sky_predictor sky_predictor_find(const char *name);

typedef struct sky_kernel_settings {
    double signal;
    double noise;
    sky_numbers lengths;
} sky_kernel_settings;

typedef struct sky_learner_settings {
    sky_predictor type;
    SKY_LIST(sky_kernel_settings) kernels; /* none: `auto` */
    sky_strings inputs;
    sky_named_numbers settings;  /* those that estimators declare */
    sky_string model;            /* a model file to start from */
    sky_learner_options options; /* only those that the scenario gives; keep this last */
} sky_learner_settings;

typedef enum sky_integrator_type { SKY_CVODE, SKY_ERK } sky_integrator_type;
typedef enum sky_integrator_method { SKY_ADAMS, SKY_BDF } sky_integrator_method;

typedef struct sky_integrator_settings {
    sky_integrator_type type;
    sky_integrator_method method;
    double rtol, atol;
    double max_step; /* 0: no limit */
} sky_integrator_settings;

typedef struct sky_bounds_settings {
    bool enabled;
    double delta, tau, gamma, band;
    sky_numbers domain; /* [inputs][2] */
} sky_bounds_settings;

typedef struct sky_tune_settings {
    double effort_max;   /* the limit on peak torque; 0: use effort_ratio */
    double effort_ratio; /* the limit, as a multiple of the peak with the starting gains */
    double margin;       /* the sampled loop must stay stable with this many times the feedback */
    double gain_margin, phase_margin, delay_margin; /* at each joint's input; 0: no limit */
    double range;           /* each gain is searched within this factor of where it starts */
    size_t trials;          /* draws for each candidate */
    size_t evaluations;     /* candidates */
    sky_named_numbers keys; /* with their ranges; none: the law's and estimator's settings */
    sky_strings hold;       /* keys that are left as they are */
    bool per_joint;
} sky_tune_settings;

/* A change during a run. It takes effect on the first tick at or after `at`. */
typedef enum sky_switch { SKY_UNCHANGED, SKY_OFF, SKY_ON } sky_switch;
typedef struct sky_event {
    double at;
    sky_named_numbers settings; /* of the law and the estimator */
    sky_numbers noise;          /* of the observations */
    sky_switch hold_compensation;
    sky_string learner;  /* a `learner.type` to switch to, starting empty */
    sky_switch learning; /* off freezes the learner */
    bool clear;          /* empty the learner */
    sky_numbers push;    /* a torque on the plant, hidden from the controller */
    double push_for;     /* seconds */
} sky_event;

static inline bool sky_event_changes_law(const sky_event *event) {
    return event->settings.count || event->hold_compensation;
}

typedef struct sky_document sky_document;

struct sky_scenario {
    const char *path;
    size_t format;
    double duration, step, score_from, settling_band;
    double diverged_at; /* 0: `auto` */
    uint64_t ticks;     /* rows in a whole trace: t = 0 and t = duration both count */
    size_t trials;
    sky_parameters parameters;
    sky_parameters believed;  /* model.parameters */
    sky_string believed_urdf; /* model.urdf */
    sky_named_numbers draws;  /* random values that are fixed */
    sky_plant_settings plant;
    sky_system_settings system;
    struct {
        sky_strings q, dq, x;
    } initial;
    sky_reference_settings reference;
    sky_controller_settings controller;
    struct {
        sky_numbers q_noise, dq_noise, x_noise, resolution;
        size_t delay;
        sky_velocity velocity;
        double velocity_bandwidth; /* 0: the default */
    } sensors;
    struct {
        sky_numbers limit, min, max;
        sky_strings lag, rate; /* drawn for each trial */
    } actuators;
    struct {
        sky_source source;
        sky_numbers noise;
    } observation;
    sky_learner_settings learner;
    sky_integrator_settings integrator;
    sky_bounds_settings bounds;
    sky_tune_settings tune;
    SKY_LIST(sky_event) events; /* in order of time */
    SKY_LIST(sky_requirement) requirements;
    sky_names cases;

    const sky_extension *extensions[SKY_MAX_EXTENSIONS];
    size_t extension_count;
    sky_document *document; /* owns all that the fields above point to */
};

/* As sky_scenario_load, from UTF-8 text. `path` names it in messages and anchors relative paths. */
sky_scenario *sky_scenario_parse(const char *text, const char *path, const char *const *settings,
                                 size_t count, sky_error *error);

/* A scenario with `learner` keys only, for streaming a table. `kernel_path` may be NULL. A setting
 * may leave out "learner.". It varies and writes like any other. */
sky_scenario *sky_scenario_for_table(const char *kernel_path, const char *const *settings,
                                     size_t count, sky_error *error);

/* Refuse keys that do not go together. Loading does not, since each case may complete a file. */
bool sky_scenario_check_keys(const sky_scenario *scenario, sky_error *error);

/* The time of the last tick, to rounding. */
static inline double sky_scenario_end(const sky_scenario *scenario) {
    return (double)(scenario->ticks - 1) * scenario->step;
}

/* The numbers of this name, or NULL. */
const sky_numbers *sky_named_find(sky_named_numbers all, const char *name);

/* Where a key was written; the file alone if it was not. */
sky_origin sky_scenario_origin(const sky_scenario *scenario, const char *key);

/* Put that place before the message. It returns false. */
bool sky_locate_key(sky_error *error, const sky_scenario *scenario, const char *key);

#define sky_refuse_key(error, scenario, key, ...)                                                  \
    (sky_error_set(error, SKY_BAD_INPUT, "", __VA_ARGS__), sky_locate_key(error, scenario, key),   \
     sky_false())

/* Whether the run needs a kernel that is still `auto`. */
bool sky_scenario_needs_kernel(const sky_scenario *scenario);

/* A copy of the scenario with these kernels [count] as `learner.kernel`. */
sky_scenario *sky_scenario_with_kernels(const sky_scenario *scenario, const sky_kernel *kernels,
                                        size_t count, size_t inputs, sky_error *error);

/* The learner that the scenario describes, or loads with `learner.model`, for one of the library's
 * types. `shape` gives type, inputs, outputs, prior_mean, input_names, seed and expected_samples;
 * the rest comes from the scenario, or from the type's defaults. */
sky_learner *sky_scenario_create_learner(const sky_scenario *scenario,
                                         const sky_learner_options *shape, sky_error *error);

/* A named variation of a scenario, such as a case. */
typedef struct sky_case {
    const char *name;
    const sky_scenario *scenario;
} sky_case;

/* Write YAML that loads to the same scenario, with defaults spelled out and absolute paths. Each of
 * `cases` [count] becomes a case that holds what differs. With `cases` NULL, the scenario's own
 * cases are written as they stand. */
bool sky_scenario_write(const sky_scenario *scenario, const sky_case *cases, size_t count,
                        FILE *stream, sky_error *error);

/* The same, with each absolute path replaced by what `move` returns for it; NULL is a failure. */
typedef struct sky_relocator sky_relocator;
struct sky_relocator {
    const char *(*move)(sky_relocator *self, const char *path, sky_error *error);
};

bool sky_scenario_write_moved(const sky_scenario *scenario, const sky_case *cases, size_t count,
                              sky_relocator *relocator, FILE *stream, sky_error *error);

/* Write an event as a YAML flow map. */
void sky_event_write(const sky_event *event, FILE *stream);

#endif
