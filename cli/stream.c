/* skysim stream: predict, then learn, each row of a table. */
#include "cli/console.h"
#include "cli/scenario.h"
#include "cli/tables/input.h"
#include "cli/tables/predictions.h"
#include "cli/tables/report.h"

#include <skysim/fit.h>
#include <stdlib.h>

static const cli_flag kernel_flag = {
    .name = "kernel",
    .kind = CLI_PATH,
    .value = "FILE",
    .help = "a kernel from `skysim fit`, or a scenario's (default: fit on the first 1000 rows)",
};

typedef struct stream_job {
    const cli_args *args;
    sky_scenario *scenario;
    sky_dataset data;
    cli_lineup lineup;
    cli_output output;
} stream_job;

/* The count of inputs that the given kernel or model is for; 0 if there is none. */
static size_t known_inputs(const sky_learner_settings *settings) {
    if (!settings->model.text)
        return settings->kernels.count ? settings->kernels.items[0].lengths.count : 0;
    sky_learner *saved = sky_fit_learner_load(settings->model.text, NULL);
    const size_t inputs = saved ? sky_learner_get_options(saved)->inputs : 0;
    sky_learner_destroy(saved);
    return inputs;
}

static bool read_inputs(stream_job *job, sky_error *error) {
    const cli_args *args = job->args;
    const cli_values settings = cli_all(args, &cli_set_flag);
    job->scenario =
        sky_scenario_for_table(cli_text(args, &kernel_flag), settings.items, settings.count, error);
    if (!job->scenario || !cli_scenario_with_model(args, &job->scenario, error)) return false;
    if (cli_has(args, &cli_load_model_flag) &&
        (settings.count || cli_has(args, &kernel_flag) || cli_has(args, &cli_learner_flag)))
        cli_warn("a saved learner keeps its own type, kernel and settings; those given are unused");
    return cli_dataset_read(args, known_inputs(&job->scenario->learner), &job->data, error);
}

/* Line the learners up with these kernels, one for each target. */
static bool use_kernels(stream_job *job, const sky_kernel *kernels, size_t count,
                        sky_error *error) {
    sky_scenario *scenario =
        sky_scenario_with_kernels(job->scenario, kernels, count, job->data.inputs.count, error);
    if (!scenario) return false;
    sky_scenario_destroy(job->scenario);
    job->scenario = scenario;
    cli_lineup_clear(&job->lineup);
    return cli_lineup_create(&job->lineup, job->args, scenario, &job->data, error);
}

/* Until the fit is done any kernel serves, so that a wrong setting is refused without a wait. */
static bool line_up(stream_job *job, bool fitting, sky_error *error) {
    if (!fitting)
        return cli_lineup_create(&job->lineup, job->args, job->scenario, &job->data, error);
    sky_kernel unit = {.signal = 1, .noise = 1};
    for (size_t k = 0; k < SKY_MAX_INPUTS; k++) unit.lengths[k] = 1;
    return use_kernels(job, &unit, 1, error);
}

static bool fit_kernels(stream_job *job, sky_error *error) {
    const sky_dataset *data = &job->data;
    sky_kernel *kernels = cli_dataset_fit(job->args, data, SKY_FIRST_ROWS, error);
    const bool ready = kernels && use_kernels(job, kernels, data->targets.count, error);
    free(kernels);
    const sky_excursion excursion = sky_dataset_excursion(data);
    if (ready && excursion.share >= 0.01)
        cli_warn("%.0f%% of the later rows leave the range that the kernel was fitted on, most "
                 "often in %s. `skysim fit` uses rows from the whole table; give its output to "
                 "--kernel",
                 100 * excursion.share, sky_dataset_name(data, &data->inputs, excursion.input));
    return ready;
}

static bool record(const stream_job *job, sky_error *error) {
    const cli_lineup *lineup = &job->lineup;
    if (lineup->count == 1)
        return cli_output_record(&job->output, job->args, lineup->entrants->scenario, NULL, 0,
                                 error);
    sky_case cases[CLI_MAX_LEARNERS];
    for (size_t i = 0; i < lineup->count; i++)
        cases[i] = (sky_case){lineup->entrants[i].name, lineup->entrants[i].scenario};
    return cli_output_record(&job->output, job->args, job->scenario, cases, lineup->count, error);
}

static bool run_job(stream_job *job, sky_error *error) {
    if (!read_inputs(job, error)) return false;
    const sky_learner_settings *given = &job->scenario->learner;
    const bool fitting = given->kernels.count == 0 && !given->model.text;
    if (!line_up(job, fitting, error) || !cli_output_open(&job->output, job->args, false, error) ||
        (fitting && !fit_kernels(job, error)) || !record(job, error))
        return false;
    cli_catch_interrupt();
    if (!cli_predict_rows(&job->lineup, job->args, &job->output, error) ||
        !cli_report_scores(&job->lineup, &job->output, error))
        return false;
    if (!cli_lineup_finished(&job->lineup))
        return cli_output_interrupted(&job->output, "the rows done so far", error);
    if (!cli_output_publish(&job->output, error)) return false;
    cli_note(job->args, "results are in %s", job->output.folder);
    return true;
}

static bool stream(const cli_args *args, sky_error *error) {
    stream_job job = {.args = args};
    const bool done = run_job(&job, error);
    cli_output_close(&job.output);
    cli_lineup_clear(&job.lineup);
    sky_dataset_clear(&job.data);
    sky_scenario_destroy(job.scenario);
    return done;
}

const cli_command cli_stream_command = {
    .name = "stream",
    .operand = "TABLE",
    .summary = "predict, then learn, each row of recorded data",
    .details = "Scores one or several learners on a CSV, TSV, whitespace or MATLAB table: each row "
               "is predicted before it is learned. It writes predictions.csv, summary.json and a "
               "figure of SMSE and MSLL over the rows. --set takes a scenario's `learner` keys, "
               "and applies to every --learner.",
    .examples =
        (const char *const[]){
            "skysim stream scenarios/pendulum-log.csv",
            "skysim stream log.csv --inputs q1,q2,dq1,dq2 --target d1,d2 --save-model arm.model",
            "skysim stream log.csv --learner skygp-dense --learner log-gp,aggregation=moe", NULL},
    .flags = (const cli_flag *const[]){&cli_target_flag, &cli_inputs_flag, &cli_variable_flag,
                                       &cli_rows_flag, &cli_learner_flag, &cli_set_flag,
                                       &kernel_flag, &cli_no_centre_flag, &cli_seed_flag,
                                       &cli_load_model_flag, &cli_save_model_flag, &cli_out_flag,
                                       &cli_force_flag, &cli_json_flag, &cli_quiet_flag,
                                       &cli_no_figures_flag, &cli_pdf_flag, NULL},
    .run = stream,
};
