/* Saving from the window: the settings, and a run with a scenario that replays it. */
#include "io/folder.h"
#include "io/json.h"
#include "io/number.h"
#include "viz/live/engine/session.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool choose_path(const viz_session *session, const char *stem, const char *ending,
                        viz_saved *saved, sky_error *error) {
    const char *folder = session->host->folder(session->host, session->run.scenario, error);
    if (!folder) return false;
    for (unsigned number = 1;; number++) {
        if (snprintf(saved->path, SKY_MAX_PATH, "%s/%s-%u%s", folder, stem, number, ending) >=
            SKY_MAX_PATH)
            return sky_refuse(error, "%.200s…: the path is too long", folder);
        if (access(saved->path, F_OK) != 0) return true;
    }
}

/* It takes the scenario, which may be NULL after an error. The file's cases go with it, unless the
 * run is of one of them. A case that cannot be applied is left out. */
static bool write_scenario(const viz_session *session, sky_scenario *scenario, const char *path,
                           sky_error *error) {
    if (!scenario) return false;
    sky_case *cases = calloc(scenario->cases.count + 1, sizeof *cases);
    size_t count = 0;
    for (size_t i = 0; cases && i < scenario->cases.count; i++) {
        const char *name = scenario->cases.items[i].text;
        viz_settings shared = viz_settings_for_case(&session->settings, session->file, name);
        cases[count] = (sky_case){name, viz_settings_apply(&shared, session->file, name, NULL)};
        viz_settings_free(&shared);
        count += cases[count].scenario != NULL;
    }
    sky_file file = {0};
    const bool written = (cases || sky_out_of_memory(error)) && sky_file_open(&file, path, error) &&
                         sky_scenario_write(scenario, cases, count, file.stream, error) &&
                         sky_file_commit(&file, error);
    sky_file_discard(&file);
    while (count) sky_scenario_destroy((sky_scenario *)cases[--count].scenario);
    free(cases);
    sky_scenario_destroy(scenario);
    return written;
}

bool viz_save_settings(const viz_session *session, viz_saved *saved, sky_error *error) {
    return choose_path(session, "settings", ".yaml", saved, error) &&
           write_scenario(session, viz_session_scenario(session, error), saved->path, error);
}

/* ---- The scenario with which `skysim run` repeats a live run ---- */

/* The default domain and automatic settings come from the reference over the duration. A longer run
 * would choose others, so it is told those of `sim`, which follows the live run's events. */
static bool lengthen(const sky_sim *sim, double duration, viz_settings *settings,
                     sky_error *error) {
    char domain[64 * SKY_MAX_INPUTS], *end = stpcpy(domain, "[");
    for (size_t i = 0; i < sky_sim_layout(sim)->inputs; i++) {
        double range[2];
        sky_sim_domain(sim, i, range);
        end += sprintf(end, "[%s, %s],", sky_number_format(range[0]).text,
                       sky_number_format(range[1]).text);
    }
    stpcpy(end, "]");
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(sky_sim_controller(sim), i, &now); i++)
        if (now.automatic &&
            !viz_settings_put(settings, viz_format("%s.%s", now.section, now.setting->name).text,
                              viz_write_setting(&now).text, error))
            return false;
    return viz_settings_put(settings, "bounds.domain", domain, error) &&
           viz_settings_put(settings, "duration", sky_number_format(duration).text, error);
}

static void pin_automatic(const sky_sim *sim, double at, FILE *stream) {
    sky_current_setting now;
    for (size_t i = 0; sky_controller_setting(sky_sim_controller(sim), i, &now); i++)
        if (now.automatic)
            fprintf(stream, "{at: %s, %s: %s}, ", sky_number_format(at).text, now.setting->name,
                    viz_write_setting(&now).text);
}

/* The user's change came before its tick began, and so before the scenario's events of that tick,
 * which are moved onto the tick to say so. `sim` is NULL unless the run is lengthened. */
