#include "viz/live/engine/session.h"

#include "viz/live/engine/record.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void close_run(viz_run *run) {
    viz_runner_destroy(run->runner);
    sky_sim_destroy(run->probe);
    viz_history_destroy(run->history);
    viz_changes_free(&run->changes);
    sky_scenario_destroy(run->scenario);
}

static bool open_run(viz_run *run, const viz_host *host, sky_error *error) {
    run->runner = viz_runner_create(run->scenario, host->seed, host->trial, error);
    if (!run->runner) return false;
    run->why_no_bounds = viz_runner_why_no_bounds(run->runner);
    run->probe = sky_sim_create_with(run->scenario, &(sky_sim_options){.no_learner = true}, error);
    if (!run->probe || !sky_sim_begin(run->probe, host->seed, host->trial, error)) return false;
    run->history = viz_history_create(viz_record_width(sky_sim_layout(run->probe)),
                                      run->scenario->step, VIZ_HISTORY_BYTES);
    return run->history || sky_out_of_memory(error);
}

static bool same_values(const double *a, const double *b, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (a[i] != b[i]) return false;
    return true;
}

static bool same_gains(const sky_tuning *a, const sky_tuning *b, size_t joints) {
    return same_values(a->kp, b->kp, joints * joints) &&
           same_values(a->kd, b->kd, joints * joints) &&
           same_values(a->epsilon, b->epsilon, joints) &&
           a->hold_compensation == b->hold_compensation;
}

static void analyse(viz_session *session) {
    viz_analysis *analysis = &session->analysis;
    sky_sim *probe = session->run.probe;
    const size_t n = sky_sim_layout(probe)->joints;
    const sky_tuning *tuning = &session->status.tuning;
    if (!sky_sim_controller(probe)) return;
    if (analysis->pole_count && same_gains(&analysis->tuning, tuning, n)) return;
    const sky_event gains = {.kp = {n * n, n, tuning->kp},
                             .kd = {n * n, n, tuning->kd},
                             .epsilon = {n, 0, tuning->epsilon},
                             .hold_compensation = tuning->hold_compensation ? SKY_ON : SKY_OFF};
    if (!sky_sim_apply(probe, &gains, NULL)) return;
    analysis->tuning = *tuning;
    analysis->stability = sky_sim_stability(probe, 1);
    analysis->pole_count = 2 * n;
    sky_controller_poles(sky_sim_controller(probe), analysis->real, analysis->imaginary);
}

/* A drag is many changes to one setting in a row: only its latest keeps a mark. */
static void add_mark(viz_run *run, double at, const char *label) {
    const viz_mark *last = run->mark_count ? &run->marks[run->mark_count - 1] : NULL;
    const size_t name = strcspn(label, "=");
    if (last && label[name] && at - last->at < 0.5 && strncmp(label, last->label.text, name) == 0)
        run->mark_count--;
    if (run->mark_count == VIZ_MAX_MARKS)
        memmove(run->marks, run->marks + 1, --run->mark_count * sizeof *run->marks);
    run->marks[run->mark_count++] = (viz_mark){at, viz_format("%s", label)};
}

static viz_label describe(const sky_event *event) {
    const struct {
        const char *name;
        const sky_numbers *numbers;
    } fields[] = {{"kp", &event->kp},
                  {"kd", &event->kd},
                  {"ε", &event->epsilon},
                  {"noise", &event->noise},
                  {"push", &event->push}};
    for (size_t i = 0; i < SKY_COUNT(fields); i++) {
        const sky_numbers *numbers = fields[i].numbers;
        if (numbers->count == 1)
            return viz_format("%s = %s", fields[i].name, viz_number(numbers->items[0], 3).text);
        if (numbers->count || numbers->automatic) return viz_format("%s", fields[i].name);
    }
    if (event->learner.text) return viz_format("%s", event->learner.text);
    if (event->learning) return viz_format(event->learning == SKY_ON ? "learning" : "frozen");
    return viz_format(event->clear ? "cleared" : "hold compensation");
}

static void mark_own_events(viz_run *run) {
    for (; run->marked_events < run->scenario->events.count; run->marked_events++) {
        const sky_event *event = &run->scenario->events.items[run->marked_events];
        if (event->at > viz_history_end(run->history)) break;
        add_mark(run, event->at, describe(event).text);
    }
}

static void mark_payload(viz_run *run) {
    const sky_mechanism *mechanism = sky_sim_mechanism(run->probe);
    if (!mechanism || run->marked_payload) return;
    const sky_payload *payload = &mechanism->payload;
    run->marked_payload =
        payload->mass > 0 && payload->from > 0 && payload->from <= viz_history_end(run->history);
    if (run->marked_payload)
        add_mark(run, payload->from,
                 viz_format("payload %s kg", viz_number(payload->mass, 3).text).text);
}

/* From the first tick after a change of pace, over about a second at a time. */
static void measure_pace(viz_session *session) {
    const double t = viz_history_end(session->run.history);
    const double seconds = 1e-9 * (double)(session->status.ticked_ns - session->measured_ns);
    if (session->measured_ns) {
        if (seconds < (isnan(session->real_time_factor) ? 0.25 : 1)) return;
        session->real_time_factor = (t - session->measured_t) / seconds;
    }
    session->measured_ns = session->status.ticked_ns;
    session->measured_t = t;
}

