/* The sizes of a simulation, and where each quantity stands in a row of its trace. */
#ifndef SKY_SIM_LAYOUT_H
#define SKY_SIM_LAYOUT_H

#include "sim/scenario/scenario.h"

#include <stdio.h>

enum { SKY_MAX_TRACE_COLUMNS = 12 * SKY_MAX_STATES };

typedef struct sky_name {
    char text[72];
} sky_name;

typedef struct sky_layout {
    size_t joints;   /* 0 for a general system */
    size_t states;   /* q and q̇, or x */
    size_t outputs;  /* z; the `reference` columns are as many */
    size_t controls; /* u */
    size_t unknowns; /* d, μ, σ and η: the learner's outputs */
    size_t hidden;   /* the plant's states that are not measured */
    size_t drives;   /* as many as `controls`, or 0 if they are ideal */
    size_t inputs;   /* the learner's inputs */

    /* The first column of each group; t is column 0. The bounds lie from `eta` to `band`. */
    size_t state, reference, u, d, mu, sigma, error, inner, drive, eta, tube, ultimate, band;
    size_t width;

    sky_name columns[SKY_MAX_TRACE_COLUMNS]; /* [width] */
    sky_name input_names[SKY_MAX_INPUTS];    /* [inputs] */
} sky_layout;

/* What the columns hold, for the manual. A name of NULL ends the list. */
typedef struct sky_column_help {
    const char *name, *help;
} sky_column_help;

extern const sky_column_help sky_trace_columns[];

/* Once the sizes are set, place and name the columns. A general system numbers its unknowns by the
 * states that they belong to, unknown_rows [unknowns]; with joints that is NULL. */
void sky_layout_arrange(sky_layout *layout, const sky_scenario *scenario,
                        const size_t *unknown_rows);

/* Write the header or one row of trace.csv, with or without the columns of the bounds. */
void sky_layout_write_header(const sky_layout *layout, bool bounds, FILE *stream);
void sky_layout_write_row(const sky_layout *layout, bool bounds, const double *row, FILE *stream);

#endif
