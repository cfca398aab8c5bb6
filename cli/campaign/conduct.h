/* Running what is left of a campaign: on all ranks, into the journal, with a progress bar. */
#ifndef CLI_CAMPAIGN_CONDUCT_H
#define CLI_CAMPAIGN_CONDUCT_H

#include "cli/campaign/ranks.h"
#include "cli/command.h"
#include "experiments/campaign/journal.h"

/* Ctrl-C is no failure: it leaves the campaign unfinished. */
bool cli_conduct(const cli_args *args, sky_campaign *campaign, sky_journal *journal,
                 cli_leader *leader, sky_error *error);

#endif
