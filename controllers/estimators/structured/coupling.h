/* Features for what couples the joints, such as the drag on a hull: a sparse GP over every q and q̇.
 *
 * It grows as one of Compact's experts does. A state that the basis points Z explain poorly joins
 * them, and the features are L⁻¹κ(Z, x), with L Lᵀ = κ(Z, Z). But its weights live in the joints'
 * filter, so it learns just what the other features leave. Its length scales follow the extent of
 * the motion. When that grows, or the points run out, it starts again with longer ones. */
#ifndef SKY_CONTROLLERS_COUPLING_H
#define SKY_CONTROLLERS_COUPLING_H

#include "controllers/component.h"
#include "controllers/estimators/structured/curves.h"

typedef struct sky_coupling {
    const sky_filter *filter;
    const sky_curves *curves; /* [joints] */
    size_t first;             /* of its weights among a joint's own, which they end */
    size_t capacity, stride;

    size_t count;
    double length;                /* in units of the spans */
    double spans[SKY_MAX_INPUTS]; /* [inputs] how far each had strayed at the latest start */
    sky_covariance kernel;
    double *points; /* Z [inputs][stride] */
    double *factor; /* L */

    double *similarity, *features; /* scratch [capacity] */
} sky_coupling;

void sky_coupling_reserve(sky_coupling *coupling, const sky_filter *filter,
                          const sky_curves *curves, size_t first, sky_arena *arena);
void sky_coupling_clear(sky_coupling *coupling);

/* Extend the basis to this motion, which the curves must cover already. */
void sky_coupling_cover(sky_coupling *coupling, const sky_motion *motion);

/* Fill its features, times `scale`, in rows [joints]. */
void sky_coupling_features(const sky_coupling *coupling, const sky_motion *motion, double scale,
                           sky_filter_row *rows);

void sky_coupling_archive(sky_coupling *coupling, sky_archive *archive);

#endif
