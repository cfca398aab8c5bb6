#include "viz/live/engine/replay.h"

#include <stdlib.h>

enum { MOST_SETTINGS = 4 };

typedef struct replay {
    size_t count;
    sky_event *events; /* [count] */
    double *epsilons;  /* [count] for those that make an automatic ε change */
    size_t setting_count;
    char *settings[MOST_SETTINGS]; /* NULL where memory ran out */
} replay;

/* The user's change came before its tick began, and so before the scenario's events of that tick,
 * which are moved onto the tick to say so. */
static void merge_events(const viz_run *run, sky_event *merged) {
    const sky_event *own = run->scenario->events.items, *made = run->changes.events;
    const double tick_before = (1 - 1e-6) * run->scenario->step;
    for (size_t i = 0, j = 0; i < run->scenario->events.count || j < run->changes.count;) {
        const bool own_first = j == run->changes.count || (i < run->scenario->events.count &&
                                                           own[i].at <= made[j].at - tick_before);
        sky_event *next = &merged[i + j];
        *next = own_first ? own[i++] : made[j++];
        if (next > merged && next->at < next[-1].at) next->at = next[-1].at;
    }
}

static void set_numbers(replay *plan, const char *key, sky_numbers numbers) {
    plan->settings[plan->setting_count++] = viz_setting(key, NULL, &numbers);
}

static void set_events(replay *plan) {
    char **text = &plan->settings[plan->setting_count++];
    size_t size = 0;
    FILE *stream = open_memstream(text, &size);
    if (!stream) return;
    fputs("events=", stream);
    sky_events_write(plan->events, plan->count, stream);
    fclose(stream);
}

static void pin_domain(replay *plan, const sky_sim *sim) {
    const size_t inputs = sky_sim_layout(sim)->inputs;
    double ranges[SKY_MAX_INPUTS][2];
    for (size_t i = 0; i < inputs; i++) sky_sim_domain(sim, i, ranges[i]);
    set_numbers(plan, "bounds.domain",
                (sky_numbers){.count = 2 * inputs, .rows = inputs, .items = &ranges[0][0]});
}

/* An automatic ε is the same for all joints. */
static void pin_epsilon(replay *plan, sky_sim *sim) {
    const sky_tuning *tuning = sky_sim_tuning(sim);
    if (tuning->automatic_epsilon)
        set_numbers(plan, "controller.epsilon",
                    (sky_numbers){.count = 1, .items = tuning->epsilon});
    for (size_t i = 0; i < plan->count; i++) {
        sky_event *event = &plan->events[i];
        const bool affects = event->kp.count || event->kd.count || event->epsilon.automatic;
        if (!sky_sim_apply(sim, event, NULL) || !affects || !tuning->automatic_epsilon) continue;
        plan->epsilons[i] = tuning->epsilon[0];
        event->epsilon = (sky_numbers){.count = 1, .items = &plan->epsilons[i]};
    }
}

/* The default domain and an automatic ε come from the reference over the duration. A longer run
 * would choose others, so it is told the ones that the live run had. */
static bool lengthen(replay *plan, const viz_session *session, double duration, sky_error *error) {
    const sky_sim_options options = {.no_learner = true};
    sky_sim *sim = sky_sim_create_with(session->run.scenario, &options, error);
    const bool begun = sim && sky_sim_begin(sim, session->host->seed, session->host->trial, error);
    if (begun) {
        set_numbers(plan, "duration", (sky_numbers){.count = 1, .items = &duration});
        pin_domain(plan, sim);
        pin_epsilon(plan, sim);
    }
    sky_sim_destroy(sim);
    return begun;
}

static sky_scenario *make(replay *plan, const viz_session *session, sky_error *error) {
    const viz_run *run = &session->run;
    merge_events(run, plan->events);
    if (viz_history_ticks(run->history) > run->scenario->ticks &&
        !lengthen(plan, session, viz_history_end(run->history), error))
        return NULL;
    set_events(plan);
    for (size_t i = 0; i < plan->setting_count; i++)
        if (!plan->settings[i]) return (void)sky_out_of_memory(error), NULL;
    return sky_scenario_vary(run->scenario, NULL, (const char *const *)plan->settings,
                             plan->setting_count, error);
}

sky_scenario *viz_replay_scenario(const viz_session *session, sky_error *error) {
    replay plan = {.count = session->run.scenario->events.count + session->run.changes.count};
    plan.events = calloc(plan.count + 1, sizeof *plan.events);
    plan.epsilons = calloc(plan.count + 1, sizeof *plan.epsilons);
    sky_scenario *scenario = plan.events && plan.epsilons ? make(&plan, session, error)
                                                          : ((void)sky_out_of_memory(error), NULL);
    for (size_t i = 0; i < plan.setting_count; i++) free(plan.settings[i]);
    free(plan.events);
    free(plan.epsilons);
    return scenario;
}
