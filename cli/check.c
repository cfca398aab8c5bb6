/* skysim check: validate a scenario, and show its controller, stability and margins. */
#include "cli/console.h"
#include "cli/output.h"
#include "cli/scenario.h"
#include "controllers/laws/computed_torque.h"
#include "io/json.h"
#include "sim/analysis/stability.h"
#include "viz/figures/bode.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct findings {
    const sky_sim *sim;
    const sky_mechanism *mechanism; /* NULL for a general system */
    const sky_computed_torque *law; /* NULL under another law */
    size_t joints;
    sky_terms terms;
    sky_loop_report loop;       /* as the run starts */
    sky_stability after_events; /* the worst that an event makes of it */
    sky_unstable_draws draws;
} findings;

static void write_matrix(sky_json *json, const char *key, size_t order, const double *matrix) {
    sky_json_array(json, key);
    for (size_t i = 0; i < order; i++) sky_json_numbers(json, NULL, matrix + i * order, order);
    sky_json_end(json);
}

static void write_controller(sky_json *json, const findings *f) {
    const sky_lyapunov *design = &f->law->lyapunov;
    write_matrix(json, "P", 2 * f->joints, design->p);
    sky_json_array(json, "poles");
    for (size_t i = 0; i < 2 * f->joints; i++)
        sky_json_numbers(json, NULL, (double[]){design->pole_real[i], design->pole_imaginary[i]},
                         2);
    sky_json_end(json);
    sky_json_numbers(json, "epsilon", f->law->epsilon, f->joints);
    sky_json_number(json, "ultimate_factor",
                    sky_controller_ultimate_factor(sky_sim_controller(f->sim)));
}

static void write_loop(sky_json *json, const findings *f) {
    const sky_loop_report *loop = &f->loop;
    const sky_stability *stability =
        loop->stability.stable && !f->after_events.stable ? &f->after_events : &loop->stability;
    if (stability->checked) sky_json_bool(json, "sampled_stable", stability->stable);
    else sky_json_text(json, "sampled_stable", NULL);
    sky_json_number(json, "sampled_radius", stability->checked ? stability->radius : NAN);
    if (!stability->stable) sky_json_text(json, "advice", stability->advice);
    sky_json_bool(json, "relies_on_learning", stability->learned);
    double gain[SKY_MAX_STATES], phase[SKY_MAX_STATES], delay[SKY_MAX_STATES];
    for (size_t i = 0; i < loop->inputs; i++) {
        gain[i] = loop->margins[i].gain;
        phase[i] = loop->margins[i].phase;
        delay[i] = loop->margins[i].delay;
    }
    sky_json_numbers(json, "gain_margin", gain, loop->inputs);
    sky_json_numbers(json, "phase_margin", phase, loop->inputs);
    sky_json_numbers(json, "delay_margin", delay, loop->inputs);
    if (!f->draws.tried) return;
    sky_json_count(json, "checked_draws", f->draws.tried);
    sky_json_number(json, "unstable_share", (double)f->draws.unstable / (double)f->draws.tried);
    sky_json_text(json, "unstable_parameter", f->draws.parameter[0] ? f->draws.parameter : NULL);
}

static void write_json(const findings *f) {
    sky_json json = {.stream = cli_json_stream()};
    sky_json_object(&json, NULL);
    sky_json_count(&json, "format", 1);
    if (f->mechanism) {
        write_matrix(&json, "mass", f->joints, f->terms.mass);
        sky_json_numbers(&json, "bias", f->terms.bias, f->joints);
    }
    if (f->law) write_controller(&json, f);
    write_loop(&json, f);
    sky_json_number(&json, "beta", sky_sim_bound(f->sim)->beta);
    sky_json_end(&json);
}

static void print_matrix(const char *title, size_t rows, size_t columns, const double *matrix) {
    printf("\n%s\n", title);
    for (size_t i = 0; i < rows * columns; i++)
        printf("%11.4g%s", fabs(matrix[i]) < 1e-14 ? 0 : matrix[i], (i + 1) % columns ? "" : "\n");
}

static void print_controller(const findings *f) {
    const sky_lyapunov *design = &f->law->lyapunov;
    print_matrix("P, which solves AᵀP + PA = −Q", 2 * f->joints, 2 * f->joints, design->p);
    print_matrix("ε", 1, f->joints, f->law->epsilon);
    printf("\npoles of the error:");
    for (size_t i = 0; i < 2 * f->joints; i++) {
        if (design->pole_imaginary[i] >= 0) printf("  %.4g", design->pole_real[i]);
        if (design->pole_imaginary[i] > 0) printf(" ± %.4gi", design->pole_imaginary[i]);
    }
    printf("\n");
    if (isnan(sky_controller_ultimate_factor(sky_sim_controller(f->sim)))) return;
    printf("ultimate bound: ‖z‖ ≤ %.4g η̄\n",
           sky_controller_ultimate_factor(sky_sim_controller(f->sim)));
}

