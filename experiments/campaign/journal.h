/* The journal: each trial is appended as it ends, so that a killed campaign can go on. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_JOURNAL_H
#define SKY_EXPERIMENTS_CAMPAIGN_JOURNAL_H

#include "core/file.h"
#include "experiments/campaign/campaign.h"

#include <sys/types.h>

typedef struct sky_journal {
    FILE *stream; /* NULL unless it is open */
    char path[SKY_MAX_PATH];
    bool old_columns; /* its last header is not the one that this version writes */
    off_t size;       /* up to the end of the last whole line */
    int64_t synced_ns;
    size_t damaged; /* lines that were passed over; their trials run again */
} sky_journal;

/* Write a journal with no trials in it, whole or not at all. */
bool sky_journal_create(const sky_plan *plan, const char *path, sky_error *error);

/* Lock a journal and store its trials in the campaign. It refuses one of a later format, of another
 * seed or of more trials. Close it even if this fails. */
bool sky_journal_open(sky_journal *journal, const char *path, sky_campaign *campaign,
                      sky_error *error);

/* On failure, such as a full disk, the lines before it stay whole. */
bool sky_journal_append(sky_journal *journal, const sky_plan *plan, const sky_trial_record *record,
                        sky_error *error);

void sky_journal_close(sky_journal *journal);

#endif
