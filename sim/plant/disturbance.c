#include "sim/plant/disturbance.h"

#include <string.h>

static bool declare_inputs(sky_program *program, const sky_named_states *states, size_t joints,
                           const sky_draw *draw, sky_error *error) {
    sky_program_input(program, "t");
    sky_program_inputs(program, "q", joints);
    sky_program_inputs(program, "dq", joints);
    for (size_t k = 0; k < states->count; k++) sky_program_input(program, states->items[k].name);
    for (size_t i = 0; i < joints; i++) {
        char name[24];
        snprintf(name, sizeof name, "u%zu", i + 1);
        for (size_t k = 0; k < states->count; k++)
            if (strcmp(states->items[k].name, name) == 0)
                return sky_refuse_at(error, &states->items[k].rate.origin,
                                     "%s is a drive's torque; choose another name", name);
        /* A parameter may have this name, and then keeps it. */
        for (size_t k = 0; k < draw->count; k++)
            if (strcmp(draw->names[k], name) == 0) name[0] = '\0';
        sky_program_input(program, name);
    }
    return true;
}

static bool compile(sky_program *program, const sky_plant_settings *settings, size_t joints,
                    sky_error *error) {
    const sky_named_states *states = &settings->states;
    sky_expr outputs[SKY_MAX_JOINTS + SKY_MAX_NAMED_STATES];
    if (!sky_strings_check(&settings->disturbance, joints, error)) return false;
    for (size_t i = 0; i < joints + states->count; i++) {
        const sky_string *formula = i < joints ? sky_strings_at(&settings->disturbance, i)
                                               : &states->items[i - joints].rate;
        if (!formula) outputs[i] = sky_program_constant(program, 0);
        else if (!sky_program_parse(program, formula, SKY_ALLOW_GUSTS, &outputs[i], error))
            return false;
    }
    return sky_program_compile(program, outputs, joints + states->count, error);
}

sky_program *sky_disturbance_create(const sky_plant_settings *settings, size_t joints,
                                    const sky_draw *draw, sky_error *error) {
    sky_program *program = sky_program_create(draw, error);
    if (program && declare_inputs(program, &settings->states, joints, draw, error) &&
        compile(program, settings, joints, error))
        return program;
    sky_program_destroy(program);
    return NULL;
}
