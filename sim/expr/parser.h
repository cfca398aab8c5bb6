/* From the text of an expression to a term. parser.c holds the grammar, functions.c the functions,
 * and mistakes.c says what is wrong with text that does not parse. */
#ifndef SKY_SIM_PARSER_H
#define SKY_SIM_PARSER_H

#include "sim/expr/graph.h"

enum { SKY_MAX_ARGUMENTS = 3 };

typedef struct sky_parser {
    sky_program *program;
    const sky_string *formula;
    sky_chance chance;
    sky_error *error;
    const char *at; /* the next character */
    size_t depth;
} sky_parser;

typedef struct sky_call {
    const char *name;
    const char *at; /* where the name stands */
    size_t count;   /* of the arguments written, which may be more than are kept */
    sky_term arguments[SKY_MAX_ARGUMENTS];
} sky_call;

/* The length of the identifier that starts the text; 0 if none does. */
size_t sky_name_length(const char *text);

bool sky_function_exists(const char *name);
const char *sky_function_nearest(const char *name);
bool sky_function_call(sky_parser *parser, const sky_call *call, sky_term *term);

/* Each of these fills the parser's error and returns false. */
bool sky_mistake(const sky_parser *parser, const char *at, const char *format, ...)
    SKY_PRINTF(3, 4);
bool sky_mistake_for_value(const sky_parser *parser);    /* a value should have come next */
bool sky_mistake_for_operator(const sky_parser *parser); /* an operator should have */
bool sky_mistake_in_name(const sky_parser *parser, const char *at, const char *name);
bool sky_mistake_in_function(const sky_parser *parser, const char *at, const char *name);
bool sky_mistake_in_count(const sky_parser *parser, const sky_call *call, const char *usage);

#endif
