/* What is kept of one trial, and its form as a line of text in the journal. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_RECORD_H
#define SKY_EXPERIMENTS_CAMPAIGN_RECORD_H

#include "experiments/campaign/plan.h"

typedef struct sky_warning_list {
    char text[32 * SKY_WARNING_COUNT];
} sky_warning_list;

/* The names of the warnings, with spaces between them. */
sky_warning_list sky_warning_names(unsigned warnings);

/* Where the values in a line belong. Going by name lets a journal outlive changes to the metrics.
 */
typedef struct sky_record_columns {
    size_t count;
    size_t places[SKY_MAX_VALUES]; /* [count] in a record's values; the width for an unknown one */
} sky_record_columns;

sky_record_columns sky_record_columns_of(const sky_plan *plan);

/* The header line of sky_record_columns_of. Parsing takes it without its newline, and cuts it up.
 */
void sky_record_columns_write(const sky_plan *plan, FILE *stream);
bool sky_record_columns_parse(const sky_plan *plan, char *line, sky_record_columns *columns);

typedef struct sky_record_line {
    size_t length;
    char text[32 * SKY_MAX_VALUES + 4096]; /* ends with a checksum and a newline */
} sky_record_line;

void sky_record_format(const sky_plan *plan, const sky_record_columns *columns,
                       const sky_trial_record *record, sky_record_line *line);

/* False for a line that is torn or altered, or is no trial of the plan. It cuts the line up. */
bool sky_record_parse(const sky_plan *plan, const sky_record_columns *columns, char *line,
                      sky_trial_record *record);

#endif
