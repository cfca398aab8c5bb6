/* The figure of what skygp-structured has learned. */
#ifndef VIZ_FINDINGS_H
#define VIZ_FINDINGS_H

#include "viz/figures/run.h"

/* learned: each joint's friction curve, under the load or the parameters found. With any other
 * learner it does nothing. */
bool viz_findings_save(const sky_sim *sim, const viz_run_target *target, sky_error *error);

#endif
