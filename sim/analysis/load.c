/* Whether the drives can hold the plant's weight along the reference. */
#include "sim/loop/state.h"

#include <math.h>

enum { POSES = 64 };

/* The torque that holds a joint still, where it is farthest beyond what the drive may give. */
typedef struct overload {
    double excess, torque, limit, t;
} overload;

static void find_overloads(const sky_sim *sim, overload *worst) {
    sky_process *process = sim->process;
    sky_plant *plant = &process->mechanism->plant;
    const double rest[SKY_MAX_JOINTS] = {0};
    for (size_t k = 0; k < POSES; k++) {
        sky_operating_point point = {.t = sky_spread_time(process, k)};
        sky_terms terms;
        process->type->settle(process, &point);
        plant->truth(plant, point.t, point.target, rest, terms.mass, terms.bias, point.u);
        for (size_t j = 0; j < plant->joints; j++) {
            const double weight = terms.bias[j];
            const double allowed =
                weight > 0 ? sim->controller->upper[j] : -sim->controller->lower[j];
            const double limit = fmin(allowed, process->mechanism->joints[j].effort);
            if (fabs(weight) - limit > worst[j].excess && weight != 0)
                worst[j] = (overload){fabs(weight) - limit, fabs(weight), limit, point.t};
        }
    }
}

void sky_sim_note_overloads(const sky_sim *sim, sky_notes *notes) {
    overload worst[SKY_MAX_JOINTS] = {{0}};
    find_overloads(sim, worst);
    for (size_t j = 0; j < sim->layout->joints; j++) {
        const sky_joint *joint = &sim->process->mechanism->joints[j];
        if (!(worst[j].excess > 0) || sim->controller->passive[j]) continue;
        char number[24];
        snprintf(number, sizeof number, "q%zu", j + 1);
        sky_note(
            notes,
            "joint \"%s\" cannot hold its load: its weight alone takes %.3g at t = %.3g s, but "
            "its %s is %.3g. No gain cures that: change the reference, the load or the drive",
            joint->name[0] ? joint->name : number, worst[j].torque, worst[j].t,
            worst[j].limit == joint->effort ? "effort in the URDF" : "limit", worst[j].limit);
    }
}
