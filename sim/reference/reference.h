/* The path to follow: expressions in t, a file of samples, way-points, or a tool's path. It serves
 * one thread. */
#ifndef SKY_SIM_REFERENCE_H
#define SKY_SIM_REFERENCE_H

#include "sim/plant/plant.h"

typedef struct sky_reference sky_reference;
struct sky_reference {
    /* Fill values [3][joints] with q, q̇ and q̈ at any t ≥ 0, without allocating. */
    void (*at)(sky_reference *self, double t, double *values);
    bool (*begin)(sky_reference *self, const sky_draw *draw, sky_error *error); /* or NULL */
    void (*destroy)(sky_reference *self);

    /* For a tool's path, else NULL: how far the tool is from it at the pose q, in metres. */
    double (*tool_error)(sky_reference *self, double t, const double *q);

    /* These may be NULL. A file lacks the times after its last row and well before its first. */
    bool (*lacks)(const sky_reference *self, double t);
    const char *description; /* what was read, for the user to check */
    const sky_notes *notes;  /* what was guessed, or looks wrong */
};

sky_reference *sky_reference_create(const sky_scenario *scenario, const sky_mechanism *mechanism,
                                    const sky_draw *draw, sky_error *error);

/* The kinds that it chooses between. Each still needs `begin`. Without formulas, joints hold 0. */
sky_reference *sky_formula_reference_create(const sky_strings *formulas, size_t joints,
                                            const sky_draw *draw, sky_error *error);
sky_reference *sky_file_reference_create(const sky_scenario *scenario,
                                         const sky_mechanism *mechanism, sky_error *error);
sky_reference *sky_tool_reference_create(const sky_scenario *scenario,
                                         const sky_mechanism *mechanism, const sky_draw *draw,
                                         sky_error *error);

/* Whether a position has moved further in `gap` seconds than its rate, `joints` places on,
 * explains. */
static inline bool sky_reference_jumps(const double *before, const double *now, size_t joints,
                                       double gap) {
    const double reach = gap * (fabs(now[joints]) + fabs(before[joints]));
    return fabs(*now - *before) > 2 * reach + 1e-9 * (1 + fabs(*now));
}

#endif
