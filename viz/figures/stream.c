#include "viz/figures/stream.h"

#include "viz/chart/chart.h"
#include "viz/chart/text.h"

#include <stdlib.h>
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
    viz_series *smse = calloc(2 * count + 1, sizeof *smse);
    if (!smse) return sky_out_of_memory(error);
    viz_series *msll = smse + count + 1;
    for (size_t i = 0; i < count; i++) {
        smse[i] = line(&streams[i], i, streams[i].smse);
        msll[i] = line(&streams[i], i, streams[i].msll);
        smse[i].label = streams[i].name;
    }
    const sky_dataset *data = streams->learning.data;
    const sky_pass last_row = sky_pass_of_last_row(data);
    smse[count] = (viz_series){.kind = VIZ_Y_MARKER,
                               .label = "repeating the last row",
                               .colour = VIZ_GREY,
                               .at = sky_pass_score(&last_row, 0, data->targets.count).smse};
    const viz_axis rows = {.label = "rows so far", .from_zero = true};
    const viz_panel panels[] = {
        {rows,
         {.label = "SMSE", .log = true},
         smse,
         count + 1,
         .title = "Squared error",
         .note = "1 is no better than the target's mean"},
        {rows,
         {.label = "MSLL"},
         msll,
         count,
         .title = "Log loss",
         .note = "0 is no better than the target's mean and variance"},
    };
    const viz_label subtitle = describe(data);
    const viz_figure figure = {.title = "Scores over the stream",
                               .subtitle = subtitle.text,
                               .panels = panels,
                               .count = SKY_COUNT(panels),
                               .width = count > 6 ? 1100 : 0, /* room for the legend */
                               .height = count > 6 ? 800 : 0};
    const bool saved = viz_figure_export(&figure, target, "scores", error);
    free(smse);
    return saved;
}
