/* M(q) q̈ + b(q, q̇) = u + d, and the reference that it should follow. */
#include "controllers/matrix.h"
#include "sim/process/process.h"

#include <string.h>

typedef struct mechanical {
    sky_process process;
    /* Where the plant last had no derivative, which the solver may have reached within a tick. */
    bool faulted;
    double fault_t, fault_state[SKY_MAX_ORDER];
} mechanical;

/* ---- Motion ---- */

/* Run one of the plant's equations at the state x. */
static inline void run(const sky_process *process, sky_program *equations, double t,
                       const double *x, const double *u, double *outputs) {
    const size_t n = process->layout.joints, size = process->ode.size;
    double inputs[1 + SKY_MAX_ORDER], *torque = inputs + 1 + size;
    inputs[0] = t;
    for (size_t i = 0; i < size; i++) inputs[1 + i] = x[i];
    for (size_t i = 0; i < n; i++) torque[i] = u[i], torque[n + i] = u[i] + process->push[i];
    if (equations) sky_program_run(equations, inputs, outputs);
    else memset(outputs, 0, n * sizeof *outputs);
}

void sky_mechanical_truth(sky_process *process, double t, const double *q, const double *dq,
                          const double *u, sky_terms *terms, double *d) {
    sky_plant *plant = &process->mechanism->plant;
    const size_t n = plant->joints;
    double x[SKY_MAX_ORDER], added[SKY_MAX_RATES];
    plant->truth(plant, t, q, dq, terms->mass, terms->bias, d);
    for (size_t i = 0; i < n; i++) x[i] = q[i], x[n + i] = dq[i];
    sky_copy(process->layout.hidden, process->hidden, x + 2 * n);
    run(process, process->forces, t, x, u, added);
    for (size_t i = 0; i < n; i++) d[i] += added[i] + process->push[i];
}

static bool solve_in_parts(const sky_process *process, double t, const double *x, const double *u,
                           double *rates) {
    sky_mechanism *mechanism = process->mechanism;
    const size_t n = process->layout.joints;
    run(process, process->forces, t, x, u, rates);
    for (size_t i = 0; i < n; i++) rates[i] += u[i] + process->push[i];
    if (mechanism->accelerate) return mechanism->accelerate(mechanism, x, x + n, rates);
    sky_terms terms;
    double own[SKY_MAX_JOINTS];
    mechanism->plant.truth(&mechanism->plant, t, x, x + n, terms.mass, terms.bias, own);
    for (size_t i = 0; i < n; i++) rates[i] = own[i] + (rates[i] - terms.bias[i]);
    if (!sky_cholesky(n, terms.mass)) return false;
    sky_cholesky_solve(n, terms.mass, rates);
    return true;
}

/* Fill rates with q̈ and then those of the hidden states, where the drives give u. */
__attribute__((always_inline)) static inline bool
accelerate(sky_process *process, double t, const double *x, const double *u, double *rates) {
    const size_t n = process->layout.joints, count = n + process->layout.hidden;
    sky_program *motion = process->mechanism->motion;
    double outputs[SKY_MAX_RATES + SKY_MAX_JOINTS], *pivots = outputs + count;
    bool solved = true;
    if (motion) run(process, motion, t, x, u, outputs);
    else solved = solve_in_parts(process, t, x, u, outputs);
    for (size_t i = 0; motion && i < n; i++) solved &= pivots[i] > 0 && pivots[i] < INFINITY;
    for (size_t i = 0; i < count; i++) {
        rates[i] = outputs[i];
        solved &= fabs(rates[i]) < INFINITY;
    }
    if (solved) return true;
    mechanical *self = (mechanical *)process;
    self->faulted = true;
    self->fault_t = t;
    sky_copy(process->ode.size, x, self->fault_state);
    return false;
}

static bool derivative(sky_ode *ode, double t, const double *x, double *dx) {
    sky_process *process = (sky_process *)ode;
    const size_t n = process->layout.joints;
    double buffer[SKY_MAX_JOINTS];
    const double *u = sky_drives_torque(&process->drives, t, process->input, buffer);
    sky_copy(n, x + n, dx);
    return accelerate(process, t, x, u, dx + n);
}

static bool undisturbed(sky_process *process, double t, const double *x, const double *u,
                        double *dx) {
    const size_t n = process->layout.joints;
    double push[SKY_MAX_JOINTS], d[SKY_MAX_JOINTS];
    sky_terms terms;
    sky_copy(n, process->push, push);
    sky_mechanical_truth(process, t, x, x + n, u, &terms, d);
    for (size_t i = 0; i < n; i++) process->push[i] -= d[i];
    const bool finite = sky_process_rate(process, t, x, u, dx);
    sky_copy(n, push, process->push);
    return finite;
}

