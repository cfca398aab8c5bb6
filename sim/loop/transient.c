#include "sim/loop/transient.h"

#include "controllers/matrix.h"

static void follow(const sky_transient *transient, sky_excursion *excursion, double size,
                   double whole) {
    excursion->band = transient->band * whole;
    if (size > excursion->band) {
        if (!isnan(excursion->settled_at)) excursion->began = transient->time;
        excursion->ended = transient->time;
        excursion->settled_at = NAN;
        sky_copy(transient->count, transient->e, excursion->last);
    } else if (isnan(excursion->settled_at)) excursion->settled_at = transient->time;
}

/* An error that has only just come into the band may be passing through it. It is, if both its
 * present rate and its mean rate since would carry it out again within a third of the time that it
 * last spent outside. A decay slows down enough to stay in; a swing does not. */
static double settled_at(const sky_transient *transient, const sky_excursion *excursion) {
    const double inside = transient->time - excursion->ended;
    const double ahead = (excursion->ended - excursion->began) / 3 - inside;
    if (isnan(excursion->settled_at) || ahead <= 0) return excursion->settled_at;
    double by_rate[SKY_MAX_STATES], by_mean[SKY_MAX_STATES];
    for (size_t i = 0; i < transient->count; i++) {
        const double e = transient->e[i];
        by_rate[i] = e + ahead * transient->rate[i];
        by_mean[i] = e + ahead * (e - excursion->last[i]) / inside;
    }
    const double reach =
        fmin(sky_norm(transient->count, by_rate), sky_norm(transient->count, by_mean));
    return reach > excursion->band ? NAN : excursion->settled_at;
}

static double or_never(double time) { return isnan(time) ? INFINITY : time; }

/* The worst of all steps so far. One that the run's end cuts short is not blamed for that. */
static sky_response worst_response(const sky_transient *transient, bool at_end) {
    const double settled = settled_at(transient, &transient->step.excursion);
    sky_response latest = {.overshoot = fmax(transient->step.furthest - 1, 0),
                           .rise =
                               or_never(transient->step.at_nine_tenths - transient->step.at_tenth),
                           .settling = or_never(settled - transient->step.at)};
    if (transient->jumps <= 1) return latest;
    const sky_response *earlier = &transient->worst;
    if (at_end && isnan(settled) && transient->time - transient->step.at < 2 * earlier->settling)
        latest.rise = latest.settling = 0;
    return (sky_response){fmax(latest.overshoot, earlier->overshoot),
                          fmax(latest.rise, earlier->rise),
                          fmax(latest.settling, earlier->settling)};
}

static void follow_step(sky_transient *transient, double size, double elapsed) {
    const double whole = transient->step.size, t = transient->time, *e = transient->e;
    const double progress =
        1 - sky_dot_product(transient->count, e, transient->step.error) / whole / whole;
    const double pace = elapsed / (progress - transient->step.progress);
    if (progress >= 0.1 && isnan(transient->step.at_tenth))
        transient->step.at_tenth = t - (progress - 0.1) * pace;
    if (progress >= 0.9 && isnan(transient->step.at_nine_tenths))
        transient->step.at_nine_tenths = t - (progress - 0.9) * pace;
    transient->step.progress = progress;
    double *furthest = &transient->step.furthest;
    if (progress > *furthest) *furthest = progress;
    /* Along the step as a whole, a slow output would hide another's overshoot. */
    for (size_t i = 0; i < transient->count; i++)
        if (transient->own_step[i] != 0)
            *furthest = fmax(*furthest, 1 - e[i] / transient->own_step[i]);
    follow(transient, &transient->step.excursion, size, whole);
}

void sky_transient_add(sky_transient *transient, double t, const double *e, uint64_t jumps) {
    const size_t count = transient->count;
    const double size = sky_norm(count, e), elapsed = t - transient->time;
    const bool first = !transient->begun, jumped = jumps && size > 0;
    if (first) transient->start = transient->from_peak.settled_at = t;
    if (jumped && transient->jumps) transient->worst = worst_response(transient, false);
    transient->jumps += jumped;
    for (size_t i = 0; jumps && i < count; i++) /* earlier steps that have settled are over */
        if (jumps >> i & 1) transient->own_step[i] = e[i];
        else if (!isnan(transient->step.excursion.settled_at)) transient->own_step[i] = 0;

    const double frequency = first ? 0 : 1 / elapsed;
    for (size_t i = 0; i < count; i++) {
        transient->rate[i] = (e[i] - transient->e[i]) * frequency;
        transient->e[i] = e[i];
    }
    transient->time = t;
    transient->begun = true;

    if (first || jumped || (transient->mid_run && !transient->jumps && size > transient->peak)) {
        transient->step.at = transient->step.excursion.settled_at = t;
        transient->step.size = size;
        sky_copy(count, e, transient->step.error);
        transient->step.progress = transient->step.furthest = 0;
        transient->step.at_tenth = transient->step.at_nine_tenths = NAN;
    }
    if (transient->step.size > 0) follow_step(transient, size, elapsed);
    if (size > transient->peak) transient->peak = size;
    follow(transient, &transient->from_peak, size, transient->peak);
}

void sky_transient_read(const sky_transient *transient, double *metrics) {
    metrics[SKY_SETTLING_TIME] = settled_at(transient, &transient->from_peak) - transient->start;
    if (!(transient->step.size > 0)) return;
    const sky_response worst = worst_response(transient, true);
    metrics[SKY_OVERSHOOT] = worst.overshoot;
    metrics[SKY_RISE_TIME] = worst.rise;
    metrics[SKY_STEP_SETTLING_TIME] = worst.settling;
}
