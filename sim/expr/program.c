#include "sim/expr/program.h"

#include "sim/expr/code.h"
#include "sim/expr/parser.h"

#include <ctype.h>
#include <float.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct sky_program {
    sky_graph graph;
    sky_scope scope;
    size_t symbol_capacity;
    sky_code code;
    sky_origin origin; /* of the latest formula, for a fault that belongs to no single one */
};

static void declare(sky_program *program, const char *name, sky_term term) {
    sky_scope *scope = &program->scope;
    if (scope->count == program->symbol_capacity) {
        const size_t capacity = 2 * scope->count + 16;
        sky_symbol *symbols = realloc(scope->symbols, capacity * sizeof *symbols);
        if (!symbols) {
            program->graph.state = SKY_GRAPH_NO_MEMORY;
            return;
        }
        scope->symbols = symbols;
        program->symbol_capacity = capacity;
    }
    sky_symbol *symbol = &scope->symbols[scope->count++];
    snprintf(symbol->name, sizeof symbol->name, "%s", name);
    symbol->term = term;
}

static sky_term leaf(sky_program *program, sky_operation operation, size_t index) {
    return sky_graph_intern(&program->graph,
                            (sky_graph_node){.operation = operation, .index = (uint32_t)index});
}

sky_program *sky_program_create(const sky_draw *draw, sky_error *error) {
    sky_program *program = calloc(1, sizeof *program);
    if (!program || !sky_graph_init(&program->graph, error)) {
        sky_program_destroy(program);
        (void)sky_out_of_memory(error);
        return NULL;
    }
    for (size_t i = 0; i < draw->count; i++)
        declare(program, draw->names[i], leaf(program, SKY_OP_PARAMETER, i));
    program->scope.parameters = program->scope.count;
    return program;
}

void sky_program_destroy(sky_program *program) {
    if (!program) return;
    sky_code_free(&program->code);
    sky_graph_free(&program->graph);
    free(program->scope.symbols);
    free(program);
}

static size_t input_count(const sky_program *program) {
    return program->scope.count - program->scope.parameters;
}

size_t sky_program_input(sky_program *program, const char *name) {
    const size_t input = input_count(program);
    declare(program, name, leaf(program, SKY_OP_INPUT, input));
    return input;
}

size_t sky_program_inputs(sky_program *program, const char *stem, size_t count) {
    const size_t first = input_count(program);
    for (size_t i = 0; i < count; i++) {
        char name[SKY_MAX_NAME + 1];
        snprintf(name, sizeof name, "%s%zu", stem, i + 1);
        sky_program_input(program, name);
    }
    return first;
}

void sky_program_define(sky_program *program, const char *name, sky_expr expr) {
    declare(program, name, expr.id);
}

bool sky_program_knows(const sky_program *program, const char *name) {
    return sky_scope_find(&program->scope, name, 0) != NULL;
}

bool sky_program_parse(sky_program *program, const sky_string *formula, sky_chance chance,
                       sky_expr *expr, sky_error *error) {
    sky_parser parser = {.graph = &program->graph,
                         .scope = &program->scope,
                         .formula = formula,
                         .chance = chance,
                         .error = error};
    program->origin = formula->origin;
    expr->id = SKY_ZERO;
    return sky_parse(&parser, &expr->id);
}

sky_expr sky_program_constant(sky_program *program, double value) {
    return (sky_expr){sky_graph_constant(&program->graph, value)};
}

sky_expr sky_program_variable(sky_program *program, size_t input) {
    return (sky_expr){leaf(program, SKY_OP_INPUT, input)};
}

sky_expr sky_program_add(sky_program *program, sky_expr a, sky_expr b) {
    return (sky_expr){sky_graph_binary(&program->graph, SKY_OP_ADD, a.id, b.id)};
}

sky_expr sky_program_subtract(sky_program *program, sky_expr a, sky_expr b) {
    return (sky_expr){sky_graph_binary(&program->graph, SKY_OP_SUBTRACT, a.id, b.id)};
}

sky_expr sky_program_multiply(sky_program *program, sky_expr a, sky_expr b) {
    return (sky_expr){sky_graph_binary(&program->graph, SKY_OP_MULTIPLY, a.id, b.id)};
}

