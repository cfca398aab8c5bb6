/* The figures of one trial. */
#ifndef VIZ_RUN_H
#define VIZ_RUN_H

#include "sim/loop/pacer.h"
#include "sim/loop/sim.h"
#include "viz/chart/chart.h"
#include "viz/chart/recorder.h"

/* A recorder for the rows that viz_run_record adds. NULL if out of memory. */
viz_recorder *viz_run_recorder(const sky_layout *layout);
void viz_run_record(viz_recorder *recorder, const sky_layout *layout, const sky_tick *tick);

/* state, prediction, torque, errors and perhaps learned, each as PNG and SVG. */
bool viz_run_save(const viz_recorder *recorder, const sky_sim *sim, const viz_target *target,
                  sky_error *error);

/* timing: histograms of a real-time run. */
bool viz_timing_save(const sky_pacer *pacer, const viz_target *target, sky_error *error);

#endif
