/* A plan with the results so far. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_CAMPAIGN_H
#define SKY_EXPERIMENTS_CAMPAIGN_CAMPAIGN_H

#include "experiments/campaign/plan.h"
#include "io/csv.h"
#include "io/json.h"

#include <skysim/campaign.h>

enum { SKY_MAX_RUNS = 50000000 }; /* trials × variants; their results take about 10 GB */

typedef struct sky_outcome {
    uint8_t status; /* a sky_trial_status: SKY_TRIAL_RUNNING until there is a result */
    uint16_t warnings;
} sky_outcome;

/* The results of one variant. */
typedef struct sky_tally {
    sky_outcome *outcomes; /* [trials] */
    sky_curves *curves;    /* [sky_curve_trials] */
    size_t finished, failed;
    size_t warned[SKY_WARNING_COUNT];
    size_t first_failed; /* the failed trial of lowest number, and why it failed */
    char failure[sizeof((sky_trial_record){0}).failure];
} sky_tally;

struct sky_campaign {
    sky_plan plan;
    sky_tally *tallies; /* [plan.count] */
    double *values;     /* [plan.count][trials][the plan's width] */
    uint64_t finished, failed;
    double *scratch; /* [trials] for statistics, so a campaign serves one thread at a time */
};

/* It takes over the plan and empties it, whether or not it succeeds. */
sky_campaign *sky_campaign_create(sky_plan *plan, sky_error *error);

/* A second record of the same trial is ignored. */
void sky_campaign_store(sky_campaign *campaign, const sky_trial_record *record);

/* Run the trials that have no result, until the workers are stopped. `journal` may be NULL. */
typedef struct sky_journal sky_journal;
bool sky_campaign_complete(sky_campaign *campaign, sky_workers *workers, sky_journal *journal,
                           sky_error *error);

static inline bool sky_campaign_whole(const sky_campaign *campaign) {
    return campaign->finished == sky_plan_runs(&campaign->plan);
}

double *sky_campaign_row(const sky_campaign *campaign, size_t variant, size_t trial);

/* One of a trial's values; NaN unless the trial ended well, and infinite for "never". */
double sky_campaign_score(const sky_campaign *campaign, size_t variant, size_t trial, size_t value);

/* Write the members "trials", "cases" and the rest of summary.json into an open object. */
void sky_campaign_write_json(const sky_campaign *campaign, sky_json *json);

/* The names of the warnings, with spaces between them. */
typedef struct sky_warning_list {
    char text[32 * SKY_WARNING_COUNT];
} sky_warning_list;

sky_warning_list sky_warning_names(unsigned warnings);

/* The heading of a drawn value, which may have the name of one of our own columns. */
void sky_csv_drawn_name(sky_csv *csv, const char *name);

#endif
