/* The figure of what skygp-structured has learned. */
#ifndef VIZ_FINDINGS_H
#define VIZ_FINDINGS_H

#include "controllers/estimators/structured/findings.h"
#include "sim/loop/sim.h"
#include "viz/chart/chart.h"

/* Fill series [2] with a joint's friction over its speed: the interval, and the curve. */
void viz_friction_series(const sky_findings *findings, size_t joint, viz_series *series);

/* learned: each joint's friction curve, under the load or the parameters found. With any other
 * learner it does nothing. */
bool viz_findings_save(const sky_sim *sim, const viz_target *target, sky_error *error);

#endif
