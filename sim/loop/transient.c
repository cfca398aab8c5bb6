#include "sim/loop/transient.h"

#include "controllers/matrix.h"

#include <string.h>

static void follow(sky_excursion *excursion, const sky_error_sample *now, double size,
                   double band) {
    excursion->band = band;
    if (size > band) {
        if (!isnan(excursion->settled_at)) excursion->began = now->t;
        excursion->ended = now->t;
        excursion->settled_at = NAN;
        memcpy(excursion->last, now->e, now->count * sizeof *now->e);
    } else if (isnan(excursion->settled_at)) excursion->settled_at = now->t;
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

static void begin_step(sky_transient *transient, const sky_error_sample *now, double size) {
    transient->step.at = now->t;
    transient->step.size = size;
    memcpy(transient->step.error, now->e, now->count * sizeof *now->e);
    transient->step.progress = transient->step.furthest = 0;
    transient->step.at_tenth = transient->step.at_nine_tenths = NAN;
    transient->step.excursion.settled_at = now->t;
}

static void follow_step(sky_transient *transient, const sky_error_sample *now, double size) {
    const double whole = transient->step.size, before = transient->step.progress;
    const double progress =
        1 - sky_dot_product(now->count, now->e, transient->step.error) / whole / whole;
    const double pace = (now->t - transient->time) / (progress - before);
    if (progress >= 0.1 && isnan(transient->step.at_tenth))
        transient->step.at_tenth = now->t - (progress - 0.1) * pace;
    if (progress >= 0.9 && isnan(transient->step.at_nine_tenths))
        transient->step.at_nine_tenths = now->t - (progress - 0.9) * pace;
    transient->step.progress = progress;
    if (progress > transient->step.furthest) transient->step.furthest = progress;
    follow(&transient->step.excursion, now, size, now->band * whole);
}

void sky_transient_add(sky_transient *transient, const sky_error_sample *now) {
    const double size = sky_norm(now->count, now->e);
    const bool first = transient->count == 0;
    if (first) transient->start = transient->from_peak.settled_at = now->t;
    const bool jumped = now->stepped && size > 0;
    if (jumped) {
        if (transient->jumps) transient->worst = worst_response(transient, false);
        transient->jumps++;
    }
    if (first || jumped || (now->from_peak && !transient->jumps && size > transient->peak))
        begin_step(transient, now, size);
    if (transient->step.size > 0) follow_step(transient, now, size);
    if (size > transient->peak) transient->peak = size;
    follow(&transient->from_peak, now, size, now->band * transient->peak);

    const double frequency = first ? 0 : 1 / (now->t - transient->time);
    for (size_t i = 0; i < now->count; i++) {
        transient->rate[i] = (now->e[i] - transient->e[i]) * frequency;
        transient->e[i] = now->e[i];
    }
    transient->count = now->count;
    transient->time = now->t;
}

void sky_transient_read(const sky_transient *transient, double *metrics) {
    metrics[SKY_SETTLING_TIME] = settled_at(transient, &transient->from_peak) - transient->start;
    if (!(transient->step.size > 0)) return;
    const sky_response worst = worst_response(transient, true);
    metrics[SKY_OVERSHOOT] = worst.overshoot;
    metrics[SKY_RISE_TIME] = worst.rise;
    metrics[SKY_STEP_SETTLING_TIME] = worst.settling;
}