static void print_loop(const findings *f) {
    const sky_loop_report *loop = &f->loop;
    const sky_stability *stability = &loop->stability;
    if (!stability->checked) {
        printf("\nsampled loop: not checked, as %s\n", stability->advice);
        return;
    }
    printf("\nsampled loop: %s round the true plant, with spectral radius %.4g\n",
           stability->stable ? "stable" : "UNSTABLE", stability->radius);
    const sky_component *estimator = sky_sim_controller(f->sim)->estimator;
    if (stability->learned)
        printf("  if the learner takes the disturbance's slope away, and is then held fixed\n");
    else if (estimator && sky_estimator_type_of(estimator)->learn)
        printf("  what the GP has learned is held fixed: its learning is no part of this loop\n");
    if (!f->after_events.stable) printf("  but UNSTABLE after an event\n");
    if (f->draws.tried)
        printf("  unstable in %zu of %zu random draws\n", f->draws.unstable, f->draws.tried);
    if (!stability->stable) printf("  so the margins below are only its nearest crossings\n");
    printf("\nmargins at the worst pose   gain (×)  phase (°)  delay (s)\n");
    for (size_t i = 0; i < loop->inputs; i++) {
        const sky_margins *margins = &loop->margins[i];
        if (!isnan(margins->gain))
            printf("  u%-22zu %10.3g %10.3g %10.3g\n", i + 1, margins->gain, margins->phase,
                   margins->delay);
    }
    printf("\n");
}

static void warn_of_draws(const sky_unstable_draws *draws) {
    char cause[160] = "";
    if (draws->parameter[0])
        snprintf(cause, sizeof cause, ", where %s is %s about %.3g", draws->parameter,
                 draws->above ? "above" : "below", draws->threshold);
    if (draws->unstable)
        cli_warn("the sampled loop is unstable in %.0f%% of %zu random draws%s",
                 100 * (double)draws->unstable / (double)draws->tried, draws->tried, cause);
}

static void print_joint(size_t index, const sky_joint *joint) {
    if (!joint->name[0]) return;
    printf("  q%zu is %s", index + 1, joint->name);
    if (joint->continuous) printf(", continuous");
    if (isfinite(joint->lower) || isfinite(joint->upper))
        printf(", from %.4g to %.4g", joint->lower, joint->upper);
    printf("\n");
}

static void print_text(const findings *f) {
    const sky_scenario *scenario = sky_sim_scenario(f->sim);
    const sky_layout *layout = sky_sim_layout(f->sim);
    const size_t size = f->joints ? f->joints : layout->states;
    printf("%s is valid: %zu %s%s, %zu ticks, learner %s\n", scenario->path, size,
           f->joints ? "joint" : "state", size == 1 ? "" : "s", (size_t)scenario->ticks,
           sky_predictor_names[sky_sim_tuning(f->sim)->predictor]);
    if (f->mechanism) {
        for (size_t i = 0; i < f->joints; i++) print_joint(i, &f->mechanism->joints[i]);
        const char *reference = sky_sim_reference(f->sim)->description;
        if (reference) printf("  the reference has %s\n", reference);
        print_matrix("M at the initial state, as the controller believes it", f->joints, f->joints,
                     f->terms.mass);
        print_matrix("b, likewise", 1, f->joints, f->terms.bias);
    }
    if (f->law) print_controller(f);
    print_loop(f);
    const sky_bound *bound = sky_sim_bound(f->sim);
    printf("prediction bound: β = %.4g, Γ = %g\n", bound->beta, bound->gamma);
}

/* A kernel that is still `auto` is not worth a pilot run here: any kernel shows that the rest
 * holds. */
static sky_sim *create_sim(const cli_args *args, sky_scenario **scenario, sky_error *error) {
    if (sky_scenario_needs_kernel(*scenario)) {
        const char *setting = "learner.kernel={signal: 1, noise: 0.1, lengths: 1}";
        sky_scenario *stand_in = sky_scenario_vary(*scenario, NULL, &setting, 1, error);
        if (!stand_in) return NULL;
        sky_scenario_destroy(*scenario);
        *scenario = stand_in;
    }
    sky_sim *sim = sky_sim_create(*scenario, error);
    if (!sim || sky_sim_begin(sim, cli_count(args, &cli_seed_flag, 1),
                              cli_count(args, &cli_trial_flag, 0), error))
        return sim;
    sky_sim_destroy(sim);
    return NULL;
}