static void carry_payload(sky_process *process, double t) {
    sky_mechanism *mechanism = process->mechanism;
    const sky_payload *payload = &mechanism->payload;
    const double now = t + 1e-6 * process->scenario->step;
    mechanism->carrying = payload->mass > 0 && now >= payload->from && now < payload->until;
}

static uint64_t locate(sky_process *process, double t, const double *state, double *columns,
                       double *z) {
    const size_t n = process->layout.joints;
    const double *target = process->target;
    ((mechanical *)process)->faulted = false;
    sky_copy(process->layout.hidden, state + 2 * n, process->hidden);
    carry_payload(process, t);
    process->reference->at(process->reference, t, process->target);
    uint64_t jumps = 0;
    for (size_t i = 0; i < n; i++) {
        double e = state[i] - target[i];
        if (process->mechanism->joints[i].continuous) e = remainder(e, 2 * M_PI);
        /* An angle that wraps by a whole turn leaves e as it was. */
        if (t > 0 && sky_reference_jumps(columns + i, target + i, n, process->scenario->step) &&
            fabs(e - z[i]) > 0.05 * fabs(target[i] - columns[i]))
            jumps |= UINT64_C(1) << i;
        columns[i] = target[i], columns[n + i] = target[n + i];
        z[i] = e, z[n + i] = state[n + i] - target[n + i];
    }
    return jumps;
}

/* d = M q̈ + b − u, with the controller's M and b and the true q̈. */
static bool residual(sky_process *process, const double *state, bool wanted, sky_motion *motion,
                     double *d) {
    sky_mechanism *mechanism = process->mechanism;
    sky_plant *plant = &mechanism->plant;
    const size_t n = plant->joints;
    sky_copy(n, state, motion->q);
    sky_copy(n, state + n, motion->dq);
    sky_terms terms;
    double buffer[SKY_MAX_JOINTS], rates[SKY_MAX_RATES];
    const double *torque = sky_drives_torque(&process->drives, motion->t, motion->u, buffer);
    if (mechanism->model_is_true && !mechanism->carrying && !wanted) {
        /* Then d is the disturbance itself: cheaper, and free of rounding. */
        sky_mechanical_truth(process, motion->t, state, state + n, torque, &terms, d);
        for (size_t i = 0; i < n; i++) d[i] += torque[i] - motion->u[i];
        return sky_all_finite(n, d);
    }
    if (!accelerate(process, motion->t, state, torque, rates)) return false;
    sky_copy(n, rates, motion->ddq);
    plant->model.evaluate(&plant->model, state, state + n, terms.mass, terms.bias);
    for (size_t i = 0; i < n; i++)
        d[i] = sky_dot_product(n, terms.mass + i * n, motion->ddq) + terms.bias[i] - motion->u[i];
    return sky_all_finite(n, d);
}

/* ---- Operating points ---- */

/* Entry j of u and then of the hidden states. */
static double *unknown_of(sky_operating_point *point, size_t joints, size_t j) {
    return j < joints ? &point->u[j] : &point->state[joints + j];
}

/* What is wrong with the point: q̈ off the reference's, and hidden states that still move. They are
 * taken to have had the whole run to get there from `start`, which settles even those that do not
 * decay. */
static bool find_miss(sky_process *process, const sky_operating_point *point, const double *start,
                      double *miss) {
    const size_t n = process->layout.joints;
    if (!accelerate(process, point->t, point->state, point->u, miss)) return false;
    for (size_t i = 0; i < n; i++) miss[i] -= point->target[2 * n + i];
    for (size_t k = 0; k < process->layout.hidden; k++)
        miss[n + k] -= (point->state[2 * n + k] - start[k]) / process->scenario->duration;
    return true;
}

