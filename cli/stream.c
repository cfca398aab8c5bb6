/* skysim stream: predict, then learn, each row of a table. */
#include "cli/dataset.h"
#include "experiments/vary.h"
#include "io/csv.h"
#include "viz/figures/figures.h"

#include <math.h>
#include <skysim/fit.h>
#include <stdlib.h>
#include <string.h>

static const cli_flag kernel_flag = {
    "kernel", CLI_PATH, "FILE",
    .help = "a kernel from `skysim fit`, or a scenario's (default: fit on the first 1000 rows)"};

static const cli_flag learner_flag = {
    "learner", CLI_TEXT, "TYPE[,KEY=VALUE…]", .repeatable = true,
    .help = "a learner to compare, with settings of its own, such as skygp-fast,active=1"};
static const cli_flag validate_flag = {
    "validate", CLI_PATH, "TABLE",
    .help = "afterwards, score the frozen learner on this table, such as a log of another motion"};

typedef struct comparison {
    sky_dataset data, validation;
    size_t count, started; /* an interrupt leaves later learners unstarted */
    sky_stream *streams;   /* [count] */
} comparison;

/* ---- Setting up ---- */

/* The count of inputs that the given kernel or model is for; 0 if there is none. */
static size_t known_inputs(const sky_learner_settings *settings) {
    if (!settings->model.text)
        return settings->kernels.count ? settings->kernels.items[0].lengths.count : 0;
    sky_learner *saved = sky_fit_learner_load(settings->model.text, NULL);
    const size_t inputs = saved ? sky_learner_get_options(saved)->inputs : 0;
    sky_learner_destroy(saved);
    return inputs;
}

static bool check_descriptions(const cli_context *cli, cli_values given) {
    if (given.count > SKY_MAX_STREAMS)
        return sky_refuse(cli->error, "--learner: at most %d can be compared", SKY_MAX_STREAMS);
    if (given.count > 1 &&
        (cli_has(cli, &cli_save_model_flag) || cli_has(cli, &cli_load_model_flag)))
        return sky_refuse(cli->error,
                          "a model file holds one learner; give --learner at most once");
    for (size_t i = 0; i < given.count; i++)
        for (size_t k = 0; k < i; k++)
            if (strcmp(given.items[i], given.items[k]) == 0)
                return sky_refuse(cli->error, "--learner %s is given twice", given.items[i]);
    return true;
}

static bool read_inputs(cli_context *cli, comparison *run) {
    const cli_values settings = cli_all(cli, &cli_set_flag),
                     described = cli_all(cli, &learner_flag);
    const char *kernel = cli_text(cli, &kernel_flag), *second = cli_text(cli, &validate_flag);
    cli->scenario = sky_scenario_for_table(kernel, settings.items, settings.count, cli->error);
    if (!cli->scenario || !cli_load_model(cli)) return false;
    if (cli_has(cli, &cli_load_model_flag) && (settings.count || kernel || described.count))
        cli_warn(cli,
                 "a saved learner keeps its own type, kernel and settings; those given are unused");
    if (!check_descriptions(cli, described) || !cli_spare(cli, second) ||
        !cli_dataset_read(cli, known_inputs(&cli->scenario->learner), &run->data) ||
        (second && !sky_dataset_read_like(&run->validation, second, &run->data,
                                          cli_text(cli, &cli_variable_flag), cli->error)))
        return false;
    if (second) cli_dataset_warn(cli, &run->validation);
    run->count = described.count ? described.count : 1;
    run->streams = calloc(run->count, sizeof *run->streams);
    return run->streams || sky_out_of_memory(cli->error);
}

/* Create the learners anew, with these kernels [count] unless there are none. */
static bool create_learners(cli_context *cli, comparison *run, const sky_kernel *kernels,
                            size_t count) {
    const cli_values described = cli_all(cli, &learner_flag);
    if (count &&
        !sky_replace(&cli->scenario, sky_scenario_with_kernels(cli->scenario, kernels, count,
                                                               run->data.inputs.count, cli->error)))
        return false;
    for (size_t i = 0; i < run->count; i++) {
        const char *description = described.count ? described.items[i] : NULL;
        sky_stream_clear(&run->streams[i]);
        run->streams[i].validation.data = &run->validation;
        if (sky_stream_init(&run->streams[i], cli->scenario, description, &run->data,
                            !cli_has(cli, &cli_no_centre_flag), cli->seed, cli->error))
            continue;
        if (description) sky_error_prefix(cli->error, "--learner %.100s: ", description);
        return false;
    }
    return true;
}

