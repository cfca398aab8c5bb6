/* Making scenarios: from a file, or from another one with a case and settings. */
#include "io/text.h"
#include "sim/scenario/keys.h"

#include <stdlib.h>
#include <string.h>

void sky_scenario_destroy(sky_scenario *scenario) {
    if (scenario) sky_document_destroy(scenario->document);
}

/* The scenario lives in its own document. */
static sky_scenario *create(const char *path, sky_error *error) {
    sky_document *document = sky_allocate(1, sizeof *document, error);
    if (!document) return NULL;
    sky_scenario *scenario = sky_document_allocate(document, sizeof *scenario, error);
    document->settings = sky_node_create(document, SKY_MAP, error);
    document->written = sky_node_create(document, SKY_MAP, error);
    path = sky_document_text(document, error, "%s", path);
    if (!scenario || !document->written || !document->settings || !path) {
        sky_document_destroy(document);
        return NULL;
    }
    scenario->document = document;
    scenario->path = path;
    return scenario;
}

static bool add_setting(sky_document *document, const char *setting, sky_error *error) {
    const char *equals = strchr(setting, '=');
    if (!equals) return sky_refuse(error, "--set: '%.200s' has no value; write KEY=VALUE", setting);
    int length = (int)(equals - setting);
    while (length && setting[length - 1] == ' ') length--;
    const bool bare = document->for_table && strncmp(setting, "learner", strlen("learner")) != 0;
    const char *key =
        sky_document_text(document, error, "%s%.*s", bare ? "learner." : "", length, setting);
    sky_node *value = key ? sky_yaml_parse(document, equals + 1, "--set", false, error) : NULL;
    if (key && !value) sky_error_prefix(error, "%.100s: ", key);
    if (!value) return false;
    value->key = key;
    sky_node_append(document->settings, value);
    return true;
}

/* Apply the settings to what is written, and fill the fields. It destroys a scenario that fails. */
static sky_scenario *resolve(sky_scenario *scenario, const sky_scenario *base, bool ready,
                             const char *const *settings, size_t count, sky_error *error) {
    sky_document *document = scenario->document;
    for (size_t i = 0; ready && i < count; i++) ready = add_setting(document, settings[i], error);
    if (ready) document->root = sky_node_copy(document, document->written, error);
    ready = document->root && sky_node_change(document, document->root, document->settings, error);
    if (ready && document->case_applied) sky_node_remove(document->root, "cases");
    ready = ready && sky_scenario_bind(scenario, error) &&
            (document->for_table || sky_scenario_validate(scenario, base, error));
    if (ready) return scenario;
    sky_scenario_destroy(scenario);
    return NULL;
}

sky_scenario *sky_scenario_parse(const char *text, const char *path, const char *const *settings,
                                 size_t count, sky_error *error) {
    sky_scenario *scenario = create(path, error);
    if (!scenario) return NULL;
    const bool ready = sky_scenario_read(scenario->document, text, path, error);
    return resolve(scenario, NULL, ready, settings, count, error);
}

sky_scenario *sky_scenario_load(const char *path, const char *const *settings, size_t count,
                                sky_error *error) {
    char *text = sky_text_read(path, SKY_MAX_SCENARIO_BYTES, error);
    sky_scenario *scenario = text ? sky_scenario_parse(text, path, settings, count, error) : NULL;
    free(text);
    return scenario;
}

/* The file may hold the kernel alone, or under the keys that it has in a scenario. */
static bool read_kernel(sky_document *document, const char *path, sky_error *error) {
    char *text = sky_text_read(path, SKY_MAX_SCENARIO_BYTES, error);
    sky_node *kernel = text ? sky_yaml_parse(document, text, path, true, error) : NULL;
    free(text);
    if (!kernel) return false;
    if (sky_node_child(kernel, "learner")) kernel = sky_node_child(kernel, "learner");
    if (sky_node_child(kernel, "kernel")) kernel = sky_node_child(kernel, "kernel");
    if (!kernel->first)
        return sky_refuse_at(error, &kernel->origin,
                             "holds no kernel; give signal, noise and lengths");
    kernel->key = "learner.kernel";
    sky_node_append(document->settings, kernel);
    return true;
}

sky_scenario *sky_scenario_for_table(const char *kernel_path, const char *const *settings,
                                     size_t count, sky_error *error) {
    sky_scenario *scenario = create("--set", error);
    if (!scenario) return NULL;
    sky_document *document = scenario->document;
    document->for_table = true;
    const bool ready = !kernel_path || read_kernel(document, kernel_path, error);
    return resolve(scenario, NULL, ready, settings, count, error);
}

static bool apply_case(sky_document *document, const sky_scenario *base, const char *name,
                       sky_error *error) {
    const sky_node *cases = sky_node_child(base->document->root, "cases");
    const sky_node *changes = cases ? sky_node_child(cases, name) : NULL;
    document->case_applied = true;
    if (changes) return sky_node_change(document, document->written, changes, error);
    sky_nearest nearest = {.typed = name};
    for (size_t i = 0; i < base->cases.count; i++)
        sky_nearest_offer(&nearest, base->cases.items[i].text);
    if (!nearest.best)
        return sky_refuse(error, "%s: no case '%s'; it has no cases", base->path, name);
    return sky_refuse_key(error, base, "cases", "no case '%s'; did you mean %s?", name,
                          nearest.best);
}

sky_scenario *sky_scenario_vary(const sky_scenario *base, const char *case_name,
                                const char *const *settings, size_t count, sky_error *error) {
    sky_scenario *scenario = create(base->path, error);
    if (!scenario) return NULL;
    memcpy(scenario->extensions, base->extensions, sizeof base->extensions);
    scenario->extension_count = base->extension_count;
    sky_document *document = scenario->document;
    document->for_table = base->document->for_table;
    document->case_applied = base->document->case_applied;
    /* A case leaves the other cases behind, or a campaign would hold their number squared. */
    document->written =
        sky_node_copy_without(document, base->document->written, case_name ? "cases" : NULL, error);
    document->settings = sky_node_copy(document, base->document->settings, error);
    const bool ready = document->written && document->settings &&
                       (!case_name || apply_case(document, base, case_name, error));
    return resolve(scenario, base, ready, settings, count, error);
}

bool sky_scenario_extend(sky_scenario *scenario, const sky_extension *extension, sky_error *error) {
    if (!extension->name) return sky_refuse(error, "an extension needs a name");
    if (scenario->extension_count == SKY_MAX_EXTENSIONS)
        return sky_refuse(error, "a scenario takes at most %d extensions", SKY_MAX_EXTENSIONS);
    scenario->extensions[scenario->extension_count++] = extension;
    return true;
}

sky_origin sky_scenario_origin(const sky_scenario *scenario, const char *key) {
    const sky_node *node = sky_node_find(scenario->document->root, key);
    sky_origin origin = node ? node->origin : (sky_origin){.file = scenario->path};
    origin.key = key;
    return origin;
}

bool sky_locate_key(sky_error *error, const sky_scenario *scenario, const char *key) {
    const sky_origin origin = sky_scenario_origin(scenario, key);
    return sky_locate(error, &origin);
}
