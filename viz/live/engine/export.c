#include "viz/live/engine/export.h"

#include "io/json.h"
#include "viz/chart/figure.h"
#include "viz/live/engine/record.h"
#include "viz/live/engine/replay.h"

#include <errno.h>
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

/* It takes the scenario, which may be NULL after an error. */
static bool write_scenario(sky_scenario *scenario, const char *path, sky_error *error) {
    sky_file file = {0};
    const bool written = scenario && sky_file_open(&file, path, error) &&
                         sky_scenario_write(scenario, NULL, 0, file.stream, error) &&
                         sky_file_commit(&file, error);
    sky_file_discard(&file);
    sky_scenario_destroy(scenario);
    return written;
}

bool viz_save_settings(const viz_session *session, viz_saved *saved, sky_error *error) {
    const viz_run *run = &session->run;
    return choose_path(session, "settings", ".yaml", saved, error) &&
           write_scenario(viz_changes_settle(&run->changes, run->scenario, NULL, error),
                          saved->path, error);
}

static bool write_trace(const viz_session *session, const char *path, sky_error *error) {
    const viz_history *history = session->run.history;
    const sky_layout *layout = viz_session_layout(session);
    const bool bounds = !session->run.why_no_bounds;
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
    sky_json_count(&json, "trial", host->trial);
    sky_json_number(&json, "trace_from", saved->from);
    sky_json_number(&json, "trace_to", saved->to);
    sky_json_count(&json, "rows", viz_history_ticks(run->history) - oldest);
    sky_json_count(&json, "rows_dropped", oldest);
    sky_json_count(&json, "changes", run->changes.count);
    sky_json_number(&json, "replays_to",
                    run->changes.overflowed ? run->changes.overflowed_at : saved->to);
    sky_json_text(&json, "replay",
                  viz_format("skysim run scenario.yaml --seed %llu --trial %llu",
                             (unsigned long long)host->seed, (unsigned long long)host->trial)
                      .text);
    sky_json_end(&json);
    return sky_file_commit(&file, error);
}

typedef struct member {
    char path[SKY_MAX_PATH + 32];
} member;

static member inside(const viz_saved *saved, const char *name) {
    member file;
    snprintf(file.path, sizeof file.path, "%s/%s", saved->path, name);
    return file;
}

bool viz_export(const viz_session *session, cairo_surface_t *picture, viz_saved *saved,
                sky_error *error) {
    const viz_run *run = &session->run;
    if (!choose_path(session, "export", "", saved, error)) return false;
    if (mkdir(saved->path, 0777) != 0)
        return sky_fail(error, "%s: cannot create the folder: %s", saved->path, strerror(errno));
    saved->from = (double)viz_history_oldest(run->history) * run->scenario->step;
    saved->to = viz_history_end(run->history);
    return viz_png_save(picture, inside(saved, "window.png").path, error) &&
           write_trace(session, inside(saved, "trace.csv").path, error) &&
           write_coverage(session, saved, inside(saved, "export.json").path, error) &&
           write_scenario(viz_replay_scenario(session, error), inside(saved, "scenario.yaml").path,
                          error);
}
