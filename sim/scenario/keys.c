#include "sim/scenario/keys.h"

#include "controllers/controller.h"

#include <string.h>

/* Each table below defines OWNER, the struct that its fields are in. */
#define KEY(key_name, key_kind, field, ...)                                                        \
    {                                                                                              \
        .name = (key_name), .kind = SKY_KEY_##key_kind, .offset = offsetof(OWNER, field),          \
        .size = sizeof(((OWNER *)0)->field), .help = __VA_ARGS__                                   \
    }
#define SECTION(key_name, table)                                                                   \
    { .name = (key_name), .kind = SKY_KEY_SECTION, .keys = (table) }
#define RECORDS(table, type) .keys = (table), .record_size = sizeof(type)
#define PARAMETER_LIST .record_size = sizeof(sky_parameter), .most = SKY_MAX_PARAMETERS
#define STATE_LIST(table) RECORDS(table, sky_named_state), .most = SKY_MAX_NAMED_STATES
#define CHOICES(...)                                                                               \
    .choices = (const char *const[]) { __VA_ARGS__, NULL }
#define POSITIVE .sign = SKY_POSITIVE
#define NOT_NEGATIVE .sign = SKY_NOT_NEGATIVE

const char *const sky_predictor_names[SKY_PREDICTOR_COUNT + 1] = {[SKY_FAST] = "skygp-fast",
                                                                  [SKY_DENSE] = "skygp-dense",
                                                                  [SKY_COMPACT] = "skygp-compact",
                                                                  [SKY_LOG_GP] = "log-gp",
                                                                  [SKY_LOCAL_GPS] = "local-gps",
                                                                  [SKY_ISSGP] = "issgp",
                                                                  [SKY_SSGP] = "ssgp",
                                                                  [SKY_EXACT] = "exact",
                                                                  [SKY_PREDICTOR_NONE] = "none",
                                                                  [SKY_PREDICTOR_PERFECT] =
                                                                      "perfect",
                                                                  SKY_ESTIMATORS(SKY_NAME_OF)};

/* Three tables also hold the settings that laws and estimators declare: see the end of the file. */
enum { KEYS_AND_SETTINGS = 32 + (SKY_LAW_COUNT + SKY_ESTIMATOR_COUNT) * SKY_MAX_SETTINGS };

#define OWNER sky_named_state
static const sky_key state_keys[] = {
    KEY("rate", STRING, rate, "its derivative, in the law's names"),
    KEY("next", STRING, next, "instead, its value a tick later"),
    KEY("initial", STRING, initial, "its first value", .fallback = "0"),
    {0},
};
static const sky_key hidden_state_keys[] = {
    KEY("rate", STRING, rate, "its derivative, in t, q, dq, u, the hidden states and gusts",
        .required = true),
    KEY("initial", STRING, initial, "its first value, which may be random", .fallback = "0"),
    {0},
};
#undef OWNER

#define OWNER sky_body_settings
static const sky_key body_keys[] = {
    KEY("link", STRING, link, "the name of a link that moves", .required = true),
    KEY("inertia", STRINGS, inertia,
        "[m, m·x, m·y, m·z, ixx, ixy, ixz, iyy, iyz, izz], about the link's origin"),
    KEY("armature", STRING, armature, "rotor inertia, at the joint that moves the link"),
    {0},
};
#undef OWNER

#define OWNER sky_link_settings
static const sky_key link_keys[] = {
    KEY("type", CHOICE, type, "the kind of joint that is drawn", .absent = "revolute",
        CHOICES("revolute", "prismatic")),
    KEY("axis", NUMBERS, axis, "its axis as [x, y, z] in the previous link's frame",
        .absent = "[0, -1, 0]"),
    KEY("tip", STRINGS, tip, "the way from this joint to the next at q = 0, as [x, y, z]",
        .absent = "[1, 0, 0]; 0 if prismatic"),
    {0},
};
#undef OWNER

#define OWNER sky_waypoint
static const sky_key waypoint_keys[] = {
    KEY("time", NUMBER, time, "the time of arrival in seconds", NOT_NEGATIVE, .required = true),
    KEY("q", STRINGS, q, "a pose, at which the robot comes to rest by a minimum-jerk move",
        .required = true),
    {0},
};
#undef OWNER

