/* The output folder of a campaign, new or resumed. */
#ifndef CLI_CAMPAIGN_FOLDER_H
#define CLI_CAMPAIGN_FOLDER_H

#include "cli/output.h"
#include "experiments/campaign/journal.h"

typedef struct cli_campaign_folder {
    cli_output output;
    bool resumed; /* it holds a campaign that was begun before */
    sky_journal journal;
} cli_campaign_folder;

/* With `resume`, a folder that holds no results yet starts a new campaign, so that a batch job can
 * use one command line for its first run and for all later ones. */
bool cli_campaign_folder_open(cli_campaign_folder *folder, const cli_args *args, bool resume,
                              sky_error *error);

/* Record the campaign and start its journal, or check that it is the same and read the journal. */
bool cli_campaign_folder_begin(cli_campaign_folder *folder, const cli_args *args,
                               const sky_scenario *base, sky_campaign *campaign, sky_error *error);

#endif
