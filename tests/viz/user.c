#include "tests/viz/user.h"

#include "io/clock.h"

#include <string.h>
#include <sys/stat.h>

const char test_two_joints[] =
    "duration: 2\n"
    "step: 0.01\n"
    "plant:\n"
    "  mass: [[2, 0.2], [0.2, 1]]\n"
    "  disturbance: [2 - 3*sin(q1), dq2]\n"
    "initial: {q: ['uniform(0, 1)', 0]}\n"
    "reference: [sin(t), cos(t)]\n"
    "controller: {kp: 25, kd: 10}\n"
    "observation: {noise: 0.01}\n"
    "sensors: {q_noise: 1e-5}\n"
    "learner: {type: skygp-dense, kernel: {signal: 5, noise: 0.05, lengths: [1, 1, 2, 2]}}\n";

static sky_scenario *load(viz_host *self, sky_error *error) {
    const char *path = test_path(test_format("%s.yaml", ((test_user *)self)->name));
    return sky_scenario_load(path, NULL, 0, error);
}

static const char *folder(viz_host *self, const sky_scenario *scenario, sky_error *error) {
    (void)scenario, (void)error;
    const char *path = test_path(((test_user *)self)->name);
    mkdir(path, 0777);
    return path;
}

void test_user_open(test_user *user, const char *name, const char *scenario, double scale) {
    test_write(test_format("%s.yaml", name), scenario);
    *user =
        (test_user){.host = {.seed = 7, .trial = 3, .load = load, .folder = folder}, .name = name};
    const viz_size size = {(int)(VIZ_USUAL_WIDTH * scale), (int)(VIZ_USUAL_HEIGHT * scale), scale};
    sky_error error;
    user->app = viz_app_create(&user->host, size, &error);
    if (!user->app) fail_msg("%s", error.message);
    user->session = viz_app_session(user->app);
}

static void refresh(test_user *user) {
    if (viz_app_update(user->app)) viz_app_draw(user->app);
}

static void send_key(test_user *user, int key) {
    viz_app_input(user->app, (viz_input){.kind = VIZ_KEY_PRESSED, .key = key});
}

void test_press(test_user *user, int key) {
    refresh(user);
    send_key(user, key);
}

void test_click(test_user *user, viz_control control, size_t index) {
    refresh(user);
    const viz_rect place = viz_app_find(user->app, control, index);
    assert_true(place.w > 0);
    viz_app_input(user->app, (viz_input){.kind = VIZ_POINTER_PRESSED, .at = viz_centre(place)});
    viz_app_input(user->app, (viz_input){.kind = VIZ_POINTER_RELEASED, .at = viz_centre(place)});
}

void test_type(test_user *user, const char *slider, const char *text) {
    test_click(user, VIZ_VALUE, viz_app_slider(user->app, slider));
    for (; *text; text++) send_key(user, *text);
    test_press(user, VIZ_KEY_ENTER);
}

static void wait_a_moment(test_user *user, int64_t since_ns) {
    assert_true(sky_clock_ns() - since_ns < INT64_C(120000000000));
    sky_clock_sleep_until(sky_clock_ns() + 1000000);
    viz_app_update(user->app);
}

void test_wait_for_ticks(test_user *user, uint64_t ticks) {
    const int64_t since_ns = sky_clock_ns();
    while (viz_history_ticks(user->session->run.history) < ticks &&
           !viz_session_failed(user->session))
        wait_a_moment(user, since_ns);
}

void test_wait_for_kernel(test_user *user) {
    const int64_t since_ns = sky_clock_ns();
    while (user->session->fit) wait_a_moment(user, since_ns);
}

void test_run_repeats_export(test_user *user, const char *scenario) {
    test_press(user, VIZ_KEY_CONTROL + 'e');
    assert_contains(viz_app_message(user->app), "Exported");
    const char *exported = test_format("%s/export-1", user->name);
    assert_status(test_skysim("run %s --seed 7 --trial %llu --no-figures --out %s/again",
                              scenario ? scenario : test_format("%s/scenario.yaml", exported),
                              (unsigned long long)user->session->trial, user->name),
                  0);
    const char *live = test_read(test_path(test_format("%s/trace.csv", exported)));
    const char *again = test_read(test_path(test_format("%s/again/trace.csv", user->name)));
    /* The window runs on past a scenario's duration, but not past that of its own replay. */
    const size_t length = strlen(scenario ? again : live);
    assert_true(length > 10000 && strlen(live) >= length && strlen(again) >= length);
    assert_int_equal(strncmp(live, again, length), 0);
}

const char *test_trace_of(const char *arguments) {
    assert_status(test_skysim("run %s --no-figures --force --out trace", arguments), 0);
    return test_read(test_path("trace/trace.csv"));
}