#define OWNER sky_kernel_settings
static const sky_key kernel_keys[] = {
    KEY("signal", NUMBER, signal, "the size of what is learned", POSITIVE, .required = true),
    KEY("noise", NUMBER, noise, "the noise's standard deviation", NOT_NEGATIVE, .required = true),
    KEY("lengths", NUMBERS, lengths,
        "a length scale for each input: every q, then every dq, then every ddq", POSITIVE,
        .required = true),
    {0},
};
#undef OWNER

#define OWNER sky_event
static sky_key event_keys[KEYS_AND_SETTINGS] = {
    KEY("at", NUMBER, at, "the time in seconds; it acts on the first tick from then", NOT_NEGATIVE,
        .required = true),
    KEY("noise", NUMBERS, noise, "a new observation.noise", NOT_NEGATIVE),
    KEY("hold_compensation", SWITCH, hold_compensation, "a new controller.hold_compensation"),
    KEY("learner", STRING, learner, "a learner to switch to, starting empty",
        .choices = sky_predictor_names),
    KEY("learning", SWITCH, learning, "false to freeze the learner, true to let it learn"),
    KEY("clear", BOOL, clear, "true to empty the learner"),
    KEY("push", NUMBERS, push, "a hidden torque for each joint; pushes add up"),
    KEY("for", NUMBER, push_for, "the push's length in seconds, rounded up to whole ticks",
        POSITIVE, .fallback = "0.2"),
    {0},
};
#undef OWNER

#define OWNER sky_scenario
static const sky_key model_keys[] = {
    KEY("parameters", PARAMETERS, believed,
        "the values that the controller believes, in the true ones, such as {m: 0.8*m}",
        .absent = "the true values", PARAMETER_LIST),
    KEY("urdf", PATH, believed_urdf,
        "the robot file that the controller believes, if not the plant's"),
    {0},
};

static const sky_key payload_keys[] = {
    KEY("link", STRING, plant.payload.link, "the name of the link that carries it",
        .absent = "the tool"),
    KEY("mass", STRING, plant.payload.mass, "a hidden point mass in kilograms; it may be random",
        .required = true),
    KEY("offset", STRINGS, plant.payload.offset, "its place as [x, y, z] in the link's frame",
        .absent = "0"),
    KEY("from", STRING, plant.payload.from, "the time at which it is picked up", .absent = "0"),
    KEY("until", STRING, plant.payload.until, "the time at which it is put down",
        .absent = "never"),
    {0},
};

static const sky_key plant_keys[] = {
    KEY("mass", STRINGS, plant.mass, "M(q) as a matrix of expressions, or its diagonal"),
    KEY("potential", STRING, plant.potential, "the potential energy as one expression in q",
        .absent = "0"),
    KEY("disturbance", STRINGS, plant.disturbance,
        "a hidden torque for each joint, in t, q, dq, u, hidden states and gusts", .absent = "0"),
    KEY("states", STATES, plant.states, "hidden states, such as {heat: {rate: u1^2 - heat}}",
        STATE_LIST(hidden_state_keys)),
    KEY("urdf", PATH, plant.urdf, "the path of a robot file, in place of mass and potential"),
    KEY("joints", STRINGS, plant.joints,
        "the names of the URDF's joints to control; the others are locked", .absent = "all"),
    KEY("armature", NUMBERS, plant.armature,
        "a rotor inertia for each joint, known to the controller", .absent = "the URDF's, or 0",
        NOT_NEGATIVE),
    KEY("gravity", NUMBERS, plant.gravity, "gravity on a URDF, as [x, y, z]",
        .absent = "[0, 0, -9.81]"),
    KEY("continuous", BOOLS, plant.continuous, "true for each joint whose angle wraps at ±π",
        .absent = "false"),
    KEY("actuated", BOOLS, plant.actuated, "false for each joint that has no drive",
        .absent = "true"),
    SECTION("payload", payload_keys),
    KEY("bodies", RECORDS, plant.bodies,
        "a list of {link, inertia, armature} to add to the robot file's, hidden from the "
        "controller",
        RECORDS(body_keys, sky_body_settings)),
    KEY("links", RECORDS, plant.links,
        "how to draw a plant of expressions: a {type, axis, tip} for each joint",
        .absent = "a guess", RECORDS(link_keys, sky_link_settings)),
    KEY("extension", STRING, plant.extension, "the name of a plant written in C"),
    {0},
};

