/* What the window asks of the program around it. To give it data, make it the first member of your
 * struct. */
#ifndef VIZ_HOST_H
#define VIZ_HOST_H

#include <skysim/sim.h>

typedef struct viz_host viz_host;
struct viz_host {
    uint64_t seed, trial;

    /* The scenario as its file now stands. The caller destroys it. */
    sky_scenario *(*load)(viz_host *self, sky_error *error);

    /* Told of a kernel that was fitted for the scenario. It may be NULL. */
    void (*fitted)(viz_host *self, const sky_scenario *scenario);

    /* The folder to save into, which exists from then on. */
    const char *(*folder)(viz_host *self, const sky_scenario *scenario, sky_error *error);
};

#endif
