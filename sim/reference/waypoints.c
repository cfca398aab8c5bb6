/* A reference that stops at each way-point. Its poses may use parameters, so each trial has its
 * own.
 */
#include "sim/expr/program.h"
#include "sim/reference/kinds.h"
#include "sim/reference/path.h"

#include <math.h>
#include <stdlib.h>

typedef struct waypoint_reference {
    sky_reference reference;
    const sky_reference_settings *settings;
    const sky_joint *joints; /* [joints] */
    sky_path path;
    sky_program *program; /* it takes no input, and gives path.q */
} waypoint_reference;

static void at(sky_reference *reference, double t, double *values) {
    sky_path_at(&((waypoint_reference *)reference)->path, t, values);
}

static bool begin(sky_reference *reference, const sky_draw *draw, sky_error *error) {
    waypoint_reference *self = (waypoint_reference *)reference;
    const sky_waypoint *waypoints = self->settings->waypoints.items;
    sky_path *path = &self->path;
    const double no_input = 0;
    sky_program_bind(self->program, draw);
    sky_program_run(self->program, &no_input, path->q);

    for (size_t i = 0; i < path->joints * path->knots; i++) {
        if (isfinite(path->q[i])) continue;
        const sky_string *formula = sky_strings_at(&waypoints[i % path->knots].q, i / path->knots);
        return sky_refuse_at(error, &formula->origin, "\"%.200s\" is not a finite number",
                             formula->text);
    }
    if (!self->settings->repeat || sky_path_close(path, self->joints, "way-point", error))
        return true;
    sky_error_locate(error, &waypoints[path->knots - 1].q.origin);
    return false;
}

static void destroy(sky_reference *reference) {
    waypoint_reference *self = (waypoint_reference *)reference;
    if (self->program) sky_program_destroy(self->program);
    sky_path_free(&self->path);
    free(self);
}

/* Take way-point k's time, and its pose into column k of poses [joints][knots]. */
static bool read_waypoint(waypoint_reference *self, size_t k, sky_expr *poses, sky_error *error) {
    const sky_waypoint *waypoint = &self->settings->waypoints.items[k];
    sky_path *path = &self->path;
    if (!waypoint->q.count)
        return sky_refuse_at(error, &waypoint->q.origin, "way-point %zu needs q, its pose", k + 1);
    if (k > 0 && waypoint->time <= path->time[k - 1])
        return sky_refuse_at(error, &waypoint->q.origin,
                             "way-point %zu is at %g s, but the one before it is at %g s; times "
                             "count from the start of the run and must rise",
                             k + 1, waypoint->time, path->time[k - 1]);
    if (!sky_strings_check(&waypoint->q, path->joints, error)) return false;
    path->time[k] = waypoint->time;
    for (size_t j = 0; j < path->joints; j++)
        if (!sky_program_parse(self->program, sky_strings_at(&waypoint->q, j), SKY_NO_CHANCE,
                               &poses[j * path->knots + k], error))
            return false;
    return true;
}

static bool compile(waypoint_reference *self, sky_error *error) {
    const size_t count = self->path.joints * self->path.knots;
    sky_expr *poses = calloc(count, sizeof *poses);
    if (!poses) return sky_out_of_memory(error);
    bool ok = true;
    for (size_t k = 0; ok && k < self->path.knots; k++) ok = read_waypoint(self, k, poses, error);
    ok = ok && sky_program_compile(self->program, poses, count, error);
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
        .joints = mechanism->joints,
        .program = sky_program_create(draw, error),
    };
    if (self->program &&
        sky_path_reserve(&self->path, mechanism->plant.joints, settings->waypoints.count, error) &&
        compile(self, error))
        return &self->reference;
    destroy(&self->reference);
    return NULL;
}
