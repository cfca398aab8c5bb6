/* A user of the live window, with or without a display. */
#ifndef TESTS_VIZ_USER_H
#define TESTS_VIZ_USER_H

#include "tests/support/program.h"
#include "viz/live/app.h"
#include "viz/live/ui/parts.h"

#include <sys/types.h>

/* Two joints with noise, a random start and a learner, for 2 s. */
extern const char test_two_joints[];

typedef struct test_user {
    viz_host host;
    const char
        *name; /* the scenario is NAME.yaml, and saves go into NAME/, in the scratch folder */
    viz_app *app;
    viz_session *session;
    viz_window *window; /* NULL without a display */
    pid_t display;
} test_user;

/* Write the scenario and open it, paused, as trial 3 of seed 7. */
void test_user_open(test_user *user, const char *name, const char *scenario, double scale);

/* Go on in a real window of this size, on a display of its own, with input through xdotool. The
 * test is skipped if there can be none. */
void test_user_show(test_user *user, viz_size size);
void test_user_close(test_user *user);
void test_need_display(void);

/* Run xdotool commands, and let the window take them in. */
void test_xdotool(test_user *user, const char *commands);

/* The present values of one of the law's or the estimator's settings. */
const double *test_setting(const test_user *user, const char *name);

/* Where a control lay in the latest picture, in its pixels; empty if it was not shown. */
viz_rect test_find(const viz_app *app, viz_control control, size_t index);

/* Where a control lies now, in the picture's pixels. It must be shown. */
viz_rect test_place(test_user *user, viz_control control, size_t index);

/* Each draws the window first, as the real one does between inputs. */
void test_press(test_user *user, int key);
void test_click(test_user *user, viz_control control, size_t index);
void test_type(test_user *user, const char *slider, const char *text);

void test_choose(test_user *user, viz_menu menu, size_t item);

/* Wait until the trials and the margins have been worked out. */
void test_wait_for_trials(test_user *user);

/* Wait until the simulation's own thread has reached this many ticks, or has failed. */
void test_wait_for_ticks(test_user *user, uint64_t ticks);

/* Wait until the run for which a kernel is being fitted has started, or was refused. */
void test_wait_for_kernel(test_user *user);

/* Export, and check that `skysim run` on this scenario repeats the trace byte for byte. NULL stands
 * for the exported scenario. */
void test_run_repeats_export(test_user *user, const char *scenario);

/* The trace of `skysim run` with these arguments. */
const char *test_trace_of(const char *arguments);

#endif
