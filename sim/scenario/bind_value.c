/* Numbers, words, paths and lists of them: from a node to its field, or to a message. */
#include "io/number.h"
#include "sim/scenario/keys.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

static bool expect_scalar(const sky_key *key, const sky_node *node, sky_error *error) {
    static const char *const found[] = {
        [SKY_NULL] = "has no value", [SKY_SEQUENCE] = "is a list", [SKY_MAP] = "is a map"};
    return node->kind == SKY_SCALAR ||
           sky_refuse_at(error, &node->origin, "%s; give %s", found[node->kind], key->help);
}

static bool refuse_number(const sky_key *key, const sky_node *node, sky_error *error) {
    char pointed[64];
    snprintf(pointed, sizeof pointed, "%s", node->text);
    char *comma = strchr(pointed, ',');
    if (comma) *comma = '.';
    double value = 0;
    if (comma && sky_number_parse(pointed, &value))
        return sky_refuse_at(error, &node->origin, "'%s' has a decimal comma; write %s", node->text,
                             pointed);
    return sky_refuse_at(error, &node->origin, "'%.80s' is not a finite number; give %s",
                         node->text, key->help);
}

static bool read_number(const sky_key *key, const sky_node *node, double *value, sky_error *error) {
    if (!expect_scalar(key, node, error)) return false;
    if (!sky_number_parse(node->text, value)) return refuse_number(key, node, error);
    const char *rule = NULL;
    if (key->sign == SKY_POSITIVE && *value <= 0) rule = "must be above 0";
    else if (key->sign == SKY_NOT_NEGATIVE && *value < 0) rule = "must not be negative";
    else if (key->kind == SKY_KEY_COUNT && (*value < 0 || *value != floor(*value)))
        rule = "must be a whole number, 0 or more";
    else if (key->kind == SKY_KEY_COUNT && *value > 1e15) rule = "is far too large";
    if (rule)
        return sky_refuse_at(error, &node->origin, "is %.80s, but %s; give %s", node->text, rule,
                             key->help);
    return key->max == 0 || *value <= key->max ||
           sky_refuse_at(error, &node->origin, "is %.80s, but must be at most %s; give %s",
                         node->text, sky_number_format(key->max).text, key->help);
}

static bool read_bool(const sky_key *key, const sky_node *node, bool *value, sky_error *error) {
    static const char *const words[] = {"false", "true", "no", "yes", "off", "on"};
    if (!expect_scalar(key, node, error)) return false;
    for (size_t i = 0; i < SKY_COUNT(words); i++)
        if (strcasecmp(node->text, words[i]) == 0) {
            *value = i % 2;
            return true;
        }
    return sky_refuse_at(error, &node->origin, "is '%.80s'; give true or false", node->text);
}

static bool read_choice(const sky_key *key, const sky_node *node, int *index, sky_error *error) {
    if (node->kind != SKY_NULL && !expect_scalar(key, node, error)) return false;
    sky_nearest nearest = {.typed = node->text};
    char all[512] = "";
    for (*index = 0; key->choices[*index]; ++*index) {
        const char *choice = key->choices[*index];
        if (strcmp(choice, node->text) == 0) return true;
        sky_nearest_offer(&nearest, choice);
        const size_t length = strlen(all);
        snprintf(all + length, sizeof all - length, "%s%s", length ? ", " : "", choice);
    }
    if (node->kind == SKY_NULL)
        return sky_refuse_at(error, &node->origin, "has no value; the choices are %s", all);
    return sky_refuse_at(error, &node->origin, "is '%.80s'; did you mean %s? The choices are %s",
                         node->text, nearest.best, all);
}

static bool read_string(const sky_key *key, const sky_node *node, sky_string *string,
                        sky_error *error) {
    int index = 0;
    *string = (sky_string){node->text, node->origin};
    return key->choices ? read_choice(key, node, &index, error) : expect_scalar(key, node, error);
}

/* A path is relative to the scenario file. One from the command line that is not found there may be
 * relative to the working directory. */
static bool read_path(sky_scenario *scenario, const sky_key *key, sky_node *node,
                      sky_string *string, sky_error *error) {
    if (!read_string(key, node, string, error)) return false;
    if (!node->text[0]) return sky_refuse_at(error, &node->origin, "is empty; give %s", key->help);
    const char *slash = strrchr(scenario->path, '/');
    const int folder = slash && node->text[0] != '/' ? (int)(slash - scenario->path) + 1 : 0;
    node->path =
        sky_document_text(scenario->document, error, "%.*s%s", folder, scenario->path, node->text);
    if (!node->path) return false;
    if (!node->origin.line && access(node->path, F_OK) != 0 && access(node->text, F_OK) == 0)
        node->path = node->text;
    string->text = node->path;
    return true;
}

