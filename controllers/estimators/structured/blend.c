#include "controllers/estimators/structured/blend.h"

#include "controllers/matrix.h"

#include <string.h>

/* By rising β. α is the share of a miss that is paid back in the next tick, or an observer's gain.
 */
static const struct {
    double alpha, beta;
} GAINS[SKY_CANDIDATES] = {{0, 0},        {0.4, 0},      {0.9, 0},    {0.02, 0.0002},
                           {0.06, 0.002}, {0.15, 0.012}, {0.5, 0.02}, {0.3, 0.05},
                           {1, 0.05},     {0.6, 0.25},   {1, 0.5},    {1, 1}};

/* In sizes of y. */
static const double RUNAWAY = 10;

/* In scores. */
static const double UNSTABLE = 10;

/* In ticks. */
static const double MEMORY = 50;

/* A candidate's weight falls by e^SHARPNESS as its loss doubles. Observers start with less. */
static const double SHARPNESS = 8;
static const double OBSERVER_WEIGHT = 0.25;

/* About how many ticks too late the sensors show a miss. */
static double lateness(const sky_controller *controller) {
    return (double)controller->delay + (controller->velocity_bandwidth > 0);
}

static size_t ring_size(const sky_blend *blend) { return blend->controller->delay + 2; }

void sky_blend_reserve(sky_blend *blend, const sky_controller *controller, const sky_curves *curves,
                       sky_arena *arena) {
    const size_t n = controller->joints;
    blend->controller = controller;
    blend->curves = curves;
    blend->candidates = sky_reserve(arena, n * SKY_CANDIDATES, sizeof(sky_candidate));
    blend->forecasts = sky_reserve(arena, n * ring_size(blend), sizeof(sky_forecast));
}

void sky_blend_clear(const sky_blend *blend) {
    const size_t n = blend->controller->joints;
    memset(blend->candidates, 0, n * SKY_CANDIDATES * sizeof(sky_candidate));
    memset(blend->forecasts, 0, n * ring_size(blend) * sizeof(sky_forecast));
}

void sky_blend_demote(const sky_blend *blend) {
    for (size_t j = 0; j < blend->controller->joints; j++)
        for (size_t c = 0; c < SKY_REPAYERS; c++)
            blend->candidates[j * SKY_CANDIDATES + c].score += UNSTABLE;
}

void sky_blend_calm(const sky_blend *blend, size_t joint) {
    for (size_t c = 0; c < SKY_CANDIDATES; c++)
        blend->candidates[joint * SKY_CANDIDATES + c].score +=
            c < SKY_REPAYERS ? 1 + GAINS[c].alpha : GAINS[c].alpha + GAINS[c].beta;
}

sky_forecast *sky_blend_recall(const sky_blend *blend, size_t age) {
    const sky_controller *controller = blend->controller;
    const size_t row = (controller->history.ticks + ring_size(blend) - age) % ring_size(blend);
    return blend->forecasts + row * controller->joints;
}

/* The share of an error of speed that is left after a tick of the law's feedback. */
static double fading(const sky_controller *controller, size_t joint) {
    const sky_setting *kd = sky_setting_find(controller->law->type->settings, "kd");
    if (!kd) return 0.8;
    const double gain = sky_setting_numbers(controller->law, kd)[joint * (controller->joints + 1)];
    return 1 - fmax(0.01, fmin(gain * controller->step, 0.7));
}

static void score(sky_candidate *candidates, const double *errors, double kept) {
    double best = INFINITY;
    for (size_t c = 0; c < SKY_CANDIDATES; c++) {
        sky_candidate *own = &candidates[c];
        own->error = kept * own->error + errors[c];
        own->loss += (own->error * own->error - own->loss) / MEMORY;
        if (own->loss < best) best = own->loss;
    }
    for (size_t c = 0; c < SKY_CANDIDATES && best > 0; c++) {
        sky_candidate *own = &candidates[c];
        own->score += (fmin(own->error * own->error / best, 1e3) - own->score) / MEMORY;
    }
}

/* A sudden miss can be paid back only at once, before scores could tell. So the keenest repayer
 * takes the lead, unless it is so far behind that it must be unstable. */
static void promote(const sky_candidate *candidates, sky_candidate *keenest) {
    double best = INFINITY;
    for (size_t c = 0; c < SKY_CANDIDATES; c++) best = fmin(best, candidates[c].score);
    if (keenest->score < best + UNSTABLE) keenest->score = best - 1;
}

/* Move a candidate's estimate on, given what it should have said. */
static void follow(sky_candidate *own, size_t candidate, double aim) {
    const double miss = aim - own->level - own->slope;
    own->level += own->slope + GAINS[candidate].alpha * miss;
    own->slope += GAINS[candidate].beta * miss;
}

