/* sum     = product {("+" | "-") product}
 * product = signed {("*" | "/") signed}
 * signed  = ("+" | "-") signed | value [("^" | "**") signed]
 * value   = number | name | name "(" sum {"," sum} ")" | "(" sum ")" */
#include "sim/expr/parser.h"

#include "io/number.h"

#include <ctype.h>
#include <string.h>

enum { MAX_BYTES = 1000000, MAX_NESTING = 200 };

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

size_t sky_name_length(const char *text) {
    return *text && strchr(LETTERS, *text) ? strspn(text, LETTERS "0123456789") : 0;
}

static const char *skip_space(sky_parser *parser) {
    parser->at += strspn(parser->at, " \t\r\n");
    return parser->at;
}

static bool take(sky_parser *parser, const char *token) {
    if (strncmp(skip_space(parser), token, strlen(token)) != 0) return false;
    parser->at += strlen(token);
    return true;
}

static bool check_finite(const sky_parser *parser, const char *at, sky_term term) {
    return isfinite(parser->program->nodes[term].value) ||
           sky_mistake(parser, at,
                       "this has no finite value; look for a division by 0, an overflow, or a "
                       "root or logarithm of a negative number");
}

/* term = term ∘ right, for the operator written at `at`. */
static bool apply(sky_parser *parser, const char *at, sky_operation operation, sky_term *term,
                  sky_term right) {
    if (operation == SKY_OP_DIVIDE && right == SKY_ZERO && parser->program->state == SKY_GRAPH_OK)
        return sky_mistake(parser, at, "this divides by 0, so it has no finite value");
    *term = sky_apply(parser->program, operation, *term, right);
    return check_finite(parser, at, *term);
}

static bool parse_sum(sky_parser *parser, sky_term *term);

static bool close_bracket(sky_parser *parser, const char *opening) {
    if (take(parser, ")")) return true;
    if (*parser->at) return sky_mistake_for_operator(parser);
    return sky_mistake(parser, opening,
                       "this \"(\" is never closed; add \")\", and inside a YAML [list] put "
                       "quotes around an expression that has a comma");
}

static bool parse_call(sky_parser *parser, const char *at, const char *name, sky_term *term) {
    if (!sky_function_exists(name)) return sky_mistake_in_function(parser, at, name);
    const char *opening = parser->at - 1;
    sky_call call = {.name = name, .at = at};
    if (*skip_space(parser) != ')') {
        do {
            sky_term argument = SKY_ZERO;
            if (!parse_sum(parser, &argument)) return false;
            if (call.count < SKY_MAX_ARGUMENTS) call.arguments[call.count] = argument;
            call.count++;
        } while (take(parser, ","));
    }
    return close_bracket(parser, opening) && sky_function_call(parser, &call, term) &&
           check_finite(parser, at, *term);
}

static bool look_up(sky_parser *parser, const char *at, const char *name, sky_term *term) {
    const sky_program *p = parser->program;
    const sky_symbol *symbol = sky_symbol_find(p, name, 0);
    if (!symbol) return sky_mistake_in_name(parser, at, name);
    *term = symbol->term;
    return symbol >= p->symbols + p->parameters || !sky_symbol_find(p, name, p->parameters) ||
           sky_mistake(parser, at,
                       "\"%s\" is both a parameter and a variable here; rename the parameter",
                       name);
}

static bool parse_name(sky_parser *parser, sky_term *term) {
    const char *at = parser->at;
    const size_t length = sky_name_length(at);
    if (length > SKY_MAX_NAME)
        return sky_mistake(parser, at, "a name has at most %d characters", SKY_MAX_NAME);
    char name[SKY_MAX_NAME + 1] = {0};
    memcpy(name, at, length);
    parser->at += length;
    if (take(parser, "(")) return parse_call(parser, at, name, term);
    if (strcmp(name, "pi") != 0) return look_up(parser, at, name, term);
    *term = sky_constant(parser->program, M_PI);
    return true;
}

static bool parse_value(sky_parser *parser, sky_term *term) {
    const char *at = skip_space(parser);
    if (take(parser, "(")) return parse_sum(parser, term) && close_bracket(parser, at);
    if (sky_name_length(at)) return parse_name(parser, term);
    double value = 0;
    const char *end = sky_number_scan(at, &value);
    if (!end) return sky_mistake_for_value(parser);
    if (!isfinite(value))
        return sky_mistake(parser, at, "this number is too large; the largest is about 1.8e308");
    parser->at = end;
    *term = sky_constant(parser->program, value);
    return true;
}

static bool parse_signed(sky_parser *parser, sky_term *term);

