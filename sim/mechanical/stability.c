/* Whether the sampled loop is stable along the reference, and if it is not, what would make it so.
 */
#include "sim/mechanical/mechanical.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* It keeps the ε that a pose needs clear of its floor of 1, so that it ranks the poses. */
static const double huge_step = 1e30;

typedef struct study {
    const sky_mechanical *loop;
    sky_sampling sampling;
    size_t poses; /* distinct ones, those of least inertia first */
    double times[SKY_POSES], needs[SKY_POSES];
    sky_terms terms[SKY_POSES];
    sky_design design;
} study;

static bool is_new_pose(const study *s, const sky_terms *terms) {
    const size_t n = s->loop->joints;
    for (size_t k = 0; k < s->poses; k++)
        if (memcmp(s->terms[k].mass, terms->mass, n * n * sizeof *terms->mass) == 0) return false;
    return true;
}

static void gather_poses(study *s) {
    const sky_design *design = &s->loop->controller->design;
    for (size_t pose = 0; pose < SKY_POSES; pose++) {
        sky_terms terms;
        const double t = sky_mechanical_pose(s->loop, pose, &terms);
        if (!is_new_pose(s, &terms)) continue;
        const double need = sky_design_safe_epsilon(design, huge_step, terms.mass);
        size_t place = s->poses++;
        for (; place > 0 && s->needs[place - 1] < need; place--) {
            s->times[place] = s->times[place - 1];
            s->needs[place] = s->needs[place - 1];
            s->terms[place] = s->terms[place - 1];
        }
        s->times[place] = t;
        s->needs[place] = need;
        s->terms[place] = terms;
    }
    /* A long delay makes each pose costly. */
    if ((2 + s->sampling.delay) * s->loop->joints > 64) s->poses = 1;
}

static sky_stability check(const study *s, const sky_design *design, sky_sampling sampling) {
    sky_stability result = {0};
    for (size_t k = 0; k < s->poses; k++) {
        double radius = 0;
        if (!sky_design_sampled_radius(design, sampling, s->terms[k].mass, &radius, NULL)) continue;
        result.checked = true;
        if (radius <= result.radius) continue;
        result.radius = radius;
        result.time = s->times[k];
    }
    result.stable = result.radius < 1;
    return result;
}

/* The gains as they are, with kp and kd scaled, and ε raised to at least `epsilon`. */
typedef struct remedy {
    double kp, kd, epsilon;
} remedy;

static bool works(study *s, remedy change) {
    const sky_design *now = &s->loop->controller->design;
    const size_t n = now->joints;
    double kp[SKY_MAX_SQUARE], kd[SKY_MAX_SQUARE], epsilon[SKY_MAX_JOINTS];
    for (size_t i = 0; i < n * n; i++) {
        kp[i] = change.kp * now->kp[i];
        kd[i] = change.kd * now->kd[i];
    }
    for (size_t i = 0; i < n; i++) epsilon[i] = fmax(change.epsilon, now->epsilon[i]);
    const sky_gains gains = {
        .kp = kp, .kd = kd, .lyapunov_q = s->loop->lyapunov_q, .epsilon = epsilon};
    return sky_design_solve(&s->design, n, &gains, NULL) &&
           check(s, &s->design, s->sampling).stable;
}

static double round_up_to_two_digits(double value) {
    const double unit = pow(10, floor(log10(value)) - 1);
    return ceil(value / unit) * unit;
}

/* "kp = 25" for a gain that is one number, else "kp × 0.25". */
static void describe_gain(const char *name, size_t n, const double *gain, double scale, char *text,
                          size_t size) {
    bool single = true;
    for (size_t i = 0; i < n * n; i++) single &= gain[i] == (i % (n + 1) ? 0 : gain[0]);
    snprintf(text, size, single ? "%s = %.4g" : "%s × %.4g", name,
             single ? gain[0] * scale : scale);
}

static bool delay_is_at_fault(const study *s) {
    sky_sampling prompt = s->sampling;
    prompt.delay = 0;
    return s->sampling.delay && check(s, &s->loop->controller->design, prompt).stable;
}

static void describe(const study *s, remedy change, char *advice, size_t size) {
    const sky_design *now = &s->loop->controller->design;
    char kp[48] = "", kd[48] = "", epsilon[64] = "";
    if (change.kp != 1) describe_gain("kp", now->joints, now->kp, change.kp, kp, sizeof kp);
    if (change.kd != 1) describe_gain("kd", now->joints, now->kd, change.kd, kd, sizeof kd);
    if (change.epsilon > 0)
        snprintf(epsilon, sizeof epsilon, " with epsilon = %.9g", change.epsilon);
    const bool both = kp[0] && kd[0];
    const char *one = kp[0] ? "controller.kp is" : "controller.kd is";
    snprintf(advice, size, "%s too high for this %s; %s%s%s%s works",
             both ? "controller.kp and controller.kd are" : one,
             delay_is_at_fault(s) ? "sensors.delay" : "step", kp, both ? ", " : "", kd, epsilon);
}

static remedy halved(remedy change) {
    if (change.kp != 1) change.kp /= change.kd != 1 ? 4 : 2;
    if (change.kd != 1) change.kd /= 2;
    change.epsilon *= 2;
    return change;
}

static void advise(study *s, char *advice, size_t size) {
    const double epsilon = round_up_to_two_digits(
        fmax(1, s->needs[0] / huge_step * s->sampling.step * s->sampling.margin));
    for (int decades = 0; decades < 3; decades++) {
        const double raised = epsilon * pow(10, decades);
        if (!works(s, (remedy){1, 1, raised})) continue;
        snprintf(advice, size,
                 "controller.epsilon is too small for this inertia; epsilon = %.9g works%s", raised,
                 decades ? "" : ", as does auto");
        return;
    }
    for (int halvings = 1; halvings <= 12; halvings++) {
        const double scale = ldexp(1, -halvings);
        const remedy changes[] = {{1, scale, 0},
                                  {scale, 1, 0},
                                  {scale * scale, scale, 0},
                                  {scale * scale, scale, 10 * epsilon / scale}};
        for (size_t i = 0; i < SKY_COUNT(changes); i++)
            if (works(s, changes[i])) {
                /* The first value that works may barely do so. */
                const remedy safer = halved(changes[i]);
                describe(s, works(s, safer) ? safer : changes[i], advice, size);
                return;
            }
    }
    snprintf(advice, size,
             "lower controller.kp and controller.kd, raise controller.epsilon, or shorten %s",
             delay_is_at_fault(s) ? "sensors.delay" : "step");
}

sky_stability sky_sim_stability(sky_sim *sim, double margin) {
    study *s = sim->process->controller ? calloc(1, sizeof *s) : NULL;
    if (!s) return (sky_stability){.stable = true};
    s->loop = sky_mechanical_of(sim->process);
    s->sampling = (sky_sampling){sim->scenario->step, sim->scenario->sensors.delay, margin};
    gather_poses(s);
    sky_stability result = check(s, &s->loop->controller->design, s->sampling);
    if (!result.stable) advise(s, result.advice, sizeof result.advice);
    free(s);
    return result;
}