static const sky_key system_keys[] = {
    KEY("known", STRINGS, system.known, "the known part of each state's rate, in t, x and u",
        .required = true),
    KEY("unknown", STRINGS, system.unknown,
        "the rest of each, which may use gusts; a row of 0 is not estimated", .absent = "0"),
    KEY("output", STRINGS, system.output, "z, which should go to 0, as expressions in t and x",
        .required = true),
    KEY("lyapunov", STRING, system.lyapunov,
        "V, for the tracking bound, as an expression in t, x and z"),
    KEY("alpha", STRING, system.alpha, "the rate α at which V falls, as an expression in V"),
    KEY("floor", STRING, system.floor, "the least V at ‖z‖ = r, as an expression in r"),
    {0},
};

static const sky_key initial_keys[] = {
    KEY("q", STRINGS, initial.q, "a position for each joint; it may be random",
        .absent = "the reference"),
    KEY("dq", STRINGS, initial.dq, "a velocity for each joint; it may be random",
        .absent = "the reference"),
    KEY("x", STRINGS, initial.x, "a value for each state of a general system; it may be random",
        .absent = "0"),
    {0},
};

static const sky_key reference_keys[] = {
    KEY("file", PATH, reference.file, "the path of a table to follow"),
    KEY("time", STRINGS, reference.time,
        "the column of times, or those of seconds and nanoseconds"),
    KEY("columns", STRINGS, reference.columns, "a column of positions for each joint"),
    KEY("velocities", STRINGS, reference.velocities, "a column of velocities for each joint"),
    KEY("start", STRING, reference.start, "the file's time stamp at t = 0, in seconds, or first"),
    KEY("smooth", NUMBER, reference.smooth, "the frequency, in Hz, above which to smooth the file",
        POSITIVE),
    KEY("waypoints", RECORDS, reference.waypoints, "a list of {time, q}",
        RECORDS(waypoint_keys, sky_waypoint)),
    KEY("repeat", BOOL, reference.repeat, "true to start a file or way-points again at their end",
        .absent = "false"),
    KEY("frame", STRING, reference.frame, "the name of the URDF's link that is to follow a path"),
    KEY("position", STRINGS, reference.position, "that link's [x, y, z] as expressions in t"),
    KEY("orientation", STRINGS, reference.orientation,
        "hold, free, or [roll, pitch, yaw] in t; by default hold, if the joints allow it"),
    {0},
};

static sky_key controller_keys[KEYS_AND_SETTINGS] = {
    KEY("type", CHOICE, controller.type, "a law", .absent = "computed-torque",
        .choices = sky_law_names),
    KEY("hold_compensation", BOOL, controller.hold_compensation,
        "true to suit the held torque to the whole tick", .fallback = "false"),
    KEY("delay_compensation", BOOL, controller.delay_compensation,
        "true to predict the state across sensors.delay", .absent = "false"),
    KEY("law", STRINGS, controller.law, "your own law: an expression for each input"),
    KEY("states", STATES, controller.states, "the law's memory, such as {i: {rate: e1}}",
        STATE_LIST(state_keys)),
    KEY("extension", STRING, controller.extension, "the name of a law written in C"),
    {0},
};

