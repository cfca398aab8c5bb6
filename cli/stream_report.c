#include "cli/stream_report.h"

#include "cli/console.h"
#include "viz/figures/stream.h"

#include <math.h>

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

static bool write_summary(const sky_stream *streams, size_t count, bool finished,
                          const cli_output *output, sky_error *error) {
    cli_summary summary;
    if (!cli_summary_open(&summary, output, error)) return false;
    sky_json *json = &summary.json;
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
    return cli_summary_close(&summary, output, error);
}

/* A row for all targets, and one for each if there are several. `stream` adds times and sizes. */
static void add_pass(cli_table *table, const char *name, const sky_pass *pass,
                     const sky_stream *stream) {
    const sky_columns *targets = &pass->data->targets;
    for (size_t row = 0; row <= (targets->count > 1 ? targets->count : 0); row++) {
        const sky_stream_score score =
            sky_pass_score(pass, row ? row - 1 : 0, row ? row : targets->count);
        cli_table_add(table, row ? "  %s" : "%s",
                      row ? sky_dataset_name(pass->data, targets, row - 1) : name);
        cli_table_number(table, score.smse);
        cli_table_number(table, score.msll);
        if (isnan(score.coverage)) cli_table_number(table, NAN);
        else cli_table_add(table, "%.0f%%", 100 * score.coverage);
        if (stream && !row) {
            cli_table_number(table, microseconds_per_row(stream, stream->predict_ns));
            cli_table_number(table, microseconds_per_row(stream, stream->update_ns));
            cli_table_add(table, "%zu", stream->usage.experts);
            cli_table_add(table, "%zu", stream->usage.points);
        }
        while ((table->count + 1) % table->columns) cli_table_add(table, "%s", "");
        cli_table_number(table, score.rms);
    }
}

static void print_table(const sky_stream *streams, size_t count, bool frozen) {
    static const char *const headings[] = {"learner",    "SMSE",      "MSLL",    "within 2σ",
                                           "predict µs", "update µs", "experts", "points"};
    const sky_dataset *data = frozen ? streams->validation.data : streams->learning.data;
    if (frozen) printf("\nFrozen, on %s:\n", data->table->path);
    cli_table table = {.columns = 1 + (frozen ? 4 : SKY_COUNT(headings))};
    for (size_t i = 0; i + 1 < table.columns; i++) cli_table_add(&table, "%s", headings[i]);
    cli_table_add(&table, "RMS");
    for (const sky_stream *stream = streams; stream < streams + count; stream++) {
        if (!frozen) add_pass(&table, stream->name, &stream->learning, stream);
        else if (stream->validation.rows) add_pass(&table, stream->name, &stream->validation, NULL);
    }
    const sky_pass last_row = sky_pass_of_last_row(data);
    add_pass(&table, "repeating the last row", &last_row, NULL);
    cli_table_print(&table);
}

bool cli_report_streams(const sky_stream *streams, size_t count, bool finished,
                        const cli_output *output, sky_error *error) {
    if (!write_summary(streams, count, finished, output, error)) return false;
    if (!output->json) print_table(streams, count, false);
    if (!output->json && streams->validation.rows) print_table(streams, count, true);
    return !output->figures || viz_stream_figure(streams, count, &output->target, error);
}
