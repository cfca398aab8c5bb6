#include "cli/tables/predictions.h"

#include "cli/console.h"
#include "io/csv.h"

typedef struct predictions {
    sky_csv csv;
    bool name_targets, name_learners; /* each only where there are several */
} predictions;

static void write_header(predictions *out) {
    static const char *const names[] = {"row", "y", "mean", "variance"};
    for (size_t i = 0; i < SKY_COUNT(names); i++) sky_csv_text(&out->csv, names[i]);
    if (out->name_targets) sky_csv_text(&out->csv, "target");
    if (out->name_learners) sky_csv_text(&out->csv, "learner");
    sky_csv_end_row(&out->csv);
}

static void write_row(predictions *out, const cli_entrant *entrant) {
    const sky_stream *stream = &entrant->stream;
    const sky_dataset *data = stream->data;
    for (size_t k = 0; k < data->targets.count; k++) {
        const double values[] = {(double)stream->rows, stream->y[k], stream->mean[k],
                                 stream->variance[k]};
        sky_csv_numbers(&out->csv, values, SKY_COUNT(values));
        if (out->name_targets) sky_csv_text(&out->csv, sky_dataset_name(data, &data->targets, k));
        if (out->name_learners) sky_csv_text(&out->csv, entrant->name);
        sky_csv_end_row(&out->csv);
    }
}

static bool take_turn(cli_entrant *entrant, const cli_args *args, predictions *out,
                      sky_error *error) {
    sky_stream *stream = &entrant->stream;
    const size_t rows = stream->data->table->rows;
    cli_progress progress = cli_progress_start(args, entrant->name, rows);
    do {
        sky_stream_step(stream, entrant->learner);
        write_row(out, entrant);
        cli_progress_show(&progress, stream->rows);
    } while (stream->rows < rows && !cli_interrupted());
    cli_progress_end(&progress);

    entrant->usage = sky_learner_get_usage(entrant->learner);
    const char *model = cli_text(args, &cli_save_model_flag);
    const bool saved = !model || !cli_may_save(model, stream->rows == rows) ||
                       sky_learner_save(entrant->learner, model, error);
    sky_learner_destroy(entrant->learner);
    entrant->learner = NULL;
    return saved;
}

bool cli_predict_rows(cli_lineup *lineup, const cli_args *args, const cli_output *output,
                      sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, cli_output_path(output, "predictions.csv").text, error)) return false;
    predictions out = {
        .csv.stream = file.stream,
        .name_targets = lineup->entrants->stream.data->targets.count > 1,
        .name_learners = lineup->count > 1,
    };
    write_header(&out);
    bool ok;
    do ok = take_turn(&lineup->entrants[lineup->started++], args, &out, error);
    while (ok && lineup->started < lineup->count && !cli_interrupted());
    return sky_file_commit(&file, error) && ok;
}
