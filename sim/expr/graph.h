/* A program from the inside: a graph in which equal terms are one node, the names of some of them,
 * and the code that they compile to. */
#ifndef SKY_SIM_GRAPH_H
#define SKY_SIM_GRAPH_H

#include "core/random.h"
#include "sim/expr/program.h"

enum {
    SKY_MAX_TERMS = 500000,
    SKY_MAX_NAME = 63,
    SKY_GUST_REACH = 7, /* lattice points on each side; the next would weigh less than 3e-11 */
};

/* How often a value changes. */
typedef enum sky_rate { SKY_NEVER, SKY_EACH_TRIAL, SKY_EACH_RUN } sky_rate;

typedef struct sky_graph_node {
    sky_operation operation;
    sky_term a, b;  /* they come before it; SKY_ZERO if not used */
    uint32_t index; /* which input, parameter or draw; the order of a gust's derivative */
    double value;   /* of a constant; a gust's number */

    sky_rate rate;
    uint32_t question, answer; /* what the latest walk asked of this node, and found */
    sky_term caller;           /* where that walk came from */
} sky_graph_node;

typedef struct sky_symbol {
    char name[SKY_MAX_NAME + 1];
    sky_term term;
} sky_symbol;

typedef struct sky_gust {
    uint64_t number; /* k */
    unsigned order;  /* of the derivative in time */
    sky_random stream;
    double cell;                      /* the lattice point before the latest time, or NaN */
    double noise[2 * SKY_GUST_REACH]; /* the values around it, kept only to save drawing them */
} sky_gust;

typedef struct sky_instruction sky_instruction;
struct sky_instruction {
    double value;
    sky_instruction *a, *b;
    sky_operation operation;
    uint32_t index; /* which input, parameter, draw or gust */
};

typedef struct sky_range {
    double low, high;
} sky_range;

struct sky_program {
    /* Once the state is not OK, new terms come out as SKY_ZERO: check once, after building. */
    enum { SKY_GRAPH_OK, SKY_GRAPH_FULL, SKY_GRAPH_NO_MEMORY } state;
    uint32_t count, capacity;
    sky_graph_node *nodes; /* [capacity] */
    sky_term *table;       /* [2·capacity] a hash table of term + 1; 0 where empty */

    sky_symbol *symbols; /* [symbol_count] the parameters, then the inputs */
    size_t parameters, symbol_count;
    sky_variates variates;
    const char *file; /* of the latest formula, for a fault that belongs to no single one */

    /* Constants come first, then what changes with each trial, the inputs, and all the rest. */
    sky_instruction *code, *first_trial, *first_input, *first_run, *end;
    size_t output_count, gust_count, timed_count;
    const double **outputs;  /* [output_count] */
    sky_gust *gusts;         /* [gust_count] */
    sky_instruction **timed; /* [timed_count] the switches in time alone, and their operands */
    sky_range *ranges;       /* of each instruction, over a span of time */
};

/* The term with this operation, operands, index and value, just as given. */
sky_term sky_graph_intern(sky_program *program, sky_graph_node node);
bool sky_graph_check(const sky_program *program, sky_error *error);

static inline bool sky_is_constant(const sky_program *program, sky_term term) {
    return program->nodes[term].operation == SKY_OP_CONSTANT;
}

/* The first symbol of that name from place `first` on, or NULL. */
const sky_symbol *sky_symbol_find(const sky_program *program, const char *name, size_t first);

/* The value of one of SKY_OPERATIONS. */
double sky_operate(sky_operation operation, double a, double b);

/* NaN unless `seconds` is positive. */
double sky_gust_at(sky_gust *gust, double t, double seconds);

/* Fill `timed` for the input numbered `time`. */
bool sky_find_switches(sky_program *program, size_t time, sky_error *error);

#endif
