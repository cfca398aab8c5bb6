/* The figure of `skysim stream`: both scores over the rows. */
#ifndef VIZ_FIGURES_STREAM_H
#define VIZ_FIGURES_STREAM_H

#include "experiments/stream/stream.h"
#include "viz/chart/chart.h"

/* `streams` [count], at least one, are over the same data. */
bool viz_stream_figure(const sky_stream *streams, size_t count, const viz_target *target,
                       sky_error *error);

#endif
