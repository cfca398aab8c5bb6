/* A robot's control loop, with its own M and b and a model that was trained in simulation.
 *
 *     skysim new --example pendulum && skysim run pendulum.yaml --save-model pendulum.model
 *     cc robot.c $(pkg-config --cflags --libs skysim) -lm -o robot && ./robot pendulum.model
 *
 * Without a file it runs on M and b alone. */
#include <math.h>
#include <skysim/control.h>
#include <stdio.h>

enum { JOINTS = 1, TICKS = 500 };
static const double step = 0.02, length = 0.8, gravity = 9.81;

/* The learner has learned what the scenario's model misses, so this must be that model. */
static void evaluate(sky_dynamics *self, const double *q, const double *dq, double *mass,
                     double *bias) {
    (void)self, (void)dq;
    const double bob = 1;
    mass[0] = bob * length * length;
    bias[0] = bob * gravity * length * sin(q[0]);
}

/* This stands in for your drives and encoders: a heavier bob, with friction. */
typedef struct hardware {
    double q[JOINTS], dq[JOINTS];
} hardware;

static void apply_for_one_tick(hardware *robot, const double *u) {
    const double bob = 1.25, h = step / 100;
    for (int i = 0; i < 100; i++) {
        const double friction = 0.35 * robot->dq[0] + 0.3 * tanh(5 * robot->dq[0]);
        const double torque = u[0] - friction - bob * gravity * length * sin(robot->q[0]);
        robot->dq[0] += h * torque / (bob * length * length);
        robot->q[0] += h * robot->dq[0];
    }
}

/* Nothing in this loop allocates. */
static bool track(sky_controller *controller, sky_learner *learner) {
    hardware robot = {.q = {0}, .dq = {0.96}};
    double worst = 0;
    for (int k = 0; k < TICKS; k++) {
        const double t = k * step;
        const double q = 1.2 * sin(0.8 * t), dq = 0.96 * cos(0.8 * t), ddq = -0.64 * q;
        const sky_target target = {&q, &dq, &ddq};
        double u[JOINTS];
        if (!sky_controller_step(controller, learner, robot.q, robot.dq, &target, u)) {
            fputs("no torque could be computed: stop the robot\n", stderr);
            return false;
        }
        worst = fmax(worst, fabs(robot.q[0] - q));
        apply_for_one_tick(&robot, u);
    }
    printf("largest error: %.5f rad\n", worst);
    return true;
}

static sky_controller *create_controller(sky_error *error) {
    static sky_dynamics model = {evaluate};
    const double kp = 25, kd = 10, limit = 40;
    sky_controller_options options = sky_controller_defaults(JOINTS, step);
    options.dynamics = &model;
    options.gains = (sky_gains){.kp = &kp, .kd = &kd};
    options.limit = &limit;
    return sky_controller_create(&options, error);
}

static bool load(const char *path, sky_learner **learner, sky_error *error) {
    *learner = sky_learner_load(path, error);
    if (!*learner || !sky_learner_expect(*learner, 2, JOINTS, "q1,dq1", error)) return false;
    sky_learner_prefault(*learner); /* take the page faults now, not within a tick */
    return true;
}

int main(int argc, char **argv) {
    sky_error error;
    sky_learner *learner = NULL;
    sky_controller *controller = create_controller(&error);
    const bool ready = controller && (argc < 2 || load(argv[1], &learner, &error));
    if (!ready) fprintf(stderr, "%s\n", error.message);
    const bool done = ready && track(controller, learner);
    sky_learner_destroy(learner);
    sky_controller_destroy(controller);
    return done ? 0 : 1;
}
