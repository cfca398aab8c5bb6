/* The programs of a plant with joints: the equations of motion M(q) q̈ + b(q, q̇) = u + d, derived
 * from a mass matrix and a potential, and what `plant.disturbance` and `plant.states` add. */
#include "sim/plant/plant.h"

typedef struct terms {
    sky_program *program;
    size_t joints;
    sky_term mass[SKY_MAX_JOINTS][SKY_MAX_JOINTS];
    sky_term potential;
    sky_term bias[SKY_MAX_JOINTS];
} terms;

/* The numbers of the inputs. */
enum { TIME = 0 };
static size_t position(size_t joint) { return 1 + joint; }
static size_t velocity(const terms *plant, size_t joint) { return 1 + plant->joints + joint; }

/* ---- Reading ---- */

/* Parse a formula that may vary with q alone. */
static bool parse_of_pose(terms *plant, const sky_string *formula, sky_term *expr,
                          sky_error *error) {
    if (!sky_program_parse(plant->program, formula, SKY_NO_CHANCE, expr, error)) return false;
    if (sky_depends(plant->program, *expr, TIME))
        return sky_refuse_at(error, &formula->origin,
                             "depends on t, but may use only q and parameters; put forces that "
                             "vary in time in plant.disturbance");
    for (size_t i = 0; i < plant->joints; i++)
        if (sky_depends(plant->program, *expr, velocity(plant, i)))
            return sky_refuse_at(error, &formula->origin,
                                 "depends on dq%zu, but may use only q and parameters; Coriolis "
                                 "terms are derived for you, and friction goes in "
                                 "plant.disturbance",
                                 i + 1);
    return true;
}

/* A list is M's diagonal. */
static bool parse_energy(terms *plant, const sky_plant_settings *settings, sky_error *error) {
    const sky_strings *mass = &settings->mass;
    const size_t n = plant->joints;
    for (size_t k = 0; k < mass->count; k++)
        if (!parse_of_pose(plant, &mass->items[k], &plant->mass[mass->rows ? k / n : k][k % n],
                           error))
            return false;
    double armature[SKY_MAX_JOINTS];
    if (!sky_numbers_vector(&settings->armature, n, 0, armature, error)) return false;
    for (size_t i = 0; i < n; i++)
        plant->mass[i][i] = sky_apply(plant->program, SKY_OP_ADD, plant->mass[i][i],
                                      sky_constant(plant->program, armature[i]));
    return parse_of_pose(plant, &settings->potential, &plant->potential, error);
}

/* Add the hidden states and u1… as inputs, and fill `outputs` with the disturbance [joints] and the
 * hidden states' rates. u1… and the rates' names give way to a parameter or a state of that name.
 */
static bool parse_disturbance(const terms *plant, const sky_plant_settings *settings,
                              sky_term *outputs, sky_error *error) {
    sky_program *program = plant->program;
    const sky_named_states *states = &settings->states;
    char name[80];
    for (size_t k = 0; k < states->count; k++) sky_program_input(program, states->items[k].name);
    for (size_t i = 0; i < plant->joints; i++) {
        snprintf(name, sizeof name, "u%zu", i + 1);
        sky_program_input(program, sky_program_knows(program, name) ? "" : name);
    }
    for (size_t k = 0; k < states->count; k++) {
        sky_term *rate = &outputs[plant->joints + k];
        if (!sky_program_parse(program, &states->items[k].rate, SKY_ALLOW_GUSTS, rate, error))
            return false;
        snprintf(name, sizeof name, "d%s", states->items[k].name);
        if (!sky_program_knows(program, name)) sky_program_define(program, name, *rate);
    }
    return sky_program_parse_each(program, &settings->disturbance, plant->joints, SKY_ALLOW_GUSTS,
                                  outputs, error);
}

/* ---- Deriving ---- */

static sky_term plus_product(sky_program *program, sky_term sum, sky_term a, sky_term b) {
    return sky_apply(program, SKY_OP_ADD, sum, sky_apply(program, SKY_OP_MULTIPLY, a, b));
}

static sky_term minus_product(sky_program *program, sky_term sum, sky_term a, sky_term b) {
    return sky_apply(program, SKY_OP_SUBTRACT, sum, sky_apply(program, SKY_OP_MULTIPLY, a, b));
}

/* Lagrange's equations give b = Σₖ q̇ₖ wₖ + [∂V/∂qₖ − ½ q̇ᵀwₖ]ₖ with wₖ = (∂M/∂qₖ) q̇. Add the terms
 * of one k. */
