/* A learner alone: predict each sample of a stream, then learn it.
 *
 *     cc learner.c $(pkg-config --cflags --libs skysim) -lm -o learner && ./learner
 */
#include <math.h>
#include <skysim/learner.h>
#include <stdio.h>

int main(void) {
    const sky_kernel kernel = {.signal = 1, .noise = 0.01, .lengths = {1, 1}};
    sky_learner_options options = sky_learner_defaults(SKY_DENSE, 2, 1); /* inputs, outputs */
    options.kernels = &kernel;

    sky_error error;
    sky_learner *learner = sky_learner_create(&options, &error); /* the only allocation */
    if (!learner) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    for (int k = 0; k <= 1000; k++) {
        const double x[] = {cos(0.05 * k), sin(0.08 * k)};
        const double y = cos(2 * x[0]) + x[0] * x[1];
        double mean, variance;
        sky_learner_predict(learner, x, &mean, &variance);
        sky_learner_update(learner, x, &y);
        if (k % 250 == 0)
            printf("sample %4d: predicted %7.4f +- %.4f, error %.4f\n", k, mean, sqrt(variance),
                   fabs(y - mean));
    }

    sky_learner_destroy(learner);
    return 0;
}