/* Newton's method. Where it finds nothing, the point stays as it was. */
static void settle_hidden(sky_process *process, sky_operating_point *point) {
    const size_t n = process->layout.joints, size = n + process->layout.hidden;
    const double *start = point->state + 2 * n;
    sky_operating_point tried = *point;
    double jacobian[SKY_MAX_RATES * SKY_MAX_RATES], miss[SKY_MAX_RATES] = {0},
                                                    moved[SKY_MAX_RATES] = {0};
    for (int round = 0; round < 20 && find_miss(process, &tried, start, miss); round++) {
        for (size_t j = 0; j < size; j++) {
            double *unknown = unknown_of(&tried, n, j);
            const double was = *unknown, h = 1e-6 * fmax(fabs(was), 1e-2);
            *unknown += h;
            if (!find_miss(process, &tried, start, moved)) return;
            *unknown = was;
            for (size_t i = 0; i < size; i++) jacobian[i * size + j] = (moved[i] - miss[i]) / h;
        }
        if (!sky_solve(size, jacobian, 1, miss)) return;
        bool converged = true;
        for (size_t j = 0; j < size; j++) {
            double *unknown = unknown_of(&tried, n, j);
            *unknown -= miss[j];
            converged &= fabs(miss[j]) <= 1e-6 * fabs(*unknown) + 1e-10;
        }
        if (!converged) continue;
        *point = tried;
        return;
    }
}

static void settle(sky_process *process, sky_operating_point *point) {
    const size_t n = process->layout.joints, hidden = process->layout.hidden;
    const double idle[SKY_MAX_JOINTS] = {0};
    carry_payload(process, point->t);
    process->reference->at(process->reference, point->t, point->target);
    sky_copy(2 * n, point->target, point->state);
    sky_copy(hidden, point->state + 2 * n, process->hidden);
    sky_terms terms;
    sky_mechanical_truth(process, point->t, point->state, point->state + n, idle, &terms, point->u);
    for (size_t i = 0; i < n; i++)
        point->u[i] = sky_dot_product(n, terms.mass + i * n, point->target + 2 * n) +
                      terms.bias[i] - point->u[i];
    if (hidden) settle_hidden(process, point);
    sky_copy(hidden, point->state + 2 * n, process->hidden);
}

/* ---- Finding the term that has no finite value ---- */

typedef struct fault {
    const char *key, *problem; /* NULL if there is none */
} fault;

static fault check_terms(size_t n, sky_terms *terms, const char *mass_key, const char *bias_key) {
    if (!sky_all_finite(n * n, terms->mass))
        return (fault){mass_key, "the mass matrix is not finite"};
    if (!sky_cholesky(n, terms->mass))
        return (fault){mass_key, "the mass matrix is not positive definite"};
    if (!sky_all_finite(n, terms->bias))
        return (fault){bias_key, "the gravity or Coriolis term is not finite"};
    return (fault){0};
}

static fault check_plant(const sky_process *process, double t, const double *state) {
    const sky_plant_settings *settings = &process->scenario->plant;
    const char *mass_key = settings->urdf.text    ? "plant.urdf"
                           : settings->mass.count ? "plant.mass"
                                                  : "plant.extension";
    sky_plant *plant = &process->mechanism->plant;
    const size_t n = plant->joints;
    sky_terms terms;
    double disturbance[SKY_MAX_JOINTS], added[SKY_MAX_RATES] = {0};
    plant->truth(plant, t, state, state + n, terms.mass, terms.bias, disturbance);
    run(process, process->forces, t, state, process->input, added);
    const fault truth =
        check_terms(n, &terms, mass_key, settings->potential.text ? "plant.potential" : mass_key);
    if (truth.key) return truth;
    if (!sky_all_finite(process->layout.hidden, added + n))
        return (fault){"plant.states", "a hidden state's rate is not finite"};
    if (!sky_all_finite(n, disturbance) || !sky_all_finite(n, added))
        return (fault){"plant.disturbance", "the disturbance is not finite (as after sqrt or log "
                                            "of a negative number, or a division by 0)"};
    plant->model.evaluate(&plant->model, state, state + n, terms.mass, terms.bias);
    return check_terms(n, &terms, "model.parameters", "model.parameters");
}

static bool check(sky_process *process, double t, const double *state, sky_error *error) {
    const mechanical *self = (const mechanical *)process;
    const sky_layout *layout = &process->layout;
    if (self->faulted) t = self->fault_t, state = self->fault_state;
    /* At a state that has run away, any expression may overflow: it is not to blame. */
    fault found =
        sky_norm(layout->states, state) < 1e100 ? check_plant(process, t, state) : (fault){0};
    if (!found.key && !sky_all_finite(3 * layout->joints, process->target))
        found = (fault){"reference", "the reference, or its rate or acceleration, is not finite"};
    if (!found.key && self->faulted)
        found = (fault){"plant",
                        "the acceleration is not finite: the torque is far too large for the mass"};
    if (!found.key) return true;
    char where[256] = "";
    for (size_t i = 0; i < layout->states && strlen(where) < sizeof where - 32; i++)
        sky_append(where, sizeof where, "%s%s = %.4g", i ? ", " : "",
                   layout->columns[layout->state + i].text, state[i]);
    return sky_refuse_key(error, process->scenario, found.key, "%s at %s", found.problem, where);
}