static bool parse_power(sky_parser *parser, sky_term *term) {
    if (!parse_value(parser, term)) return false;
    const char *at = skip_space(parser);
    if (!take(parser, "^") && !take(parser, "**")) return true;
    sky_term exponent = SKY_ZERO;
    return parse_signed(parser, &exponent) && apply(parser, at, SKY_OP_POWER, term, exponent);
}

/* Every recursion passes through here, so this is where depth is counted. */
static bool parse_signed(sky_parser *parser, sky_term *term) {
    if (parser->depth > MAX_NESTING)
        return sky_mistake(parser, parser->at, "nested too deeply; the limit is %d levels",
                           MAX_NESTING);
    parser->depth++;
    const bool negative = take(parser, "-");
    const bool parsed =
        negative || take(parser, "+") ? parse_signed(parser, term) : parse_power(parser, term);
    if (parsed && negative) *term = sky_apply(parser->program, SKY_OP_NEGATE, *term, SKY_ZERO);
    parser->depth--;
    return parsed;
}

static bool parse_product(sky_parser *parser, sky_term *term) {
    if (!parse_signed(parser, term)) return false;
    while (take(parser, "*") || take(parser, "/")) {
        const char *at = parser->at - 1;
        const sky_operation operation = *at == '*' ? SKY_OP_MULTIPLY : SKY_OP_DIVIDE;
        sky_term right = SKY_ZERO;
        if (!parse_signed(parser, &right) || !apply(parser, at, operation, term, right))
            return false;
    }
    return true;
}

static bool parse_sum(sky_parser *parser, sky_term *term) {
    if (!parse_product(parser, term)) return false;
    while (take(parser, "+") || take(parser, "-")) {
        const char *at = parser->at - 1;
        const sky_operation operation = *at == '+' ? SKY_OP_ADD : SKY_OP_SUBTRACT;
        sky_term right = SKY_ZERO;
        if (!parse_product(parser, &right) || !apply(parser, at, operation, term, right))
            return false;
    }
    return true;
}

bool sky_program_parse(sky_program *p, const sky_string *formula, sky_chance chance, sky_term *term,
                       sky_error *error) {
    *term = SKY_ZERO;
    if (!formula || !formula->text) return true;
    sky_parser parser = {p, formula, chance, error, .at = formula->text};
    p->file = formula->origin.file;
    if (!*skip_space(&parser))
        return sky_refuse_at(error, &formula->origin, "is empty; give a number or an expression");
    if (strnlen(parser.at, MAX_BYTES + 1) > MAX_BYTES)
        return sky_refuse_at(error, &formula->origin,
                             "is too long; the limit for an expression is %d characters",
                             MAX_BYTES);
    const bool parsed =
        parse_sum(&parser, term) && (!*skip_space(&parser) || sky_mistake_for_operator(&parser));
    return sky_graph_check(p, error) ? parsed : sky_locate(error, &formula->origin);
}

bool sky_program_parse_each(sky_program *p, const sky_strings *formulas, size_t count,
                            sky_chance chance, sky_term *terms, sky_error *error) {
    bool ok = sky_strings_check(formulas, count, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = sky_program_parse(p, sky_strings_at(formulas, i), chance, &terms[i], error);
    return ok;
}

/* ---- Names ---- */

static bool is_in_name(char letter) { return isalnum((unsigned char)letter) || letter == '_'; }

bool sky_formula_mentions(const char *text, const char *name) {
    for (const char *at = *name ? strstr(text, name) : NULL; at; at = strstr(at + 1, name))
        if ((at == text || !is_in_name(at[-1])) && !is_in_name(at[strlen(name)])) return true;
    return false;
}

bool sky_is_numbered(const char *name, const char *stem) {
    const size_t length = strlen(stem);
    if (strncmp(name, stem, length) != 0) return false;
    const char *number = name + length;
    return *number >= '1' && *number <= '9' && !number[strspn(number, "0123456789")];
}

bool sky_formula_check_name(const char *name, const sky_origin *origin, sky_error *error) {
    const size_t length = sky_name_length(name);
    if (length == 0 || length > SKY_MAX_NAME || name[length])
        return sky_refuse_at(error, origin,
                             "\"%.80s\" cannot be a name; use up to %d ASCII letters, digits and "
                             "_, and do not start with a digit",
                             name, SKY_MAX_NAME);
    const char *use = NULL;
    if (sky_function_exists(name)) use = "a function";
    else if (strcmp(name, "pi") == 0) use = "a constant";
    else if (strcmp(name, "t") == 0) use = "the time";
    else if (sky_is_numbered(name, "q") || sky_is_numbered(name, "dq")) use = "a joint's state";
    return !use || sky_refuse_at(error, origin, "in expressions \"%s\" is %s; choose another name",
                                 name, use);
}
