#include "controllers/matrix.h"
#include "sim/analysis/study.h"

enum { POSES = SKY_MAX_POSES - 1, MOST_DRAWS = 100 };

static bool true_rate(sky_vector_field *field, const double *x, const double *u, double *dx) {
    const sky_study *study = (const sky_study *)field;
    sky_process *process = study->sim->process;
    return (study->undisturbed ? process->type->undisturbed : sky_process_rate)(process, study->t,
                                                                                x, u, dx);
}

/* `perfect` is told the hidden states too. No learner is, not even one that has learned. */
static void show_hidden(sky_vector_field *field, const double *x) {
    const sky_sim *sim = ((const sky_study *)field)->sim;
    if (sim->tuning.predictor == SKY_PREDICTOR_PERFECT)
        sky_copy(sim->layout->hidden, x + sim->layout->states, sim->process->hidden);
}

static sky_study study_of(sky_sim *sim, double gain) {
    sim->controller->learning = sim->tuning.learning; /* each tick sets it anew */
    return (sky_study){
        .truth = {sky_process_order(sim->process), sim->layout->controls, true_rate, show_hidden},
        .sim = sim,
        .gain = gain,
        .poses = POSES};
}

/* A general system's input is what its law asks for there. */
static void ask_law(const sky_sim *sim, sky_operating_point *point) {
    sky_controller *c = sim->controller;
    sky_copy(c->states, point->state, c->q);
    c->system->output(c->system, point->t, c->q, c->z);
    sky_law_input input = c->input;
    input.t = point->t;
    sky_law_type_of(c->law)->torque(c->law, &input, point->u);
}

static bool linearise(sky_study *study, size_t pose, sky_linear_loop *loop, sky_error *error) {
    sky_sim *sim = study->sim;
    sky_process *process = sim->process;
    sky_operating_point point = {.t = study->t = sky_spread_time(process, pose)};
    sky_copy(process->ode.size, sim->state, point.state);
    process->type->settle(process, &point);
    if (process->system) ask_law(sim, &point);
    sky_process_settle_drives(process, &point);
    const sky_target target = sky_target_of(sim->layout->joints, point.target);
    sky_model_field model = sky_model_field_of(sim->controller);
    if (!sky_loop_linearise(loop, sim->controller, study->on_model ? &model.field : &study->truth,
                            &(sky_loop_point){point.t, point.state, point.u, &target}, error))
        return false;
    study->order = loop->order;
    const size_t affordable = 2 + 2000000 / (loop->order * loop->order * loop->order);
    if (affordable < study->poses) study->poses = affordable;
    return true;
}

static bool find_spectrum(sky_study *study, size_t pose, sky_spectrum *spectrum, sky_error *error) {
    sky_linear_loop loop;
    const bool found = linearise(study, pose, &loop, error) &&
                       sky_loop_spectrum(&loop, study->gain, spectrum, error);
    sky_loop_free(&loop);
    return found;
}

bool sky_study_passes(sky_study *study) {
    sky_spectrum spectrum;
    for (size_t k = 0; k < study->poses; k++) {
        const size_t pose = (study->worst + k) % study->poses;
        if (find_spectrum(study, pose, &spectrum, NULL) && !spectrum.stable) return false;
    }
    return true;
}

/* It returns the count of poses at which the loop is stable. */
static size_t scan(sky_study *study, sky_stability *result) {
    sky_error error = {0};
    sky_spectrum spectrum;
    size_t stable = 0;
    *result = (sky_stability){.stable = true};
    for (size_t pose = 0; pose < study->poses; pose++) {
        if (!find_spectrum(study, pose, &spectrum, &error)) continue;
        stable += spectrum.stable;
        result->stable &= spectrum.stable;
        if (result->checked && spectrum.radius <= result->radius) continue;
        result->checked = true;
        result->radius = spectrum.radius;
        result->time = study->t;
        study->worst = pose;
    }
    if (!result->checked) snprintf(result->advice, sizeof result->advice, "%.399s", error.message);
    return stable;
}

/* A learner is held fixed, and before a run it is empty. Where a bounded disturbance is steep, the
 * loop is then unstable although the run is not: the learner soon takes the slope away. */
static sky_stability judge(sky_study *study) {
    sky_sim *sim = study->sim;
    sky_stability result, learned;
    if (scan(study, &result) == 0 || result.stable) return result;
    const size_t worst = study->worst;
    const sky_component *estimator = sim->controller->estimator;
    const bool learns =
        sky_is_gp(sim->tuning.predictor) || (estimator && sky_estimator_type_of(estimator)->learn);
    study->undisturbed = true;
    scan(study, &learned);
    learned.learned = learned.stable && learns && sim->tuning.learning;
    if (learned.learned) return learned;
    study->undisturbed = false;
    study->worst = worst;
    result.local = learned.stable && !estimator;
    return result;
}

sky_stability sky_sim_stable(sky_sim *sim, double gain) {
    sky_study study = study_of(sim, gain);
    return judge(&study);
}

sky_stability sky_sim_stability(sky_sim *sim, double gain) {
    sky_study study = study_of(sim, gain);
    sky_stability result = judge(&study);
    if (!result.stable) sky_study_advise(&study, result.advice);
    return result;
}

/* ---- Margins ---- */

static bool bears(sky_study *study, size_t pose, double factor) {
    sky_controller *controller = study->sim->controller;
    if (study->sim->scenario->controller.law.count) study->gain = factor;
    else controller->extra_feedback = factor - 1;
    sky_spectrum spectrum;
    const bool stable = !find_spectrum(study, pose, &spectrum, NULL) || spectrum.stable;
    controller->extra_feedback = 0;
    return stable;
}