/* ---- Life cycle ---- */

static bool draw_payload(const sky_payload_settings *given, sky_draws *draws, sky_payload *payload,
                         sky_error *error) {
    *payload = (sky_payload){.until = INFINITY};
    if (given->offset.count && given->offset.count != 3)
        return sky_refuse_at(error, &given->offset.origin, "has %zu values; give [x, y, z]",
                             given->offset.count);
    if (!sky_draws_value(draws, &given->mass, "payload.mass", &payload->mass, error) ||
        !sky_draws_values(draws, &given->offset, "payload.offset", 3, payload->offset, error) ||
        !sky_draws_value(draws, &given->from, "payload.from", &payload->from, error) ||
        !sky_draws_value(draws, &given->until, "payload.until", &payload->until, error))
        return false;
    if (payload->until <= payload->from)
        return sky_refuse_at(error, &given->until.origin, "is %g s, but must be after `from`, %g s",
                             payload->until, payload->from);
    return payload->mass >= 0 ||
           sky_refuse_at(error, &given->mass.origin, "is %.3g kg, but must not be negative",
                         payload->mass);
}

static bool begin(sky_process *process, sky_draws *draws, double *state, sky_error *error) {
    const sky_scenario *scenario = process->scenario;
    sky_mechanism *mechanism = process->mechanism;
    const size_t n = process->layout.joints;
    ((mechanical *)process)->faulted = false;
    if (!draw_payload(&scenario->plant.payload, draws, &mechanism->payload, error) ||
        (mechanism->plant.begin &&
         !mechanism->plant.begin(&mechanism->plant, &draws->draw, error)) ||
        (process->reference->begin &&
         !process->reference->begin(process->reference, &draws->draw, error)))
        return false;
    carry_payload(process, 0);
    process->reference->at(process->reference, 0, process->target);
    sky_copy(2 * n, process->target, state);
    if (process->forces) sky_program_bind(process->forces, &draws->draw);
    for (size_t k = 0; k < process->layout.hidden; k++) {
        const char *name = process->layout.columns[process->layout.inner + k].text;
        state[2 * n + k] = 0;
        if (!sky_draws_value(draws, &scenario->plant.states.items[k].initial, name,
                             &state[2 * n + k], error))
            return false;
    }
    return sky_draws_values(draws, &scenario->initial.q, "initial.q", n, state, error) &&
           sky_draws_values(draws, &scenario->initial.dq, "initial.dq", n, state + n, error);
}

static void destroy(sky_process *process) {
    if (process->reference) process->reference->destroy(process->reference);
    if (process->mechanism) process->mechanism->plant.destroy(&process->mechanism->plant);
    sky_program_destroy(process->forces);
    free(process);
}

sky_process *sky_mechanical_create(const sky_scenario *scenario, const sky_draw *draw,
                                   sky_error *error) {
    static const sky_process_type type = {begin,  locate, residual, undisturbed,
                                          settle, check,  destroy};
    mechanical *self = sky_allocate(1, sizeof *self, error);
    if (!self) return NULL;
    sky_process *process = &self->process;
    process->type = &type;
    process->scenario = scenario;
    process->mechanism = scenario->plant.urdf.text ? sky_urdf_plant_create(scenario, draw, error)
                         : scenario->plant.extension.text
                             ? sky_extension_plant_create(scenario, error)
                             : sky_formula_plant_create(scenario, draw, error);
    if (process->mechanism)
        process->reference = sky_reference_create(scenario, process->mechanism, draw, error);
    const size_t n = process->reference ? process->mechanism->plant.joints : 0;
    const size_t hidden = scenario->plant.states.count;
    const bool disturbed = scenario->plant.disturbance.count || hidden;
    if (n && disturbed)
        process->forces = sky_equations_create(SKY_DISTURBANCE, &scenario->plant, n, draw, error);
    if (!n || (disturbed && !process->forces)) {
        destroy(process);
        return NULL;
    }
    process->ode = (sky_ode){2 * n + hidden, derivative};
    process->layout =
        (sky_layout){.joints = n, .states = 2 * n, .outputs = 2 * n, .controls = n, .unknowns = n};
    sky_layout_arrange(&process->layout, scenario, NULL);
    return process;
}
