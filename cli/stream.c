/* skysim stream: predict, then learn, each row of a table. */
#include "cli/console.h"
#include "cli/dataset.h"
#include "cli/scenario.h"
#include "cli/stream_report.h"
#include "io/csv.h"

#include <skysim/fit.h>
#include <stdlib.h>
#include <string.h>

static const cli_flag kernel_flag = {
    .name = "kernel",
    .kind = CLI_PATH,
    .value = "FILE",
    .help = "a kernel from `skysim fit`, or a scenario's (default: fit on the first 1000 rows)",
};

static const cli_flag learner_flag = {
    .name = "learner",
    .kind = CLI_TEXT,
    .value = "TYPE[,KEY=VALUE…]",
    .repeatable = true,
    .help = "a learner to compare, with settings of its own, such as skygp-fast,active=1",
};
static const cli_flag validate_flag = {
    .name = "validate",
    .kind = CLI_PATH,
    .value = "TABLE",
    .help = "afterwards, score the frozen learner on this table, such as a log of another motion",
};

typedef struct stream_job {
    const cli_args *args;
    sky_scenario *scenario;
    sky_dataset data, validation;
    size_t count;
    sky_stream *streams; /* [count] */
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

static bool check_descriptions(const cli_args *args, cli_values given, sky_error *error) {
    if (given.count > SKY_MAX_STREAMS)
        return sky_refuse(error, "--learner: at most %d can be compared", SKY_MAX_STREAMS);
    if (given.count > 1 &&
        (cli_has(args, &cli_save_model_flag) || cli_has(args, &cli_load_model_flag)))
        return sky_refuse(error, "a model file holds one learner; give --learner at most once");
    for (size_t i = 0; i < given.count; i++)
        for (size_t k = 0; k < i; k++)
            if (strcmp(given.items[i], given.items[k]) == 0)
                return sky_refuse(error, "--learner %s is given twice", given.items[i]);
    return true;
}

static bool read_inputs(stream_job *job, sky_error *error) {
    const cli_args *args = job->args;
    const cli_values settings = cli_all(args, &cli_set_flag);
    job->scenario =
        sky_scenario_for_table(cli_text(args, &kernel_flag), settings.items, settings.count, error);
    if (!job->scenario || !cli_scenario_with_model(args, &job->scenario, error)) return false;
    if (cli_has(args, &cli_load_model_flag) &&
        (settings.count || cli_has(args, &kernel_flag) || cli_has(args, &learner_flag)))
        cli_warn("a saved learner keeps its own type, kernel and settings; those given are unused");
    const cli_values described = cli_all(args, &learner_flag);
    const char *second = cli_text(args, &validate_flag);
    if (!check_descriptions(args, described, error) || !cli_output_spares(args, second, error) ||
        !cli_dataset_read(args, known_inputs(&job->scenario->learner), &job->data, error) ||
        (second && !sky_dataset_read_like(&job->validation, second, &job->data,
                                          cli_text(args, &cli_variable_flag), error)))
        return false;
    if (second) cli_dataset_warn(&job->validation);
    job->count = described.count ? described.count : 1;
    job->streams = calloc(job->count, sizeof *job->streams);
    return job->streams || sky_out_of_memory(error);
}

/* Create the learners anew, with these kernels [count] unless there are none. */
static bool create_learners(stream_job *job, const sky_kernel *kernels, size_t count,
                            sky_error *error) {
    const cli_args *args = job->args;
    const cli_values described = cli_all(args, &learner_flag);
    if (count) {
        sky_scenario *scenario =
            sky_scenario_with_kernels(job->scenario, kernels, count, job->data.inputs.count, error);
        if (!scenario) return false;
        sky_scenario_destroy(job->scenario);
        job->scenario = scenario;
    }
    for (size_t i = 0; i < job->count; i++) {
        const char *description = described.count ? described.items[i] : NULL;
        sky_stream_clear(&job->streams[i]);
        job->streams[i].validation.data = &job->validation;
        if (sky_stream_init(&job->streams[i], job->scenario, description, &job->data,
                            !cli_has(args, &cli_no_centre_flag), cli_count(args, &cli_seed_flag, 1),
                            error))
            continue;
        if (description) sky_error_prefix(error, "--learner %.100s: ", description);
        return false;
    }
    return true;
}

static bool fit_kernels(stream_job *job, sky_error *error) {
    const sky_dataset *data = &job->data;
    sky_kernel *kernels = cli_dataset_fit(job->args, data, SKY_FIRST_ROWS, error);
    const bool ready = kernels && create_learners(job, kernels, data->targets.count, error);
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
    if (job->count == 1)
        return cli_output_record(&job->output, job->args, job->streams->scenario, NULL, 0, error);
    sky_case cases[SKY_MAX_STREAMS];
    for (size_t i = 0; i < job->count; i++)
        cases[i] = (sky_case){job->streams[i].name, job->streams[i].scenario};
    return cli_output_record(&job->output, job->args, job->scenario, cases, job->count, error);
}

/* Targets and learners are named only where there are several. */
static void write_predictions(const stream_job *job, const sky_stream *stream, sky_csv *csv) {
    const sky_pass *pass = &stream->learning;
    const sky_columns *targets = &job->data.targets;
    for (size_t k = 0; k < targets->count; k++) {
        const double values[] = {(double)pass->rows, pass->y[k], pass->mean[k], pass->variance[k]};
        sky_csv_numbers(csv, values, SKY_COUNT(values));
        if (targets->count > 1) sky_csv_text(csv, sky_dataset_name(&job->data, targets, k));
        if (job->count > 1) sky_csv_text(csv, stream->name);
        sky_csv_end_row(csv);
    }
}

static size_t rows_left(const sky_pass *pass) {
    return pass->data->table ? pass->data->table->rows - pass->rows : 0;
}

/* The learner is freed afterwards, so that only one at a time takes memory. */
static bool run_learner(const stream_job *job, sky_stream *stream, sky_csv *csv, sky_error *error) {
    cli_progress progress =
        cli_progress_start(job->args, stream->name, rows_left(&stream->learning));
    do {
        sky_stream_step(stream);
        write_predictions(job, stream, csv);
        cli_progress_show(&progress, stream->learning.rows);
    } while (rows_left(&stream->learning) && !cli_interrupted());
    cli_progress_end(&progress);

    stream->usage = sky_learner_get_usage(stream->learner);
    const char *model = cli_text(job->args, &cli_save_model_flag);
    const bool saved = !model || !cli_may_save(model, !rows_left(&stream->learning)) ||
                       sky_learner_save(stream->learner, model, error);
    while (rows_left(&stream->validation) && !cli_interrupted()) sky_stream_validate(stream);
    sky_learner_destroy(stream->learner);
    stream->learner = NULL;
    return saved;
}

/* An interrupt ends the work early, and leaves `started` short of all. */
static bool run_learners(const stream_job *job, size_t *started, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, cli_output_path(&job->output, "predictions.csv").text, error))
        return false;
    fprintf(file.stream, "row,y,mean,variance%s%s\n", job->data.targets.count > 1 ? ",target" : "",
            job->count > 1 ? ",learner" : "");
    sky_csv csv = {.stream = file.stream};
    bool ok;
    do ok = run_learner(job, &job->streams[(*started)++], &csv, error);
    while (ok && *started < job->count && !cli_interrupted());
    return sky_file_commit(&file, error) && ok;
}

