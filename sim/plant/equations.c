#include "sim/plant/equations.h"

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

static bool count_joints(const sky_strings *mass, size_t *joints, sky_error *error) {
    *joints = mass->rows ? mass->rows : mass->count;
    if (mass->rows && mass->count != mass->rows * mass->rows)
        return sky_refuse_at(error, &mass->origin, "is %zu×%zu; give a square matrix", mass->rows,
                             mass->count / mass->rows);
    if (*joints > SKY_MAX_JOINTS)
        return sky_refuse_at(error, &mass->origin, "has %zu joints; the limit is %d", *joints,
                             SKY_MAX_JOINTS);
    return true;
}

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

/* A list is the diagonal. */
static bool parse_mass(terms *plant, const sky_strings *mass, sky_error *error) {
    const size_t n = plant->joints;
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < n; j++) {
            plant->mass[i][j] = sky_constant(plant->program, 0);
            if (!mass->rows && i != j) continue;
            const sky_string *formula = &mass->items[mass->rows ? i * n + j : i];
            if (!parse_of_pose(plant, formula, &plant->mass[i][j], error)) return false;
        }
    return true;
}

static bool add_armature(terms *plant, const sky_numbers *armature, sky_error *error) {
    double inertia[SKY_MAX_JOINTS];
    if (!sky_numbers_vector(armature, plant->joints, 0, inertia, error)) return false;
    for (size_t i = 0; i < plant->joints; i++)
        plant->mass[i][i] = sky_apply(plant->program, SKY_OP_ADD, plant->mass[i][i],
                                      sky_constant(plant->program, inertia[i]));
    return true;
}

static bool parse(terms *plant, const sky_plant_settings *settings, sky_error *error) {
    plant->potential = sky_constant(plant->program, 0);
    return parse_mass(plant, &settings->mass, error) &&
           add_armature(plant, &settings->armature, error) &&
           (!settings->potential.text ||
            parse_of_pose(plant, &settings->potential, &plant->potential, error));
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
    const sky_term zero = sky_constant(program, 0);
    sky_term dq[SKY_MAX_JOINTS], energy = zero;
    for (size_t i = 0; i < plant->joints; i++) dq[i] = sky_variable(program, velocity(plant, i));
    for (size_t i = 0; i < plant->joints; i++) {
        sky_term w = zero;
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

static bool derive(terms *plant, const sky_plant_settings *settings, const sky_draw *draw,
                   sky_error *error) {
    plant->program = sky_state_program_create(plant->joints, draw, error);
    if (!plant->program || !parse(plant, settings, error)) return false;
    for (size_t i = 0; i < plant->joints; i++) plant->bias[i] = sky_constant(plant->program, 0);
    for (size_t k = 0; k < plant->joints; k++) add_bias_terms(plant, k);
    return true;
}

/* ---- Compiling ---- */

static bool compile_terms(const terms *plant, sky_error *error) {
    sky_term outputs[SKY_MAX_JOINTS * (SKY_MAX_JOINTS + 1)];
    size_t count = 0;
    for (size_t i = 0; i < plant->joints; i++)
        for (size_t j = 0; j < plant->joints; j++) outputs[count++] = plant->mass[i][j];
    for (size_t i = 0; i < plant->joints; i++) outputs[count++] = plant->bias[i];
    return sky_program_compile(plant->program, outputs, count, error);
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

/* The pushed torques are inputs without names, so that no formula can use them. */
static bool compile_motion(terms *plant, const sky_plant_settings *settings, sky_error *error) {
    sky_program *program = plant->program;
    const size_t n = plant->joints, rates = n + settings->states.count, torque = 1 + 2 * n + rates;
    sky_term outputs[SKY_MAX_RATES + SKY_MAX_JOINTS];
    if (!sky_disturbance_parse(program, settings, n, outputs, error)) return false;
    for (size_t i = 0; i < n; i++) {
        const sky_term net =
            sky_apply(program, SKY_OP_SUBTRACT, sky_variable(program, torque + i), plant->bias[i]);
        outputs[i] = sky_apply(program, SKY_OP_ADD, net, outputs[i]);
    }
    solve(plant, outputs);
    for (size_t i = 0; i < n; i++) outputs[rates + i] = plant->mass[i][i];
    return sky_program_compile(program, outputs, rates + n, error);
}

bool sky_equations_init(sky_equations *equations, const sky_plant_settings *settings,
                        const sky_draw *draw, sky_error *error) {
    *equations = (sky_equations){0};
    if (!count_joints(&settings->mass, &equations->joints, error)) return false;
    terms plant = {.joints = equations->joints};

    bool made = derive(&plant, settings, draw, error) && compile_terms(&plant, error);
    equations->model = plant.program;
    if (!made) return false;

    made = derive(&plant, settings, draw, error) && compile_terms(&plant, error);
    equations->truth = plant.program;
    if (!made) return false;

    made = derive(&plant, settings, draw, error) && compile_motion(&plant, settings, error);
    equations->motion = plant.program;
    return made;
}

void sky_equations_free(sky_equations *equations) {
    sky_program_destroy(equations->model);
    sky_program_destroy(equations->truth);
    sky_program_destroy(equations->motion);
}