static const sky_key sensor_keys[] = {
    KEY("q_noise", NUMBERS, sensors.q_noise, "the standard deviation of each position's noise",
        .absent = "0", NOT_NEGATIVE),
    KEY("dq_noise", NUMBERS, sensors.dq_noise, "the standard deviation of each velocity's noise",
        .absent = "0", NOT_NEGATIVE),
    KEY("x_noise", NUMBERS, sensors.x_noise,
        "the standard deviation of each state's noise, in a general system", .absent = "0",
        NOT_NEGATIVE),
    KEY("resolution", NUMBERS, sensors.resolution, "the step to which each position is rounded",
        .absent = "none", NOT_NEGATIVE),
    KEY("delay", COUNT, sensors.delay, "the readings' delay in ticks, not seconds", .absent = "0",
        .max = SKY_MAX_DELAY),
    KEY("velocity", CHOICE, sensors.velocity,
        "where q̇ comes from: a sensor, or a filter on the positions", .absent = "measured",
        CHOICES("measured", "estimated")),
    KEY("velocity_bandwidth", NUMBER, sensors.velocity_bandwidth,
        "that filter's bandwidth in rad/s", .absent = "ln 2 / step", POSITIVE),
    {0},
};

static const sky_key limit_keys[] = {
    KEY("min", NUMBERS, actuators.min, "the least torque of each joint"),
    KEY("max", NUMBERS, actuators.max, "the greatest torque of each joint"),
    {0},
};

static const sky_key actuator_keys[] = {
    KEY("limit", NUMBERS, actuators.limit, "the largest torque of each joint, or {min, max}",
        .absent = "the URDF's, or none", POSITIVE, .keys = limit_keys),
    KEY("lag", STRINGS, actuators.lag, "each drive's time constant in seconds; it may be random",
        .absent = "0"),
    KEY("rate", STRINGS, actuators.rate,
        "each drive's largest change of torque in a second; it may be random", .absent = "none"),
    {0},
};

static const sky_key observation_keys[] = {
    KEY("source", CHOICE, observation.source,
        "what the learner is shown: what a robot can compute, or d itself",
        CHOICES("measured", "exact"), .fallback = "measured"),
    KEY("noise", NUMBERS, observation.noise, "the standard deviation of the noise added to that",
        NOT_NEGATIVE, .fallback = "0"),
    {0},
};

/* The learner checks the ranges of its options, and each type has defaults of its own. */
#define OPTION(option, kind, ...) KEY(#option, kind, learner.options.option, __VA_ARGS__)
static sky_key learner_keys[KEYS_AND_SETTINGS] = {
    KEY("type", CHOICE, learner.type, "an estimator of d; `perfect` is told the truth",
        .choices = sky_predictor_names, .fallback = "skygp-compact"),
    KEY("kernel", RECORDS, learner.kernels,
        "{signal, noise, lengths}, one such for each joint, or auto to fit a pilot run",
        RECORDS(kernel_keys, sky_kernel_settings), .automatic = true, .fallback = "auto"),
    KEY("inputs", STRINGS, learner.inputs,
        "what d depends on, such as [q, dq, ddq] if a mass is wrong",
        .absent = "[q, dq], or [x, u]", CHOICES("q", "dq", "ddq", "x", "u")),
    KEY("model", PATH, learner.model, "the path of a saved learner to start from"),
    OPTION(capacity, COUNT, "the points that an expert holds"),
    OPTION(active, COUNT, "the experts combined in a prediction"),
    OPTION(max_experts, COUNT, "the most experts kept"),
    OPTION(aggregation, CHOICE, "the rule that combines experts' predictions",
           CHOICES("moe", "poe", "gpoe", "bcm", "rbcm")),
    OPTION(search, CHOICE, "where to look for experts", CHOICES("window", "global")),
    OPTION(distance, CHOICE, "the measure of an expert's distance", CHOICES("kernel", "euclidean")),
    OPTION(adaptive_window, BOOL, "true to widen the search window as the input moves faster"),
    OPTION(dropped_centre, BOOL, "true to use the centre of an expert's dropped points too"),
    OPTION(adapt, BOOL, "true for Compact to notice a changed plant and learn it anew"),
    OPTION(window, COUNT, "the places searched on each side"),
    OPTION(window_scale, NUMBER, "the move, in length scales, that widens the window e-fold"),
    OPTION(threshold, NUMBER, "the least freshness searched"),
    OPTION(decay, NUMBER, "the factor on freshness at each update"),
    OPTION(novelty, NUMBER,
           "the least new variance, over the noise's, that earns a point in Compact"),
    OPTION(similarity, NUMBER,
           "the similarity, from 0 to 1, above which a point joins an expert of local-gps"),
    OPTION(features, COUNT, "the count of random frequencies of issgp"),
    OPTION(inducing, COUNT, "the count of inducing points of ssgp"),
    OPTION(max_points, COUNT, "the most samples that the exact GP takes"),
    {0},
};

