#include "sim/plant/disturbance.h"

sky_program *sky_state_program_create(size_t joints, const sky_draw *draw, sky_error *error) {
    sky_program *program = sky_program_create(draw, error);
    if (!program) return NULL;
    sky_program_input(program, "t");
    sky_program_inputs(program, "q", joints);
    sky_program_inputs(program, "dq", joints);
    return program;
}

void sky_state_program_run(sky_program *program, size_t joints, double t, const double *q,
                           const double *dq, double *outputs) {
    double inputs[1 + 2 * SKY_MAX_JOINTS];
    inputs[0] = t;
    for (size_t i = 0; i < joints; i++) {
        inputs[1 + i] = q[i];
        inputs[1 + joints + i] = dq[i];
    }
    sky_program_run(program, inputs, outputs);
}

bool sky_disturbance_parse(sky_program *program, const sky_strings *formulas, size_t joints,
                           sky_expr *disturbance, sky_error *error) {
    if (!sky_strings_check(formulas, joints, error)) return false;
    for (size_t i = 0; i < joints; i++) {
        const sky_string *formula = sky_strings_at(formulas, i);
        if (!formula) disturbance[i] = sky_program_constant(program, 0);
        else if (!sky_program_parse(program, formula, SKY_ALLOW_GUSTS, &disturbance[i], error))
            return false;
    }
    return true;
}

sky_program *sky_disturbance_create(const sky_strings *formulas, size_t joints,
                                    const sky_draw *draw, sky_error *error) {
    sky_program *program = sky_state_program_create(joints, draw, error);
    if (!program) return NULL;
    sky_expr disturbance[SKY_MAX_JOINTS];
    if (!sky_disturbance_parse(program, formulas, joints, disturbance, error) ||
        !sky_program_compile(program, disturbance, joints, error)) {
        sky_program_destroy(program);
        return NULL;
    }
    return program;
}
