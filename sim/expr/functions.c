/* The functions that expressions can call. */
#include "sim/expr/parser.h"

#include <string.h>

enum { LARGEST_GUST = 1000000 };

/* a − b·floor(a/b), which has the sign of b. */
static bool call_mod(sky_parser *parser, const sky_call *call, sky_term *term) {
    sky_graph *graph = parser->graph;
    const sky_term a = call->arguments[0], b = call->arguments[1];
    if (b == SKY_ZERO) return sky_mistake(parser, call->at, "the period of mod must not be 0");
    const sky_term periods =
        sky_graph_unary(graph, SKY_OP_FLOOR, sky_graph_binary(graph, SKY_OP_DIVIDE, a, b));
    *term = sky_graph_binary(graph, SKY_OP_SUBTRACT, a,
                             sky_graph_binary(graph, SKY_OP_MULTIPLY, b, periods));
    return true;
}

static bool known_negative(const sky_graph *graph, sky_term term) {
    return sky_graph_is_constant(graph, term) && graph->nodes[term].value < 0;
}

static bool call_clamp(sky_parser *parser, const sky_call *call, sky_term *term) {
    sky_graph *graph = parser->graph;
    const sky_term x = call->arguments[0], low = call->arguments[1], high = call->arguments[2];
    if (known_negative(graph, sky_graph_binary(graph, SKY_OP_SUBTRACT, high, low)))
        return sky_mistake(parser, call->at, "clamp(x, low, high) needs low ≤ high");
    *term = sky_graph_binary(graph, SKY_OP_MIN, sky_graph_binary(graph, SKY_OP_MAX, x, low), high);
    return true;
}

/* start + spread · a standard draw of its own */
static bool draw(sky_parser *parser, const sky_call *call, sky_operation standard, sky_term spread,
                 sky_term *term) {
    if (parser->chance != SKY_ALLOW_DRAWS)
        return sky_mistake(parser, call->at,
                           "%s() is not allowed here; draw the value under `parameters` and use "
                           "its name%s",
                           call->name,
                           parser->chance == SKY_ALLOW_GUSTS
                               ? ", or use gust(k, seconds) for a signal that varies in time"
                               : "");
    sky_graph *graph = parser->graph;
    const uint32_t index = parser->scope->draws++;
    const sky_numbers *places = parser->scope->places;
    sky_term drawn =
        sky_graph_intern(graph, (sky_graph_node){.operation = standard, .index = index});
    if (places && index < places->count) {
        const double place = places->items[index];
        drawn = sky_graph_constant(graph, standard == SKY_OP_NORMAL ? 6 * place - 3 : place);
    }
    *term = sky_graph_binary(graph, SKY_OP_ADD, call->arguments[0],
                             sky_graph_binary(graph, SKY_OP_MULTIPLY, spread, drawn));
    return true;
}

static bool call_uniform(sky_parser *parser, const sky_call *call, sky_term *term) {
    const sky_term width =
        sky_graph_binary(parser->graph, SKY_OP_SUBTRACT, call->arguments[1], call->arguments[0]);
    if (known_negative(parser->graph, width))
        return sky_mistake(parser, call->at, "uniform(a, b) needs a ≤ b");
    return draw(parser, call, SKY_OP_UNIFORM, width, term);
}

static bool call_normal(sky_parser *parser, const sky_call *call, sky_term *term) {
    if (known_negative(parser->graph, call->arguments[1]))
        return sky_mistake(parser, call->at, "normal(mean, sd) needs sd ≥ 0");
    return draw(parser, call, SKY_OP_NORMAL, call->arguments[1], term);
}

