/* What the tests of `trials` share. */
#ifndef TESTS_CLI_CAMPAIGNS_H
#define TESTS_CLI_CAMPAIGNS_H

#include "tests/support/program.h"

/* Write small.yaml into the scratch folder: cases none and dense, 16 trials of 51 ticks. */
void write_small_scenario(void);

/* FOLDER/trials.csv without the columns that are timings. */
const char *untimed_trials(const char *folder);

const char *summary_in(const char *folder);

#endif
