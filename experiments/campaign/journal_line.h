/* The journal's format 1 is CSV with notes:
 *
 *     # skysim journal 1
 *     # seed 1
 *     # trials 100
 *     # case 0 none
 *     case,trial,status,warnings,tracking_max,…,drawn:m,…,curves,failure,check
 *     0,0,ok,,1.2,…
 *
 * A later `# trials` note or header replaces an earlier one. `case` is a number from the notes. A
 * value is empty if undefined, and may be `inf` for never. `curves` is empty, or has four
 * hexadecimal digits for each bin of the tracking and then of the prediction error (curves.h).
 * `check` is the 32-bit FNV-1a hash of the line before its comma. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_JOURNAL_LINE_H
#define SKY_EXPERIMENTS_CAMPAIGN_JOURNAL_LINE_H

#include "experiments/campaign/plan.h"

typedef struct sky_warning_list {
    char text[32 * SKY_WARNING_COUNT];
} sky_warning_list;

/* The names of the warnings, with spaces between them. */
sky_warning_list sky_warning_names(unsigned warnings);

/* Lines are written with the plan's values in order. Each ends with a newline. */
typedef struct sky_journal_line {
    char text[96 * SKY_MAX_VALUES + 4096];
} sky_journal_line;

void sky_format_header(const sky_plan *plan, sky_journal_line *line);
void sky_format_trial(const sky_plan *plan, const sky_trial_record *record, sky_journal_line *line);

/* They are read by the names in the header, so a journal outlives changes to the metrics. */
typedef struct sky_journal_columns {
    size_t count;
    size_t places[SKY_MAX_VALUES]; /* [count] in a record's values; the width for an unknown one */
} sky_journal_columns;

/* False for a line that is torn or altered, or is no trial of the plan. Both cut the line up. */
bool sky_parse_header(const sky_plan *plan, char *line, sky_journal_columns *columns);
bool sky_parse_trial(const sky_plan *plan, const sky_journal_columns *columns, char *line,
                     sky_trial_record *record);

#endif