static bool call_gust(sky_parser *parser, const sky_call *call, sky_term *term) {
    sky_graph *graph = parser->graph;
    const sky_symbol *time = sky_scope_find(parser->scope, "t", parser->scope->parameters);
    if (parser->chance != SKY_ALLOW_GUSTS || !time)
        return sky_mistake(parser, call->at, "gust() is allowed only in a disturbance");
    const sky_term number = call->arguments[0], seconds = call->arguments[1];
    const double k = graph->nodes[number].value;
    if (!sky_graph_is_constant(graph, number) || k != floor(k) || k < 0 || k > LARGEST_GUST)
        return sky_mistake(parser, call->at,
                           "in gust(k, seconds), k must be a whole number from 0 to %d",
                           LARGEST_GUST);
    if (graph->nodes[seconds].rate == SKY_EACH_RUN || seconds == SKY_ZERO ||
        known_negative(graph, seconds))
        return sky_mistake(parser, call->at,
                           "in gust(k, seconds), seconds must be positive, and may use only "
                           "numbers and parameters");
    *term = sky_graph_intern(
        graph,
        (sky_graph_node){.operation = SKY_OP_GUST, .a = time->term, .b = seconds, .value = k});
    return true;
}

typedef struct function {
    const char *name;
    const char *usage; /* its arguments */
    sky_operation operation;
    bool (*build)(sky_parser *parser, const sky_call *call, sky_term *term); /* if no operation */
} function;

static const function functions[] = {
    {"sin", "x", .operation = SKY_OP_SIN},          {"cos", "x", .operation = SKY_OP_COS},
    {"tan", "x", .operation = SKY_OP_TAN},          {"asin", "x", .operation = SKY_OP_ASIN},
    {"acos", "x", .operation = SKY_OP_ACOS},        {"atan", "x", .operation = SKY_OP_ATAN},
    {"atan2", "y, x", .operation = SKY_OP_ATAN2},   {"sinh", "x", .operation = SKY_OP_SINH},
    {"cosh", "x", .operation = SKY_OP_COSH},        {"tanh", "x", .operation = SKY_OP_TANH},
    {"asinh", "x", .operation = SKY_OP_ASINH},      {"acosh", "x", .operation = SKY_OP_ACOSH},
    {"atanh", "x", .operation = SKY_OP_ATANH},      {"exp", "x", .operation = SKY_OP_EXP},
    {"log", "x", .operation = SKY_OP_LOG},          {"ln", "x", .operation = SKY_OP_LOG},
    {"log2", "x", .operation = SKY_OP_LOG2},        {"log10", "x", .operation = SKY_OP_LOG10},
    {"sqrt", "x", .operation = SKY_OP_SQRT},        {"cbrt", "x", .operation = SKY_OP_CBRT},
    {"pow", "x, y", .operation = SKY_OP_POWER},     {"hypot", "x, y", .operation = SKY_OP_HYPOT},
    {"erf", "x", .operation = SKY_OP_ERF},          {"abs", "x", .operation = SKY_OP_ABS},
    {"sign", "x", .operation = SKY_OP_SIGN},        {"step", "x", .operation = SKY_OP_STEP},
    {"floor", "x", .operation = SKY_OP_FLOOR},      {"ceil", "x", .operation = SKY_OP_CEIL},
    {"round", "x", .operation = SKY_OP_ROUND},      {"min", "a, b", .operation = SKY_OP_MIN},
    {"max", "a, b", .operation = SKY_OP_MAX},       {"mod", "x, period", .build = call_mod},
    {"clamp", "x, low, high", .build = call_clamp}, {"uniform", "a, b", .build = call_uniform},
    {"normal", "mean, sd", .build = call_normal},   {"gust", "k, seconds", .build = call_gust},
};

static const function *find(const char *name) {
    for (size_t i = 0; i < SKY_COUNT(functions); i++)
        if (strcmp(functions[i].name, name) == 0) return &functions[i];
    return NULL;
}

bool sky_function_exists(const char *name) { return find(name) != NULL; }

void sky_functions_offer(sky_nearest *nearest) {
    for (size_t i = 0; i < SKY_COUNT(functions); i++) sky_nearest_offer(nearest, functions[i].name);
}

bool sky_function_call(sky_parser *parser, const sky_call *call, sky_term *term) {
    const function *called = find(call->name);
    size_t arguments = 1;
    for (const char *c = called->usage; *c; c++) arguments += *c == ',';
    if (call->count != arguments) return sky_mistake_in_count(parser, call, called->usage);
    if (called->build) return called->build(parser, call, term);
    *term =
        sky_graph_binary(parser->graph, called->operation, call->arguments[0], call->arguments[1]);
    return true;
}
