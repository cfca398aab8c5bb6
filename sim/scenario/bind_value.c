/* Numbers, words, paths and lists of them: from a node to its field, or to a message. */
#include "io/number.h"
#include "sim/expr/program.h"
#include "sim/scenario/keys.h"

#include <fnmatch.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

static bool expect_scalar(const sky_key *key, const sky_node *node, sky_error *error) {
    static const char *const found[] = {
        [SKY_NULL] = "has no value", [SKY_SEQUENCE] = "is a list", [SKY_MAP] = "is a map"};
    return node->kind == SKY_SCALAR ||
           sky_refuse_at(error, &node->origin, "%s; give %s", found[node->kind], key->help);
}

/* ---- Numbers, which may be expressions ---- */

/* The first thing in the text that changes from trial to trial, given which of the first `count`
 * parameters do; NULL if there is none. */
static const char *chance_in(const char *text, const sky_draw *draw, const bool *random,
                             size_t count) {
    if (sky_formula_mentions(text, "uniform")) return "uniform";
    if (sky_formula_mentions(text, "normal")) return "normal";
    for (size_t i = 0; i < count; i++)
        if (random[i] && sky_formula_mentions(text, draw->names[i])) return draw->names[i];
    return NULL;
}

static bool prepare(sky_binder *b) {
    sky_draws *draws = &b->draws;
    if (!sky_draws_init(draws, b->scenario, b->error) ||
        !sky_draws_begin(draws, b->scenario, 1, 0, b->error))
        return false;
    const sky_draw *draw = &draws->draw;
    const sky_parameter *parameters = b->scenario->parameters.items;
    for (size_t i = 0; i < draw->count; i++)
        b->random[i] = chance_in(parameters[i].value.text, draw, b->random, i);
    for (size_t i = 0; i < draw->count; i++)
        b->random_belief[i] = draws->beliefs[i]
                                  ? chance_in(draws->beliefs[i]->text, draw, b->random, draw->count)
                                  : chance_in(parameters[i].value.text, draw, b->random_belief, i);
    return true;
}

/* What the controller is given may not depend on more than it knows. */
static bool is_controllers(const char *key) {
    return fnmatch("@(controller.*|learner.*|bounds.*|events.!(at|push|for|noise))", key,
                   FNM_EXTMATCH) == 0;
}

/* The value of an expression in the parameters, which must be the same in every trial. */
static bool constant_of(sky_binder *b, const sky_node *node, double *value) {
    if (!b->draws.draw.names && !prepare(b)) return false;
    const bool believed = is_controllers(node->origin.key);
    const sky_draw draw = believed ? sky_as_believed(b->draws.draw) : b->draws.draw;
    if (!sky_formula_draw(&(sky_string){node->text, node->origin}, &draw, "", value, NULL,
                          b->error))
        return false;
    const char *chance =
        chance_in(node->text, &draw, believed ? b->random_belief : b->random, draw.count);
    return !chance ||
           sky_refuse_at(b->error, &node->origin,
                         "is the same in every trial, but `%s` is random; %scompare values with "
                         "--sweep",
                         chance, believed ? "give a fixed belief under model.parameters, or " : "");
}

static bool evaluate(sky_binder *b, const sky_key *key, const sky_node *node, double *value) {
    if (sky_number_parse(node->text, value)) return true;
    char pointed[64];
    snprintf(pointed, sizeof pointed, "%s", node->text);
    char *comma = strchr(pointed, ',');
    if (comma) *comma = '.';
    if (comma && sky_number_parse(pointed, value))
        return sky_refuse_at(b->error, &node->origin, "'%s' has a decimal comma; write %s",
                             node->text, pointed);
    if (constant_of(b, node, value)) {
        /* 0.06/0.02 falls just short of 3. */
        if (key->kind == SKY_KEY_COUNT && fabs(*value - round(*value)) < 1e-9)
            *value = round(*value);
        return true;
    }
    if (b->scenario->parameters.count || strpbrk(node->text, "+-*/^( ")) return false;
    return sky_refuse_at(b->error, &node->origin, "'%.80s' is not a finite number; give %s",
                         node->text, key->help);
}