sky_expr sky_program_divide(sky_program *program, sky_expr a, sky_expr b) {
    return (sky_expr){sky_graph_binary(&program->graph, SKY_OP_DIVIDE, a.id, b.id)};
}

sky_expr sky_program_derive(sky_program *program, sky_expr expr, size_t input) {
    if (program->graph.state != SKY_GRAPH_OK) return (sky_expr){SKY_ZERO};
    return (sky_expr){sky_graph_derive(&program->graph, expr.id, (uint32_t)input)};
}

bool sky_program_is_zero(const sky_program *program, sky_expr expr) {
    (void)program;
    return expr.id == SKY_ZERO;
}

bool sky_program_depends(const sky_program *program, sky_expr expr, size_t input) {
    return sky_graph_depends(&program->graph, expr.id, (uint32_t)input);
}

bool sky_program_compile(sky_program *program, const sky_expr *outputs, size_t count,
                         sky_error *error) {
    if (!sky_graph_check(&program->graph, error)) {
        sky_error_locate(error, &(sky_origin){.file = program->origin.file});
        return false;
    }
    sky_code_free(&program->code);
    if (!sky_code_init(&program->code, &program->graph, outputs, count, error)) return false;
    const sky_symbol *time = sky_scope_find(&program->scope, "t", program->scope.parameters);
    return !time ||
           sky_code_find_switches(&program->code, program->graph.nodes[time->term].index) ||
           sky_out_of_memory(error);
}

void sky_program_bind(sky_program *program, const sky_draw *draw) {
    sky_code_bind(&program->code, draw, "expression");
}

void sky_program_run(sky_program *program, const double *inputs, double *outputs) {
    sky_code_run(&program->code, inputs, outputs);
}

double sky_program_next_switch(sky_program *program, double t, double end) {
    return sky_code_next_switch(&program->code, t, end);
}

double sky_program_past_switch(sky_program *program, double t) {
    const double later = t * (1 + 16 * DBL_EPSILON);
    return sky_code_next_switch(&program->code, t, later) <= later ? later : t;
}

static bool evaluate(sky_program *program, const sky_string *formula, const sky_draw *draw,
                     const char *quantity, double *value, sky_error *error) {
    /* As constants, the parameters let the parser point at a bad range or a division by 0. */
    for (size_t i = 0; i < program->scope.parameters; i++)
        program->scope.symbols[i].term = sky_graph_constant(&program->graph, draw->values[i]);
    sky_expr expr;
    if (!sky_program_parse(program, formula, SKY_ALLOW_DRAWS, &expr, error) ||
        !sky_program_compile(program, &expr, 1, error))
        return false;
    sky_code_bind(&program->code, draw, quantity);
    sky_code_run(&program->code, NULL, value);
    return isfinite(*value) ||
           sky_refuse_at(error, &formula->origin,
                         "has no finite value in trial %ju; keep what it draws inside the domain "
                         "of the functions applied to it",
                         (uintmax_t)draw->trial);
}

bool sky_formula_draw(const sky_string *formula, const sky_draw *draw, const char *quantity,
                      double *value, sky_variates *variates, sky_error *error) {
    sky_program *program = sky_program_create(draw, error);
    if (!program) return false;
    if (variates) program->scope.places = variates->places;
    const bool drawn = evaluate(program, formula, draw, quantity, value, error);
    if (variates) variates->count = program->scope.draws;
    sky_program_destroy(program);
    return drawn;
}

static bool is_in_name(char letter) { return isalnum((unsigned char)letter) || letter == '_'; }

bool sky_formula_mentions(const char *text, const char *name) {
    for (const char *at = *name ? strstr(text, name) : NULL; at; at = strstr(at + 1, name))
        if ((at == text || !is_in_name(at[-1])) && !is_in_name(at[strlen(name)])) return true;
    return false;
}

static bool is_numbered(const char *name, const char *stem) {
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
    else if (is_numbered(name, "q") || is_numbered(name, "dq")) use = "a joint's state";
    return !use || sky_refuse_at(error, origin, "in expressions \"%s\" is %s; choose another name",
                                 name, use);
}
