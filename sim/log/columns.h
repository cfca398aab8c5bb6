/* Which of a table's columns make a log. */
#ifndef SKY_SIM_LOG_COLUMNS_H
#define SKY_SIM_LOG_COLUMNS_H

#include "sim/log/heading.h"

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
