/* Running the learners over the rows, into predictions.csv. */
#ifndef CLI_TABLES_PREDICTIONS_H
#define CLI_TABLES_PREDICTIONS_H

#include "cli/output.h"
#include "cli/tables/lineup.h"

/* Each learner takes its turn, and is then saved if asked, and freed. An interrupt ends the work
 * early, but is no failure here. */
bool cli_predict_rows(cli_lineup *lineup, const cli_args *args, const cli_output *output,
                      sky_error *error);

#endif