bool viz_session_update(viz_session *session) {
    viz_run *run = &session->run;
    const uint64_t before = viz_history_ticks(run->history);
    const bool had_failed = viz_session_failed(session);
    viz_runner_collect(run->runner, run->history, &session->status);
    const bool ticked = viz_history_ticks(run->history) != before;
    if (ticked && !session->paused) measure_pace(session);
    mark_own_events(run);
    mark_payload(run);
    analyse(session);
    return ticked || viz_session_failed(session) != had_failed;
}

void viz_session_pace(viz_session *session, bool paused, double speed) {
    session->paused = paused;
    session->speed = speed;
    session->real_time_factor = NAN;
    session->measured_ns = 0;
    viz_runner_set_speed(session->run.runner, paused ? 0 : speed);
}

void viz_session_advance(viz_session *session, uint64_t ticks) {
    enum { BATCH = 4096 };
    while (ticks > 0 && !viz_session_failed(session)) {
        ticks -= viz_runner_advance(session->run.runner, ticks < BATCH ? ticks : BATCH);
        viz_session_update(session);
    }
}

bool viz_session_apply(viz_session *session, sky_event event, const char *label, sky_error *error) {
    viz_run *run = &session->run;
    if (!viz_runner_apply(run->runner, &event, error)) return false;
    viz_changes_add(&run->changes, &event);
    add_mark(run, event.at, label);
    viz_runner_collect(run->runner, run->history, &session->status);
    return true;
}

/* It takes the scenario, which may be NULL after an error. */
static bool replace_run(viz_session *session, sky_scenario *scenario, sky_error *error) {
    viz_run run = {.scenario = scenario};
    if (!scenario || !open_run(&run, session->host, error)) return close_run(&run), false;
    viz_run *old = &session->run;
    if (old->history) viz_runner_collect(old->runner, old->history, &session->status);
    if (old->history && viz_history_ticks(old->history) > 0) {
        viz_history_destroy(session->previous);
        session->previous = old->history;
        old->history = NULL;
    }
    close_run(old);
    session->run = run;
    session->analysis = (viz_analysis){0};
    viz_session_update(session);
    viz_session_pace(session, session->paused, session->speed);
    return true;
}

/* It takes the scenario, which may be NULL after an error. */
static bool start_or_fit(viz_session *session, sky_scenario *scenario, viz_pending pending,
                         sky_error *error) {
    if (!scenario || !sky_scenario_needs_kernel(scenario))
        return replace_run(session, scenario, error);
    pending.fit = viz_fit_start(scenario, session->host->seed, error);
    session->pending = pending;
    return pending.fit != NULL;
}

static bool check_nothing_pending(const viz_session *session, sky_error *error) {
    return !session->pending.fit ||
           sky_refuse(error, "a kernel is still being fitted; try again when that is done");
}

bool viz_session_restart(viz_session *session, const char *extra, sky_error *error) {
    if (!check_nothing_pending(session, error)) return false;
    const viz_run *run = &session->run;
    return start_or_fit(session, viz_changes_settle(&run->changes, run->scenario, extra, error),
                        (viz_pending){.extra = viz_format("%s", extra ? extra : "")}, error);
}

bool viz_session_reload(viz_session *session, sky_error *error) {
    if (!check_nothing_pending(session, error)) return false;
    return start_or_fit(session, session->host->load(session->host, error),
                        (viz_pending){.reload = true}, error);
}

bool viz_session_start_pending(viz_session *session, sky_error *error) {
    const viz_pending pending = session->pending;
    session->pending = (viz_pending){0};
    sky_scenario *fitted = viz_fit_finish(pending.fit, error);
    if (!fitted) return false;
    if (session->host->fitted) session->host->fitted(session->host, fitted);
    if (pending.reload) return replace_run(session, fitted, error);

    /* The user may have changed more in the meantime. */
    const char *extra = pending.extra.text[0] ? pending.extra.text : NULL;
    sky_scenario *settled = viz_changes_settle(&session->run.changes, fitted, extra, error);
    sky_scenario_destroy(fitted);
    return replace_run(session, settled, error);
}

viz_session *viz_session_create(viz_host *host, sky_error *error) {
    viz_session *session = calloc(1, sizeof *session);
    if (!session) return (void)sky_out_of_memory(error), NULL;
    session->host = host;
    session->paused = true;
    session->speed = 1;
    if (viz_session_reload(session, error) &&
        (!session->pending.fit || viz_session_start_pending(session, error)))
        return session;
    free(session);
    return NULL;
}

void viz_session_destroy(viz_session *session) {
    if (!session) return;
    if (session->pending.fit) sky_scenario_destroy(viz_fit_finish(session->pending.fit, NULL));
    close_run(&session->run);
    viz_history_destroy(session->previous);
    free(session);
}

double viz_rms_error(const viz_history *history, double from, double to) {
    const uint64_t first = viz_history_tick_at(history, from),
                   last = viz_history_tick_at(history, to);
    const double *start = viz_history_record(history, first),
                 *end = viz_history_record(history, last);
    if (!end || (!start && first > 0) || last < first) return NAN;
    const double sum = end[VIZ_SQUARES] - (start ? start[VIZ_SQUARES] : 0);
    return sqrt((sum + end[VIZ_ERROR] * end[VIZ_ERROR]) / (double)(last - first + 1));
}
