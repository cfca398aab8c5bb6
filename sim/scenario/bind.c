/* Walks a scenario's maps beside the table of keys. */
#include "io/number.h"
#include "sim/expr/program.h"
#include "sim/scenario/keys.h"

#include <math.h>
#include <string.h>

static const char *dotted(sky_binder *b, const char *prefix, const char *name) {
    return sky_document_text(b->document, b->error, "%s%s%s", prefix, prefix[0] ? "." : "", name);
}

static const sky_key *find_key(const sky_key *keys, const char *name, size_t length) {
    for (; keys->name; keys++)
        if (strncmp(keys->name, name, length) == 0 && !keys->name[length]) return keys;
    return NULL;
}

const sky_key *sky_key_find(const char *dotted) {
    for (const sky_key *keys = sky_scenario_keys; keys; dotted++) {
        const size_t length = strcspn(dotted, ".");
        const sky_key *key = find_key(keys, dotted, length);
        dotted += length;
        if (!key || !*dotted) return key;
        keys = key->keys;
    }
    return NULL;
}

/* The top-level section that has a key of this name, if any. */
static const char *section_with(const char *name) {
    for (const sky_key *key = sky_scenario_keys; key->name; key++)
        if (key->kind == SKY_KEY_SECTION && find_key(key->keys, name, strlen(name)))
            return key->name;
    return NULL;
}

static bool refuse_key(sky_binder *b, const sky_key *keys, const sky_node *entry, const char *name,
                       const char *prefix) {
    const sky_origin origin = {.file = entry->origin.file, .line = entry->key_line, .key = prefix};
    sky_nearest nearest = {.typed = name};
    for (const sky_key *key = keys; key->name; key++) sky_nearest_offer(&nearest, key->name);
    if (name[strcspn(name, ".")] && find_key(keys, name, strcspn(name, ".")))
        return sky_refuse_at(b->error, &origin,
                             "unknown key '%.80s'; nest it: dots are for cases and --set", name);
    if (nearest.distance > 1 && section_with(name))
        return sky_refuse_at(b->error, &origin, "unknown key '%.80s'; did you mean %s.%s?", name,
                             section_with(name), name);
    return sky_refuse_at(b->error, &origin, "unknown key '%.80s'; %s %s%s", name,
                         nearest.distance <= 3 ? "did you mean" : "the nearest valid key is",
                         nearest.best, nearest.distance <= 3 ? "?" : "");
}

/* A spelled-out null takes a key away, as a case may want to. */
static void drop_nulls(sky_node *map) {
    for (const sky_node *entry = map->first, *next; entry; entry = next) {
        next = entry->next;
        if (entry->kind == SKY_NULL && entry->text[0]) sky_node_remove(map, entry->key);
    }
}

/* A key with nothing after it counts as an empty map. */
static bool expect_map(sky_binder *b, sky_node *node, const char *help) {
    if (node->kind == SKY_NULL) node->kind = SKY_MAP;
    if (node->kind != SKY_MAP)
        return sky_refuse_at(b->error, &node->origin, "is not a map; give %s", help);
    drop_nulls(node);
    return true;
}

static bool bind_map(sky_binder *b, const sky_key *keys, sky_node *map, char *owner);

/* Make `field`, a SKY_LIST, one of `count` zeroed items. */
static char *start_list(sky_binder *b, const sky_key *key, char *field, size_t count) {
    char *items = sky_document_allocate(b->document, count * key->record_size, b->error);
    const SKY_LIST(char) list = {count, items};
    memcpy(field, &list, sizeof list);
    return items;
}

static bool bind_records(sky_binder *b, const sky_key *key, sky_node *node, char *field) {
    if (key->automatic && strcmp(node->text, "auto") == 0) return true;
    const bool list = node->kind == SKY_SEQUENCE;
    if (key->automatic && (node->kind == SKY_NULL || (list && !node->first)))
        return sky_refuse_at(b->error, &node->origin, "is empty; give %s", key->help);
    char *record = start_list(b, key, field, list ? node->count : 1);
    for (sky_node *item = list ? node->first : node; record && item;
         item = list ? item->next : NULL) {
        item->origin.key = node->origin.key;
        if (!expect_map(b, item, key->help) || !bind_map(b, key->keys, item, record)) return false;
        record += key->record_size;
    }
    return record != NULL;
}

