/* The functions that expressions can call. */
#include "sim/expr/parser.h"

#include <string.h>

enum { LARGEST_GUST = 1000000 };

/* a − b·floor(a/b), which has the sign of b. */
static bool call_mod(sky_parser *parser, const sky_call *call, sky_term *term) {
    sky_program *p = parser->program;
    const sky_term a = call->arguments[0], b = call->arguments[1];
    if (b == SKY_ZERO) return sky_mistake(parser, call->at, "the period of mod must not be 0");
    const sky_term periods =
        sky_apply(p, SKY_OP_FLOOR, sky_apply(p, SKY_OP_DIVIDE, a, b), SKY_ZERO);
    *term = sky_apply(p, SKY_OP_SUBTRACT, a, sky_apply(p, SKY_OP_MULTIPLY, b, periods));
    return true;
}

static bool known_negative(const sky_program *p, sky_term term) {
    return sky_is_constant(p, term) && p->nodes[term].value < 0;
}

static bool call_clamp(sky_parser *parser, const sky_call *call, sky_term *term) {
    sky_program *p = parser->program;
    const sky_term x = call->arguments[0], low = call->arguments[1], high = call->arguments[2];
    if (known_negative(p, sky_apply(p, SKY_OP_SUBTRACT, high, low)))
        return sky_mistake(parser, call->at, "clamp(x, low, high) needs low ≤ high");
    *term = sky_apply(p, SKY_OP_MIN, sky_apply(p, SKY_OP_MAX, x, low), high);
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
    sky_program *p = parser->program;
    const uint32_t index = (uint32_t)p->variates.count++;
    const sky_numbers *places = p->variates.places;
    sky_term drawn = sky_graph_intern(p, (sky_graph_node){.operation = standard, .index = index});
    if (places && index < places->count) {
        const double place = places->items[index];
        drawn = sky_constant(p, standard == SKY_OP_NORMAL ? 6 * place - 3 : place);
    }
    *term =
        sky_apply(p, SKY_OP_ADD, call->arguments[0], sky_apply(p, SKY_OP_MULTIPLY, spread, drawn));
    return true;
}

static bool call_uniform(sky_parser *parser, const sky_call *call, sky_term *term) {
    const sky_term width =
        sky_apply(parser->program, SKY_OP_SUBTRACT, call->arguments[1], call->arguments[0]);
    if (known_negative(parser->program, width))
        return sky_mistake(parser, call->at, "uniform(a, b) needs a ≤ b");
    return draw(parser, call, SKY_OP_UNIFORM, width, term);
}

static bool call_normal(sky_parser *parser, const sky_call *call, sky_term *term) {
    if (known_negative(parser->program, call->arguments[1]))
        return sky_mistake(parser, call->at, "normal(mean, sd) needs sd ≥ 0");
    return draw(parser, call, SKY_OP_NORMAL, call->arguments[1], term);
}

static bool call_gust(sky_parser *parser, const sky_call *call, sky_term *term) {
    sky_program *p = parser->program;
    const sky_symbol *time = sky_symbol_find(p, "t", p->parameters);
    if (parser->chance != SKY_ALLOW_GUSTS || !time)
        return sky_mistake(parser, call->at, "gust() is allowed only in a disturbance");
    const sky_term number = call->arguments[0], seconds = call->arguments[1];
    const double k = p->nodes[number].value;
    if (!sky_is_constant(p, number) || k != floor(k) || k < 0 || k > LARGEST_GUST)
        return sky_mistake(parser, call->at,
                           "in gust(k, seconds), k must be a whole number from 0 to %d",
                           LARGEST_GUST);
    if (p->nodes[seconds].rate == SKY_EACH_RUN || seconds == SKY_ZERO || known_negative(p, seconds))
        return sky_mistake(parser, call->at,
                           "in gust(k, seconds), seconds must be positive, and may use only "
                           "numbers and parameters");
    *term = sky_graph_intern(
        p, (sky_graph_node){.operation = SKY_OP_GUST, .a = time->term, .b = seconds, .value = k});
    return true;
}

typedef struct function {
    const char *name;
    const char *usage; /* its arguments */
    sky_operation operation;
    bool (*build)(sky_parser *parser, const sky_call *call, sky_term *term); /* if no operation */
} function;

#define FUNCTION(id, name, usage, value) {name, usage, .operation = SKY_OP_##id},
static const function functions[] = {
    SKY_OPERATIONS(FUNCTION) /* and these: */
    {"ln", "x", .operation = SKY_OP_LOG},
    {"mod", "x, period", .build = call_mod},
    {"clamp", "x, low, high", .build = call_clamp},
    {"uniform", "a, b", .build = call_uniform},
    {"normal", "mean, sd", .build = call_normal},
    {"gust", "k, seconds", .build = call_gust},
};

static const function *find(const char *name) {
    for (size_t i = 0; i < SKY_COUNT(functions); i++)
        if (strcmp(functions[i].name, name) == 0) return &functions[i];
    return NULL;
}

bool sky_function_exists(const char *name) { return find(name) != NULL; }

const char *sky_function_nearest(const char *name) {
    sky_nearest nearest = {.typed = name};
    for (size_t i = 0; i < SKY_COUNT(functions); i++)
        if (*functions[i].name) sky_nearest_offer(&nearest, functions[i].name);
    return nearest.best;
}

bool sky_function_call(sky_parser *parser, const sky_call *call, sky_term *term) {
    const function *called = find(call->name);
    size_t arguments = 1;
    for (const char *c = called->usage; *c; c++) arguments += *c == ',';
    if (call->count != arguments) return sky_mistake_in_count(parser, call, called->usage);
    if (called->build) return called->build(parser, call, term);
    *term = sky_apply(parser->program, called->operation, call->arguments[0], call->arguments[1]);
    return true;
}
