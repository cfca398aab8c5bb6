#include "sim/plant/disturbance.h"

sky_program *sky_state_program_create(size_t joints, const sky_draw *draw, sky_error *error) {
    sky_program *program = sky_program_create(draw, error);
    if (!program) return NULL;
    sky_program_input(program, "t");
    sky_program_inputs(program, "q", joints);
    sky_program_inputs(program, "dq", joints);
    return program;
}

/* u1… and the rates' names give way to a parameter or a state of the same name. */
static void declare_inputs(sky_program *program, const sky_named_states *states, size_t joints) {
    for (size_t k = 0; k < states->count; k++) sky_program_input(program, states->items[k].name);
    for (size_t i = 0; i < joints; i++) {
        char name[24];
        snprintf(name, sizeof name, "u%zu", i + 1);
        sky_program_input(program, sky_program_knows(program, name) ? "" : name);
    }
}

bool sky_disturbance_parse(sky_program *program, const sky_plant_settings *settings, size_t joints,
                           sky_term *outputs, sky_error *error) {
    const sky_named_states *states = &settings->states;
    sky_term *rates = outputs + joints;
    declare_inputs(program, states, joints);
    for (size_t k = 0; k < states->count; k++) {
        if (!sky_program_parse(program, &states->items[k].rate, SKY_ALLOW_GUSTS, &rates[k], error))
            return false;
        char name[80];
        snprintf(name, sizeof name, "d%s", states->items[k].name);
        if (!sky_program_knows(program, name)) sky_program_define(program, name, rates[k]);
    }
    if (!sky_strings_check(&settings->disturbance, joints, error)) return false;
    for (size_t i = 0; i < joints; i++) {
        const sky_string *formula = sky_strings_at(&settings->disturbance, i);
        if (!formula) outputs[i] = sky_constant(program, 0);
        else if (!sky_program_parse(program, formula, SKY_ALLOW_GUSTS, &outputs[i], error))
            return false;
    }
    return true;
}

sky_program *sky_disturbance_create(const sky_plant_settings *settings, size_t joints,
                                    const sky_draw *draw, sky_error *error) {
    sky_program *program = sky_state_program_create(joints, draw, error);
    sky_term outputs[SKY_MAX_RATES];
    if (program && sky_disturbance_parse(program, settings, joints, outputs, error) &&
        sky_program_compile(program, outputs, joints + settings->states.count, error))
        return program;
    sky_program_destroy(program);
    return NULL;
}