/* Run one candidate on the y that it would have caused, and fill its errors [joints]. */
static void replay(const sky_blend *blend, const sky_outcome *outcome, size_t c, double *errors) {
    const size_t n = blend->controller->joints;
    const sky_forecast *then = sky_blend_recall(blend, blend->controller->delay + 1);
    const double repayment = blend->repayment / (1 + lateness(blend->controller));
    double arrived[SKY_MAX_JOINTS];
    for (size_t j = 0; j < n; j++) {
        const double more = then[j].mu - then[j].candidates[c]; /* torque, than was sent */
        sky_lag *lag = &blend->candidates[j * SKY_CANDIDATES + c].lag;
        arrived[j] = more + sky_lag_step(lag, &outcome->drives[j], more);
    }
    for (size_t j = 0; j < n; j++) {
        sky_candidate *own = &blend->candidates[j * SKY_CANDIDATES + c];
        errors[j] =
            outcome->y[j] - then[j].mu + sky_dot_product(n, outcome->response + j * n, arrived);
        const double seen = then[j].candidates[c] + errors[j];
        follow(own, c,
               c < SKY_REPAYERS ? repayment * (outcome->missed[j] + seen - outcome->y[j]) : seen);
        /* One that is running away is put back, before it spoils the scores of its other joints. */
        if (!(fabs(arrived[j]) > RUNAWAY * sqrt(blend->curves[j].extent.size))) continue;
        own->level = c < SKY_REPAYERS ? 0 : outcome->y[j];
        own->slope = 0;
        own->lag = (sky_lag){0};
    }
}

void sky_blend_learn(const sky_blend *blend, const sky_outcome *outcome) {
    const size_t n = blend->controller->joints;
    double errors[SKY_MAX_JOINTS][SKY_CANDIDATES];
    for (size_t c = 0; c < SKY_CANDIDATES; c++) {
        double error[SKY_MAX_JOINTS];
        replay(blend, outcome, c, error);
        sky_cholesky_solve(n, outcome->factor, error);
        for (size_t j = 0; j < n; j++) errors[j][c] = error[j];
    }
    for (size_t j = 0; j < n; j++) {
        sky_candidate *candidates = blend->candidates + j * SKY_CANDIDATES;
        score(candidates, errors[j], fading(blend->controller, j));
        if (outcome->alarming && lateness(blend->controller) == 0)
            promote(candidates, &candidates[SKY_REPAYERS - 1]);
    }
}

/* The weighted mean of one joint's pulls [SKY_CANDIDATES]. */
static double mix(const sky_blend *blend, size_t joint, const double *pulls) {
    const sky_candidate *candidates = blend->candidates + joint * SKY_CANDIDATES;
    const double lag = blend->curves->filter->blocks[joint].weights[SKY_LAG];
    size_t count = blend->observers > 0 ? SKY_CANDIDATES : SKY_REPAYERS;
    /* Behind a slow drive or late sensors, the keenest observers ring more than scores can tell. */
    const double delay = (double)blend->controller->delay;
    const double keenest = fmax((1.15 - 1.5 * lag) / (1 + 3 * delay), 0.05);
    while (GAINS[count - 1].beta > keenest) count--;
    double best = INFINITY, total = 0, sum = 0;
    for (size_t c = 0; c < count; c++) best = fmin(best, candidates[c].score);
    for (size_t c = 0; c < count; c++) {
        const double behind = SHARPNESS * (candidates[c].score - best);
        if (behind > 20) continue;
        const double weight =
            exp(-behind) * (c < SKY_REPAYERS ? 1 : OBSERVER_WEIGHT * blend->observers);
        total += weight;
        sum += weight * pulls[c];
    }
    return sum / total;
}

void sky_blend_predict(const sky_blend *blend, const double *mass, const double *factor,
                       const double *ddq, const double *d, double *mu) {
    const size_t n = blend->controller->joints;
    const double ahead = 1 + (double)blend->controller->delay;
    sky_forecast now[SKY_MAX_JOINTS];
    double pulls[SKY_MAX_JOINTS][SKY_CANDIDATES], pull[SKY_MAX_JOINTS];
    for (size_t c = 0; c < SKY_CANDIDATES; c++) {
        for (size_t j = 0; j < n; j++) {
            const sky_candidate *own = &blend->candidates[j * SKY_CANDIDATES + c];
            now[j].candidates[c] = own->level + ahead * own->slope + (c < SKY_REPAYERS ? mu[j] : 0);
            pull[j] = now[j].candidates[c] - mu[j];
        }
        sky_cholesky_solve(n, factor, pull);
        for (size_t j = 0; j < n; j++) pulls[j][c] = pull[j];
    }
    for (size_t j = 0; j < n; j++) pull[j] = mix(blend, j, pulls[j]);
    sky_add_product(n, n, 1, mass, pull, mu);

    /* A question between ticks is noted for the next, whose own prediction then replaces it. */
    if (blend->controller->linearising || !sky_all_finite(n, mu)) return;
    for (size_t j = 0; j < n; j++) now[j].mu = mu[j], now[j].d = d[j], now[j].ddq = ddq[j];
    memcpy(sky_blend_recall(blend, 0), now, n * sizeof *now);
}

void sky_blend_archive(const sky_blend *blend, sky_archive *archive) {
    const size_t n = blend->controller->joints;
    sky_archive_numbers(archive, (double *)blend->candidates,
                        n * SKY_CANDIDATES * sizeof(sky_candidate) / sizeof(double));
    sky_archive_numbers(archive, (double *)blend->forecasts,
                        n * ring_size(blend) * sizeof(sky_forecast) / sizeof(double));
}
