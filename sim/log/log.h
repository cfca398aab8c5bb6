/* A table read as a time-stamped log of joints (docs/formats.md). It serves `reference.file` and
 * `skysim identify`. */
#ifndef SKY_SIM_LOG_H
#define SKY_SIM_LOG_H

#include "io/notes.h"
#include "io/table/table.h"
#include "sim/plant/plant.h"

typedef enum sky_quantity {
    SKY_POSITIONS,
    SKY_VELOCITIES,
    SKY_EFFORTS,
    SKY_QUANTITIES,
} sky_quantity;

/* Which columns hold one thing. */
typedef struct sky_log_choice {
    const char *key;    /* where the user says so, such as "reference.columns"; NULL: not wanted */
    sky_strings names;  /* as for sky_table_find; none: the obvious ones */
    sky_numbers scales; /* factors on top of a known unit, or in place of an unknown one */
} sky_log_choice;

typedef struct sky_log_request {
    sky_string file;
    size_t joints;
    const sky_joint *joint; /* [joints] */
    sky_log_choice time, of[SKY_QUANTITIES];
    bool some_joints;   /* the log may leave joints out */
    bool for_smoothing; /* so stamps may repeat, or be a little out of order */
} sky_log_request;

/* One column in SI units. A continuous joint's positions are unwrapped. */
typedef struct sky_log_series {
    double *values; /* [rows], NaN where a row has none; NULL if the log lacks the column */
    const char *heading;
    bool amperes;
} sky_log_series;

typedef struct sky_log {
    sky_table *table; /* for its path, headings and lines */
    size_t rows;
    double start; /* the earliest stamp of a position, in seconds */
    double span;  /* from there to the latest */
    double *time; /* [rows] from `start`; NaN in a row that has no stamp, and so no values */
    const char *time_heading;
    size_t joints;
    size_t joint[SKY_MAX_JOINTS]; /* the place of each among the request's */
    sky_log_series of[SKY_QUANTITIES][SKY_MAX_JOINTS];
    sky_notes notes;
} sky_log;

/* Every joint has at least two positions. Start `log` as {0}, and clear it whatever the result. */
bool sky_log_read(sky_log *log, const sky_log_request *request, sky_error *error);
void sky_log_clear(sky_log *log);

/* The span of time and the columns that were read, for the user to check, in text [size]. */
void sky_log_describe(const sky_log *log, char *text, size_t size);

#endif
