/* A plant written as a mass matrix and a potential. */
#include "controllers/controller.h"
#include "controllers/matrix.h"
#include "sim/plant/plant.h"

#include <string.h>

enum { SYMMETRY_POSES = 8 };

typedef struct formula_plant {
    sky_mechanism mechanism;
    const sky_scenario *scenario;
    sky_program *model, *truth; /* M and b, with the believed and the true parameters */

    sky_sensitivity sensitivity;
    double believed[SKY_MAX_PARAMETERS];  /* of all parameters */
    size_t uncertain[SKY_MAX_PARAMETERS]; /* [sensitivity.count] places among those */
    const char *uncertain_names[SKY_MAX_PARAMETERS];
    double uncertain_values[SKY_MAX_PARAMETERS];
} formula_plant;

static void evaluate(const formula_plant *plant, sky_program *program, const double *q,
                     const double *dq, double *mass, double *bias) {
    const size_t n = plant->mechanism.plant.joints;
    double inputs[1 + 2 * SKY_MAX_JOINTS], outputs[SKY_MAX_SQUARE + SKY_MAX_JOINTS];
    inputs[0] = 0; /* M and b do not depend on t */
    for (size_t i = 0; i < n; i++) inputs[1 + i] = q[i], inputs[1 + n + i] = dq[i];
    sky_program_run(program, inputs, outputs);
    sky_copy(n * n, outputs, mass);
    sky_copy(n, outputs + n * n, bias);
}

static void model(sky_dynamics *self, const double *q, const double *dq, double *mass,
                  double *bias) {
    evaluate((formula_plant *)self, ((formula_plant *)self)->model, q, dq, mass, bias);
}

static void truth(sky_plant *self, double t, const double *q, const double *dq, double *mass,
                  double *bias, double *disturbance) {
    (void)t;
    evaluate((formula_plant *)self, ((formula_plant *)self)->truth, q, dq, mass, bias);
    for (size_t i = 0; i < self->joints; i++) disturbance[i] = 0;
}

/* ---- How the model depends on what it believes ---- */

static void bind_model(formula_plant *plant) {
    sky_program_bind(plant->model, &(sky_draw){.values = plant->believed});
}

static void model_torque(formula_plant *plant, const sky_motion *motion, double *u) {
    const size_t n = plant->mechanism.plant.joints;
    double mass[SKY_MAX_SQUARE];
    evaluate(plant, plant->model, motion->q, motion->dq, mass, u);
    sky_add_product(n, n, 1, mass, motion->ddq, u);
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
        for (size_t i = 0; i < plant->mechanism.plant.joints; i++)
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
    const size_t n = plant->mechanism.plant.joints;
    const sky_string *formulas = plant->scenario->plant.mass.items;
    for (size_t pose = 0; pose < SYMMETRY_POSES; pose++) {
        double q[SKY_MAX_JOINTS] = {0}, dq[SKY_MAX_JOINTS] = {0}, mass[SKY_MAX_SQUARE],
               bias[SKY_MAX_JOINTS];
        for (size_t i = 0; i < n; i++)
            q[i] = (double)(1 + pose) / 3 * sin((double)(1 + pose * n + i));
        evaluate(plant, program, q, dq, mass, bias);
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
    sky_copy(draw->count, draw->believed, plant->believed);
    for (size_t k = 0; k < plant->sensitivity.count; k++)
        plant->uncertain_values[k] = draw->believed[plant->uncertain[k]];
    bind_model(plant);
    sky_program_bind(plant->truth, draw);
    sky_program_bind(plant->mechanism.motion, draw);

    plant->mechanism.model_is_true = true;
    for (size_t i = 0; i < draw->count; i++)
        plant->mechanism.model_is_true &= draw->believed[i] == draw->values[i];
    return check_symmetric(plant, plant->truth, error) &&
           check_symmetric(plant, plant->model, error) &&
           sky_picture_make(&plant->mechanism, plant->scenario, draw, error);
}

static void destroy(sky_plant *self) {
    formula_plant *plant = (formula_plant *)self;
    sky_program_destroy(plant->model);
    sky_program_destroy(plant->truth);
    sky_program_destroy(plant->mechanism.motion);
    free(self);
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

static bool compile(formula_plant *plant, const sky_draw *draw, sky_error *error) {
    const sky_plant_settings *settings = &plant->scenario->plant;
    const sky_strings *mass = &settings->mass;
    const size_t n = mass->rows ? mass->rows : mass->count;
    if (mass->rows && mass->count != n * n)
        return sky_refuse_at(error, &mass->origin, "is %zu×%zu; give a square matrix", n,
                             mass->count / n);
    if (n > SKY_MAX_JOINTS)
        return sky_refuse_at(error, &mass->origin, "has %zu joints; the limit is %d", n,
                             SKY_MAX_JOINTS);
    sky_program **programs[] = {&plant->model, &plant->truth, &plant->mechanism.motion};
    for (size_t k = 0; k < SKY_COUNT(programs); k++) {
        *programs[k] =
            sky_equations_create(k < 2 ? SKY_MASS_AND_BIAS : SKY_MOTION, settings, n, draw, error);
        if (!*programs[k]) return false;
    }
    return sky_mechanism_set_joints(&plant->mechanism, settings, n, error);
}

sky_mechanism *sky_formula_plant_create(const sky_scenario *scenario, const sky_draw *draw,
                                        sky_error *error) {
    formula_plant *plant = sky_allocate(1, sizeof *plant, error);
    if (!plant) return NULL;
    sky_plant *self = &plant->mechanism.plant;
    *self = (sky_plant){.model = {model}, .truth = truth, .begin = begin, .destroy = destroy};
    plant->scenario = scenario;
    list_uncertain(plant);
    if (compile(plant, draw, error) && begin(self, draw, error)) return &plant->mechanism;
    destroy(self);
    return NULL;
}
