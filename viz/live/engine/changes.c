#include "viz/live/engine/changes.h"

#include "io/number.h"
#include "io/yaml/document.h"
#include "viz/chart/canvas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

double viz_rounded(double value, int digits) {
    sky_number_parse(viz_format("%.*e", digits - 1, value).text, &value);
    return value;
}

viz_yaml viz_write_values(const double *values, size_t n, bool matrix) {
    bool full = false, equal = true;
    const size_t stride = matrix ? n + 1 : 1;
    for (size_t i = 0; i < (matrix ? n * n : n); i++) {
        if (i % stride) full = full || values[i] != 0;
        else equal = equal && values[i] == values[0];
    }
    const size_t count = full ? n * n : equal ? 1 : n;
    viz_yaml written;
    char *end = stpcpy(written.text, full ? "[[" : count > 1 ? "[" : "");
    for (size_t i = 0; i < count; i++) {
        if (i) end = stpcpy(end, i % n ? ", " : "], [");
        const double value = values[full ? i : i * stride];
        end = stpcpy(end, isinf(value) ? "off" : sky_number_format(value).text);
    }
    stpcpy(end, full ? "]]" : count > 1 ? "]" : "");
    return written;
}

bool viz_settings_put(viz_settings *settings, const char *key, const char *value,
                      sky_error *error) {
    char *item = NULL;
    if (asprintf(&item, "%s=%s", key, value) < 0) return sky_out_of_memory(error);
    size_t i = 0;
    while (i < settings->count && strncmp(settings->items[i], item, strlen(key) + 1) != 0) i++;
    if (i == VIZ_MAX_SETTINGS) return free(item), sky_refuse(error, "too many settings changed");
    if (i < settings->count) free(settings->items[i]);
    else settings->count++;
    settings->items[i] = item;
    return true;
}

void viz_settings_drop(viz_settings *settings, const char *key_prefix) {
    size_t kept = 0;
    for (size_t i = 0; i < settings->count; i++) {
        if (strncmp(settings->items[i], key_prefix, strlen(key_prefix)) == 0)
            free(settings->items[i]);
        else settings->items[kept++] = settings->items[i];
    }
    settings->count = kept;
}

void viz_settings_free(viz_settings *settings) { viz_settings_drop(settings, ""); }

sky_scenario *viz_settings_apply(const viz_settings *settings, const sky_scenario *scenario,
                                 const char *case_name, sky_error *error) {
    return sky_scenario_vary(scenario, case_name, (const char *const *)settings->items,
                             settings->count, error);
}

/* Whether a case gives the key, by itself or within a section. */
static bool cases_compare(const sky_scenario *scenario, const char *key) {
    const sky_node *cases = sky_node_child(scenario->document->root, "cases");
    for (const sky_node *changes = cases ? cases->first : NULL; changes; changes = changes->next)
        for (const sky_node *change = changes->first; change; change = change->next) {
            const size_t length = strlen(change->key);
            if (strncmp(key, change->key, length) != 0) continue;
            if (!key[length] || (key[length] == '.' && sky_node_find(change, key + length + 1)))
                return true;
        }
    return false;
}

viz_settings viz_settings_for_case(const viz_settings *settings, const sky_scenario *scenario,
                                   const char *case_name) {
    viz_settings kept = {0};
    for (size_t i = 0; i < settings->count; i++) {
        const char *item = settings->items[i];
        if (cases_compare(scenario, viz_format("%.*s", (int)strcspn(item, "="), item).text))
            continue;
        sky_scenario *tried = sky_scenario_vary(scenario, case_name, &item, 1, NULL);
        if (tried && (kept.items[kept.count] = strdup(item))) kept.count++;
        sky_scenario_destroy(tried);
    }
    return kept;
}

void viz_event_log_add(viz_event_log *log, double at, const char *name, const char *value) {
    if (log->overflowed) return;
    log->numbers++;
    for (const char *letter = value; *letter; letter++) log->numbers += *letter == ',';
    const bool allowed = log->count < VIZ_MAX_CHANGES && log->numbers <= VIZ_MAX_CHANGED_NUMBERS;
    const size_t room = strlen(name) + strlen(value) + 64;
    char *text = allowed ? realloc(log->text, log->length + room) : NULL;
    log->overflowed = !text;
    log->overflowed_at = viz_tidy_time(at);
    if (!text) return;
    log->text = text;
    log->length += (size_t)snprintf(text + log->length, room, "{at: %s, %s: %s}, ",
                                    sky_number_format(viz_tidy_time(at)).text, name, value);
    log->count++;
}

sky_scenario *viz_with_events(const sky_scenario *scenario, const char *events, sky_error *error) {
    char *setting = NULL;
    if (asprintf(&setting, "events=[%s]", events ? events : "") < 0)
        return (void)sky_out_of_memory(error), NULL;
    sky_scenario *varied = sky_scenario_vary(scenario, NULL, (const char *[]){setting}, 1, error);
    free(setting);
    return varied;
}

sky_sim *viz_probe_create(const sky_scenario *scenario, uint64_t seed, uint64_t trial,
                          sky_error *error) {
    sky_sim *sim = sky_sim_create_with(scenario, &(sky_sim_options){.no_learner = true}, error);
    if (sim && !sky_sim_begin(sim, seed, trial, error)) return sky_sim_destroy(sim), NULL;
    return sim;
}
