/* A plant written as a mass matrix and a potential. */
#include "controllers/controller.h"
#include "controllers/matrix.h"
#include "sim/plant/equations.h"
#include "sim/plant/picture.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TERMS = SKY_MAX_JOINTS * (SKY_MAX_JOINTS + 1), SYMMETRY_POSES = 8 };

typedef struct formula_plant {
    sky_mechanism mechanism;
    const sky_scenario *scenario;
    sky_equations equations;
    double terms[MOST_TERMS]; /* the outputs of the program that ran last */

    sky_sensitivity sensitivity;
    double believed[SKY_MAX_PARAMETERS];  /* of all parameters */
    size_t uncertain[SKY_MAX_PARAMETERS]; /* [sensitivity.count] places among those */
    const char *uncertain_names[SKY_MAX_PARAMETERS];
    double uncertain_values[SKY_MAX_PARAMETERS];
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

/* ---- How the model depends on what it believes ---- */

static void bind_model(formula_plant *plant) {
    sky_program_bind(plant->equations.model, &(sky_draw){.values = plant->believed});
}

static void model_torque(formula_plant *plant, const sky_motion *motion, double *u) {
    const size_t n = plant->equations.joints;
    run(plant, plant->equations.model, motion->q, motion->dq);
    sky_copy(n, plant->terms + n * n, u);
    sky_add_product(n, n, 1, plant->terms, motion->ddq, u);
}

/* By differences, which are exact for the many parameters that torque is linear in. */
static void find_slopes(sky_sensitivity *self, const sky_motion *motion, double *slopes) {
    formula_plant *plant = (formula_plant *)((char *)self - offsetof(formula_plant, sensitivity));
    double u[SKY_MAX_JOINTS], nudged[SKY_MAX_JOINTS];
    model_torque(plant, motion, u);
    for (size_t k = 0; k < self->count; k++) {
        const double value = self->believed[k], nudge = 1e-4 * (value != 0 ? value : 1);
        plant->believed[plant->uncertain[k]] = value + nudge;
        bind_model(plant);
        model_torque(plant, motion, nudged);
        plant->believed[plant->uncertain[k]] = value;
        for (size_t i = 0; i < plant->equations.joints; i++)
            slopes[i * self->count + k] = (nudged[i] - u[i]) / nudge;
    }
    bind_model(plant);
}

/* The names under `model.parameters`, and the parameters that are written in them. */
static void list_uncertain(formula_plant *plant) {
    const sky_scenario *scenario = plant->scenario;
    size_t count = 0;
    for (size_t i = 0; i < scenario->parameters.count; i++) {
        const sky_parameter *parameter = &scenario->parameters.items[i];
        bool uncertain = false;
        for (size_t k = 0; k < scenario->believed.count; k++)
            uncertain |= strcmp(scenario->believed.items[k].name, parameter->name) == 0;
        for (size_t k = 0; k < count; k++)
            uncertain |= sky_formula_mentions(parameter->value.text, plant->uncertain_names[k]);
        plant->uncertain[count] = i;
        plant->uncertain_names[count] = parameter->name;
        count += uncertain;
    }
    plant->sensitivity =
        (sky_sensitivity){count, plant->uncertain_names, plant->uncertain_values, find_slopes};
    if (count) plant->mechanism.sensitivity = &plant->sensitivity;
}

/* Two formulas that are written differently may still be equal, so compare their values, at a fixed
 * series of unremarkable poses. */
static bool check_symmetric(formula_plant *plant, sky_program *program, sky_error *error) {
    const size_t n = plant->equations.joints;
    const sky_string *formulas = plant->scenario->plant.mass.items;
    const double *mass = plant->terms;
    for (size_t pose = 0; pose < SYMMETRY_POSES; pose++) {
        double q[SKY_MAX_JOINTS] = {0}, dq[SKY_MAX_JOINTS] = {0};
        for (size_t i = 0; i < n; i++)
            q[i] = (double)(1 + pose) / 3 * sin((double)(1 + pose * n + i));
        run(plant, program, q, dq);
        for (size_t k = 0; k < n * n; k++) {
            const size_t i = k / n, j = k % n, mirror = j * n + i;
            const double scale = fabs(mass[k]) + sqrt(fabs(mass[i * n + i] * mass[j * n + j]));
            if (j < i && fabs(mass[k] - mass[mirror]) > 1e-9 * scale)
                return sky_refuse_at(error, &formulas[k].origin,
                                     "is not symmetric: row %zu, column %zu is \"%.200s\", but row "
                                     "%zu, column %zu is \"%.200s\"; they must be equal",
                                     i + 1, j + 1, formulas[k].text, j + 1, i + 1,
                                     formulas[mirror].text);
        }
    }
    return true;
}

/* ---- Life cycle ---- */

static bool begin(sky_plant *self, const sky_draw *draw, sky_error *error) {
    formula_plant *plant = (formula_plant *)self;
    const sky_equations *equations = &plant->equations;
    sky_copy(draw->count, draw->believed, plant->believed);
    for (size_t k = 0; k < plant->sensitivity.count; k++)
        plant->uncertain_values[k] = draw->believed[plant->uncertain[k]];
    bind_model(plant);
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

static bool check_keys(const sky_scenario *scenario, sky_error *error) {
    static const char *const foreign[][2] = {
        {"plant.payload", "make the load a parameter of the mass and potential, and set it to 0 "
                          "under model.parameters"},
        {"plant.joints", "the joints are the rows of plant.mass, so remove this key"},
        {"plant.gravity", "write gravity into plant.potential, as in m*9.81*q1"},
    };
    for (size_t i = 0; i < SKY_COUNT(foreign); i++) {
        const sky_origin origin = sky_scenario_origin(scenario, foreign[i][0]);
        if (origin.column)
            return sky_refuse_at(error, &origin, "needs plant.urdf; with expressions, %s",
                                 foreign[i][1]);
    }
    return true;
}

bool sky_mechanism_set_joints(sky_mechanism *mechanism, const sky_plant_settings *settings,
                              size_t count, sky_error *error) {
    double continuous[SKY_MAX_JOINTS];
    if (!sky_numbers_vector(&settings->continuous, count, 0, continuous, error)) return false;
    mechanism->plant.joints = count;
    for (size_t i = 0; i < count; i++)
        mechanism->joints[i] = (sky_joint){.continuous = continuous[i] != 0,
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
    list_uncertain(plant);
    if (!sky_equations_init(&plant->equations, &scenario->plant, draw, error) ||
        !sky_mechanism_set_joints(&plant->mechanism, &scenario->plant, plant->equations.joints,
                                  error) ||
        !begin(self, draw, error)) {
        destroy(self);
        return NULL;
    }
    plant->mechanism.motion = plant->equations.motion;
    return &plant->mechanism;
}
