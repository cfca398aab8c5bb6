/* Finding the term that has no finite value, and saying where it was written. */
#include "controllers/matrix.h"
#include "sim/mechanical/mechanical.h"

#include <string.h>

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

static const char *key_of_mass(const sky_plant_settings *settings) {
    if (settings->urdf.text) return "plant.urdf";
    return settings->mass.count ? "plant.mass" : "plant.extension";
}

static fault check_plant(const sky_mechanical *self, double t, const double *state) {
    const sky_plant_settings *settings = &self->process.sim->scenario->plant;
    const char *mass_key = key_of_mass(settings);
    sky_plant *plant = &self->process.mechanism->plant;
    const size_t n = self->joints;
    sky_terms terms;
    double disturbance[SKY_MAX_JOINTS];
    plant->truth(plant, t, state, state + n, terms.mass, terms.bias, disturbance);
    const fault truth =
        check_terms(n, &terms, mass_key, settings->potential.text ? "plant.potential" : mass_key);
    if (truth.key) return truth;
    if (!sky_all_finite(n, disturbance))
        return (fault){"plant.disturbance", "the disturbance is not finite (as after sqrt or log "
                                            "of a negative number, or a division by 0)"};
    plant->model.evaluate(&plant->model, state, state + n, terms.mass, terms.bias);
    return check_terms(n, &terms, "model.parameters", "model.parameters");
}

static fault check_control(const sky_mechanical *self) {
    if (!sky_all_finite(3 * self->joints, self->target))
        return (fault){"reference", "the reference, or its rate or acceleration, is not finite"};
    if (self->plant_fault)
        return (fault){"plant",
                       "the acceleration is not finite: the torque is far too large for the mass"};
    if (self->law) return (fault){"controller.law", "the law gives a torque that is not finite"};
    return (fault){"controller",
                   "the torque is not finite: the gains are far too large for the mass"};
}

static bool report(const sky_mechanical *self, fault found, const double *state, sky_error *error) {
    char where[256] = "";
    size_t end = 0;
    const sky_sim *sim = self->process.sim;
    for (size_t i = 0; i < 2 * self->joints && end < sizeof where - 32; i++)
        end += (size_t)snprintf(where + end, sizeof where - end, "%s%s = %.4g", i ? ", " : "",
                                sim->layout.columns[sim->layout.state + i].text, state[i]);
    const sky_origin origin = sky_scenario_origin(sim->scenario, found.key);
    return sky_refuse_at(error, &origin, "%s at %s", found.problem, where);
}

const char *sky_mechanical_explain(sky_process *process) {
    sky_mechanical *self = sky_mechanical_of(process);
    const double *state = self->plant_fault ? self->fault_state : process->sim->state;
    fault found = {0};
    /* At a state that has run away, any expression may overflow: it is not to blame. */
    if (sky_norm(2 * self->joints, state) < 1e100)
        found = check_plant(self, self->plant_fault ? self->fault_t : process->sim->tick.t, state);
    report(self, found.key ? found : check_control(self), state, &self->cause);
    return self->cause.message;
}

/* A plant that is broken at the start of several trials is a mistake, not an unlucky draw. */
bool sky_mechanical_check_start(sky_mechanical *self, sky_error *error) {
    sky_sim *sim = self->process.sim;
    for (uint64_t trial = SKY_PROBED_TRIALS; trial-- > 0;) {
        if (!sky_draws_begin(&sim->draws, sim->scenario, 1, trial, error) ||
            !sky_mechanical_begin(&self->process, error))
            continue;
        const fault found = sky_all_finite(2 * self->joints, sim->state)
                                ? check_plant(self, 0, sim->state)
                                : check_control(self);
        if (!found.key) return true;
        report(self, found, sim->state, error);
    }
    return false;
}