static bool read_number(sky_binder *b, const sky_key *key, const sky_node *node, double *value) {
    sky_error *error = b->error;
    /* Other YAML tools write `off` back as `false`. */
    *value = INFINITY;
    if (key->optional && (!strcasecmp(node->text, "off") || !strcasecmp(node->text, "false")))
        return true;
    if (!expect_scalar(key, node, error) || !evaluate(b, key, node, value)) return false;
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

/* ---- Words and paths ---- */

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
        sky_append(all, sizeof all, "%s%s", *all ? ", " : "", choice);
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

/* A path is relative to the file that holds it. One from the command line that is not found there
 * may be relative to the working directory. */
static bool read_path(sky_scenario *scenario, const sky_key *key, sky_node *node,
                      sky_string *string, sky_error *error) {
    if (!read_string(key, node, string, error)) return false;
    if (!node->text[0]) return sky_refuse_at(error, &node->origin, "is empty; give %s", key->help);
    const char *file = node->origin.line ? node->origin.file : scenario->path;
    node->path = sky_path_from(scenario->document, file, node->text, error);
    if (!node->path) return false;
    if (!node->origin.line && access(node->path, F_OK) != 0 && access(node->text, F_OK) == 0)
        node->path = node->text;
    string->text = node->path;
    return true;
}

/* ---- Lists and matrices ---- */

/* The scalars of one value, a list or a matrix, row by row. */
typedef struct cells {
    size_t count, rows;
    const sky_node **nodes;
} cells;

/* Whether the text stands as two values do in MATLAB's [0.5 -0.2]: outside parentheses, a sign with
 * a space before it and none after. */
static bool lacks_comma(const char *text) {
    int depth = 0;
    char last = '+'; /* that was no space */
    for (const char *c = text; *c; c++) {
        depth += (*c == '(') - (*c == ')');
        if (!depth && !strchr("+-*/^", last) && c[-1] == ' ' && strchr("+-", *c) && c[1] != ' ')
            return true;
        if (*c != ' ') last = *c;
    }
    return false;
}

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
    /* Without brackets, only plain numbers look like a list. */
    if (list || !node->text[strspn(node->text, "0123456789.eE+- ")])
        for (size_t i = 0; i < count; i++)
            node->origin.missing_comma |= lacks_comma(all->nodes[i]->text);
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

static bool read_numbers(sky_binder *b, const sky_key *key, sky_node *node, sky_numbers *numbers) {
    sky_document *document = b->document;
    sky_error *error = b->error;
    *numbers = (sky_numbers){.automatic = key->automatic && strcmp(node->text, "auto") == 0,
                             .origin = node->origin};
    if (numbers->automatic) return true;
    cells all;
    if (!gather(document, key, node, &all, error)) return false;
    double *items = sky_document_allocate(document, all.count * sizeof *items, error);
    for (size_t i = 0; items && i < all.count; i++) {
        bool truth = false;
        if (key->kind != SKY_KEY_BOOLS ? !read_number(b, key, all.nodes[i], &items[i])
                                       : !read_bool(key, all.nodes[i], &truth, error))
            return false;
        if (truth) items[i] = 1;
    }
    *numbers =
        (sky_numbers){.count = all.count, .rows = all.rows, .items = items, .origin = node->origin};
    return items != NULL;
}

bool sky_bind_value(sky_binder *b, const sky_key *key, sky_node *node, char *field) {
    sky_scenario *scenario = b->scenario;
    sky_error *error = b->error;
    double number = 0;
    bool truth = false;
    switch (key->kind) {
    case SKY_KEY_NUMBER:
        return (key->automatic && strcmp(node->text, "auto") == 0) ||
               read_number(b, key, node, (double *)field);
    case SKY_KEY_COUNT:
        if (!read_number(b, key, node, &number)) return false;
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
    default: return read_numbers(b, key, node, (sky_numbers *)field);
    }
}
