/* sum     = product {("+" | "-") product}
 * product = signed {("*" | "/") signed}
 * signed  = ("+" | "-") signed | value [("^" | "**") signed]
 * value   = number | name | name "(" sum {"," sum} ")" | "(" sum ")" */
#include "sim/expr/parser.h"

#include "io/number.h"

#include <string.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"

size_t sky_name_length(const char *text) {
    return *text && strchr(LETTERS, *text) ? strspn(text, LETTERS "0123456789") : 0;
}

const sky_symbol *sky_scope_find(const sky_scope *scope, const char *name, size_t first) {
    for (size_t i = first; i < scope->count; i++)
        if (strcmp(scope->symbols[i].name, name) == 0) return &scope->symbols[i];
    return NULL;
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
    return isfinite(parser->graph->nodes[term].value) ||
           sky_mistake(parser, at,
                       "this has no finite value; look for a division by 0, an overflow, or a "
                       "root or logarithm of a negative number");
}

/* term = term ∘ right, for the operator written at `at`. */
static bool apply(sky_parser *parser, const char *at, sky_operation operation, sky_term *term,
                  sky_term right) {
    if (operation == SKY_OP_DIVIDE && right == SKY_ZERO && parser->graph->state == SKY_GRAPH_OK)
        return sky_mistake(parser, at, "this divides by 0, so it has no finite value");
    *term = sky_graph_binary(parser->graph, operation, *term, right);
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
    const sky_scope *scope = parser->scope;
    const sky_symbol *symbol = sky_scope_find(scope, name, 0);
    if (!symbol) return sky_mistake_in_name(parser, at, name);
    if (symbol < scope->symbols + scope->parameters &&
        sky_scope_find(scope, name, scope->parameters))
        return sky_mistake(parser, at,
                           "\"%s\" is both a parameter and a variable here; rename the parameter",
                           name);
    *term = symbol->term;
    return true;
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
    *term = sky_graph_constant(parser->graph, M_PI);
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
    *term = sky_graph_constant(parser->graph, value);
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
    if (parser->depth > SKY_MAX_NESTING)
        return sky_mistake(parser, parser->at, "nested too deeply; the limit is %d levels",
                           SKY_MAX_NESTING);
    parser->depth++;
    const bool negative = take(parser, "-");
    const bool parsed =
        negative || take(parser, "+") ? parse_signed(parser, term) : parse_power(parser, term);
    if (parsed && negative) *term = sky_graph_unary(parser->graph, SKY_OP_NEGATE, *term);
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

bool sky_parse(sky_parser *parser, sky_term *term) {
    const sky_origin *origin = &parser->formula->origin;
    parser->at = parser->formula->text;
    if (!parser->at || !*skip_space(parser))
        return sky_refuse_at(parser->error, origin, "is empty; give a number or an expression");
    if (strnlen(parser->at, SKY_MAX_FORMULA + 1) > SKY_MAX_FORMULA)
        return sky_refuse_at(parser->error, origin,
                             "is too long; the limit for an expression is %d characters",
                             SKY_MAX_FORMULA);
    const bool parsed =
        parse_sum(parser, term) && (!*skip_space(parser) || sky_mistake_for_operator(parser));
    if (sky_graph_check(parser->graph, parser->error)) return parsed;
    sky_error_locate(parser->error, origin);
    return false;
}
