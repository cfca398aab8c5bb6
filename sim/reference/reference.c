/* Choosing a reference, and the two kinds that need nothing but the scenario. */
#include "sim/reference/reference.h"

#include "sim/reference/spline.h"

/* ---- Expressions in t, which are differentiated twice ---- */

typedef struct formula_reference {
    sky_reference reference;
    const sky_strings *formulas;
    size_t joints;
    sky_program *program; /* from t to [q; q̇; q̈] */
} formula_reference;

static void formula_at(sky_reference *reference, double t, double *values) {
    sky_program *program = ((formula_reference *)reference)->program;
    t = sky_program_past_switch(program, t);
    sky_program_run(program, &t, values);
}

static bool formula_begin(sky_reference *reference, const sky_draw *draw, sky_error *error) {
    static const char *const names[] = {"value", "velocity", "acceleration"};
    formula_reference *self = (formula_reference *)reference;
    sky_program_bind(self->program, draw);

    double start[3 * SKY_MAX_JOINTS];
    formula_at(reference, 0, start);
    for (size_t order = 0; order < SKY_COUNT(names); order++)
        for (size_t j = 0; j < self->joints; j++) {
            if (isfinite(start[order * self->joints + j])) continue;
            const sky_string *formula = sky_strings_at(self->formulas, j);
            return sky_refuse_at(error, &formula->origin,
                                 "\"%.200s\" has no finite %s at t = 0; a reference must be twice "
                                 "differentiable from the start",
                                 formula->text, names[order]);
        }
    return true;
}

static void formula_destroy(sky_reference *reference) {
    sky_program_destroy(((formula_reference *)reference)->program);
    free(reference);
}

sky_reference *sky_formula_reference_create(const sky_strings *formulas, size_t joints,
                                            const sky_draw *draw, sky_error *error) {
    formula_reference *self = sky_allocate(1, sizeof *self, error);
    if (!self) return NULL;
    sky_program *program = sky_program_create(draw, error);
    *self =
        (formula_reference){{.at = formula_at, .begin = formula_begin, .destroy = formula_destroy},
                            formulas,
                            joints,
                            program};
    const size_t t = program ? sky_program_input(program, "t") : 0;
    sky_term terms[3 * SKY_MAX_JOINTS];
    if (program && sky_program_parse_each(program, formulas, joints, SKY_NO_CHANCE, terms, error)) {
        for (size_t i = 0; i < 2 * joints; i++)
            terms[joints + i] = sky_derive(program, terms[i], t);
        if (sky_program_compile(program, terms, 3 * joints, error)) return &self->reference;
    }
    return formula_destroy(&self->reference), NULL;
}

/* ---- A stop at each way-point. The poses may use parameters, so each trial has its own ---- */

typedef struct waypoint_reference {
    sky_reference reference;
    const sky_reference_settings *settings;
    const sky_mechanism *mechanism;
    sky_spline paths[SKY_MAX_JOINTS];
} waypoint_reference;

static void waypoints_at(sky_reference *reference, double t, double *values) {
    const waypoint_reference *self = (const waypoint_reference *)reference;
    sky_splines_at(self->paths, self->mechanism->plant.joints, t, values);
}

static bool read_waypoint(waypoint_reference *self, size_t k, const sky_draw *draw,
                          sky_error *error) {
    const sky_waypoint *waypoint = &self->settings->waypoints.items[k];
    const size_t joints = self->mechanism->plant.joints;
    if (k > 0 && waypoint->time <= waypoint[-1].time)
        return sky_refuse_at(error, &waypoint->q.origin,
                             "way-point %zu is at %g s, but the one before it is at %g s; times "
                             "count from the start of the run and must rise",
                             k + 1, waypoint->time, waypoint[-1].time);
    if (!sky_strings_check(&waypoint->q, joints, error)) return false;
    for (size_t j = 0; j < joints; j++) {
        const sky_string *formula = sky_strings_at(&waypoint->q, j);
        self->paths[j].time[k] = waypoint->time;
        if (!sky_formula_value(formula, draw, &self->paths[j].q[k], error)) return false;
        if (!isfinite(self->paths[j].q[k]))
            return sky_refuse_at(error, &formula->origin, "\"%.200s\" is not a finite number",
                                 formula->text);
    }
    return true;
}

static bool waypoints_begin(sky_reference *reference, const sky_draw *draw, sky_error *error) {
    waypoint_reference *self = (waypoint_reference *)reference;
    const size_t joints = self->mechanism->plant.joints, count = self->settings->waypoints.count;
    for (size_t j = 0; j < joints; j++)
        if (!self->paths[j].time && !sky_spline_reserve(&self->paths[j], count, error))
            return false;
    for (size_t k = 0; k < count; k++)
        if (!read_waypoint(self, k, draw, error)) return false;
    for (size_t j = 0; self->settings->repeat && j < joints; j++)
        if (!sky_spline_close(&self->paths[j], j, self->mechanism->joints[j].continuous,
                              "way-point", error))
            return sky_locate(error, &self->settings->waypoints.items[count - 1].q.origin);
    return true;
}

static void waypoints_destroy(sky_reference *reference) {
    sky_splines_free(((waypoint_reference *)reference)->paths);
    free(reference);
}

static sky_reference *create_kind(const sky_scenario *scenario, const sky_mechanism *mechanism,
                                  const sky_draw *draw, sky_error *error) {
    const sky_reference_settings *settings = &scenario->reference;
    if (settings->file.text) return sky_file_reference_create(scenario, mechanism, error);
    if (settings->frame.text) return sky_tool_reference_create(scenario, mechanism, draw, error);
    if (!settings->waypoints.count)
        return sky_formula_reference_create(&settings->formulas, mechanism->plant.joints, draw,
                                            error);
    waypoint_reference *self = sky_allocate(1, sizeof *self, error);
    if (self)
        *self = (waypoint_reference){
            {.at = waypoints_at, .begin = waypoints_begin, .destroy = waypoints_destroy},
            settings,
            mechanism,
            {{0}}};
    return (sky_reference *)self;
}

sky_reference *sky_reference_create(const sky_scenario *scenario, const sky_mechanism *mechanism,
                                    const sky_draw *draw, sky_error *error) {
    sky_reference *reference = create_kind(scenario, mechanism, draw, error);
    if (!reference || !reference->begin || reference->begin(reference, draw, error))
        return reference;
    reference->destroy(reference);
    return NULL;
}
