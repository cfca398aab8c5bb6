/* A campaign's part of summary.json. */
#ifndef SKY_SIM_SUMMARY_H
#define SKY_SIM_SUMMARY_H

#include "sim/campaign/campaign.h"
#include "sim/io/json.h"

/* Write the members "trials", "cases" and the rest into an open object. */
void sky_campaign_write_json(const sky_campaign *campaign, sky_json *json);

#endif
