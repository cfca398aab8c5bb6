/* skysim check: validate a scenario, and show its controller, stability and margins. */
#include "cli/context.h"
#include "controllers/laws/computed_torque.h"
#include "experiments/vary.h"
#include "viz/figures/figures.h"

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

static void write_json(const findings *f, FILE *stream) {
    sky_json json = {.stream = stream};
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
    printf("\nε\n");
    for (size_t i = 0; i < f->joints; i++) {
        if (isinf(f->law->epsilon[i])) printf("%11s", "off");
        else printf("%11.4g", f->law->epsilon[i]);
    }
    printf("\n\npoles of the error:");
    for (size_t i = 0; i < 2 * f->joints; i++) {
        if (design->pole_imaginary[i] >= 0) printf("  %.4g", design->pole_real[i]);
        if (design->pole_imaginary[i] > 0) printf(" ± %.4gi", design->pole_imaginary[i]);
    }
    printf("\n");
    const double factor = sky_controller_ultimate_factor(sky_sim_controller(f->sim));
    if (!isnan(factor)) printf("ultimate bound: ‖z‖ ≤ %.4g η̄\n", factor);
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
           f->joints ? "joint" : "state", cli_plural(size), (size_t)scenario->ticks,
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
    const char *why_not = sky_sim_why_no_bounds(f->sim);
    if (why_not) printf("no error bounds, as %s\n", why_not);
    else printf("prediction bound: β = %.4g, Γ = %g\n", bound->beta, bound->gamma);
}

static void warn_of_draws(const cli_context *cli, const sky_unstable_draws *draws) {
    const cli_phrase cause = cli_format(", where %s is %s about %.3g", draws->parameter,
                                        draws->above ? "above" : "below", draws->threshold);
    if (draws->unstable)
        cli_warn(cli, "the sampled loop is unstable in %.0f%% of %zu random draws%s",
                 100 * (double)draws->unstable / (double)draws->tried, draws->tried,
                 draws->parameter[0] ? cause.text : "");
}

typedef struct checked_case {
    sky_scenario *scenario;
    sky_sim *sim;
} checked_case;

/* A kernel that is still `auto` is not worth a pilot run here: any kernel shows that the rest
 * holds. Close the case even if this fails. */
static bool open_case(const cli_context *cli, const char *name, checked_case *made) {
    const char *stand_in = "learner.kernel={signal: 1, noise: 0.1, lengths: 1}";
    *made = (checked_case){.scenario = sky_scenario_vary(cli->scenario, name, NULL, 0, cli->error)};
    if (made->scenario && sky_scenario_needs_kernel(made->scenario))
        sky_replace(&made->scenario, sky_scenario_with(made->scenario, stand_in, cli->error));
    if (made->scenario) made->sim = sky_sim_create(made->scenario, cli->error);
    return made->sim && sky_sim_begin(made->sim, cli->seed, cli->trial, cli->error);
}

static void close_case(const checked_case *made) {
    sky_sim_destroy(made->sim);
    sky_scenario_destroy(made->scenario);
}

static bool check_cases(const cli_context *cli) {
    for (size_t i = 0; i < cli->scenario->cases.count; i++) {
        const char *name = cli->scenario->cases.items[i].text;
        checked_case own;
        const bool valid = open_case(cli, name, &own);
        if (valid) {
            cli_warn_before_run(cli, own.sim, name);
            cli_warn_events(cli, own.sim, name);
        }
        close_case(&own);
        if (!valid) return sky_refuse(cli->error, "%s (in case %.100s)", cli->error->message, name);
    }
    return true;
}

static bool draw_loop(cli_context *cli, const findings *f) {
    if (!f->loop.stability.checked)
        return sky_fail(cli->error, "--out: there is no Bode plot, as %s",
                        f->loop.stability.advice);
    const sky_scenario *scenario = sky_sim_scenario(f->sim);
    const bool drawn =
        cli_open_folder(cli, false) && cli_record(cli, scenario, NULL, 0) &&
        viz_bode_save(&f->loop, basename(scenario->path), &cli->target, cli->error) &&
        sky_folder_publish(&cli->folder, cli->error);
    if (drawn) cli_note(cli, "results: %s", cli->folder.path);
    return drawn;
}

static bool report(cli_context *cli, sky_sim *sim, findings *f) {
    f->sim = sim;
    f->mechanism = sky_sim_mechanism(sim);
    f->law = sky_computed_torque_of(sky_sim_controller(sim));
    f->joints = sky_sim_layout(sim)->joints;
    f->draws = sky_sim_unstable_draws(sim, cli->seed, SIZE_MAX);
    if (!sky_sim_begin(sim, cli->seed, cli->trial, cli->error)) return false;
    f->after_events = cli_warn_events(cli, sim, NULL);
    if (!sky_sim_begin(sim, cli->seed, cli->trial, cli->error)) return false;
    sky_sim_margins(sim, &f->loop);
    if (f->mechanism) sky_sim_model_terms(sim, f->terms.mass, f->terms.bias);
    if (cli->print) print_text(f);
    else write_json(f, cli_json_stream(cli));
    cli_warn_setup(cli, sim, NULL);
    cli_warn_unstable(cli, &f->loop.stability, "");
    warn_of_draws(cli, &f->draws);
    return !cli_has(cli, &cli_out_flag) || draw_loop(cli, f);
}

static bool check(cli_context *cli) {
    findings *f = calloc(1, sizeof *f);
    if (!f) return sky_out_of_memory(cli->error);
    checked_case base = {0};
    const bool valid = cli_load_case(cli) && open_case(cli, NULL, &base) && check_cases(cli) &&
                       report(cli, base.sim, f);
    if (valid) cli_warn_unscored_cases(cli);
    close_case(&base);
    free(f);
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
    .examples = CLI_EXAMPLES("skysim check scenarios/two-link.yaml",
                             "skysim check scenarios/paper.yaml --set controller.kd=150 --json"),
    .flags =
        CLI_FLAGS(&cli_set_flag, &cli_case_flag, &cli_seed_flag, &cli_trial_flag, &cli_out_flag,
                  &cli_force_flag, &cli_pdf_flag, &cli_title_flag, &cli_json_flag, &cli_quiet_flag),
    .run = check,
};
