/* A plant written as a mass matrix and a potential. */
#include "sim/plant/equations.h"
#include "sim/plant/picture.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_TERMS = SKY_MAX_JOINTS * (SKY_MAX_JOINTS + 1), SYMMETRY_POSES = 8 };

typedef struct formula_plant {
    sky_mechanism mechanism;
    const sky_scenario *scenario;
    sky_equations equations;
    double terms[MOST_TERMS]; /* the outputs of the program that ran last */
} formula_plant;

static void run(formula_plant *plant, sky_program *program, const double *q, const double *dq) {
    const size_t n = plant->equations.joints;
    double inputs[1 + 2 * SKY_MAX_JOINTS];
    for (size_t i = 0; i < n; i++) {
        inputs[1 + i] = q[i];
        inputs[1 + n + i] = dq[i];
    }
    sky_program_run(program, inputs, plant->terms);
}

static void evaluate(formula_plant *plant, sky_program *program, const double *q, const double *dq,
                     double *mass, double *bias) {
    const size_t n = plant->equations.joints;
    run(plant, program, q, dq);
    for (size_t i = 0; i < n * n; i++) mass[i] = plant->terms[i];
    for (size_t i = 0; i < n; i++) bias[i] = plant->terms[n * n + i];
}

static void model(sky_dynamics *self, const double *q, const double *dq, double *mass,
                  double *bias) {
    formula_plant *plant = (formula_plant *)self;
    evaluate(plant, plant->equations.model, q, dq, mass, bias);
}

static void truth(sky_plant *self, double t, const double *q, const double *dq, double *mass,
                  double *bias, double *disturbance) {
    formula_plant *plant = (formula_plant *)self;
    const size_t n = self->joints;
    (void)t;
    evaluate(plant, plant->equations.truth, q, dq, mass, bias);
    for (size_t i = 0; i < n; i++) disturbance[i] = 0;
}

/* ---- Checking that M is symmetric ---- */

/* M at one of a fixed series of unremarkable poses. */
static const double *mass_at_pose(formula_plant *plant, sky_program *program, size_t pose) {
    const size_t n = plant->equations.joints;
    double q[SKY_MAX_JOINTS], dq[SKY_MAX_JOINTS] = {0};
    for (size_t i = 0; i < n; i++) q[i] = (double)(1 + pose) / 3 * sin((double)(1 + pose * n + i));
    run(plant, program, q, dq);
    return plant->terms;
}

static bool check_mirror(const sky_strings *formulas, size_t n, const double *mass,
                         sky_error *error) {
    for (size_t i = 0; i < n; i++)
        for (size_t j = 0; j < i; j++) {
            const double below = mass[i * n + j], above = mass[j * n + i];
            const double scale = fabs(below) + sqrt(fabs(mass[i * n + i] * mass[j * n + j]));
            if (fabs(below - above) > 1e-9 * scale)
                return sky_refuse_at(error, &formulas->items[i * n + j].origin,
                                     "is not symmetric: row %zu, column %zu is \"%.200s\", but row "
                                     "%zu, column %zu is \"%.200s\"; they must be equal",
                                     i + 1, j + 1, formulas->items[i * n + j].text, j + 1, i + 1,
                                     formulas->items[j * n + i].text);
        }
    return true;
}

/* Two formulas that are written differently may still be equal, so compare their values. */
static bool check_symmetric(formula_plant *plant, sky_program *program, sky_error *error) {
    for (size_t pose = 0; !plant->equations.mirrored && pose < SYMMETRY_POSES; pose++)
        if (!check_mirror(&plant->scenario->plant.mass, plant->equations.joints,
                          mass_at_pose(plant, program, pose), error))
            return false;
    return true;
}

/* ---- Life cycle ---- */

static bool begin(sky_plant *self, const sky_draw *draw, sky_error *error) {
    formula_plant *plant = (formula_plant *)self;
    const sky_equations *equations = &plant->equations;
    sky_draw believed = *draw;
    believed.values = draw->believed;
    sky_program_bind(equations->model, &believed);
    sky_program_bind(equations->truth, draw);
    sky_program_bind(equations->motion, draw);

    plant->mechanism.model_is_true = true;
    for (size_t i = 0; i < draw->count; i++)
        plant->mechanism.model_is_true &= draw->believed[i] == draw->values[i];
    return check_symmetric(plant, equations->truth, error) &&
           check_symmetric(plant, equations->model, error) &&
           sky_picture_make(&plant->mechanism, plant->scenario, draw, error);
}

static void destroy(sky_plant *self) {
    sky_equations_free(&((formula_plant *)self)->equations);
    free(self);
}

static bool refuse_key(const sky_scenario *scenario, const char *key, const char *advice,
                       sky_error *error) {
    const sky_origin origin = sky_scenario_origin(scenario, key);
    return sky_refuse_at(error, &origin, "%s", advice);
}

static bool check_keys(const sky_scenario *scenario, sky_error *error) {
    const sky_plant_settings *settings = &scenario->plant;
    const sky_payload_settings *payload = &settings->payload;
    if (settings->mass.count == 0)
        return refuse_key(scenario, "plant.mass",
                          "is missing; give the mass matrix, or a robot file as plant.urdf", error);
    if (payload->link.text || payload->mass.text || payload->offset.count || payload->from.text)
        return refuse_key(scenario, "plant.payload",
                          "needs plant.urdf; with expressions, make the load a parameter of the "
                          "mass and potential, and set it to 0 under model.parameters",
                          error);
    if (settings->joints.count)
        return refuse_key(scenario, "plant.joints",
                          "needs plant.urdf; with expressions, the joints are the rows of "
                          "plant.mass, so remove this key",
                          error);
    if (settings->gravity.count)
        return refuse_key(scenario, "plant.gravity",
                          "needs plant.urdf; with expressions, write gravity into "
                          "plant.potential, as in m*9.81*q1",
                          error);
    return true;
}

static bool describe_joints(formula_plant *plant, sky_error *error) {
    const size_t n = plant->mechanism.plant.joints = plant->equations.joints;
    double continuous[SKY_MAX_JOINTS];
    if (!sky_numbers_vector(&plant->scenario->plant.continuous, n, 0, continuous, error))
        return false;
    for (size_t i = 0; i < n; i++)
        plant->mechanism.joints[i] = (sky_joint){.continuous = continuous[i] != 0,
                                                 .effort = INFINITY,
                                                 .lower = -INFINITY,
                                                 .upper = INFINITY};
    return true;
}

sky_mechanism *sky_formula_plant_create(const sky_scenario *scenario, const sky_draw *draw,
                                        sky_error *error) {
    if (!check_keys(scenario, error)) return NULL;
    formula_plant *plant = calloc(1, sizeof *plant);
    if (!plant) {
        (void)sky_out_of_memory(error);
        return NULL;
    }
    sky_plant *self = &plant->mechanism.plant;
    *self = (sky_plant){.model = {model}, .truth = truth, .begin = begin, .destroy = destroy};
    plant->scenario = scenario;
    if (!sky_equations_init(&plant->equations, &scenario->plant, draw, error) ||
        !describe_joints(plant, error) || !begin(self, draw, error)) {
        destroy(self);
        return NULL;
    }
    plant->mechanism.motion = plant->equations.motion;
    return &plant->mechanism;
}
