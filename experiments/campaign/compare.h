/* Scenarios set side by side. They are compared once loaded, so that neither comments, nor the
 * order of keys, nor the defaults that a later version adds make a difference. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_COMPARE_H
#define SKY_EXPERIMENTS_CAMPAIGN_COMPARE_H

#include "experiments/campaign/plan.h"

/* Give the variants whose kernel is `auto` those of the cases of `recorded`, so that a campaign
 * goes on with the very kernels that it began with. */
bool sky_plan_recall_kernels(sky_plan *plan, const sky_scenario *recorded, sky_error *error);

/* Refuse unless `recorded` has the plan's variants as its cases, in order and with equal settings,
 * and the files that they name have equal contents. */
bool sky_plan_matches(const sky_plan *plan, const sky_scenario *recorded, sky_error *error);

enum { SKY_MAX_DIFFERENCES = 32 };

typedef struct sky_setting_text {
    char text[120];
} sky_setting_text;

/* The dotted keys in which the cases differ, at one point of the sweep. */
typedef struct sky_differences {
    size_t count;
    sky_setting_text keys[SKY_MAX_DIFFERENCES];
    sky_setting_text usual[SKY_MAX_DIFFERENCES]; /* the value of most cases; empty if none is */
} sky_differences;

void sky_plan_differences(const sky_plan *plan, sky_differences *differences);

/* A variant's value of a key, as one line of YAML that is cut short to fit. */
sky_setting_text sky_variant_setting(const sky_variant *variant, const char *key);

/* NULL if all variants' tracking errors measure the same thing; else why they do not. */
const char *sky_plan_why_unlike(const sky_plan *plan);

#endif
