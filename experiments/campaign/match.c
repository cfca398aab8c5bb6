/* Whether a campaign is the one that was begun. Settings are compared once loaded, so that neither
 * comments, nor the order of keys, nor the defaults that a later version adds make a difference. */
#include "experiments/campaign/journal.h"
#include "io/folder.h"
#include "io/number.h"
#include "io/yaml/document.h"

#include <string.h>

static bool same_scalar(const sky_node *before, const sky_node *now, sky_error *error) {
    if (before->path && now->path)
        return sky_same_contents(before->path, now->path) ||
               sky_refuse(error, ": %s differs from the copy %s", now->path, before->path);
    double a, b;
    const bool numbers = sky_number_parse(before->text, &a) && sky_number_parse(now->text, &b);
    return (numbers ? a == b : strcmp(before->text, now->text) == 0) ||
           sky_refuse(error, " was %.200s and is now %.200s", before->text, now->text);
}

static bool is_given(const sky_node *node) { return node && node->kind != SKY_NULL; }

static bool same_value(const sky_node *before, const sky_node *now, sky_error *error);

/* At the top, `trials` may grow, and the cases have been applied. */
static bool same_keys(const sky_node *before, const sky_node *now, bool top, sky_error *error) {
    const sky_node *const maps[] = {before, now};
    for (size_t i = 0; i < SKY_COUNT(maps); i++)
        for (const sky_node *child = maps[i]->first; child; child = child->next) {
            const char *key = child->key;
            if (top && (strcmp(key, "trials") == 0 || strcmp(key, "cases") == 0)) continue;
            if (i && sky_node_child(before, key)) continue;
            if (same_value(sky_node_child(before, key), sky_node_child(now, key), error)) continue;
            sky_error_prefix(error, "%s%s", top ? "" : ".", key);
            return false;
        }
    return true;
}

/* The message is what follows the key's name. */
static bool same_value(const sky_node *before, const sky_node *now, sky_error *error) {
    static const sky_node no_keys = {.kind = SKY_MAP};
    if (!is_given(before) && !is_given(now)) return true;
    if (!is_given(before))
        return now->kind == SKY_MAP ? same_keys(&no_keys, now, false, error)
                                    : sky_refuse(error, " was added");
    if (!is_given(now))
        return before->kind == SKY_MAP ? same_keys(before, &no_keys, false, error)
                                       : sky_refuse(error, " was removed");
    if (before->kind != now->kind || (now->kind == SKY_SEQUENCE && before->count != now->count))
        return sky_refuse(error, " has changed");
    if (now->kind == SKY_SCALAR) return same_scalar(before, now, error);
    if (now->kind == SKY_MAP) return same_keys(before, now, false, error);
    for (const sky_node *a = before->first, *b = now->first; a; a = a->next, b = b->next)
        if (!same_value(a, b, error)) return false;
    return true;
}

static bool same_variant(const sky_scenario *recorded, const char *name, const sky_variant *variant,
                         sky_error *error) {
    if (strcmp(name, variant->name) != 0)
        return sky_refuse(error, "it had the case %.200s where there is now %.200s", name,
                          variant->name);
    sky_scenario *before = sky_scenario_vary(recorded, name, NULL, 0, error);
    const bool same =
        before && same_keys(before->document->root, variant->scenario->document->root, true, error);
    sky_scenario_destroy(before);
    if (!same) sky_error_prefix(error, "in case %.200s, ", name);
    return same;
}

bool sky_plan_matches(const sky_plan *plan, const char *path, sky_error *error) {
    sky_scenario *recorded = sky_scenario_load(path, NULL, 0, error);
    if (!recorded) return false;
    bool same = recorded->cases.count == plan->count ||
                sky_refuse(error, "the count of cases was %zu and is now %zu",
                           recorded->cases.count, plan->count);
    for (size_t i = 0; same && i < plan->count; i++)
        same = same_variant(recorded, recorded->cases.items[i].text, &plan->variants[i], error);
    sky_scenario_destroy(recorded);
    if (!same) sky_error_prefix(error, "the scenario has changed since the campaign began: ");
    return same;
}