static bool fit_kernels(cli_context *cli, comparison *run) {
    const sky_dataset *data = &run->data;
    sky_kernel *kernels = cli_dataset_fit(cli, data, SKY_FIRST_ROWS);
    const bool ready = kernels && create_learners(cli, run, kernels, data->targets.count);
    free(kernels);
    const sky_excursion excursion = sky_dataset_excursion(data);
    if (ready && excursion.share >= 0.01)
        cli_warn(cli,
                 "%.0f%% of the later rows leave the range that the kernel was fitted on, most "
                 "often in %s. `skysim fit` uses rows from the whole table; give its output to "
                 "--kernel",
                 100 * excursion.share, sky_dataset_name(data, &data->inputs, excursion.input));
    return ready;
}

static bool prepare(cli_context *cli, comparison *run) {
    if (!read_inputs(cli, run)) return false;
    const sky_learner_settings *given = &cli->scenario->learner;
    const bool fitting = given->kernels.count == 0 && !given->model.text;
    /* Until the fit any kernel serves, so that a wrong setting is refused without a wait. */
    sky_kernel unit = {.signal = 1, .noise = 1};
    for (size_t k = 0; k < SKY_MAX_INPUTS; k++) unit.lengths[k] = 1;
    if (!create_learners(cli, run, &unit, fitting ? 1 : 0) || !cli_open_folder(cli, false) ||
        (fitting && !fit_kernels(cli, run)))
        return false;
    if (run->count == 1) return cli_record(cli, run->streams->scenario, NULL, 0);
    sky_case cases[SKY_MAX_STREAMS];
    for (size_t i = 0; i < run->count; i++)
        cases[i] = (sky_case){run->streams[i].name, run->streams[i].scenario};
    return cli_record(cli, cli->scenario, cases, run->count);
}

/* ---- Learning ---- */

/* Targets and learners are named only where there are several. */
static void write_predictions(const comparison *run, const sky_stream *stream, sky_csv *csv) {
    const sky_pass *pass = &stream->learning;
    const sky_columns *targets = &run->data.targets;
    for (size_t k = 0; k < targets->count; k++) {
        const double values[] = {(double)pass->rows, pass->y[k], pass->mean[k], pass->variance[k]};
        sky_csv_numbers(csv, values, SKY_COUNT(values));
        if (targets->count > 1) sky_csv_text(csv, sky_dataset_name(&run->data, targets, k));
        if (run->count > 1) sky_csv_text(csv, stream->name);
        sky_csv_end_row(csv);
    }
}

static size_t rows_left(const sky_pass *pass) {
    return pass->data->table ? pass->data->table->rows - pass->rows : 0;
}

/* The learner is freed afterwards, so that only one at a time takes memory. */
static bool run_learner(cli_context *cli, const comparison *run, sky_stream *stream, sky_csv *csv) {
    cli_progress_begin(cli, stream->name);
    do {
        sky_stream_step(stream);
        write_predictions(run, stream, csv);
        cli_progress_show(cli, stream->learning.rows, run->data.table->rows);
    } while (rows_left(&stream->learning) && !cli_interrupted(cli));
    cli_progress_end(cli);

    stream->usage = sky_learner_get_usage(stream->learner);
    const char *model = cli_text(cli, &cli_save_model_flag);
    const bool saved = !model || !cli_may_save(cli, model, !rows_left(&stream->learning)) ||
                       sky_learner_save(stream->learner, model, cli->error);
    while (rows_left(&stream->validation) && !cli_interrupted(cli)) sky_stream_validate(stream);
    sky_learner_destroy(stream->learner);
    stream->learner = NULL;
    return saved;
}

