/* A campaign's journal: resume from it. Each line's checksum is repaired, so that the damage
 * reaches its fields. */
#include "experiments/campaign/journal.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/test.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum { CHECK_LENGTH = 9 }; /* a comma and eight digits */

static sky_campaign *empty_campaign(void) {
    static const char text[] = "{duration: 0.1, parameters: {m: 'uniform(1, 2)'}, "
                               "plant: {mass: m}, learner: {type: none}}";
    sky_plan plan = {.seed = 1, .trials = 3};
    const bool planned =
        sky_plan_add(&plan, "a", sky_scenario_parse(text, "a.yaml", NULL, 0, NULL), NULL);
    sky_campaign *campaign = planned ? sky_campaign_create(&plan, NULL) : NULL;
    fuzz_require(campaign != NULL, "the campaign can be made");
    return campaign;
}

static void seed(fuzz_corpus *corpus) {
    sky_campaign *campaign = empty_campaign();
    const char *path = test_path("journal");
    sky_journal journal = {0};
    bool written = sky_journal_create(&campaign->plan, path, NULL) &&
                   sky_journal_open(&journal, path, campaign, NULL);
    for (size_t trial = 0; written && trial < 2; trial++) {
        const sky_trial_record record = {.job.trial = trial,
                                         .status = trial ? SKY_TRIAL_DIVERGED : SKY_TRIAL_OK,
                                         .values = {0.25, 1e-3, -7},
                                         .curves = {.bins = 2, .codes = {{1, 0xabcd}}},
                                         .failure = "it blew up"};
        written = sky_journal_append(&journal, &campaign->plan, &record, NULL);
    }
    sky_journal_close(&journal);
    sky_campaign_destroy(campaign);
    fuzz_require(written, "a journal can be written");
    fuzz_add_files(corpus, path);
}

/* Only a trial's line starts with a digit. */
static void repair_line(uint8_t *line, size_t length) {
    if (length < CHECK_LENGTH || line[0] < '0' || line[0] > '9') return;
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < length - CHECK_LENGTH; i++) hash = (hash ^ line[i]) * 16777619U;
    char check[CHECK_LENGTH + 1];
    snprintf(check, sizeof check, ",%08" PRIx32, hash);
    memcpy(line + length - CHECK_LENGTH, check, CHECK_LENGTH);
}

static const char *repaired(fuzz_input input) {
    uint8_t *copy = memcpy(malloc(input.size + 1), input.bytes, input.size);
    for (size_t start = 0, end = 0; end < input.size; end++) {
        if (copy[end] != '\n') continue;
        repair_line(copy + start, end - start);
        start = end + 1;
    }
    const char *path = fuzz_file((fuzz_input){copy, input.size});
    free(copy);
    return path;
}

static bool run(fuzz_input input, sky_error *error) {
    sky_campaign *campaign = empty_campaign();
    sky_journal journal;
    const bool opened = sky_journal_open(&journal, repaired(input), campaign, error);
    sky_journal_close(&journal);
    fuzz_require(sky_campaign_finished(campaign, 0) <= campaign->plan.trials,
                 "no trial counts twice");
    sky_campaign_statistics(campaign, 0, "tracking_max");
    sky_campaign_destroy(campaign);
    return opened;
}

const fuzz_target fuzz_journal = {seed, run};