static bool uses_any(const sky_parameter *user, const sky_parameter *others, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (sky_formula_mentions(user->value.text, others[i].name)) return true;
    return false;
}

/* Put each parameter after those that it uses, since a case or an extending file adds its own at
 * the end. A circle stays as it is, for the expressions to refuse. */
static void order_parameters(sky_parameter *items, size_t count) {
    for (; count > 0; items++, count--) {
        size_t ready = 0;
        while (ready < count && uses_any(&items[ready], items, count)) ready++;
        if (ready == count) return;
        const sky_parameter first = items[ready];
        memmove(items + 1, items, ready * sizeof *items);
        items[0] = first;
    }
}

static bool bind_parameter(sky_binder *b, sky_node *entry, sky_parameter *parameter) {
    static const sky_key value = {.kind = SKY_KEY_STRING, .help = "a number or an expression"};
    parameter->name = entry->key;
    return sky_bind_value(b, &value, entry, (char *)&parameter->value);
}

const sky_numbers *sky_named_find(sky_named_numbers all, const char *name) {
    for (size_t i = 0; i < all.count; i++)
        if (strcmp(all.items[i].name, name) == 0) return &all.items[i].numbers;
    return NULL;
}

/* A later value of one name wins. */
static bool add_named(sky_binder *b, const sky_key *key, const char *name, sky_node *node,
                      sky_named_numbers *all) {
    size_t place = 0;
    while (place < all->count && strcmp(all->items[place].name, name) != 0) place++;
    sky_named *items =
        sky_document_allocate(b->document, (all->count + 1) * sizeof *items, b->error);
    if (!items) return false;
    for (size_t i = 0; i < all->count; i++) items[i] = all->items[i];
    items[place].name = name;
    *all = (sky_named_numbers){all->count + (place == all->count), items};
    return sky_bind_value(b, key, node, (char *)&items[place].numbers);
}

/* --set nests a dotted name, so nested maps are read as dotted names. */
static bool bind_named(sky_binder *b, const sky_key *key, sky_node *map, const char *prefix,
                       sky_named_numbers *all) {
    drop_nulls(map);
    for (sky_node *entry = map->first; entry; entry = entry->next) {
        const char *name = dotted(b, prefix, entry->key);
        entry->origin.key = dotted(b, map->origin.key, entry->key);
        if (!name || !entry->origin.key ||
            !(entry->kind == SKY_MAP ? bind_named(b, key, entry, name, all)
                                     : add_named(b, key, name, entry, all)))
            return false;
        if (all->count > SKY_MAX_PARAMETERS)
            return sky_refuse_at(b->error, &map->origin, "has over %d names", SKY_MAX_PARAMETERS);
    }
    return true;
}

static bool bind_requirement(sky_binder *b, sky_node *entry, sky_requirement *requirement) {
    static const sky_key metric = {.kind = SKY_KEY_STRING, .choices = sky_metric_names};
    static const sky_key limits[] = {
        {.name = "max",
         .kind = SKY_KEY_NUMBER,
         .offset = offsetof(sky_requirement, max),
         .help = "a number or {min, max}"},
        {.name = "min",
         .kind = SKY_KEY_NUMBER,
         .offset = offsetof(sky_requirement, min),
         .help = "a number"},
        {0},
    };
    sky_node name = {.kind = SKY_SCALAR, .text = entry->key, .origin = entry->origin};
    name.origin.key = "requirements";
    sky_string checked;
    if (!sky_bind_value(b, &metric, &name, (char *)&checked)) return false;
    *requirement = (sky_requirement){entry->key, -INFINITY, INFINITY};
    if (entry->kind != SKY_MAP) return sky_bind_value(b, limits, entry, (char *)&requirement->max);
    return bind_map(b, limits, entry, (char *)requirement) &&
           ((entry->count && requirement->min <= requirement->max) ||
            sky_refuse_at(b->error, &entry->origin, "give min, max or both, with min ≤ max"));
}

