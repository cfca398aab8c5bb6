/* A robot's control loop, with a controller that was tuned and trained in simulation.
 *
 *     skysim new --example arm && skysim run arm.yaml --save-controller arm.controller
 *     cc robot.c $(pkg-config --cflags --libs skysim) -o robot && ./robot arm.controller
 *
 * Standard input and output stand in for the encoders and drives. A tick reads q, q̇ and the
 * reference's q, q̇ and q̈, and writes u. */
#include <skysim/control.h>
#include <stdio.h>
#include <stdlib.h>

static bool read_numbers(double *numbers, size_t count) {
    char word[64];
    for (size_t i = 0; i < count; i++) {
        if (scanf("%63s", word) != 1) return false;
        numbers[i] = strtod(word, NULL);
    }
    return true;
}

int main(int argc, char **argv) {
    sky_error error;
    sky_controller *controller =
        sky_controller_load(argc > 1 ? argv[1] : "arm.controller", NULL, &error);
    if (!controller) return fprintf(stderr, "%s\n", error.message), 1;
    sky_controller_reset(controller);    /* this motion does not follow on from the simulated one */
    sky_controller_prefault(controller); /* take the page faults now, not within a tick */

    const size_t n = sky_controller_joints(controller);
    double in[5 * SKY_MAX_JOINTS], u[SKY_MAX_JOINTS];
    const sky_target target = {in + 2 * n, in + 3 * n, in + 4 * n};
    while (read_numbers(in, 5 * n) && sky_controller_step(controller, NULL, in, in + n, &target, u))
        for (size_t i = 0; i < n; i++) printf("%.17g%c", u[i], i + 1 < n ? ' ' : '\n');
    sky_controller_destroy(controller);
    return feof(stdin) ? 0 : 1;
}
