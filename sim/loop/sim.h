/* What the commands and the window may ask of a simulation, beyond skysim/sim.h. */
#ifndef SKY_SIM_SIM_H
#define SKY_SIM_SIM_H

#include "controllers/controller.h"
#include "sim/process/layout.h"
#include "sim/reference/reference.h"
#include "sim/scenario/metrics.h"

/* Sees every sample that the learner is shown, or would be if there were one. */
typedef struct sky_listener sky_listener;
struct sky_listener {
    void (*sample)(sky_listener *self, const double *x, const double *y);
};

typedef struct sky_sim_options {
    bool endless;      /* run on past the duration */
    bool full_reserve; /* reserve the learner's whole storage, as for one that will be saved */
    bool prefault;     /* touch the reserve now, so that no tick takes a page fault */
    bool no_learner;   /* leave out a learner that needs a kernel */
    sky_listener *listener;
} sky_sim_options;

sky_sim *sky_sim_create_with(const sky_scenario *scenario, const sky_sim_options *options,
                             sky_error *error);

const sky_layout *sky_sim_layout(const sky_sim *sim);
const sky_mechanism *sky_sim_mechanism(const sky_sim *sim); /* NULL for a general system */
const sky_reference *sky_sim_reference(const sky_sim *sim); /* likewise */
const sky_controller *sky_sim_controller(const sky_sim *sim);
const sky_learner *sky_sim_learner(const sky_sim *sim); /* NULL unless the estimator is a GP */
const sky_scenario *sky_sim_scenario(const sky_sim *sim);
const sky_bound *sky_sim_bound(const sky_sim *sim); /* β, Γ and τ of this trial */

/* The lowest and highest value [2] of one of the learner's inputs that the bounds assume. */
void sky_sim_domain(const sky_sim *sim, size_t input, double *range);

/* The controller's M [joints][joints] and b [joints] where the next tick starts. Joints only. */
void sky_sim_model_terms(sky_sim *sim, double *mass, double *bias);

/* A note for each joint whose drive cannot hold the true weight along the reference. */
void sky_sim_note_overloads(const sky_sim *sim, sky_notes *notes);

/* NULL if the trace has bounds; else why it has none. */
const char *sky_sim_why_no_bounds(const sky_sim *sim);

/* The random values of the current trial: parameters, initial state and payload. Names and count
 * are the same in every trial. */
typedef struct sky_drawn {
    size_t count;
    const char *const *names;
    const double *values;
    const size_t *variates; /* the calls of uniform and normal behind each */
} sky_drawn;

sky_drawn sky_sim_drawn(const sky_sim *sim);

/* What its user should know of the scenario before any run. */
const sky_notes *sky_sim_notes(const sky_sim *sim);

/* As sky_warning_text, with this trial's particulars. */
const char *sky_sim_warning_text(const sky_sim *sim, sky_warning warning);

/* Save the controller as it is now, to learn from what a robot measures. */
bool sky_sim_save_controller(sky_sim *sim, const char *path, sky_error *error);

/* The scores so far. */
sky_result sky_sim_result(const sky_sim *sim);
double sky_sim_joint_rms(const sky_sim *sim, size_t joint);

/* Score afresh from the next tick on, whatever `score_from` says. In mid-run, overshoot is then
 * measured against the largest error since, as suits a push. */
void sky_sim_restart_scores(sky_sim *sim);

/* Make a change between two ticks; event->at is not read. A refused one changes nothing.
 * sky_sim_begin undoes all changes. */
bool sky_sim_apply(sky_sim *sim, const sky_event *event, sky_error *error);

/* What events can change, as it is now, beside the settings of sky_controller_setting. */
typedef struct sky_tuning {
    double noise[SKY_MAX_STATES]; /* [unknowns] */
    bool hold_compensation;
    sky_predictor predictor;
    bool learning;
} sky_tuning;

const sky_tuning *sky_sim_tuning(const sky_sim *sim);

#endif
