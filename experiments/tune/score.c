#include "experiments/tune/score.h"

#include "sim/analysis/stability.h"
#include "sim/loop/sim.h"

#include <math.h>
#include <stdlib.h>

/* ---- Margins ---- */

enum { MOST_LINEARISED = 24 }; /* draws */

const char *const sky_margin_names[] = {"margin", "gain_margin", "phase_margin", "delay_margin"};

double sky_margin_limit(const sky_scenario *scenario, sky_margin_kind kind) {
    const sky_tune_settings *tune = &scenario->tune;
    return (double[]){tune->margin, tune->gain_margin, tune->phase_margin,
                      tune->delay_margin}[kind];
}

/* A gain margin counts in whichever direction is the nearer. An unstable loop has no margins. */
static void measure_inputs(sky_sim *sim, double *margins) {
    sky_loop_report *report = malloc(sizeof *report);
    if (report) sky_sim_margins(sim, report);
    for (size_t i = 0; report && i < report->inputs; i++) {
        const sky_margins *at = &report->margins[i];
        const double found[] = {NAN, fmax(at->gain, 1 / at->gain), fabs(at->phase), at->delay};
        for (size_t k = SKY_GAIN_MARGIN; k < SKY_MARGIN_KINDS; k++)
            if (sky_margin_limit(sky_sim_scenario(sim), (sky_margin_kind)k) > 0)
                margins[k] = fmin(margins[k], report->stability.stable ? found[k] : 0);
    }
    free(report);
}

sky_robustness sky_robustness_of(const sky_scenario *scenario, sky_trial_set set) {
    sky_sim *sim = scenario ? sky_sim_create(scenario, NULL) : NULL;
    sky_robustness worst = {
        {sim ? NAN : 0, NAN, NAN, NAN}, sim ? -INFINITY : INFINITY, set.trials[0]};
    for (size_t i = 0; sim && i < set.count && i < MOST_LINEARISED; i++) {
        if (!sky_sim_begin(sim, set.seed, set.trials[i], NULL)) continue;
        const sky_tune_settings *tune = &scenario->tune;
        double *feedback = &worst.margins[SKY_FEEDBACK_MARGIN];
        *feedback = fmin(*feedback, sky_sim_feedback_margin(
                                        sim, fmin(1, tune->margin) / SKY_MARGIN_REACH,
                                        fmin(*feedback, fmax(1, tune->margin * SKY_MARGIN_REACH))));
        if (tune->gain_margin + tune->phase_margin + tune->delay_margin > 0)
            measure_inputs(sim, worst.margins);
        for (size_t k = 0; k < SKY_MARGIN_KINDS; k++) {
            const double shortfall =
                log(sky_margin_limit(scenario, (sky_margin_kind)k) / worst.margins[k]);
            if (!(shortfall > worst.shortfall)) continue;
            worst.shortfall = shortfall;
            worst.weakest = set.trials[i];
        }
        if (!sky_sim_drawn(sim).count) break;
    }
    sky_sim_destroy(sim);
    return worst;
}

/* ---- Scores ---- */

typedef struct scorer {
    sky_collector collector;
    size_t trials;
    sky_score *scores; /* [scenarios][trials], so that sums do not depend on who finishes first */
} scorer;

static bool deliver(sky_collector *collector, const sky_trial_record *record, sky_error *error) {
    (void)error;
    const scorer *self = (scorer *)collector;
    const bool ok = record->status == SKY_TRIAL_OK;
    self->scores[record->job.variant * self->trials + record->job.place] =
        (sky_score){ok ? record->values[SKY_TRACKING_RMS] : NAN,
                    ok ? record->values[SKY_EFFORT_MAX] : NAN, record->job.trial};
    return true;
}

static sky_score combine(const sky_score *trials, sky_trial_set set) {
    sky_score score = {.hardest = set.trials[0]};
    for (size_t i = 0; i < set.count; i++) {
        if (isnan(trials[i].error)) return (sky_score){NAN, NAN, trials[i].hardest};
        if (i < set.averaged) score.error += trials[i].error / (double)set.averaged;
        if (trials[i].peak <= score.peak) continue;
        score.peak = trials[i].peak;
        score.hardest = trials[i].hardest;
    }
    return score;
}

bool sky_score_all(sky_workers *workers, const sky_scenario *const *scenarios, size_t count,
                   sky_trial_set set, sky_score *scores, sky_error *error) {
    if (count == 0) return true;
    scorer self = {{.deliver = deliver}, set.count, calloc(count * set.count, sizeof *self.scores)};
    if (!self.scores) return sky_out_of_memory(error);
    const sky_batch batch = {set.seed,   count,           scenarios,         set.count,
                             set.trials, .lenient = true, .brief = set.brief};
    const bool ok = sky_workers_run_all(workers, &batch, &self.collector, error);
    for (size_t i = 0; ok && i < count; i++) scores[i] = combine(self.scores + i * set.count, set);
    free(self.scores);
    return ok;
}
