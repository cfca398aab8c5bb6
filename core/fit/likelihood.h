/* The marginal likelihood of samples under a zero-mean GP, as a function to minimise.
 *
 * With A = S + (σn/σf)² I, where S holds the similarities, the best σf has a closed form:
 * σf² = Σ yᵀA⁻¹y / (rows · outputs). That leaves the parameters ln ℓ [inputs], then ln(σn/σf), and
 *
 *     value = ½ ln σf² + ½ ln det A / rows
 *
 * which is minus the log likelihood per observation, up to a constant. */
#ifndef SKY_CORE_FIT_LIKELIHOOD_H
#define SKY_CORE_FIT_LIKELIHOOD_H

#include "core/fit/minimise.h"

#include <skysim/fit.h>

typedef struct sky_likelihood {
    sky_objective objective;
    sky_samples samples; /* borrowed; lower `rows` to use only the first ones */
    double signal;       /* σf at the latest evaluation */

    /* Scratch, column by column. */
    double *matrix;  /* [rows][rows]: S above the diagonal; below, A, its factor, its inverse */
    double *scaled;  /* [inputs][rows]: x / ℓ */
    double *product; /* [inputs][rows] */
    double *alpha;   /* [outputs][rows]: A⁻¹y */
    double *sums;    /* [rows] */
} sky_likelihood;

/* False when out of memory. */
bool sky_likelihood_init(sky_likelihood *likelihood, const sky_samples *samples);
void sky_likelihood_free(sky_likelihood *likelihood);

#endif
