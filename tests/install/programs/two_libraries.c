/* Linked with skysim first and skysim-fit second: the second makes an SSGP learner, and the first
 * teaches, saves and destroys it. */
#include <skysim/fit.h>

int main(void) {
    const sky_kernel kernel = {.signal = 1, .noise = 0.01, .lengths = {1}};
    sky_learner_options options = sky_learner_defaults(SKY_SSGP, 1, 1);
    options.kernels = &kernel;
    sky_learner *made = sky_fit_learner_create(&options, NULL);
    if (!made) return 1;
    for (int k = 0; k < 100; k++)
        sky_learner_update(made, &(double){0.01 * k}, &(double){0.02 * k});

    sky_learner *loaded = sky_learner_save(made, "ssgp.model", NULL)
                              ? sky_fit_learner_load("ssgp.model", NULL)
                              : NULL;
    double mean = 0, variance = 0;
    if (loaded) sky_learner_predict(loaded, &(double){0.5}, &mean, &variance);
    sky_learner_destroy(made);
    sky_learner_destroy(loaded);
    return mean > 0.99 && mean < 1.01 ? 0 : 1;
}