/* The scalars of one value, a list or a matrix, row by row. */
typedef struct cells {
    size_t count, rows;
    const sky_node **nodes;
} cells;

static void add_cell(cells *all, sky_node *node, const char *key) {
    node->origin.key = key;
    all->nodes[all->count++] = node;
}

static bool gather(sky_document *document, const sky_key *key, sky_node *node, cells *all,
                   sky_error *error) {
    const bool list = node->kind == SKY_SEQUENCE;
    if (list && !node->first)
        return sky_refuse_at(error, &node->origin, "is empty; give %s", key->help);
    const bool matrix = list && node->first->kind == SKY_SEQUENCE;
    const size_t width = matrix ? node->first->count : 1;
    for (const sky_node *row = matrix ? node->first : NULL; row; row = row->next) {
        sky_origin origin = row->origin;
        origin.key = node->origin.key;
        if (row->kind != SKY_SEQUENCE || row->count != width || !width)
            return sky_refuse_at(error, &origin,
                                 "the rows of a matrix must be lists of one length");
    }
    *all = (cells){.rows = matrix ? node->count : 0};
    const size_t count = list ? node->count * width : 1;
    all->nodes = sky_document_allocate(document, count * sizeof(const sky_node *), error);
    if (!all->nodes) return false;
    if (!list) add_cell(all, node, node->origin.key);
    for (sky_node *item = list ? node->first : NULL; item; item = item->next)
        for (sky_node *cell = matrix ? item->first : item; cell; cell = matrix ? cell->next : NULL)
            add_cell(all, cell, node->origin.key);
    return true;
}

static bool read_strings(sky_document *document, const sky_key *key, sky_node *node,
                         sky_strings *strings, sky_error *error) {
    cells all;
    if (!gather(document, key, node, &all, error)) return false;
    sky_string *items = sky_document_allocate(document, all.count * sizeof *items, error);
    for (size_t i = 0; items && i < all.count; i++)
        if (!read_string(key, all.nodes[i], &items[i], error)) return false;
    *strings = (sky_strings){all.count, all.rows, items, node->origin};
    return items != NULL;
}

static bool read_numbers(sky_document *document, const sky_key *key, sky_node *node,
                         sky_numbers *numbers, sky_error *error) {
    *numbers = (sky_numbers){.automatic = key->automatic && strcmp(node->text, "auto") == 0,
                             .origin = node->origin};
    if (numbers->automatic) return true;
    cells all;
    if (!gather(document, key, node, &all, error)) return false;
    double *items = sky_document_allocate(document, all.count * sizeof *items, error);
    for (size_t i = 0; items && i < all.count; i++) {
        bool truth = false;
        if (key->kind == SKY_KEY_NUMBERS ? !read_number(key, all.nodes[i], &items[i], error)
                                         : !read_bool(key, all.nodes[i], &truth, error))
            return false;
        if (truth) items[i] = 1;
    }
    *numbers =
        (sky_numbers){.count = all.count, .rows = all.rows, .items = items, .origin = node->origin};
    return items != NULL;
}

bool sky_bind_value(sky_scenario *scenario, const sky_key *key, sky_node *node, char *field,
                    sky_error *error) {
    double number = 0;
    bool truth = false;
    switch (key->kind) {
    case SKY_KEY_NUMBER: return read_number(key, node, (double *)field, error);
    case SKY_KEY_COUNT:
        if (!read_number(key, node, &number, error)) return false;
        *(size_t *)field = (size_t)number;
        return true;
    case SKY_KEY_BOOL: return read_bool(key, node, (bool *)field, error);
    case SKY_KEY_SWITCH:
        if (!read_bool(key, node, &truth, error)) return false;
        *(sky_switch *)field = truth ? SKY_ON : SKY_OFF;
        return true;
    case SKY_KEY_CHOICE: return read_choice(key, node, (int *)field, error);
    case SKY_KEY_STRING: return read_string(key, node, (sky_string *)field, error);
    case SKY_KEY_PATH: return read_path(scenario, key, node, (sky_string *)field, error);
    case SKY_KEY_STRINGS:
        return read_strings(scenario->document, key, node, (sky_strings *)field, error);
    default: return read_numbers(scenario->document, key, node, (sky_numbers *)field, error);
    }
}
