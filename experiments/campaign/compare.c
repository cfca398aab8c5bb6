#include "experiments/campaign/compare.h"

#include "io/folder.h"
#include "io/number.h"
#include "io/yaml/document.h"

#include <string.h>

/* The first dotted keys whose values differ. A value that is not given is NULL. */
typedef struct changes {
    const char *ignored; /* a section, besides `cases`; may be NULL */
    size_t count;
    struct {
        sky_setting_text key;
        const sky_node *before, *now;
    } items[SKY_MAX_DIFFERENCES];
} changes;

static bool is_within(const char *key, const char *section) {
    const size_t length = strlen(section);
    return strncmp(key, section, length) == 0 && (!key[length] || key[length] == '.');
}

/* False once there is no more room. */
static bool note_change(changes *found, const char *key, const sky_node *before,
                        const sky_node *now) {
    if (is_within(key, "cases") || (found->ignored && is_within(key, found->ignored))) return true;
    for (size_t i = 0; i < found->count; i++)
        if (is_within(key, found->items[i].key.text)) return true;
    if (found->count == SKY_MAX_DIFFERENCES) return false;
    snprintf(found->items[found->count].key.text, sizeof(sky_setting_text), "%s", key);
    found->items[found->count].before = before;
    found->items[found->count++].now = now;
    return true;
}

static const sky_node *given(const sky_node *node) {
    return node && node->kind != SKY_NULL ? node : NULL;
}

static const sky_node *child_of(const sky_node *map, const char *key) {
    return map ? given(sky_node_child(map, key)) : NULL;
}

static bool same_scalar(const sky_node *a, const sky_node *b) {
    if (a->path && b->path)
        return sky_same_file(a->path, b->path) || sky_same_contents(a->path, b->path);
    /* Earlier versions spelled out a fixed default, which `auto` has replaced. */
    if (b->key && strcmp(b->key, "diverged_at") == 0 && !b->origin.column &&
        strcmp(a->text, "1e3") == 0)
        return true;
    double x, y;
    const bool numbers = sky_number_parse(a->text, &x) && sky_number_parse(b->text, &y);
    return numbers ? x == y : strcmp(a->text, b->text) == 0;
}

/* Note the changes from a to b. With nowhere to note them, it is false at the first. */
static bool walk(changes *found, const char *key, const sky_node *a, const sky_node *b) {
    if ((!a || a->kind == SKY_MAP) && (!b || b->kind == SKY_MAP)) {
        const sky_node *const maps[] = {a, b};
        for (size_t i = 0; i < SKY_COUNT(maps); i++)
            for (const sky_node *child = maps[i] ? maps[i]->first : NULL; child;
                 child = child->next) {
                if (i && a && sky_node_child(a, child->key)) continue;
                sky_setting_text inner;
                snprintf(inner.text, sizeof inner.text, "%s%s%s", key, *key ? "." : "", child->key);
                if (!walk(found, inner.text, child_of(a, child->key), child_of(b, child->key)))
                    return false;
            }
        return true;
    }
    bool same = a && b && a->kind == b->kind && a->count == b->count &&
                (a->kind != SKY_SCALAR || same_scalar(a, b));
    for (const sky_node *x = same ? a->first : NULL, *y = same ? b->first : NULL; same && x;
         x = x->next, y = y->next)
        same = walk(NULL, "", given(x), given(y));
    return same || (found && note_change(found, key, a, b));
}

static const sky_node *root_of(const sky_scenario *scenario) { return scenario->document->root; }

/* ---- A campaign against its record ---- */

bool sky_plan_recall_kernels(sky_plan *plan, const sky_scenario *recorded, sky_error *error) {
    bool ok = true;
    for (size_t i = 0; ok && i < plan->count; i++) {
        if (!sky_scenario_needs_kernel(plan->variants[i].scenario)) continue;
        sky_scenario *before = sky_scenario_vary(recorded, plan->variants[i].name, NULL, 0, NULL);
        ok = !before || sky_plan_borrow_kernels(plan, i, before, error);
        sky_scenario_destroy(before);
    }
    return ok;
}

static bool refuse_change(const char *key, const sky_node *before, const sky_node *now,
                          sky_error *error) {
    if (!before || !now) return sky_refuse(error, "%s was %s", key, now ? "added" : "removed");
    if (before->path && now->path)
        return sky_refuse(error, "%s: %s differs from the copy %s", key, now->path, before->path);
    if (before->kind != SKY_SCALAR || now->kind != SKY_SCALAR)
        return sky_refuse(error, "%s has changed", key);
    return sky_refuse(error, "%s was %.200s and is now %.200s", key, before->text, now->text);
}

