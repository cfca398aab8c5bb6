/* The scores of a `stream`: summary.json, the table on stdout and the figure. */
#ifndef CLI_TABLES_REPORT_H
#define CLI_TABLES_REPORT_H

#include "cli/output.h"
#include "cli/tables/lineup.h"

/* Whether every learner had every row. */
bool cli_lineup_finished(const cli_lineup *lineup);

bool cli_report_scores(const cli_lineup *lineup, const cli_output *output, sky_error *error);

#endif
