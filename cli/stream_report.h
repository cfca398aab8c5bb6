/* The scores of a `stream`: summary.json, the tables on stdout and the figure. */
#ifndef CLI_STREAM_REPORT_H
#define CLI_STREAM_REPORT_H

#include "cli/output.h"
#include "experiments/stream/stream.h"

/* Of streams [count], at least one. */
bool cli_report_streams(const sky_stream *streams, size_t count, bool finished,
                        const cli_output *output, sky_error *error);

#endif
