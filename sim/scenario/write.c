/* The resolved copy of a scenario. */
#include "io/number.h"
#include "sim/scenario/keys.h"

#include <errno.h>
#include <math.h>
#include <string.h>

typedef struct writer {
    sky_document *scratch;
    sky_relocator *relocator;
    sky_error *error;
} writer;

static bool relocate(const writer *w, sky_node *node) {
    for (sky_node *child = node->first; child; child = child->next)
        if (!relocate(w, child)) return false;
    if (!node->path) return true;
    char *absolute = realpath(node->path, NULL);
    if (!absolute) return sky_refuse(w->error, "%s: cannot read: %s", node->path, strerror(errno));
    const char *path =
        w->relocator ? w->relocator->move(w->relocator, absolute, w->error) : absolute;
    node->text = path ? sky_document_text(w->scratch, w->error, "%s", path) : NULL;
    free(absolute);
    return node->text != NULL;
}

/* A copy of the scenario's tree without its cases, with paths that hold from anywhere. */
static sky_node *portable_tree(const writer *w, const sky_scenario *scenario) {
    sky_node *tree = sky_node_copy_without(w->scratch, scenario->document->root, "cases", w->error);
    return tree && relocate(w, tree) ? tree : NULL;
}

static bool add_change(const writer *w, sky_node *changes, const char *key, const sky_node *value) {
    sky_node *copy = value ? sky_node_copy(w->scratch, value, w->error)
                           : sky_node_create(w->scratch, SKY_NULL, w->error);
    if (!copy) return false;
    copy->key = key;
    sky_node_append(changes, copy);
    return true;
}

/* Add the dotted keys that turn `from` into `to`, or only those that were left to their defaults.
 */
static bool add_differences(const writer *w, const sky_key *keys, const sky_node *from,
                            const sky_node *to, const char *prefix, bool defaults_only,
                            sky_node *changes) {
    for (const sky_key *key = keys; key->name; key++) {
        const sky_node *a = sky_node_child(from, key->name), *b = sky_node_child(to, key->name);
        if (a && b ? sky_node_equal(a, b) : a == b) continue;
        const bool descend = a && b && key->kind == SKY_KEY_SECTION;
        const char *name = sky_document_text(w->scratch, w->error, "%s%s%s", prefix, key->name,
                                             descend ? "." : "");
        if (!name) return false;
        if (!descend && defaults_only &&
            ((b ? b : a)->origin.column || sky_node_child(changes, name)))
            continue;
        if (!(descend ? add_differences(w, key->keys, a, b, name, defaults_only, changes)
                      : add_change(w, changes, name, b)))
            return false;
    }
    return true;
}

static bool add_case(const writer *w, const sky_node *base, const sky_case *variation,
                     sky_node *cases) {
    const sky_node *tree = portable_tree(w, variation->scenario);
    sky_node *changes = sky_node_create(w->scratch, SKY_MAP, w->error);
    if (!tree || !changes) return false;
    changes->key = variation->name;
    sky_node_append(cases, changes);
    return add_differences(w, sky_scenario_keys, base, tree, "", false, changes);
}

/* One of the scenario's own cases as it stands, but for what only applying it finds: its paths, and
 * the defaults that it changes, which `base` spells out. */
static bool add_own_case(const writer *w, const sky_scenario *scenario, const sky_node *base,
                         const sky_node *changes, sky_node *cases) {
    sky_node *copy = sky_node_copy(w->scratch, changes, w->error);
    if (!copy) return false;
    sky_node_append(cases, copy);
    /* A case that cannot be applied must not stop the run that does not use it. */
    sky_scenario *applied = sky_scenario_vary(scenario, changes->key, NULL, 0, NULL);
    const writer lenient = {w->scratch, w->relocator, NULL};
    const sky_node *tree = applied ? portable_tree(&lenient, applied) : NULL;
    for (sky_node *change = tree ? copy->first : NULL; change; change = change->next) {
        const sky_node *value = sky_node_find(tree, change->key);
        if (value && value->path) change->text = value->text;
        for (sky_node *part = value && change->kind == SKY_MAP ? change->first : NULL; part;
             part = part->next) {
            const sky_node *moved = sky_node_child(value, part->key);
            if (moved && moved->path) part->text = moved->text;
        }
    }
    sky_scenario_destroy(applied);
    return !tree || add_differences(w, sky_scenario_keys, base, tree, "", true, copy);
}

static bool write_tree(const writer *w, const sky_scenario *scenario, const sky_case *cases,
                       size_t count, FILE *stream) {
    sky_node *tree = portable_tree(w, scenario);
    sky_node *all = sky_node_create(w->scratch, SKY_MAP, w->error);
    if (!tree || !all) return false;
    for (size_t i = 0; cases && i < count; i++)
        if (!add_case(w, tree, &cases[i], all)) return false;
    const sky_node *own = cases ? NULL : sky_node_child(scenario->document->root, "cases");
    for (const sky_node *changes = own ? own->first : NULL; changes; changes = changes->next)
        if (!add_own_case(w, scenario, tree, changes, all)) return false;
    all->key = "cases";
    if (all->first) sky_node_append(tree, all);
    return sky_yaml_write(tree, stream, w->error);
}

bool sky_scenario_write_moved(const sky_scenario *scenario, const sky_case *cases, size_t count,
                              sky_relocator *relocator, FILE *stream, sky_error *error) {
    const writer w = {sky_allocate(1, sizeof(sky_document), error), relocator, error};
    const bool written = w.scratch && write_tree(&w, scenario, cases, count, stream);
    sky_document_destroy(w.scratch);
    return written;
}

bool sky_scenario_write(const sky_scenario *scenario, const sky_case *cases, size_t count,
                        FILE *stream, sky_error *error) {
    return sky_scenario_write_moved(scenario, cases, count, NULL, stream, error);
}

/* ---- Events ---- */

static void write_numbers(const char *key, const sky_numbers *numbers, FILE *stream) {
    if (numbers->automatic) fprintf(stream, ", %s: auto", key);
    if (!numbers->count) return;
    const size_t width = numbers->rows ? numbers->count / numbers->rows : numbers->count;
    const bool matrix = numbers->rows > 0, list = matrix || numbers->count > 1;
    fprintf(stream, ", %s: %s%s", key, list ? "[" : "", matrix ? "[" : "");
    for (size_t i = 0; i < numbers->count; i++) {
        if (i > 0) fputs(i % width ? ", " : "], [", stream);
        fputs(numbers->items[i] == INFINITY ? "off" : sky_number_format(numbers->items[i]).text,
              stream);
    }
    fprintf(stream, "%s%s", matrix ? "]" : "", list ? "]" : "");
}

static void write_switch(const char *key, sky_switch value, FILE *stream) {
    if (value != SKY_UNCHANGED)
        fprintf(stream, ", %s: %s", key, value == SKY_ON ? "true" : "false");
}

void sky_event_write(const sky_event *event, FILE *stream) {
    fprintf(stream, "{at: %s", sky_number_format(event->at).text);
    for (size_t i = 0; i < event->settings.count; i++)
        write_numbers(event->settings.items[i].name, &event->settings.items[i].numbers, stream);
    write_numbers("noise", &event->noise, stream);
    write_switch("hold_compensation", event->hold_compensation, stream);
    if (event->learner.text) fprintf(stream, ", learner: %s", event->learner.text);
    write_switch("learning", event->learning, stream);
    if (event->clear) write_switch("clear", SKY_ON, stream);
    write_numbers("push", &event->push, stream);
    if (event->push.count) fprintf(stream, ", for: %s", sky_number_format(event->push_for).text);
    fputc('}', stream);
}