/* Only a pose that does not bear the factor so far needs a search of its own. */
double sky_sim_feedback_margin(sky_sim *sim, double least, double most) {
    sky_study study = study_of(sim, 1);
    const sky_stability stability = judge(&study);
    study.undisturbed |= stability.local;
    if (stability.stable || stability.local) least = fmax(least, fmin(1, most));
    else most = fmin(most, 0.99);
    for (size_t pose = 0; stability.checked && pose < study.poses && most > least; pose++) {
        if (bears(&study, pose, most)) continue;
        double unstable = most;
        for (most = least; unstable > 1.005 * most;) {
            const double middle = sqrt(most * unstable);
            if (bears(&study, pose, middle)) most = middle;
            else unstable = middle;
        }
    }
    return stability.checked ? most : NAN;
}

static void keep_worst(sky_loop_report *report, size_t input, const sky_margins *found,
                       const sky_bode *bode, bool first) {
    sky_margins *worst = &report->margins[input];
    if (first || fabs(log(found->gain)) < fabs(log(worst->gain))) {
        worst->gain = found->gain;
        worst->gain_frequency = found->gain_frequency;
    }
    if (first || fabs(found->phase) < fabs(worst->phase)) {
        worst->phase = found->phase;
        worst->phase_frequency = found->phase_frequency;
        report->bode[input] = *bode;
    }
    worst->delay = first ? found->delay : fmin(worst->delay, found->delay);
    if (!report->stability.stable) worst->delay = 0;
}

static void find_margins(sky_study *study, sky_loop_report *report, sky_bode *bode) {
    const size_t inputs = report->inputs = study->truth.inputs;
    /* An unstable loop is shown where it is worst. */
    const size_t affordable =
        report->stability.stable ? 1 + 100000 / (study->order * study->order * inputs) : 1;
    for (size_t i = 0; i < inputs; i++) report->margins[i] = (sky_margins){NAN, NAN, NAN, NAN, NAN};
    for (size_t k = 0; k < affordable && k < study->poses; k++) {
        sky_linear_loop loop;
        sky_margins margins[SKY_MAX_STATES];
        const bool found = linearise(study, (study->worst + k) % study->poses, &loop, NULL) &&
                           sky_loop_margins(&loop, margins, bode, NULL);
        if (found && k == 0) sky_loop_spectrum(&loop, 1, &report->spectrum, NULL);
        sky_loop_free(&loop);
        for (size_t i = 0; found && i < inputs; i++)
            if (!study->sim->controller->passive[i])
                keep_worst(report, i, &margins[i], &bode[i], isnan(report->margins[i].gain));
    }
}

void sky_sim_margins(sky_sim *sim, sky_loop_report *report) {
    sky_study study = study_of(sim, 1);
    sky_stability *stability = &report->stability;
    *stability = judge(&study);
    report->inputs = report->spectrum.count = 0;
    sky_bode *bode = stability->checked ? malloc(study.truth.inputs * sizeof *bode) : NULL;
    if (bode) find_margins(&study, report, bode);
    free(bode);
    if (!stability->stable) sky_study_advise(&study, stability->advice);
}

/* ---- Over the random draws ---- */

/* The threshold on one drawn value that misjudges the fewest draws; it returns how many it does. */
static size_t split(size_t count, const double *values, const bool *unstable,
                    sky_unstable_draws *found) {
    size_t fewest = SIZE_MAX;
    for (size_t k = 0; k < count; k++)
        for (int above = 0; unstable[k] && above < 2; above++) {
            size_t wrong = 0;
            for (size_t i = 0; i < count; i++)
                wrong += unstable[i] != (above ? values[i] >= values[k] : values[i] <= values[k]);
            if (wrong >= fewest) continue;
            fewest = wrong;
            found->above = above;
            found->threshold = values[k];
        }
    return fewest;
}

sky_unstable_draws sky_sim_unstable_draws(sky_sim *sim, uint64_t seed, size_t trials) {
    sky_unstable_draws result = {0};
    const size_t names = sim->draws.drawn;
    double *values = names ? calloc(names * MOST_DRAWS, sizeof *values) : NULL;
    bool unstable[MOST_DRAWS];
    double work = 0; /* roughly in microseconds */
    for (size_t trial = 0; values && trial < trials && trial < MOST_DRAWS && work < 3e5; trial++) {
        if (!sky_sim_begin(sim, seed, trial, NULL)) continue;
        sky_study study = study_of(sim, 1);
        const sky_stability stability = judge(&study);
        if (!stability.checked) break;
        const double order = (double)study.order;
        work +=
            (double)study.poses * order * (2 * (double)sim->layout->states + order * order / 200);
        for (size_t i = 0; i < names; i++)
            values[i * MOST_DRAWS + result.tried] = sim->draws.drawn_values[i];
        result.unstable += unstable[result.tried++] = !stability.stable;
    }
    size_t fewest = result.unstable < result.tried - result.unstable
                        ? result.unstable
                        : result.tried - result.unstable;
    for (size_t i = 0; result.unstable && i < names; i++) {
        sky_unstable_draws found = result;
        const size_t wrong = split(result.tried, values + i * MOST_DRAWS, unstable, &found);
        if (wrong >= fewest) continue;
        fewest = wrong;
        result = found;
        snprintf(result.parameter, sizeof result.parameter, "%s", sim->draws.drawn_names[i]);
    }
    free(values);
    return result;
}
