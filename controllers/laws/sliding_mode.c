/* Sliding-mode control on s = ė + Λe, with a boundary layer φ and Levant's super-twisting:
 *
 *     u = b − μ + M (q̈_ref − Kp e − Kd ė − (η + 1.5 √(L · max(|s|, φ))) σ + w)
 *     ẇ = −1.1 L σ,   σ = s / max(|s|, φ)
 *
 * With L = 0 it is the first-order law, which holds |s| ≤ φ against any |M⁻¹ (d − μ)| ≤ η. */
#include "controllers/laws/pd.h"

typedef struct sliding_mode {
    sky_pd pd;
    double switching[SKY_MAX_JOINTS]; /* η */
    double twisting[SKY_MAX_JOINTS];  /* L */
    double boundary[SKY_MAX_JOINTS];  /* φ */
    double slope[SKY_MAX_JOINTS];     /* Λ */
    double integral[SKY_MAX_JOINTS];  /* w */
} sliding_mode;

static const sky_setting settings[] = {
    SKY_PD_SETTINGS,
    {"switching", "η: the largest acceleration that the model misses; 0 for super-twisting alone",
     offsetof(sliding_mode, switching), SKY_PER_JOINT, SKY_NOT_NEGATIVE, .fallback = 5, .low = 1e-2,
     .high = 1e3, .tuned = true},
    {"twisting",
     "L: how fast that acceleration changes at most, per second; 0 for no super-twisting",
     offsetof(sliding_mode, twisting), SKY_PER_JOINT, SKY_NOT_NEGATIVE, .fallback = 100,
     .low = 1e-2, .high = 1e5, .tuned = true},
    {"boundary", "φ: the layer's half-width, as a speed; auto is thin, but does not chatter",
     offsetof(sliding_mode, boundary), SKY_PER_JOINT, SKY_POSITIVE, .fallback = NAN, .low = 1e-5,
     .high = 100, .tuned = true, .automatic = true},
    {0},
};

static bool create(sky_component *self, sky_error *error) {
    (void)error;
    self->state = ((sliding_mode *)self)->integral;
    self->states = self->controller->joints;
    return true;
}

/* Within the layer the law is linear in s, with the gain (η + 1.5 √(Lφ)) / φ. It chatters once that
 * nears the rate at which it sees its own effect, so `auto` solves for a safe share of that rate.
 */
static bool configure(sky_component *self, sky_error *error) {
    sliding_mode *law = (sliding_mode *)self;
    const sky_controller *c = self->controller;
    const double gain = 0.3 / (c->step * (double)(1 + 2 * c->delay));
    for (size_t i = 0; sky_is_automatic(self, "boundary") && i < c->joints; i++) {
        const double twist = 1.5 * sqrt(law->twisting[i]);
        const double root =
            (twist + sqrt(twist * twist + 4 * gain * law->switching[i])) / (2 * gain);
        law->boundary[i] = fmax(root * root, 1e-12);
    }
    return sky_pd_surface(&law->pd, law->slope, error);
}

static double surface(const sliding_mode *law, const sky_law_input *input, size_t joint) {
    return input->de[joint] + law->slope[joint] * input->e[joint];
}

static void accelerate(const sky_component *self, const sky_law_input *input, double *ddq) {
    const sliding_mode *law = (const sliding_mode *)self;
    sky_pd_accelerate(self, input, ddq);
    for (size_t i = 0; i < input->joints; i++) {
        const double s = surface(law, input, i), size = fmax(fabs(s), law->boundary[i]);
        const double push = law->switching[i] + 1.5 * sqrt(law->twisting[i] * size);
        ddq[i] += law->integral[i] - push * s / size;
    }
}

static bool torque(sky_component *self, const sky_law_input *input, double *u) {
    (void)self;
    const size_t n = input->joints;
    for (size_t i = 0; i < n; i++)
        u[i] = input->bias[i] + sky_dot_product(n, input->mass + i * n, input->ddq) - input->mu[i];
    return true;
}

/* The integral does not push a drive further into its limit. */
static void advance(sky_component *self, const sky_law_input *input, const double *u,
                    const double *excess) {
    (void)u;
    sliding_mode *law = (sliding_mode *)self;
    for (size_t i = 0; i < input->joints; i++) {
        const double s = surface(law, input, i);
        const double rate = -1.1 * law->twisting[i] * s / fmax(fabs(s), law->boundary[i]);
        if (law->twisting[i] == 0) law->integral[i] = 0;
        else if (rate * excess[i] <= 0) law->integral[i] += self->controller->step * rate;
    }
}

const sky_law_type sky_sliding_mode_law = {
    .component = {.help = "sliding mode with a boundary layer and super-twisting",
                  .size = sizeof(sliding_mode),
                  .settings = settings,
                  .create = create,
                  .configure = configure},
    .accelerate = accelerate,
    .torque = torque,
    .advance = advance,
};
