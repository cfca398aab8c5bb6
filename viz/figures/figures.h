/* The figures of each command. Each function writes them into the target's folder. */
#ifndef VIZ_FIGURES_H
#define VIZ_FIGURES_H

#include "controllers/estimators/structured/findings.h"
#include "experiments/campaign/analysis.h"
#include "experiments/identify/identify.h"
#include "experiments/stream/stream.h"
#include "experiments/stress/stress.h"
#include "experiments/tune/tune.h"
#include "sim/analysis/stability.h"
#include "sim/loop/pacer.h"
#include "sim/plant/plant.h"
#include "viz/chart/canvas.h"
#include "viz/history.h"

/* A history for the figures of a run, or NULL if out of memory. Recording does not allocate. */
viz_history *viz_run_history(const sky_sim *sim);
void viz_run_record(viz_history *history, const sky_sim *sim, const sky_tick *tick);

/* state, prediction, torque and errors; and learned, if the learner is skygp-structured. */
bool viz_run_save(const viz_history *history, const sky_sim *sim, const viz_target *target,
                  sky_error *error);

/* timing: histograms of a real-time run. */
bool viz_timing_save(const sky_pacer *pacer, const viz_target *target, sky_error *error);

/* Those that apply of errors, over_time, draws and sweep. */
bool viz_campaign_save(const sky_campaign *campaign, const viz_target *target, sky_error *error);

/* search: error against peak torque for every candidate, in the units of the plan that checks it.
 */
bool viz_tune_search(const sky_tuned *tuned, const sky_plan *check, const viz_target *target,
                     sky_error *error);

/* search: the metric that comes nearest to its limit, by trial and against each drawn value. */
bool viz_stress_search(const sky_stress *stress, const viz_target *target, sky_error *error);

/* scores: those of `streams` [count], at least one, over the rows of the same data. */
bool viz_stream_figure(const sky_stream *streams, size_t count, const viz_target *target,
                       sky_error *error);

/* torque: the held-out torques, as logged, by the URDF and by the model. */
bool viz_identified_torques(const sky_identification *result, const viz_target *target,
                            sky_error *error);

/* friction: what the bodies, rotor and offset leave of the fitted torques, against speed. */
bool viz_identified_friction(const sky_identification *result, const viz_target *target,
                             sky_error *error);

/* bode: of a loop that was checked. */
bool viz_bode_save(const sky_loop_report *report, const char *subject, const viz_target *target,
                   sky_error *error);

/* ---- Parts that they share, with each other or with the window ---- */

/* Gain and phase of one input, with its crossings marked; or of all, if there is no such input. */
void viz_add_bode(viz_figure *figure, const sky_loop_report *report, size_t input);
viz_label viz_margin(double margin); /* as text; it may be infinite */

/* Friction is drawn as the textbooks draw it: positive at a positive speed. */
#define VIZ_FRICTION "friction against motion"

/* A panel of a joint's friction over its speed: the interval, and then the curve. */
viz_panel *viz_add_friction(viz_figure *figure, const sky_findings *findings, size_t joint,
                            const sky_units *units, bool legend);

/* With its unit, if all variants share one. */
const char *viz_metric_label(viz_figure *figure, const sky_plan *plan, sky_metric metric);

#endif
