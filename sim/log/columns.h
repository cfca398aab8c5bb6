/* What a table's headings say, and so which of its columns make a log. */
#ifndef SKY_SIM_LOG_COLUMNS_H
#define SKY_SIM_LOG_COLUMNS_H

#include "io/table/units.h"
#include "sim/log/log.h"

/* Such as "/joint_states/elbow/position", "actual_qd_3" or "time (ms)". */
typedef struct sky_heading {
    char name[128]; /* without its unit, and with # over a joint's name */
    char unit[128]; /* as written; empty if there is none */
    bool stated;    /* in brackets or a line of units; a mere ending may be part of the name */

    size_t joint;     /* the one whose name it holds; the count of joints if none */
    long number;      /* the last in it, or −1 */
    char family[128]; /* the name without that number */

    sky_quantity quantity; /* SKY_QUANTITIES if it does not say */
    size_t other_words;    /* such as "target" or "error", which make it a worse guess */
    size_t rank;           /* among the words for its quantity; 0 is the likeliest */
} sky_heading;

sky_heading sky_heading_read(const sky_table *table, size_t column, const sky_log_request *request);

/* Without a unit, the scale is 1. One that is unknown, or not for this dimension, is refused. */
bool sky_heading_unit(const sky_heading *heading, sky_dimension dimension, sky_unit *unit,
                      sky_error *error);

enum { SKY_NO_COLUMN = SKY_MAX_TABLE_COLUMNS };

typedef struct sky_log_columns {
    size_t time;
    size_t fraction; /* the part of a second, where a stamp takes two columns */
    size_t of[SKY_QUANTITIES][SKY_MAX_JOINTS]; /* for each of the request's joints */
} sky_log_columns;

/* Those that the request names, or else the obvious ones; SKY_NO_COLUMN where there is none. */
bool sky_log_choose_columns(const sky_table *table, const sky_heading *headings,
                            const sky_log_request *request, sky_log_columns *columns,
                            sky_error *error);

#endif