static char *merge_events(const sky_scenario *own, const sky_scenario *made, sky_sim *sim) {
    const sky_event *mine = own->events.items, *theirs = made->events.items;
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) return NULL;
    double at = 0;
    for (size_t i = 0, j = 0; i < own->events.count || j < made->events.count;) {
        const bool own_first =
            j == made->events.count ||
            (i < own->events.count && mine[i].at <= theirs[j].at - (1 - 1e-6) * own->step);
        sky_event event = own_first ? mine[i++] : theirs[j++];
        event.at = at = fmax(event.at, at);
        sky_event_write(&event, stream);
        fputs(", ", stream);
        if (sim && sky_sim_apply(sim, &event, NULL) && (event.settings.count || event.learner.text))
            pin_automatic(sim, at, stream);
    }
    return fclose(stream) == 0 ? text : (free(text), NULL);
}

static sky_scenario *replay_scenario(const viz_session *session, sky_error *error) {
    const viz_run *run = &session->run;
    viz_settings settings = {0};
    sky_scenario *made = viz_with_events(run->scenario, run->changes.text, error);
    sky_sim *sim = NULL;
    bool ready = made != NULL;
    if (ready && viz_history_ticks(run->history) > run->scenario->ticks) {
        sim = viz_probe_create(run->scenario, session->host->seed, session->trial, error);
        ready =
            sim && lengthen(sim, viz_tidy_time(viz_history_end(run->history)), &settings, error);
    }
    char *events = ready ? merge_events(run->scenario, made, sim) : NULL;
    if (ready && !events) ready = sky_out_of_memory(error);
    sky_scenario *longer = ready ? viz_settings_apply(&settings, run->scenario, NULL, error) : NULL;
    sky_scenario *replay = longer ? viz_with_events(longer, events, error) : NULL;
    free(events);
    viz_settings_free(&settings);
    sky_sim_destroy(sim);
    sky_scenario_destroy(longer);
    sky_scenario_destroy(made);
    return replay;
}

/* ---- The export ---- */

static bool write_trace(const viz_session *session, const char *path, sky_error *error) {
    const viz_history *history = session->run.history;
    const sky_layout *layout = viz_session_layout(session);
    const bool bounds = session->run.has_bounds;
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    sky_layout_write_header(layout, bounds, file.stream);
    for (uint64_t tick = viz_history_oldest(history); tick < viz_history_ticks(history); tick++)
        sky_layout_write_row(layout, bounds, viz_history_record(history, tick) + VIZ_TRACE,
                             file.stream);
    return sky_file_commit(&file, error);
}

static bool write_coverage(const viz_session *session, const viz_saved *saved, const char *path,
                           sky_error *error) {
    const viz_run *run = &session->run;
    const viz_host *host = session->host;
    const uint64_t oldest = viz_history_oldest(run->history);
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    sky_json json = {.stream = file.stream};
    sky_json_object(&json, NULL);
    sky_json_count(&json, "format", 1);
    sky_json_text(&json, "version", sky_version());
    sky_json_count(&json, "seed", host->seed);
    sky_json_count(&json, "trial", session->trial);
    sky_json_number(&json, "trace_from", saved->from);
    sky_json_number(&json, "trace_to", saved->to);
    sky_json_count(&json, "rows", viz_history_ticks(run->history) - oldest);
    sky_json_count(&json, "rows_dropped", oldest);
    sky_json_count(&json, "changes", run->changes.count);
    sky_json_number(&json, "replays_to",
                    run->changes.overflowed ? run->changes.overflowed_at : saved->to);
    sky_json_text(&json, "replay",
                  viz_format("skysim run scenario.yaml --seed %llu --trial %llu",
                             (unsigned long long)host->seed, (unsigned long long)session->trial)
                      .text);
    sky_json_end(&json);
    return sky_file_commit(&file, error);
}

bool viz_export(const viz_session *session, cairo_surface_t *picture, viz_saved *saved,
                sky_error *error) {
    const viz_run *run = &session->run;
    if (!choose_path(session, "export", "", saved, error)) return false;
    if (mkdir(saved->path, 0777) != 0)
        return sky_fail(error, "%s: cannot create the folder: %s", saved->path, strerror(errno));
    saved->from = viz_tidy_time((double)viz_history_oldest(run->history) * run->scenario->step);
    saved->to = viz_tidy_time(viz_history_end(run->history));
    return viz_png_save(picture, sky_path_join(saved->path, "window.png").text, error) &&
           write_trace(session, sky_path_join(saved->path, "trace.csv").text, error) &&
           write_coverage(session, saved, sky_path_join(saved->path, "export.json").text, error) &&
           write_scenario(session, replay_scenario(session, error),
                          sky_path_join(saved->path, "scenario.yaml").text, error);
}