static bool same_variant(const sky_plan *plan, size_t index, const sky_scenario *recorded,
                         sky_error *error) {
    const sky_variant *variant = &plan->variants[index];
    const char *name = recorded->cases.items[index].text;
    if (strcmp(name, variant->name) != 0)
        return sky_refuse(error, "it had the case %.200s where there is now %.200s", name,
                          variant->name);
    sky_scenario *before = sky_scenario_vary(recorded, name, NULL, 0, error);
    changes found = {.ignored = "trials"};
    if (before) walk(&found, "", root_of(before), root_of(variant->scenario));
    const bool same =
        before && (!found.count || refuse_change(found.items->key.text, found.items->before,
                                                 found.items->now, error));
    sky_scenario_destroy(before);
    if (!same) sky_error_prefix(error, "in case %.200s, ", name);
    return same;
}

bool sky_plan_matches(const sky_plan *plan, const sky_scenario *recorded, sky_error *error) {
    bool same = recorded->cases.count == plan->count ||
                sky_refuse(error, "the count of cases was %zu and is now %zu",
                           recorded->cases.count, plan->count);
    for (size_t i = 0; same && i < plan->count; i++) same = same_variant(plan, i, recorded, error);
    if (!same) sky_error_prefix(error, "the scenario has changed since the campaign began: ");
    return same;
}

/* ---- Cases against each other ---- */

static void write_flow(const sky_node *node, FILE *stream) {
    if (!given(node) || node->kind == SKY_SCALAR) {
        fputs(given(node) ? node->text : "not set", stream);
        return;
    }
    fputc(node->kind == SKY_MAP ? '{' : '[', stream);
    for (const sky_node *child = node->first; child; child = child->next) {
        if (node->kind == SKY_MAP) fprintf(stream, "%s: ", child->key);
        write_flow(child, stream);
        if (child->next) fputs(", ", stream);
    }
    fputc(node->kind == SKY_MAP ? '}' : ']', stream);
}

sky_setting_text sky_variant_setting(const sky_variant *variant, const char *key) {
    sky_setting_text value = {"auto"};
    if (variant->auto_kernel && is_within(key, "learner.kernel")) return value;
    size_t end = sizeof value.text - 2 * sizeof "…";
    FILE *stream = fmemopen(value.text, end + 2, "w");
    if (!stream) return (sky_setting_text){"?"};
    write_flow(sky_node_find(root_of(variant->scenario), key), stream);
    fclose(stream);
    if (strlen(value.text) <= end) return value;
    while (end && (value.text[end] & 0xC0) == 0x80) end--;
    memcpy(value.text + end, "…", sizeof "…");
    return value;
}

/* Boyer and Moore's vote: only the value that is left standing can have a majority. */
static sky_setting_text usual_value(const sky_plan *plan, const char *key) {
    const size_t cases = sky_plan_cases(plan);
    sky_setting_text usual = {""};
    size_t lead = 0, votes = 0;
    for (size_t i = 0; i < cases; i++) {
        const sky_setting_text value = sky_variant_setting(&plan->variants[i], key);
        if (!lead) usual = value;
        if (strcmp(value.text, usual.text) == 0) lead++;
        else lead--;
    }
    for (size_t i = 0; i < cases; i++)
        votes += strcmp(sky_variant_setting(&plan->variants[i], key).text, usual.text) == 0;
    return 2 * votes > cases && votes < cases ? usual : (sky_setting_text){""};
}

void sky_plan_differences(const sky_plan *plan, sky_differences *differences) {
    const sky_variant *first = plan->variants;
    changes found = {0};
    for (const sky_variant *other = first + 1; other < first + sky_plan_cases(plan); other++) {
        /* Kernels that are `auto` are alike, however they came out. */
        found.ignored = first->auto_kernel && other->auto_kernel ? "learner.kernel" : NULL;
        walk(&found, "", root_of(first->scenario), root_of(other->scenario));
    }
    differences->count = found.count;
    for (size_t i = 0; i < found.count; i++) {
        differences->keys[i] = found.items[i].key;
        differences->usual[i] = usual_value(plan, found.items[i].key.text);
    }
}

const char *sky_plan_why_unlike(const sky_plan *plan) {
    const sky_variant *first = plan->variants;
    const sky_node *output = given(sky_node_find(root_of(first->scenario), "system.output"));
    for (const sky_variant *other = first + 1; other < first + plan->count; other++) {
        if (!first->joints != !other->joints)
            return "some cases have a `plant`, whose error is in positions and velocities, and "
                   "others a `system`, whose error is its output";
        if (first->joints != other->joints)
            return "the plants differ in their number of joints, and so in what the error holds";
        if (first->outputs != other->outputs ||
            !walk(NULL, "", output,
                  given(sky_node_find(root_of(other->scenario), "system.output"))))
            return "the cases differ in `system.output`, which is their error";
    }
    return NULL;
}