static void add_bias_terms(terms *plant, size_t k) {
    sky_program *program = plant->program;
    sky_term dq[SKY_MAX_JOINTS], energy = SKY_ZERO;
    for (size_t i = 0; i < plant->joints; i++) dq[i] = sky_variable(program, velocity(plant, i));
    for (size_t i = 0; i < plant->joints; i++) {
        sky_term w = SKY_ZERO;
        for (size_t j = 0; j < plant->joints; j++)
            w = plus_product(program, w, sky_derive(program, plant->mass[i][j], position(k)),
                             dq[j]);
        plant->bias[i] = plus_product(program, plant->bias[i], dq[k], w);
        energy = plus_product(program, energy, dq[i], w);
    }
    const sky_term rest =
        minus_product(program, plant->bias[k], sky_constant(program, 0.5), energy);
    plant->bias[k] =
        sky_apply(program, SKY_OP_ADD, rest, sky_derive(program, plant->potential, position(k)));
}

/* Solve M x = force in place by elimination, leaving the pivots on M's diagonal. Done on the
 * expressions, it costs nothing for a zero entry, and a constant M is factored once a trial. */
static void solve(terms *plant, sky_term *x) {
    sky_program *program = plant->program;
    sky_term(*mass)[SKY_MAX_JOINTS] = plant->mass;
    for (size_t k = 0; k < plant->joints; k++)
        for (size_t i = k + 1; i < plant->joints; i++) {
            const sky_term ratio = sky_apply(program, SKY_OP_DIVIDE, mass[i][k], mass[k][k]);
            for (size_t j = k + 1; j <= i; j++)
                mass[i][j] = minus_product(program, mass[i][j], ratio, mass[j][k]);
            x[i] = minus_product(program, x[i], ratio, x[k]);
        }
    for (size_t k = plant->joints; k-- > 0;) {
        for (size_t i = k + 1; i < plant->joints; i++)
            x[k] = minus_product(program, x[k], mass[i][k], x[i]);
        x[k] = sky_apply(program, SKY_OP_DIVIDE, x[k], mass[k][k]);
    }
}

/* ---- Compiling ---- */

static bool compile(terms *plant, const sky_plant_settings *settings, sky_equations which,
                    sky_error *error) {
    sky_program *program = plant->program;
    const size_t n = plant->joints, rates = n + settings->states.count;
    sky_term outputs[SKY_MAX_JOINTS * (SKY_MAX_JOINTS + 1)];
    if (which == SKY_DISTURBANCE)
        return parse_disturbance(plant, settings, outputs, error) &&
               sky_program_compile(program, outputs, rates, error);

    if (!parse_energy(plant, settings, error)) return false;
    for (size_t k = 0; k < n; k++) add_bias_terms(plant, k);
    if (which == SKY_MASS_AND_BIAS) {
        for (size_t k = 0; k < n * n; k++) outputs[k] = plant->mass[k / n][k % n];
        for (size_t i = 0; i < n; i++) outputs[n * n + i] = plant->bias[i];
        return sky_program_compile(program, outputs, n * n + n, error);
    }

    if (!parse_disturbance(plant, settings, outputs, error)) return false;
    for (size_t i = 0; i < n; i++) {
        /* The pushed torques are inputs without names, so that no formula can use them. */
        const sky_term torque = sky_variable(program, 1 + 2 * n + rates + i);
        const sky_term net = sky_apply(program, SKY_OP_SUBTRACT, torque, plant->bias[i]);
        outputs[i] = sky_apply(program, SKY_OP_ADD, net, outputs[i]);
    }
    solve(plant, outputs);
    for (size_t i = 0; i < n; i++) outputs[rates + i] = plant->mass[i][i];
    return sky_program_compile(program, outputs, rates + n, error);
}

sky_program *sky_equations_create(sky_equations which, const sky_plant_settings *settings,
                                  size_t joints, const sky_draw *draw, sky_error *error) {
    terms plant = {.program = sky_program_create(draw, error), .joints = joints};
    if (!plant.program) return NULL;
    sky_program_input(plant.program, "t");
    sky_program_inputs(plant.program, "q", joints);
    sky_program_inputs(plant.program, "dq", joints);
    if (compile(&plant, settings, which, error)) return plant.program;
    sky_program_destroy(plant.program);
    return NULL;
}
