/* An exciting motion: of some random Fourier series, the one that adds most to what is known. */
#include "core/random.h"
#include "experiments/identify/identify.h"

#include <string.h>

enum { HARMONICS = 8, CANDIDATES = 24, STATES = 200, CHECKS = 1000, ROWS_A_SECOND = 100 };
static const double SHORTEST = 20; /* s */
static const double LONGEST = 160; /* s */
static const double RAMP = 0.125;  /* the share of the time to leave the start, and to return */
static const double TORQUE = 0.8;  /* of the effort limit */

typedef struct series {
    sky_reach reach;
    double middle, sines[HARMONICS], cosines[HARMONICS];
} series;

typedef struct excitation {
    double duration;
    series joints[SKY_MAX_JOINTS];
} excitation;

/* At the share s of the duration, with derivatives by s. */
static sky_joint_sample wave(const series *joint, double s) {
    sky_joint_sample made = {.q = joint->middle};
    for (size_t k = 0; k < HARMONICS; k++) {
        const double w = 2 * M_PI * (double)(k + 1), sine = sin(w * s), cosine = cos(w * s);
        const double value = joint->sines[k] * sine + joint->cosines[k] * cosine;
        made.q += value;
        made.dq += w * (joint->sines[k] * cosine - joint->cosines[k] * sine);
        made.ddq -= w * w * value;
    }
    return made;
}

/* A minimum-jerk blend from the start into the wave and back, which stays between the two. */
static void sample_at(const excitation *motion, size_t joints, double s,
                      sky_joint_sample *samples) {
    const double x = fmin(fmin(s, 1 - s) / RAMP, 1), r = 1 - x, rate = 1 / motion->duration;
    const double blend = x * x * x * (10 + x * (6 * x - 15));
    const double slope = copysign(30 * x * x * r * r / RAMP, 0.5 - s);
    const double bend = 60 * x * r * (r - x) / (RAMP * RAMP);
    for (size_t j = 0; j < joints; j++) {
        const sky_joint_sample w = wave(&motion->joints[j], s);
        const double start = motion->joints[j].reach.start, away = w.q - start;
        const double dq = rate * (slope * away + blend * w.dq);
        samples[j] = (sky_joint_sample){
            start + blend * away, dq,
            rate * rate * (bend * away + 2 * slope * w.dq + blend * w.ddq), copysign(1, dq), 0};
    }
}

static series draw_series(sky_reach reach, sky_random *random) {
    series made = {.reach = reach};
    for (size_t k = 0; k < HARMONICS; k++) {
        made.sines[k] = sky_random_normal(random) / sqrt((double)k + 1);
        made.cosines[k] = sky_random_normal(random) / sqrt((double)k + 1);
    }
    double low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < CHECKS; i++) {
        const double q = wave(&made, (double)i / CHECKS).q;
        low = fmin(low, q), high = fmax(high, q);
    }
    const double scale = (reach.high - reach.low) / (high - low);
    for (size_t k = 0; k < HARMONICS; k++) made.sines[k] *= scale, made.cosines[k] *= scale;
    made.middle = reach.low - scale * low;
    return made;
}

/* Bring a joint's wave nearer to its start. */
static void shrink(series *joint, double share) {
    joint->middle = joint->reach.start + share * (joint->middle - joint->reach.start);
    for (size_t k = 0; k < HARMONICS; k++) joint->sines[k] *= share, joint->cosines[k] *= share;
}

/* The largest share of an effort limit that the motion takes. Joints that are too fast shrink. */
static double limit_speeds(const sky_torque_model *model, excitation *motion) {
    double fastest[SKY_MAX_JOINTS] = {0}, strain = 0;
    for (size_t i = 0; i <= CHECKS; i++) {
        sky_joint_sample samples[SKY_MAX_JOINTS];
        double u[SKY_MAX_JOINTS];
        sample_at(motion, model->joints, (double)i / CHECKS, samples);
        sky_torque_model_predict(model, samples, u, NULL);
        for (size_t j = 0; j < model->joints; j++) {
            fastest[j] = fmax(fastest[j], fabs(samples[j].dq));
            strain = fmax(strain, fabs(u[j]) / model->assembly->controlled[j]->effort);
        }
    }
    for (size_t j = 0; j < model->joints; j++)
        shrink(&motion->joints[j], fmin(motion->joints[j].reach.speed / fastest[j], 1));
    return strain;
}

/* The log det of the precision that recording it would lead to. */
static double information(const sky_identification *result, const sky_regression *states,
                          const excitation *motion) {
    const sky_posterior *estimate = &result->estimate;
    const size_t n = result->model.joints, count = result->model.count;
    for (size_t b = 0; b < STATES; b++) {
        sky_joint_sample samples[SKY_MAX_JOINTS];
        sample_at(motion, n, (double)b / STATES, samples);
        sky_regression_average(states, b, samples, 1);
        for (size_t j = 0; j < n; j++)
            sky_equation_at(states, b, j)->weight = pow(estimate->noise[j], -2);
    }
    memcpy(estimate->factor, estimate->precision, count * count * sizeof(double));
    sky_regression_add(states, estimate->factor, NULL);
    return sky_factor_log_det(count, estimate->factor);
}

static excitation design(sky_identification *result, const sky_regression *states) {
    const sky_torque_model *model = &result->model;
    sky_random random = sky_random_for(1, 0, "excitation");
    excitation best = {0};
    double most = -INFINITY;
    for (size_t i = 0; i < CANDIDATES; i++) {
        excitation next = {.duration = SHORTEST};
        for (size_t j = 0; j < model->joints; j++)
            next.joints[j] = draw_series(sky_joint_reach(result, j), &random);
        limit_speeds(model, &next);
        const double gain = information(result, states, &next);
        if (i == 0 || gain > most) best = next, most = gain;
    }
    while (limit_speeds(model, &best) > TORQUE) {
        if (best.duration >= LONGEST) {
            sky_note(&result->warnings,
                     "excitation.csv may ask for more than a joint's effort limit, "
                     "however slowly it goes");
            break;
        }
        best.duration = ceil(1.25 * best.duration);
        for (size_t j = 0; j < model->joints; j++) shrink(&best.joints[j], 0.85);
    }
    return best;
}

bool sky_write_excitation(sky_identification *result, FILE *stream, sky_error *error) {
    const sky_regression states = sky_regression_reserve(&result->model, STATES, &result->arena);
    if (result->arena.failed) return sky_out_of_memory(error);
    const excitation motion = design(result, &states);
    const size_t n = result->model.joints, rows = (size_t)motion.duration * ROWS_A_SECOND;
    sky_write_motion_header(n, stream);
    for (size_t row = 0; row <= rows; row++) {
        sky_joint_sample samples[SKY_MAX_JOINTS];
        sample_at(&motion, n, (double)row / (double)rows, samples);
        sky_write_motion_row((double)row / ROWS_A_SECOND, samples, n, stream);
    }
    return true;
}