static bool check_cases(const cli_args *args, const sky_scenario *base, sky_error *error) {
    bool valid = true;
    for (size_t i = 0; valid && i < base->cases.count; i++) {
        const char *name = base->cases.items[i].text;
        sky_scenario *scenario = sky_scenario_vary(base, name, NULL, 0, error);
        sky_sim *sim = scenario ? create_sim(args, &scenario, error) : NULL;
        valid = sim != NULL;
        if (valid) {
            cli_warn_stability(sim, name);
            cli_warn_events(sim, name);
        } else {
            sky_refuse(error, "%s (in case %.100s)", error->message, name);
        }
        sky_sim_destroy(sim);
        sky_scenario_destroy(scenario);
    }
    return valid;
}

static bool draw_loop(const cli_args *args, const findings *f, sky_error *error) {
    const sky_scenario *scenario = sky_sim_scenario(f->sim);
    if (!f->loop.stability.checked)
        return sky_fail(error, "--out: there is no Bode plot, as %s", f->loop.stability.advice);
    cli_output output = {0};
    const bool drawn = cli_output_open(&output, args, false, error) &&
                       cli_output_record(&output, args, scenario, NULL, 0, error) &&
                       viz_bode_save(&f->loop, basename(scenario->path), &output.target, error) &&
                       cli_output_publish(&output, error);
    if (drawn) cli_note(args, "results: %s", output.folder);
    cli_output_close(&output);
    return drawn;
}

static bool report(const cli_args *args, sky_sim *sim, sky_error *error) {
    const uint64_t seed = cli_count(args, &cli_seed_flag, 1);
    findings *f = calloc(1, sizeof *f);
    if (!f) return sky_out_of_memory(error);
    f->sim = sim;
    f->mechanism = sky_sim_mechanism(sim);
    f->law = sky_computed_torque_of(sky_sim_controller(sim));
    f->joints = sky_sim_layout(sim)->joints;
    f->draws = sky_sim_unstable_draws(sim, seed, SIZE_MAX);
    const uint64_t trial = cli_count(args, &cli_trial_flag, 0);
    bool begun = sky_sim_begin(sim, seed, trial, error);
    if (begun) f->after_events = cli_warn_events(sim, NULL);
    begun = begun && sky_sim_begin(sim, seed, trial, error);
    if (begun) {
        sky_sim_margins(sim, &f->loop);
        if (f->mechanism) sky_sim_model_terms(sim, f->terms.mass, f->terms.bias);
        if (cli_has(args, &cli_json_flag)) write_json(f);
        else print_text(f);
        cli_warn_setup(sim, NULL);
        cli_warn_unstable(&f->loop.stability, "");
        warn_of_draws(&f->draws);
    }
    const bool done = begun && (!cli_has(args, &cli_out_flag) || draw_loop(args, f, error));
    free(f);
    return done;
}

static bool check(const cli_args *args, sky_error *error) {
    sky_scenario *base = cli_scenario_load(args, error);
    sky_scenario *scenario = base ? sky_scenario_vary(base, NULL, NULL, 0, error) : NULL;
    sky_sim *sim = scenario ? create_sim(args, &scenario, error) : NULL;
    const bool valid = sim && check_cases(args, base, error) && report(args, sim, error);
    if (valid) cli_warn_unscored_cases(base);
    sky_sim_destroy(sim);
    sky_scenario_destroy(scenario);
    sky_scenario_destroy(base);
    return valid;
}

const cli_command cli_check_command = {
    .name = "check",
    .operand = "SCENARIO",
    .summary = "validate a scenario, and show its stability and margins",
    .details = "Validate a scenario and each of its cases without running them. It shows the "
               "controller's M and b at the initial state, P, the poles, whether the sampled loop "
               "round the true plant is stable along the reference and in other draws, its "
               "margins, and the constants of the bounds. An unstable "
               "sampled loop is a warning that names the setting at fault. It writes no files, "
               "but with --out it draws the loop's Bode plot there.",
    .examples =
        (const char *const[]){"skysim check scenarios/two-link.yaml",
                              "skysim check scenarios/paper.yaml --set controller.kd=150 --json",
                              NULL},
    .flags =
        (const cli_flag *const[]){&cli_set_flag, &cli_case_flag, &cli_seed_flag, &cli_trial_flag,
                                  &cli_out_flag, &cli_force_flag, &cli_pdf_flag, &cli_title_flag,
                                  &cli_json_flag, &cli_quiet_flag, NULL},
    .run = check,
};
