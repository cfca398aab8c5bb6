/* A campaign's part of summary.json. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_SUMMARY_H
#define SKY_EXPERIMENTS_CAMPAIGN_SUMMARY_H

#include "experiments/campaign/campaign.h"
#include "io/json.h"

/* Write the members "trials", "cases" and the rest into an open object. */
void sky_campaign_write_json(const sky_campaign *campaign, sky_json *json);

#endif