/* A case's keys are checked even when it is not run. Its values are checked when it is. */
static bool check_change(sky_binder *b, const sky_node *change, const char *where) {
    const sky_key *keys = sky_scenario_keys;
    for (const char *name = change->key; keys; name++) {
        const size_t length = strcspn(name, ".");
        const sky_key *key = find_key(keys, name, length);
        char part[96];
        snprintf(part, sizeof part, "%.*s", (int)length, name);
        if (!key) return refuse_key(b, keys, change, part, where);
        if (key->kind == SKY_KEY_CASES)
            return sky_refuse_at(b->error, &change->origin, "%s: a case cannot hold cases", where);
        name += length;
        keys = *name && key->kind != SKY_KEY_STATES ? key->keys : NULL;
    }
    return true;
}

static bool bind_case(sky_binder *b, sky_node *entry, sky_string *name) {
    *name = (sky_string){entry->key, entry->origin};
    if (!entry->key[0]) return sky_refuse_at(b->error, &entry->origin, "a case needs a name");
    if (entry->kind == SKY_NULL) entry->kind = SKY_MAP;
    if (entry->kind != SKY_MAP)
        return sky_refuse_at(b->error, &entry->origin,
                             "is not a map; give changes such as {controller.kp: 50}");
    for (const sky_node *change = entry->first; change; change = change->next)
        if (!check_change(b, change, entry->origin.key)) return false;
    return true;
}

static bool bind_state(sky_binder *b, const sky_key *key, sky_node *entry, sky_named_state *state) {
    state->name = entry->key;
    if (!sky_formula_check_name(entry->key, &entry->origin, b->error) ||
        !expect_map(b, entry, "{rate: EXPRESSION, initial: 0}") ||
        !bind_map(b, key->keys, entry, (char *)state))
        return false;
    if (!state->rate.text == !state->next.text)
        return sky_refuse_at(b->error, &entry->origin, "give either `rate` or `next`");
    for (size_t i = 0; i < b->scenario->parameters.count; i++)
        if (strcmp(b->scenario->parameters.items[i].name, entry->key) == 0)
            return sky_refuse_at(b->error, &entry->origin, "is a parameter too; rename one");
    return true;
}

/* A map whose names are the user's own becomes a list with an item for each. */
static bool bind_entries(sky_binder *b, const sky_key *key, sky_node *map, char *field) {
    if (!expect_map(b, map, key->help)) return false;
    if (key->most && map->count > key->most)
        return sky_refuse_at(b->error, &map->origin, "has more than %zu names", key->most);
    char *const items = start_list(b, key, field, map->count), *item = items;
    if (!items) return false;
    for (sky_node *entry = map->first; entry; entry = entry->next, item += key->record_size) {
        entry->origin.key = dotted(b, map->origin.key, entry->key);
        const bool bound =
            entry->origin.key &&
            (key->kind == SKY_KEY_PARAMETERS ? bind_parameter(b, entry, (sky_parameter *)item)
             : key->kind == SKY_KEY_STATES   ? bind_state(b, key, entry, (sky_named_state *)item)
             : key->kind == SKY_KEY_CASES    ? bind_case(b, entry, (sky_string *)item)
                                             : bind_requirement(b, entry, (sky_requirement *)item));
        if (!bound) return false;
    }
    if (key->kind == SKY_KEY_PARAMETERS) order_parameters((sky_parameter *)items, map->count);
    return true;
}

static bool bind_node(sky_binder *b, const sky_key *key, sky_node *node, char *owner) {
    char *field = owner + key->offset;
    switch (key->kind) {
    case SKY_KEY_SECTION:
        return expect_map(b, node, "keys with values") && bind_map(b, key->keys, node, owner);
    case SKY_KEY_RECORDS: return bind_records(b, key, node, field);
    case SKY_KEY_PARAMETERS:
    case SKY_KEY_STATES:
    case SKY_KEY_REQUIREMENTS:
    case SKY_KEY_CASES: return bind_entries(b, key, node, field);
    case SKY_KEY_NAMED:
        return expect_map(b, node, key->help) &&
               bind_named(b, key, node, "", (sky_named_numbers *)field);
    case SKY_KEY_SETTING: return add_named(b, key, key->name, node, (sky_named_numbers *)field);
    case SKY_KEY_DIRECTIVE:
        return sky_refuse_at(b->error, &node->origin, "can only stand at the top of a file");
    default:
        if (key->keys && node->kind == SKY_MAP) return bind_map(b, key->keys, node, owner);
        return sky_bind_value(b, key, node, field);
    }
}

