/* Your own plant and control law, in C, through the same Monte Carlo trials as `skysim trials`.
 *
 *     cc campaign.c $(pkg-config --cflags --libs skysim-sim) -lm -o campaign
 *     ./campaign campaign.yaml
 */
#include <math.h>
#include <skysim/campaign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* ---- The plant: a cart, with a spring and drag that the controller does not know ---- */

typedef struct cart {
    sky_plant plant; /* first, so that `self` leads here */
    double mass, believed_mass;
} cart;

static void cart_model(sky_dynamics *self, const double *q, const double *dq, double *mass,
                       double *bias) {
    (void)q, (void)dq;
    mass[0] = ((cart *)self)->believed_mass;
    bias[0] = 0;
}

static void cart_truth(sky_plant *self, double t, const double *q, const double *dq, double *mass,
                       double *bias, double *disturbance) {
    (void)t;
    mass[0] = ((cart *)self)->mass;
    bias[0] = 0;
    disturbance[0] = -4 * q[0] * q[0] * q[0] - 2 * dq[0];
}

/* Each trial brings its own values of the scenario's parameters. */
static bool cart_begin(sky_plant *self, const sky_draw *draw, sky_error *error) {
    for (size_t i = 0; i < draw->count; i++) {
        if (strcmp(draw->names[i], "mass") != 0) continue;
        ((cart *)self)->mass = draw->values[i];
        ((cart *)self)->believed_mass = draw->believed[i];
        return true;
    }
    if (error) *error = (sky_error){SKY_BAD_INPUT, "", "the cart needs the parameter `mass`"};
    return false;
}

static void cart_destroy(sky_plant *self) { free(self); }

/* Each worker thread creates a plant and a law of its own. */
static sky_plant *create_cart(const sky_extension *self, sky_error *error) {
    (void)self, (void)error;
    cart *made = calloc(1, sizeof *made);
    if (!made) return NULL;
    made->plant = (sky_plant){.model = {cart_model},
                              .joints = 1,
                              .truth = cart_truth,
                              .begin = cart_begin,
                              .destroy = cart_destroy};
    return &made->plant;
}

/* ---- The law: sliding mode with a boundary layer, less what the learner predicts ---- */

static void sliding_torque(sky_law *self, const sky_law_input *in, double *u) {
    (void)self;
    const double slope = 5, gain = 6, layer = 0.3;
    for (size_t i = 0; i < in->joints; i++) {
        const double surface = in->de[i] + slope * in->e[i];
        const double wanted = in->target.ddq[i] - slope * in->de[i] - gain * tanh(surface / layer);
        u[i] = in->mass[i * in->joints + i] * wanted + in->bias[i] - in->mu[i];
    }
}

static sky_law *create_sliding(const sky_extension *self, size_t joints, sky_error *error) {
    (void)self, (void)joints, (void)error;
    static sky_law law = {.torque = sliding_torque}; /* it has no state, so all may share it */
    return &law;
}

/* ---- The campaign ---- */

static void report(const sky_campaign *campaign) {
    printf("%-18s %12s %7s\n", "case", "tracking_rms", "failed");
    for (size_t i = 0; i < sky_campaign_cases(campaign); i++)
        printf("%-18s %12.3g %7zu\n", sky_campaign_case_name(campaign, i),
               sky_campaign_statistics(campaign, i, "tracking_rms").median,
               sky_campaign_failed(campaign, i));
}

int main(int argc, char **argv) {
    static const sky_extension plant = {.name = "cart", .create_plant = create_cart};
    static const sky_extension law = {.name = "sliding", .create_law = create_sliding};
    const sky_campaign_options options = sky_campaign_defaults();

    sky_error error;
    sky_scenario *scenario =
        sky_scenario_load(argc > 1 ? argv[1] : "campaign.yaml", NULL, 0, &error);
    const bool ready = scenario && sky_scenario_extend(scenario, &plant, &error) &&
                       sky_scenario_extend(scenario, &law, &error);
    sky_campaign *campaign = ready ? sky_campaign_run(scenario, &options, &error) : NULL;
    const bool done = campaign && sky_campaign_write_csv(campaign, "trials.csv", &error);
    if (done) report(campaign);
    else fprintf(stderr, "%s\n", error.message);

    sky_campaign_destroy(campaign);
    sky_scenario_destroy(scenario);
    return done ? 0 : 1;
}
