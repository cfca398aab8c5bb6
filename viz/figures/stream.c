/* The figure of `skysim stream`: both scores over the rows. */
#include "viz/figures/figures.h"

#include <string.h>

/* The first few rows are scored against the bare prior, and would flatten the rest of the line. */
enum { HIDDEN_POINTS = SKY_CURVE_POINTS / 100 };

static viz_series line(const sky_stream *stream, size_t index, const double *scores) {
    const size_t first = stream->points > 10 * (size_t)HIDDEN_POINTS ? HIDDEN_POINTS - 1 : 0;
    return (viz_series){.count = stream->points - first,
                        .x = stream->row + first,
                        .y = scores + first,
                        .colour = viz_palette(index),
                        .dashed = index / VIZ_PALETTE_SIZE % 2};
}

static viz_label describe(const sky_dataset *data) {
    const char *file = basename(data->table->path);
    for (size_t k = 0; k < data->targets.count; k++)
        if (data->variance[k] == 0)
            return viz_format("%s: no scores, since %s never varies", file,
                              sky_dataset_name(data, &data->targets, k));
    if (data->targets.count > 1)
        return viz_format("%s: the mean over %zu targets", file, data->targets.count);
    return viz_format("%s: %s", file, sky_dataset_name(data, &data->targets, 0));
}

bool viz_stream_figure(const sky_stream *streams, size_t count, const viz_target *target,
                       sky_error *error) {
    const sky_dataset *data = streams->learning.data;
    const viz_label subtitle = describe(data);
    viz_figure figure = {.title = "Scores over the stream", .subtitle = subtitle.text};
    if (count > 6) figure.width = 1100, figure.height = 800; /* room for the legend */
    const viz_axis rows = {.label = "rows so far", .from_zero = true};

    viz_add_panel(&figure, (viz_panel){rows, .y = {"SMSE", .log = true}, .title = "Squared error",
                                       .note = "1 is no better than the target's mean"});
    for (size_t i = 0; i < count; i++)
        viz_add(&figure, line(&streams[i], i, streams[i].smse))->label = streams[i].name;
    const sky_pass last_row = sky_pass_of_last_row(data);
    viz_add(&figure, (viz_series){VIZ_Y_MARKER, .label = "repeating the last row",
                                  .at = sky_pass_score(&last_row, 0, data->targets.count).smse});

    viz_add_panel(&figure,
                  (viz_panel){rows, .y.label = "MSLL", .title = "Log loss",
                              .note = "0 is no better than the target's mean and variance"});
    for (size_t i = 0; i < count; i++) viz_add(&figure, line(&streams[i], i, streams[i].msll));
    return viz_figure_save(&figure, target, "scores", error);
}
