/* The figures of `skysim identify`, with a panel for each joint. */
#ifndef VIZ_FIGURES_IDENTIFY_H
#define VIZ_FIGURES_IDENTIFY_H

#include "experiments/identify/identify.h"
#include "viz/chart/chart.h"

/* The held-out torques: logged, by the URDF and by the model. */
bool viz_identified_torques(const sky_identification *result, const viz_target *target,
                            sky_error *error);

/* What the bodies, rotor and offset leave of the fitted torques, against speed. */
bool viz_identified_friction(const sky_identification *result, const viz_target *target,
                             sky_error *error);

#endif