static bool run_learners(cli_context *cli, comparison *run) {
    sky_csv csv = {.stream = cli_create(cli, "predictions.csv")};
    if (!csv.stream) return false;
    fprintf(csv.stream, "row,y,mean,variance%s%s\n", run->data.targets.count > 1 ? ",target" : "",
            run->count > 1 ? ",learner" : "");
    bool ok;
    do ok = run_learner(cli, run, &run->streams[run->started++], &csv);
    while (ok && run->started < run->count && !cli_interrupted(cli));
    return cli_commit(cli) && ok;
}

/* ---- Scores ---- */

static double microseconds_per_row(const sky_stream *stream, int64_t total_ns) {
    return 1e-3 * (double)total_ns / (double)stream->learning.rows;
}

static void write_score(sky_json *json, sky_stream_score score) {
    sky_json_number(json, "smse", score.smse);
    sky_json_number(json, "msll", score.msll);
    sky_json_number(json, "coverage", score.coverage);
    sky_json_number(json, "rms", score.rms);
}

static void write_pass(sky_json *json, const sky_pass *pass) {
    const sky_columns *targets = &pass->data->targets;
    sky_json_count(json, "rows", pass->rows);
    write_score(json, sky_pass_score(pass, 0, targets->count));
    sky_json_array(json, "targets");
    for (size_t k = 0; k < targets->count; k++) {
        sky_json_object(json, NULL);
        sky_json_text(json, "name", sky_dataset_name(pass->data, targets, k));
        write_score(json, sky_pass_score(pass, k, k + 1));
        sky_json_end(json);
    }
    sky_json_end(json);
}

static void write_last_row(sky_json *json, const sky_dataset *data) {
    const sky_pass pass = sky_pass_of_last_row(data);
    sky_json_object(json, "last_row");
    write_pass(json, &pass);
    sky_json_end(json);
}

static void write_stream(sky_json *json, const sky_stream *stream, bool with_last_row) {
    sky_json_text(json, "learner", stream->name);
    write_pass(json, &stream->learning);
    sky_json_number(json, "predict_us", microseconds_per_row(stream, stream->predict_ns));
    sky_json_number(json, "update_us", microseconds_per_row(stream, stream->update_ns));
    sky_json_count(json, "experts", stream->usage.experts);
    sky_json_count(json, "points", stream->usage.points);
    sky_json_count(json, "learner_bytes", stream->usage.bytes);
    if (with_last_row) write_last_row(json, stream->learning.data);
    if (!stream->validation.rows) return;
    sky_json_object(json, "validation");
    write_pass(json, &stream->validation);
    if (with_last_row) write_last_row(json, stream->validation.data);
    sky_json_end(json);
}

static void write_names(sky_json *json, const sky_dataset *data, const sky_columns *columns) {
    for (size_t k = 0; k < columns->count; k++)
        sky_json_text(json, NULL, sky_dataset_name(data, columns, k));
}

static bool write_summary(cli_context *cli, const sky_stream *streams, size_t count,
                          bool finished) {
    sky_json *json = cli_summary_open(cli);
    if (!json) return false;
    const sky_dataset *data = streams->learning.data;
    sky_json_text(json, "status", finished ? "ok" : "interrupted");
    write_stream(json, streams, true);
    sky_json_array(json, "inputs");
    write_names(json, data, &data->inputs);
    sky_json_end(json);
    sky_json_count(json, "skipped_rows", data->skipped.count);
    sky_json_array(json, "skipped_columns");
    write_names(json, data, &data->labels);
    write_names(json, data, &data->constant);
    sky_json_end(json);
    sky_json_array(json, "learners");
    for (size_t i = 0; i < count; i++) {
        sky_json_object(json, NULL);
        write_stream(json, &streams[i], false);
        sky_json_end(json);
    }
    sky_json_end(json);
    return cli_summary_close(cli);
}

