/* A reference that stops at each way-point. Its poses may use parameters, so each trial has its
 * own.
 */
#include "sim/expr/program.h"
#include "sim/reference/kinds.h"
#include "sim/reference/spline.h"

#include <math.h>
#include <stdlib.h>

typedef struct waypoint_reference {
    sky_reference reference;
    const sky_reference_settings *settings;
    const sky_mechanism *mechanism;
    sky_spline paths[SKY_MAX_JOINTS];
    sky_program *program; /* it takes no input, and gives the poses */
    double *poses;        /* [way-points][joints] */
} waypoint_reference;

static void at(sky_reference *reference, double t, double *values) {
    const waypoint_reference *self = (const waypoint_reference *)reference;
    sky_splines_at(self->paths, self->mechanism->plant.joints, t, values);
}

static bool begin(sky_reference *reference, const sky_draw *draw, sky_error *error) {
    waypoint_reference *self = (waypoint_reference *)reference;
    const sky_waypoint *waypoints = self->settings->waypoints.items;
    const size_t joints = self->mechanism->plant.joints, count = self->settings->waypoints.count;
    const double no_input = 0;
    sky_program_bind(self->program, draw);
    sky_program_run(self->program, &no_input, self->poses);

    for (size_t j = 0; j < joints; j++) {
        sky_spline *path = &self->paths[j];
        for (size_t k = 0; k < count; k++) {
            path->time[k] = waypoints[k].time;
            path->q[k] = self->poses[k * joints + j];
            const sky_string *formula = sky_strings_at(&waypoints[k].q, j);
            if (!isfinite(path->q[k]))
                return sky_refuse_at(error, &formula->origin, "\"%.200s\" is not a finite number",
                                     formula->text);
        }
        if (self->settings->repeat &&
            !sky_spline_close(path, j, self->mechanism->joints[j].continuous, "way-point", error))
            return sky_locate(error, &waypoints[count - 1].q.origin);
    }
    return true;
}

static void destroy(sky_reference *reference) {
    waypoint_reference *self = (waypoint_reference *)reference;
    if (self->program) sky_program_destroy(self->program);
    for (size_t j = 0; j < SKY_MAX_JOINTS; j++) sky_spline_free(&self->paths[j]);
    free(self->poses);
    free(self);
}

static bool parse_waypoint(waypoint_reference *self, size_t k, sky_term *pose, sky_error *error) {
    const sky_waypoint *waypoint = &self->settings->waypoints.items[k];
    const size_t joints = self->mechanism->plant.joints;
    if (!waypoint->q.count)
        return sky_refuse_at(error, &waypoint->q.origin, "way-point %zu needs q, its pose", k + 1);
    if (k > 0 && waypoint->time <= waypoint[-1].time)
        return sky_refuse_at(error, &waypoint->q.origin,
                             "way-point %zu is at %g s, but the one before it is at %g s; times "
                             "count from the start of the run and must rise",
                             k + 1, waypoint->time, waypoint[-1].time);
    bool ok = sky_strings_check(&waypoint->q, joints, error);
    for (size_t j = 0; ok && j < joints; j++)
        ok = sky_program_parse(self->program, sky_strings_at(&waypoint->q, j), SKY_NO_CHANCE,
                               &pose[j], error);
    return ok;
}

static bool compile(waypoint_reference *self, sky_error *error) {
    const size_t joints = self->mechanism->plant.joints, count = self->settings->waypoints.count;
    sky_term *poses = calloc(count, joints * sizeof *poses);
    self->poses = calloc(count, joints * sizeof *self->poses);
    bool ok = (poses && self->poses) || sky_out_of_memory(error);
    for (size_t j = 0; ok && j < joints; j++)
        ok = sky_spline_reserve(&self->paths[j], count, error);
    for (size_t k = 0; ok && k < count; k++)
        ok = parse_waypoint(self, k, poses + k * joints, error);
    ok = ok && sky_program_compile(self->program, poses, count * joints, error);
    free(poses);
    return ok;
}

sky_reference *sky_waypoint_reference_create(const sky_reference_settings *settings,
                                             const sky_mechanism *mechanism, const sky_draw *draw,
                                             sky_error *error) {
    waypoint_reference *self = malloc(sizeof *self);
    if (!self) return (void)sky_out_of_memory(error), NULL;
    *self = (waypoint_reference){
        .reference = {.at = at, .begin = begin, .destroy = destroy},
        .settings = settings,
        .mechanism = mechanism,
        .program = sky_program_create(draw, error),
    };
    if (self->program && compile(self, error)) return &self->reference;
    destroy(&self->reference);
    return NULL;
}
