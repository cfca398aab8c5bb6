/* A user's own sky_law. Kp and Kd only say which motion M, b and μ are found for. */
#include "controllers/laws/pd.h"

static bool torque(sky_component *self, const sky_law_input *input, double *u) {
    sky_law *custom = self->controller->custom;
    custom->torque(custom, input, u);
    return true;
}

const sky_law_type sky_custom_law = {
    .component = {.size = sizeof(sky_pd), .settings = (const sky_setting[]){SKY_PD_SETTINGS, {0}}},
    .passive_joints = true,
    .accelerate = sky_pd_accelerate,
    .torque = torque,
};
