/* Computed torque with −Ki ∫e added to the commanded acceleration. */
#include "controllers/laws/computed_torque.h"

typedef struct pid {
    sky_computed_torque computed_torque;
    double ki[SKY_MAX_SQUARE];       /* [joints][joints] */
    double integral[SKY_MAX_JOINTS]; /* ∫e [joints] */
} pid;

static const sky_setting settings[] = {
    SKY_COMPUTED_TORQUE_SETTINGS,
    {"ki", "the gain on the error's integral, in 1/s³; auto is kp·kd / 10", offsetof(pid, ki),
     SKY_JOINT_MATRIX, .fallback = NAN, .automatic = true, .low = 0.1, .high = 1e5, .tuned = true},
    {0},
};

static bool create(sky_component *self, sky_error *error) {
    (void)error;
    self->state = ((pid *)self)->integral;
    self->states = self->controller->joints;
    return true;
}

/* Routh's criterion allows up to kp·kd. */
static bool configure(sky_component *self, sky_error *error) {
    pid *law = (pid *)self;
    const sky_pd *pd = &law->computed_torque.pd;
    const size_t n = self->controller->joints;
    for (size_t i = 0; sky_is_automatic(self, "ki") && i < n * n; i++)
        law->ki[i] = i % (n + 1) ? 0 : pd->kp[i] * pd->kd[i] / 10;
    return sky_computed_torque_configure(self, error);
}

static void accelerate(const sky_component *self, const sky_law_input *input, double *ddq) {
    const pid *law = (const pid *)self;
    sky_pd_accelerate(self, input, ddq);
    sky_add_product(input->joints, input->joints, -1, law->ki, law->integral, ddq);
}

/* Against wind-up, a joint stops integrating while that would press it further into its limit, and
 * while it has no gain. */
static void advance(sky_component *self, const sky_law_input *input, const double *u,
                    const double *excess) {
    (void)u;
    pid *law = (pid *)self;
    const size_t n = input->joints;
    for (size_t i = 0; i < n; i++)
        if (excess[i] * input->e[i] >= 0 && law->ki[i * n + i] != 0)
            law->integral[i] += self->controller->step * input->e[i];
}

const sky_law_type sky_pid_law = {
    .component = {.help = "computed torque with integral action and anti-windup",
                  .size = sizeof(pid),
                  .settings = settings,
                  .create = create,
                  .configure = configure},
    .accelerate = accelerate,
    .torque = sky_computed_torque_apply,
    .advance = advance,
};