/* A row for all targets, and one for each if there are several. `stream` adds times and sizes. */
static void add_pass(cli_table *table, const char *name, const sky_pass *pass,
                     const sky_stream *stream) {
    const sky_columns *targets = &pass->data->targets;
    for (size_t row = 0; row <= (targets->count > 1 ? targets->count : 0); row++) {
        const sky_stream_score score =
            sky_pass_score(pass, row ? row - 1 : 0, row ? row : targets->count);
        cli_cell(table, row ? "  %s" : "%s",
                 row ? sky_dataset_name(pass->data, targets, row - 1) : name);
        cli_number_cell(table, score.smse);
        cli_number_cell(table, score.msll);
        cli_cell(table, isnan(score.coverage) ? "-" : "%.0f%%", 100 * score.coverage);
        if (stream && !row) {
            cli_number_cell(table, microseconds_per_row(stream, stream->predict_ns));
            cli_number_cell(table, microseconds_per_row(stream, stream->update_ns));
            cli_cell(table, "%zu", stream->usage.experts);
            cli_cell(table, "%zu", stream->usage.points);
        }
        while ((table->count + 1) % table->columns) cli_cell(table, "%s", "");
        cli_number_cell(table, score.rms);
    }
}

static void report_scores(cli_context *cli, const comparison *run, bool frozen) {
    cli_table table = frozen ? CLI_TABLE("learner", "SMSE", "MSLL", "within 2σ", "RMS")
                             : CLI_TABLE("learner", "SMSE", "MSLL", "within 2σ", "predict µs",
                                         "update µs", "experts", "points", "RMS");
    for (const sky_stream *stream = run->streams; stream < run->streams + run->started; stream++) {
        if (!frozen) add_pass(&table, stream->name, &stream->learning, stream);
        else if (stream->validation.rows) add_pass(&table, stream->name, &stream->validation, NULL);
    }
    const sky_pass last_row = sky_pass_of_last_row(frozen ? &run->validation : &run->data);
    add_pass(&table, "repeating the last row", &last_row, NULL);
    cli_report_table(cli, &table);
}

static bool report(cli_context *cli, const comparison *run) {
    const sky_stream *first = run->streams, *last = &run->streams[run->count - 1];
    const bool finished = !rows_left(&last->learning) && !rows_left(&last->validation);
    if (!write_summary(cli, first, run->started, finished)) return false;
    report_scores(cli, run, false);
    if (first->validation.rows) {
        cli_report(cli, VIZ_SECTION, "Validation");
        cli_report(cli, VIZ_PARAGRAPH, "Frozen, on %s:", run->validation.table->path);
        report_scores(cli, run, true);
    }
    if (cli->figures && !viz_stream_figure(first, run->started, &cli->target, cli->error))
        return false;
    if (!finished) return cli_fail_interrupted(cli, "the rows done so far");
    if (!sky_folder_publish(&cli->folder, cli->error)) return false;
    const size_t targets = run->data.targets.count;
    const sky_pass last_row = sky_pass_of_last_row(&run->data);
    if (!run->validation.table && sky_pass_score(&last_row, 0, targets).smse <
                                      sky_pass_score(&first->learning, 0, targets).smse)
        cli_note(cli, "each row is nearly its neighbour, so these scores say little of other "
                      "motions; score the frozen learner on one with --validate");
    cli_note(cli, "results are in %s", cli->folder.path);
    return true;
}

static bool stream(cli_context *cli) {
    comparison run = {0};
    const bool done = prepare(cli, &run) && run_learners(cli, &run) && report(cli, &run);
    for (size_t i = 0; run.streams && i < run.count; i++) sky_stream_clear(&run.streams[i]);
    free(run.streams);
    sky_dataset_clear(&run.data);
    sky_dataset_clear(&run.validation);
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
    .examples = CLI_EXAMPLES(
        "skysim stream scenarios/pendulum-log.csv",
        "skysim stream log.csv --inputs q1,q2,dq1,dq2 --target d1,d2 --save-model arm.model",
        "skysim stream log.csv --learner skygp-dense --learner log-gp,aggregation=moe"),
    .flags =
        CLI_FLAGS(&cli_target_flag, &cli_inputs_flag, &cli_variable_flag, &cli_rows_flag,
                  &validate_flag, &learner_flag, &cli_set_flag, &kernel_flag, &cli_no_centre_flag,
                  &cli_seed_flag, &cli_load_model_flag, &cli_save_model_flag, CLI_RESULT_FLAGS),
    .run = stream,
};
