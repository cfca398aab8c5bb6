#include "experiments/campaign/journal.h"
#include "tests/support/test.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TRIALS = 3 };

static sky_campaign *empty_campaign(uint64_t seed, size_t trials) {
    static const char text[] = "duration: 0.1\nparameters: {m: 'uniform(1, 2)'}\n"
                               "plant: {mass: [[m]]}\nreference: [0]\nlearner: {type: none}\n";
    sky_plan plan = {.seed = seed, .trials = trials};
    sky_error error;
    if (!sky_plan_add(&plan, "a\nb", sky_scenario_parse(text, "t.yaml", NULL, 0, &error), &error))
        fail_msg("%s", error.message);
    return sky_campaign_create(&plan, NULL);
}

static sky_trial_record made_up_record(size_t trial) {
    sky_trial_record record = {.job.trial = trial,
                               .status = trial == 1 ? SKY_TRIAL_DIVERGED : SKY_TRIAL_OK,
                               .warnings = 5,
                               .curves = {.bins = 6, .codes = {{1, 0xabcd}, {0, 0xffff}}},
                               .failure = "it \"blew\" up,\nbadly"};
    for (size_t i = 0; i <= SKY_METRIC_COUNT; i++)
        record.values[i] = i % 4 ? NAN : -exp((double)(i * (trial + 1)) - 30);
    return record;
}

/* It opens the journal, and appends whatever is missing. */
static size_t resume(const char *path, sky_campaign *campaign) {
    sky_journal journal;
    sky_error error;
    if (!sky_journal_open(&journal, path, campaign, &error)) fail_msg("%s", error.message);
    for (sky_job job = {0}; job.trial < campaign->plan.trials; job.trial++) {
        if (sky_campaign_status(campaign, 0, job.trial) != SKY_TRIAL_RUNNING) continue;
        const sky_trial_record record = made_up_record(job.trial);
        assert_true(sky_journal_append(&journal, &campaign->plan, &record, NULL));
    }
    sky_journal_close(&journal);
    return journal.damaged;
}

static const char *whole_journal(void) {
    sky_campaign *campaign = empty_campaign(7, TRIALS);
    assert_true(sky_journal_create(&campaign->plan, test_path("whole.csv"), NULL));
    resume(test_path("whole.csv"), campaign);
    sky_campaign_destroy(campaign);
    return test_read(test_path("whole.csv"));
}

static const char *first_trial_in(const char *journal) { return strstr(journal, "\n0,0,") + 1; }

TEST(records_read_back_exactly) {
    sky_campaign *campaign = empty_campaign(7, TRIALS);
    assert_int_equal(resume(test_write("copy.csv", whole_journal()), campaign), 0);
    assert_int_equal(campaign->finished, TRIALS);
    const sky_tally *tally = &campaign->tallies[0];
    for (size_t trial = 0; trial < TRIALS; trial++) {
        const sky_trial_record record = made_up_record(trial);
        assert_int_equal(tally->outcomes[trial].status, record.status);
        assert_int_equal(tally->outcomes[trial].warnings, record.warnings);
        assert_memory_equal(sky_campaign_row(campaign, 0, trial), record.values,
                            (SKY_METRIC_COUNT + 1) * sizeof(double));
        assert_int_equal(tally->curves[trial].codes[0][1], 0xabcd);
    }
    assert_string_equal(tally->failure, "it 'blew' up, badly");
    sky_campaign_destroy(campaign);
}

TEST(a_journal_torn_anywhere_in_a_line_heals) {
    const char *whole = whole_journal();
    const size_t length = strlen(whole);
    for (size_t cut = (size_t)(first_trial_in(whole) - whole); cut < length;
         cut += cut + 14 < length ? 13 : 1) {
        sky_campaign *campaign = empty_campaign(7, TRIALS);
        const char *path = test_write_bytes("torn.csv", whole, cut);
        assert_int_equal(resume(path, campaign), 0);
        assert_string_equal(test_read(path), whole);
        sky_campaign_destroy(campaign);
    }
}

TEST(an_altered_line_is_passed_over) {
    const char *whole = whole_journal(), *line = first_trial_in(whole);
    const size_t length = strcspn(line, "\n") + 1;
    for (size_t place = 0; place <= length; place++) {
        char copy[1000] = "";
        memcpy(copy, line, length);
        if (place < length) copy[place] ^= 1;
        sky_campaign *read = empty_campaign(7, TRIALS);
        resume(test_write("altered.csv", test_format("%.*s%s", (int)(line - whole), whole, copy)),
               read);
        assert_int_equal(read->finished, place == length);
        sky_campaign_destroy(read);
    }
    sky_campaign *campaign = empty_campaign(7, TRIALS);
    const char *path = test_write("altered.csv", test_format("%s0,2,ok,,1,1\n", whole));
    assert_int_equal(resume(path, campaign), 1);
    sky_campaign_destroy(campaign);
}

static void assert_refused(const char *text, uint64_t seed, size_t trials, const char *reason) {
    sky_campaign *campaign = empty_campaign(seed, trials);
    sky_journal journal;
    sky_error error;
    assert_false(sky_journal_open(&journal, test_write("other.csv", text), campaign, &error));
    sky_journal_close(&journal);
    assert_int_equal(error.status, SKY_BAD_INPUT);
    assert_contains(error.message, reason);
    assert_string_equal(test_read(test_path("other.csv")), text);
    sky_campaign_destroy(campaign);
}

TEST(a_foreign_journal_is_refused_and_left_alone) {
    assert_refused(whole_journal(), 8, TRIALS, "--seed 7");
    assert_refused(whole_journal(), 7, 2, "--trials 3");
    assert_refused("# skysim journal 2\n", 7, TRIALS, "newer skysim");
    assert_refused("a,b\n1,2", 7, TRIALS, "not a campaign journal");
    assert_refused("", 7, TRIALS, "not a campaign journal");
}

TEST(one_program_at_a_time_writes_to_it) {
    const char *path = test_write("shared.csv", whole_journal());
    sky_campaign *campaign = empty_campaign(7, TRIALS);
    sky_journal first, second;
    sky_error error;
    assert_true(sky_journal_open(&first, path, campaign, NULL));
    assert_false(sky_journal_open(&second, path, campaign, &error));
    assert_contains(error.message, "another skysim");
    sky_journal_close(&second);
    sky_journal_close(&first);
    sky_campaign_destroy(campaign);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(records_read_back_exactly),
        cmocka_unit_test(a_journal_torn_anywhere_in_a_line_heals),
        cmocka_unit_test(an_altered_line_is_passed_over),
        cmocka_unit_test(a_foreign_journal_is_refused_and_left_alone),
        cmocka_unit_test(one_program_at_a_time_writes_to_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