static const sky_key integrator_keys[] = {
    KEY("type", CHOICE, integrator.type, "a solver: CVODE, or explicit Dormand–Prince 5(4)",
        CHOICES("cvode", "erk"), .fallback = "cvode"),
    KEY("method", CHOICE, integrator.method,
        "CVODE's method; a stiff plant needs bdf, the default with plant.states",
        CHOICES("adams", "bdf"), .fallback = "adams"),
    KEY("rtol", NUMBER, integrator.rtol, "the relative error allowed in a step", POSITIVE,
        .max = 0.1, .fallback = "1e-8"),
    KEY("atol", NUMBER, integrator.atol, "the absolute error allowed in a step", POSITIVE,
        .fallback = "1e-10"),
    KEY("max_step", NUMBER, integrator.max_step,
        "the solver's longest step in seconds, for a brief smooth pulse", .absent = "none",
        POSITIVE),
    {0},
};

static const sky_key bounds_keys[] = {
    KEY("enabled", BOOL, bounds.enabled, "true to work out the bounds η and the tube",
        .fallback = "true"),
    KEY("band", NUMBER, bounds.band, "the share of observations that the calibrated band holds",
        POSITIVE, .max = 0.9999, .fallback = "0.95"),
    KEY("delta", NUMBER, bounds.delta, "δ, the probability that the prediction bound may fail",
        POSITIVE, .max = 0.999, .fallback = "0.01"),
    KEY("tau", NUMBER, bounds.tau, "τ, the bound's grid constant", POSITIVE, .fallback = "1e-6"),
    KEY("gamma", NUMBER, bounds.gamma, "Γ, the largest RKHS norm of d", NOT_NEGATIVE, .max = 1e50,
        .fallback = "10"),
    KEY("domain", NUMBERS, bounds.domain, "[lowest, highest] for each input of the learner",
        .absent = "a box round the reference"),
    {0},
};

static const sky_key tune_keys[] = {
    KEY("keys", NAMED, tune.keys,
        "keys to search with their ranges, such as {controller.kp: [1, 50]}"),
    KEY("hold", STRINGS, tune.hold, "keys to leave as they are, such as [controller.kd]"),
    KEY("per_joint", BOOL, tune.per_joint, "true to search each joint's value on its own"),
    KEY("effort_max", NUMBER, tune.effort_max, "the limit on peak torque, in place of effort_ratio",
        POSITIVE),
    KEY("effort_ratio", NUMBER, tune.effort_ratio,
        "that limit, as a multiple of the peak before tuning", POSITIVE, .fallback = "1.5"),
    KEY("margin", NUMBER, tune.margin,
        "the factor on all feedback up to which the loop must stay stable", POSITIVE,
        .fallback = "2"),
    KEY("gain_margin", NUMBER, tune.gain_margin, "the least gain margin at any joint, as a factor",
        POSITIVE),
    KEY("phase_margin", NUMBER, tune.phase_margin,
        "the least phase margin at any joint, in degrees", POSITIVE, .max = 180),
    KEY("delay_margin", NUMBER, tune.delay_margin,
        "the least delay margin at any joint, in seconds", POSITIVE),
    KEY("range", NUMBER, tune.range, "the factor within which each gain is searched", POSITIVE,
        .max = 1e6, .fallback = "100"),
    KEY("trials", COUNT, tune.trials, "the draws for each candidate", POSITIVE, .max = 1e5,
        .fallback = "8"),
    KEY("evaluations", COUNT, tune.evaluations, "the count of candidates", POSITIVE, .max = 1e5,
        .fallback = "80"),
    {0},
};

