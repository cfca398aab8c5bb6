/* What both kinds of process share: the drives, and the way through a tick. */
#include "sim/process/process.h"

#include "controllers/matrix.h"

enum { MAX_STOPS = 1000 }; /* in a tick */

double sky_spread_time(const sky_process *process, size_t index) {
    return fmod((double)index * 0.6180339887498949, 1) * process->scenario->duration;
}

bool sky_process_begin(sky_process *process, sky_draws *draws, double *state, sky_error *error) {
    const sky_strings *lag = &process->scenario->actuators.lag,
                      *rate = &process->scenario->actuators.rate;
    sky_drives *drives = &process->drives;
    const size_t count = process->layout.drives;
    *drives = (sky_drives){.count = count};
    for (size_t i = 0; i < count; i++) drives->rate[i] = INFINITY;
    if (!process->type->begin(process, draws, state, error) ||
        !sky_draws_values(draws, lag, "actuators.lag", count, drives->lag, error) ||
        !sky_draws_values(draws, rate, "actuators.rate", count, drives->rate, error))
        return false;
    for (size_t i = 0; i < count; i++) {
        if (drives->lag[i] < 0)
            return sky_refuse_at(error, &lag->origin, "is %.3g s, but must not be negative",
                                 drives->lag[i]);
        if (drives->rate[i] <= 0)
            return sky_refuse_at(error, &rate->origin, "is %.3g, but must be above 0",
                                 drives->rate[i]);
    }
    return sky_draws_check(draws, error);
}

/* How long a drive moves at its full rate, before the lag alone is slower. */
static double ramp_time(const sky_drives *drives, size_t i, double u) {
    const double time = fabs(u - drives->torque[i]) / drives->rate[i] - drives->lag[i];
    return time > 0 ? time : 0;
}

void sky_drives_follow(const sky_drives *drives, double t, const double *u, double *torque) {
    const double elapsed = t - drives->since;
    for (size_t i = 0; i < drives->count; i++) {
        const double ramp = ramp_time(drives, i, u[i]), lag = drives->lag[i];
        torque[i] = drives->torque[i];
        if (ramp > 0)
            torque[i] += copysign(drives->rate[i], u[i] - torque[i]) * fmin(elapsed, ramp);
        if (elapsed >= ramp)
            torque[i] = lag > 0 ? u[i] + (torque[i] - u[i]) * exp((ramp - elapsed) / lag) : u[i];
    }
}

/* When the payload is next picked up or put down. */
static double next_handover(const sky_mechanism *mechanism, double t) {
    if (!mechanism || mechanism->payload.mass == 0) return INFINITY;
    if (mechanism->carrying) return mechanism->payload.until;
    return t < mechanism->payload.from ? mechanism->payload.from : INFINITY;
}

/* The solver may step right over a short pulse, so it stops at whatever switches in time. */
sky_step_result sky_process_advance(sky_process *process, sky_integrator *integrator, double t,
                                    double end, double *state, sky_error *error) {
    sky_mechanism *mechanism = process->mechanism;
    sky_drives *drives = &process->drives;
    for (int stops = 0; stops < MAX_STOPS; stops++) {
        const double handover = next_handover(mechanism, t);
        double stop = handover < end ? handover : end;
        for (size_t i = 0; i < drives->count; i++) {
            const double kink = drives->since + ramp_time(drives, i, process->input[i]);
            if (kink > t && kink < stop) stop = kink;
        }
        const double next =
            process->forces ? sky_program_next_switch(process->forces, t, stop) : stop;
        if (next < stop) stop = next;

        const sky_step_result result = sky_integrator_advance(integrator, t, stop, state, error);
        if (result != SKY_STEP_DONE) return result;
        if (mechanism && stop >= handover) mechanism->carrying = !mechanism->carrying;
        t = stop;
        if (t < end) continue;
        sky_drives_torque(drives, end, process->input, drives->torque);
        drives->since = end;
        return SKY_STEP_DONE;
    }
    sky_fail(error,
             "the plant's expressions switch over %d times in the tick at t = %.6g; shorten `step`",
             MAX_STOPS, t);
    return SKY_STEP_FAILED;
}

/* ---- For small signals, which no rate limit touches ---- */

size_t sky_process_order(const sky_process *process) {
    size_t order = process->ode.size;
    for (size_t i = 0; i < process->drives.count; i++) order += process->drives.lag[i] > 0;
    return order;
}

void sky_process_settle_drives(const sky_process *process, sky_operating_point *point) {
    for (size_t i = 0, k = process->ode.size; i < process->drives.count; i++)
        if (process->drives.lag[i] > 0) point->state[k++] = point->u[i];
}

bool sky_process_rate(sky_process *process, double t, const double *x, const double *u,
                      double *dx) {
    sky_drives *drives = &process->drives;
    sky_copy(process->layout.controls, u, process->input);
    for (size_t i = 0, k = process->ode.size; i < drives->count; i++) {
        if (drives->lag[i] == 0) continue;
        process->input[i] = x[k];
        dx[k] = (u[i] - x[k]) / drives->lag[i];
        k++;
    }
    drives->bypassed = true;
    const bool finite = process->ode.derivative(&process->ode, t, x, dx);
    drives->bypassed = false;
    return finite;
}
