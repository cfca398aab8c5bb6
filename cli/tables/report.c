#include "cli/tables/report.h"

#include "cli/console.h"
#include "viz/figures/stream.h"

bool cli_lineup_finished(const cli_lineup *lineup) {
    const sky_stream *last = &lineup->entrants[lineup->count - 1].stream;
    return last->rows == last->data->table->rows;
}

static double microseconds_per_row(const sky_stream *stream, int64_t total_ns) {
    return 1e-3 * (double)total_ns / (double)stream->rows;
}

static void write_scores(sky_json *json, sky_scores scores) {
    sky_json_number(json, "smse", scores.smse);
    sky_json_number(json, "msll", scores.msll);
    sky_json_number(json, "coverage", scores.coverage);
}

static void write_entrant(sky_json *json, const cli_entrant *entrant) {
    const sky_stream *stream = &entrant->stream;
    sky_json_text(json, "learner", entrant->name);
    sky_json_count(json, "rows", stream->rows);
    write_scores(json, sky_stream_scores(stream));
    sky_json_number(json, "predict_us", microseconds_per_row(stream, stream->predict_ns));
    sky_json_number(json, "update_us", microseconds_per_row(stream, stream->update_ns));
    sky_json_count(json, "experts", entrant->usage.experts);
    sky_json_count(json, "points", entrant->usage.points);
    sky_json_count(json, "learner_bytes", entrant->usage.bytes);
    sky_json_array(json, "targets");
    for (size_t k = 0; k < stream->data->targets.count; k++) {
        sky_json_object(json, NULL);
        sky_json_text(json, "name", sky_dataset_name(stream->data, &stream->data->targets, k));
        write_scores(json, sky_stream_target_scores(stream, k));
        sky_json_end(json);
    }
    sky_json_end(json);
}

static void write_names(sky_json *json, const sky_dataset *data, const sky_columns *columns) {
    for (size_t k = 0; k < columns->count; k++)
        sky_json_text(json, NULL, sky_dataset_name(data, columns, k));
}

static void write_data(sky_json *json, const sky_dataset *data) {
    sky_json_array(json, "inputs");
    write_names(json, data, &data->inputs);
    sky_json_end(json);
    sky_json_count(json, "skipped_rows", data->skipped.count);
    sky_json_array(json, "skipped_columns");
    write_names(json, data, &data->labels);
    write_names(json, data, &data->constant);
    sky_json_end(json);
}

static bool write_summary(const cli_lineup *lineup, const cli_output *output, sky_error *error) {
    cli_summary summary;
    if (!cli_summary_open(&summary, output, error)) return false;
    sky_json *json = &summary.json;
    sky_json_text(json, "status", cli_lineup_finished(lineup) ? "ok" : "interrupted");
    write_entrant(json, &lineup->entrants[0]);
    write_data(json, lineup->entrants[0].stream.data);
    sky_json_array(json, "learners");
    for (size_t i = 0; i < lineup->started; i++) {
        sky_json_object(json, NULL);
        write_entrant(json, &lineup->entrants[i]);
        sky_json_end(json);
    }
    sky_json_end(json);
    return cli_summary_close(&summary, output, error);
}

static void add_scores(cli_table *table, sky_scores scores) {
    cli_table_number(table, scores.smse);
    cli_table_number(table, scores.msll);
    cli_table_add(table, "%.0f%%", 100 * scores.coverage);
}

static void add_entrant(cli_table *table, const cli_entrant *entrant) {
    const sky_stream *stream = &entrant->stream;
    const sky_dataset *data = stream->data;
    cli_table_add(table, "%s", entrant->name);
    add_scores(table, sky_stream_scores(stream));
    cli_table_number(table, microseconds_per_row(stream, stream->predict_ns));
    cli_table_number(table, microseconds_per_row(stream, stream->update_ns));
    cli_table_add(table, "%zu", entrant->usage.experts);
    cli_table_add(table, "%zu", entrant->usage.points);
    for (size_t k = 0; data->targets.count > 1 && k < data->targets.count; k++) {
        cli_table_add(table, "  %s", sky_dataset_name(data, &data->targets, k));
        add_scores(table, sky_stream_target_scores(stream, k));
        for (size_t column = 4; column < table->columns; column++) cli_table_add(table, "%s", "");
    }
}

static void print_table(const cli_lineup *lineup) {
    static const char *const headings[] = {"learner",    "SMSE",      "MSLL",    "within 2σ",
                                           "predict µs", "update µs", "experts", "points"};
    cli_table table = {.columns = SKY_COUNT(headings)};
    for (size_t i = 0; i < table.columns; i++) cli_table_add(&table, "%s", headings[i]);
    for (size_t i = 0; i < lineup->started; i++) add_entrant(&table, &lineup->entrants[i]);
    cli_table_print(&table);
}

static bool draw_figure(const cli_lineup *lineup, const cli_output *output, sky_error *error) {
    viz_named_stream streams[CLI_MAX_LEARNERS];
    for (size_t i = 0; i < lineup->started; i++)
        streams[i] = (viz_named_stream){lineup->entrants[i].name, &lineup->entrants[i].stream};
    return viz_stream_figure(streams, lineup->started, cli_output_path(output, "scores").text,
                             output->pdf, error);
}

bool cli_report_scores(const cli_lineup *lineup, const cli_output *output, sky_error *error) {
    if (!write_summary(lineup, output, error)) return false;
    if (!output->json) print_table(lineup);
    return !output->figures || draw_figure(lineup, output, error);
}