static void warn_of_easy_rows(const stream_job *job) {
    const size_t targets = job->data.targets.count;
    const sky_pass last_row = sky_pass_of_last_row(&job->data);
    if (!job->validation.table && sky_pass_score(&last_row, 0, targets).smse <
                                      sky_pass_score(&job->streams->learning, 0, targets).smse)
        cli_note(job->args, "each row is nearly its neighbour, so these scores say little of other "
                            "motions; score the frozen learner on one with --validate");
}

static bool run_job(stream_job *job, sky_error *error) {
    if (!read_inputs(job, error)) return false;
    const sky_learner_settings *given = &job->scenario->learner;
    const bool fitting = given->kernels.count == 0 && !given->model.text;
    /* Until the fit is done any kernel serves, so that a wrong setting is refused without a wait.
     */
    sky_kernel unit = {.signal = 1, .noise = 1};
    for (size_t k = 0; k < SKY_MAX_INPUTS; k++) unit.lengths[k] = 1;
    if (!create_learners(job, &unit, fitting ? 1 : 0, error) ||
        !cli_output_open(&job->output, job->args, false, error) ||
        (fitting && !fit_kernels(job, error)) || !record(job, error))
        return false;
    cli_catch_interrupt();
    size_t started = 0;
    if (!run_learners(job, &started, error)) return false;
    const sky_stream *last = &job->streams[job->count - 1];
    const bool finished = !rows_left(&last->learning) && !rows_left(&last->validation);
    if (!cli_report_streams(job->streams, started, finished, &job->output, error)) return false;
    if (!finished) return cli_output_interrupted(&job->output, "the rows done so far", error);
    if (!cli_output_publish(&job->output, error)) return false;
    warn_of_easy_rows(job);
    cli_note(job->args, "results are in %s", job->output.folder);
    return true;
}

static bool stream(const cli_args *args, sky_error *error) {
    stream_job job = {.args = args};
    const bool done = run_job(&job, error);
    cli_output_close(&job.output);
    for (size_t i = 0; job.streams && i < job.count; i++) sky_stream_clear(&job.streams[i]);
    free(job.streams);
    sky_dataset_clear(&job.data);
    sky_dataset_clear(&job.validation);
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
    .flags =
        (const cli_flag *const[]){
            &cli_target_flag,     &cli_inputs_flag, &cli_variable_flag,   &cli_rows_flag,
            &validate_flag,       &learner_flag,    &cli_set_flag,        &kernel_flag,
            &cli_no_centre_flag,  &cli_seed_flag,   &cli_load_model_flag, &cli_save_model_flag,
            &cli_out_flag,        &cli_force_flag,  &cli_json_flag,       &cli_quiet_flag,
            &cli_no_figures_flag, &cli_pdf_flag,    &cli_title_flag,      NULL},
    .run = stream,
};