/* A value that was not given still needs an origin, for messages that ask for it. */
static void note_absence(const sky_key *key, char *field, sky_origin origin) {
    if (key->kind == SKY_KEY_STRING || key->kind == SKY_KEY_PATH)
        ((sky_string *)field)->origin = origin;
    if (key->kind == SKY_KEY_STRINGS) ((sky_strings *)field)->origin = origin;
    if (key->kind == SKY_KEY_NUMBERS || key->kind == SKY_KEY_BOOLS)
        ((sky_numbers *)field)->origin = origin;
}

/* The chosen law's defaults are spelled out, so that the resolved copy shows its gains. */
static const char *fallback_of(sky_binder *b, const sky_key *key, const char *field) {
    const sky_scenario *scenario = b->scenario;
    /* Hidden states, such as those of friction, are often stiff. */
    if (field == (const char *)&scenario->integrator.method && scenario->plant.states.count)
        return "bdf";
    if (field != (const char *)&scenario->controller.settings || key->kind != SKY_KEY_SETTING ||
        scenario->system.known.count)
        return key->fallback;
    const sky_setting *setting =
        sky_setting_find(sky_laws[scenario->controller.type]->component.settings, key->name);
    if (setting && scenario->plant.urdf.text && strcmp(key->name, "epsilon") == 0) return "auto";
    if (!setting || setting->automatic || !isfinite(setting->fallback)) return NULL;
    return sky_document_text(b->document, b->error, "%s",
                             sky_number_format(setting->fallback).text);
}

static bool bind_absent(sky_binder *b, const sky_key *key, sky_node *map, const char *name,
                        char *owner) {
    if (key->required && map->first)
        return sky_refuse_at(b->error, &map->origin, "lacks '%s'; give %s", key->name, key->help);
    const char *fallback = fallback_of(b, key, owner + key->offset);
    sky_node node = {.kind = fallback ? SKY_SCALAR : SKY_MAP,
                     .key = key->name,
                     .text = fallback ? fallback : "",
                     .origin = {.file = b->scenario->path, .key = name}};
    note_absence(key, owner + key->offset, node.origin);
    if (!fallback && key->kind != SKY_KEY_SECTION) return true;
    if (!bind_node(b, key, &node, owner)) return false;
    /* Records keep their defaults to themselves, so that a list of events stays short. */
    if (owner != (char *)b->scenario || (!fallback && !node.first)) return true;
    sky_node *kept = sky_document_allocate(b->document, sizeof *kept, b->error);
    if (!kept) return false;
    *kept = node;
    sky_node_append(map, kept);
    return true;
}

static bool bind_map(sky_binder *b, const sky_key *keys, sky_node *map, char *owner) {
    drop_nulls(map);
    const char *prefix = map->origin.key;
    for (const sky_node *entry = map->first; entry; entry = entry->next)
        if (!find_key(keys, entry->key, strlen(entry->key)))
            return refuse_key(b, keys, entry, entry->key, prefix);
    if (!map->first && owner != (char *)b->scenario && keys->required)
        return sky_refuse_at(b->error, &map->origin, "lacks '%s'; give %s", keys->name, keys->help);
    for (const sky_key *key = keys; key->name; key++) {
        sky_node *node = sky_node_child(map, key->name);
        const char *name = dotted(b, prefix, key->name);
        if (node) { /* moved to the end, so that the resolved copy has the table's order */
            sky_node_remove(map, key->name);
            sky_node_append(map, node);
            node->origin.key = name;
        }
        if (!name ||
            !(node ? bind_node(b, key, node, owner) : bind_absent(b, key, map, name, owner)))
            return false;
    }
    return true;
}

bool sky_scenario_bind(sky_scenario *scenario, sky_error *error) {
    sky_binder b = {.scenario = scenario, .document = scenario->document, .error = error};
    b.document->root->origin.key = "";
    return bind_map(&b, b.document->for_table ? sky_table_keys : sky_scenario_keys,
                    b.document->root, (char *)scenario);
}
