#include "controllers/estimators/structured/findings.h"

#include "controllers/estimators/structured/structured.h"

#include <string.h>

static sky_finding estimate(double value, double variance) {
    const double margin = 1.96 * sqrt(fmax(variance, 0));
    return (sky_finding){value, value - margin, value + margin};
}

static double covariance(const sky_filter *filter, size_t i, size_t k) {
    return filter->covariance.values[i * filter->covariance.stride + k];
}

/* The filter's weights are those of features that the `bodies` setting has scaled. */
static sky_finding shared_weight(const sky_structured *self, size_t index, double believed) {
    const double scale = self->scales.bodies;
    return estimate(believed + scale * self->filter.weights[index],
                    scale * scale * covariance(&self->filter, index, index));
}

/* The frame that coincides with a body's own. */
static const char *link_name(const sky_robot_description *robot, size_t body) {
    for (const sky_frame *f = robot->frames; f < robot->frames + robot->frame_count; f++) {
        const double *turn = f->pose.rotation;
        if (f->body == body && sky_norm(3, f->pose.position) == 0 &&
            turn[0] + turn[4] + turn[8] == 3)
            return f->name;
    }
    return "";
}

static void find_load(const sky_structured *self, const sky_robot *robot, sky_findings *findings) {
    const sky_filter *filter = &self->filter;
    findings->has_load = true;
    snprintf(findings->link, sizeof findings->link, "%.63s",
             link_name(sky_robot_describe(robot), self->bodies.carrier));
    findings->mass = shared_weight(self, SKY_MASS, 0);
    const bool clear = findings->mass.low > 0 || findings->mass.high < 0;
    const double mass = filter->weights[SKY_MASS];
    for (size_t axis = 0; axis < 3; axis++) {
        const size_t moment = SKY_MX + axis;
        const double centre = clear ? filter->weights[moment] / mass : NAN;
        const double variance = covariance(filter, moment, moment) -
                                2 * centre * covariance(filter, moment, SKY_MASS) +
                                centre * centre * covariance(filter, SKY_MASS, SKY_MASS);
        findings->centre[axis] = estimate(centre, variance / (mass * mass));
    }
}

/* The features at each speed less those at rest. Speeds crowd round 0, where friction turns. */
static void find_friction(sky_structured *self, size_t joint, sky_friction_point *points) {
    const sky_filter *filter = &self->filter;
    sky_filter_row *row = &self->rows[joint];
    sky_motion motion = {0};
    double rest[SKY_MAX_OWN] = {0};
    sky_copy(filter->joints, self->base.controller->q, motion.q);
    sky_structured_curves(self, &motion, &motion, 1);
    sky_copy(filter->own, row->own, rest);
    memset(row->shared, 0, filter->shared * sizeof *row->shared);
    for (size_t k = 0; k < SKY_FRICTION_POINTS; k++) {
        const double place = 2 * (double)k / (SKY_FRICTION_POINTS - 1) - 1;
        motion.dq[joint] = self->curves[joint].extent.fastest * place * fabs(place);
        sky_structured_curves(self, &motion, &motion, 1);
        for (size_t i = 0; i < filter->own; i++) row->own[i] -= rest[i];
        sky_filter_project(filter, joint, row);
        points[k] = (sky_friction_point){
            motion.dq[joint], estimate(sky_filter_mean(filter, joint, row), row->variance)};
    }
}

bool sky_controller_findings(const sky_controller *controller, sky_findings *findings) {
    sky_component *estimator = controller->estimator;
    if (!estimator || sky_estimator_type_of(estimator) != &sky_structured_estimator) return false;
    sky_structured *self = (sky_structured *)estimator;
    const sky_sensitivity *model = self->bodies.sensitivity;
    *findings = (sky_findings){.joints = controller->joints};
    if (controller->robot && self->bodies.changing == SKY_INERTIALS)
        find_load(self, controller->robot, findings);
    for (size_t p = 0; model && p < model->count && p < SKY_MAX_FOUND_PARAMETERS; p++) {
        snprintf(findings->named[p].name, sizeof findings->named[p].name, "%s", model->names[p]);
        findings->named[p].estimate = shared_weight(self, p, model->believed[p]);
        findings->parameters++;
    }
    for (size_t j = 0; j < controller->joints; j++) find_friction(self, j, findings->friction[j]);
    return true;
}