const sky_key sky_scenario_keys[] = {
    KEY("format", COUNT, format, "1, or use a newer skysim", POSITIVE, .max = 1, .fallback = "1"),
    {"extends", SKY_KEY_DIRECTIVE, .help = "a scenario file to build on, or a list of them"},
    {"without", SKY_KEY_DIRECTIVE, .help = "the keys not to inherit, such as [cases]"},
    /* These two come before the numbers that may use them. */
    KEY("parameters", PARAMETERS, parameters,
        "names with values that may be random, such as {m: 1}", PARAMETER_LIST),
    SECTION("model", model_keys),
    KEY("duration", NUMBER, duration, "a trial's length in seconds", POSITIVE, .fallback = "60"),
    KEY("step", NUMBER, step, "a tick's length in seconds", POSITIVE, .max = 1e6,
        .fallback = "0.02"),
    KEY("score_from", NUMBER, score_from, "the time in seconds from which ticks are scored",
        NOT_NEGATIVE, .fallback = "0"),
    KEY("diverged_at", NUMBER, diverged_at,
        "the ‖z‖ that ends a trial, or auto: 1000 times the size of the start or the reference, if "
        "over 1",
        POSITIVE, .automatic = true, .fallback = "auto"),
    KEY("settling_band", NUMBER, settling_band,
        "the share of a step within which the error has settled", POSITIVE, .max = 1,
        .fallback = "0.05"),
    KEY("trials", COUNT, trials, "the count of trials for each case of a campaign", POSITIVE,
        .max = 1e8, .fallback = "100"),
    KEY("draws", NAMED, draws,
        "random values fixed at places from 0 to 1 in their ranges, such as {m: 0.9}", NOT_NEGATIVE,
        .max = 1),
    SECTION("plant", plant_keys),
    SECTION("system", system_keys),
    SECTION("initial", initial_keys),
    KEY("reference", STRINGS, reference.formulas,
        "an expression in t for each joint; or a file, way-points or a frame's path", .absent = "0",
        .keys = reference_keys),
    SECTION("controller", controller_keys),
    SECTION("sensors", sensor_keys),
    SECTION("actuators", actuator_keys),
    SECTION("observation", observation_keys),
    SECTION("learner", learner_keys),
    SECTION("integrator", integrator_keys),
    SECTION("bounds", bounds_keys),
    SECTION("tune", tune_keys),
    KEY("events", RECORDS, events, "changes during a run, such as [{at: 10, kp: 20}]",
        RECORDS(event_keys, sky_event)),
    KEY("requirements", REQUIREMENTS, requirements,
        "metrics with a largest value or {min, max}, such as {effort_max: 30}",
        .record_size = sizeof(sky_requirement)),
    KEY("cases", CASES, cases, "names with changes, such as {stiff: {controller.kp: 50}}",
        .record_size = sizeof(sky_string)),
    {0},
};

const sky_key sky_table_keys[] = {SECTION("learner", learner_keys), {0}};

static void add_settings(sky_key *keys, size_t list, const sky_setting *settings) {
    for (const sky_setting *s = settings; s && s->name; s++) {
        sky_key *key = keys;
        while (key->name && strcmp(key->name, s->name) != 0) key++;
        if (key->name) continue;
        *key = (sky_key){s->name,
                         SKY_KEY_SETTING,
                         list,
                         .help = s->help,
                         .sign = s->sign,
                         .automatic = s->automatic,
                         .optional = s->optional};
    }
}

/* It runs as the program starts, so that threads find the tables whole. */
__attribute__((constructor)) static void add_declared_settings(void) {
    for (size_t i = 0; i < SKY_LAW_COUNT; i++) {
        const sky_setting *settings = sky_laws[i]->component.settings;
        add_settings(controller_keys, offsetof(sky_scenario, controller.settings), settings);
        add_settings(event_keys, offsetof(sky_event, settings), settings);
    }
    for (size_t i = 0; i < SKY_ESTIMATOR_COUNT; i++) {
        const sky_setting *settings = sky_estimators[i]->component.settings;
        add_settings(learner_keys, offsetof(sky_scenario, learner.settings), settings);
        add_settings(event_keys, offsetof(sky_event, settings), settings);
    }
}
