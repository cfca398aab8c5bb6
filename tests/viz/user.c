#include "tests/viz/user.h"

#include "io/clock.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#if HAS_WINDOW
#include <SDL.h>
#endif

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
    else user->session = user->app->session;
}

void test_need_display(void) {
    if (HAS_WINDOW && test_shell("command -v Xvfb && command -v xdotool").status == 0) return;
    print_message("skipped: it needs a build with SDL2, and Xvfb and xdotool\n");
    skip();
}

/* Xvfb picks a free display and writes its number. It ends with this program at the latest. Its
 * keys do not repeat, as they would if xdotool were held up between a press and its release. */
static pid_t start_display(viz_size size) {
    int ends[2];
    assert_int_equal(pipe(ends), 0);
    const char *pipe_end = test_format("%d", ends[1]),
               *screen = test_format("%dx%dx24", size.width, size.height);
    const pid_t child = fork();
    if (child == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        execlp("Xvfb", "Xvfb", "-displayfd", pipe_end, "-screen", "0", screen, "-nolisten", "tcp",
               "-noreset", "-r", NULL);
        _exit(127);
    }
    close(ends[1]);
    FILE *stream = fdopen(ends[0], "r");
    char number[16] = "";
    assert_non_null(fgets(number, sizeof number, stream));
    fclose(stream);
    setenv("DISPLAY", test_format(":%d", atoi(number)), 1);
    return child;
}

void test_user_show(test_user *user, viz_size size) {
    viz_session_wait(user->session); /* OpenBLAS stops its threads at a fork, even in mid-call */
    user->display = start_display(size);
    /* Keep SDL away from the user's own desktop, session bus and input method. */
    setenv("DBUS_SESSION_BUS_ADDRESS", "disabled:", 1);
    setenv("DBUS_SYSTEM_BUS_ADDRESS", "disabled:", 1);
    unsetenv("WAYLAND_DISPLAY"), unsetenv("SDL_VIDEODRIVER"), unsetenv("XMODIFIERS");
    sky_error error;
    user->window =
        viz_app_resize(user->app, size, &error) ? viz_window_open(user->app, size, &error) : NULL;
    if (!user->window) fail_msg("%s", error.message);
    test_xdotool(user, "search --name skysim windowfocus --sync");
}

void test_user_close(test_user *user) {
    if (user->window) viz_window_close(user->window);
    if (user->display > 0) kill(user->display, SIGTERM), waitpid(user->display, NULL, 0);
    viz_app_destroy(user->app);
}

static void wait_a_moment(test_user *user, int64_t since_ns) {
    assert_true(sky_clock_ns() - since_ns < INT64_C(120000000000));
    sky_clock_sleep_until(sky_clock_ns() + 1000000);
    viz_app_update(user->app);
}

/* Whether the release of F12 has reached SDL. Nothing is taken off its queue. */
static bool last_key_is_in(void) {
#if HAS_WINDOW
    SDL_Event events[256];
    SDL_PumpEvents();
    const int count = SDL_PeepEvents(events, 256, SDL_PEEKEVENT, SDL_KEYUP, SDL_KEYUP);
    return count > 0 && events[count - 1].key.keysym.scancode == SDL_SCANCODE_F12;
#else
    return true;
#endif
}

/* Input arrives in order, so a last key that does nothing shows when all of it is in. */
void test_xdotool(test_user *user, const char *commands) {
    assert_status(test_shell("xdotool %s key --delay 0 F12", commands), 0);
    for (const int64_t since_ns = sky_clock_ns(); !last_key_is_in();) wait_a_moment(user, since_ns);
    do { /* a frame stops at each press */
        assert_true(viz_window_frame(user->window, false, NULL));
        user->app->message.until_ns = 0; /* however slow the machine, it is there to be read */
    } while (last_key_is_in());
    /* New margins may bring a notice, which would move what is to be clicked next. */
    const viz_job *margins = &user->session->analyst.job;
    for (const int64_t since_ns = sky_clock_ns(); margins->busy || margins->outdated;)
        wait_a_moment(user, since_ns);
    viz_app_draw(user->app);
}

static void refresh(test_user *user) {
    if (viz_app_update(user->app)) viz_app_draw(user->app);
}

static const char *x_key(int key) {
    static const char *const named[] = {"BackSpace", "Return", "Escape", "Right", "Up", "Down",
                                        "Home",      "End",    "Prior",  "Next",  "F1"};
    if (key >= VIZ_KEY_CONTROL) return test_format("ctrl+%c", key - VIZ_KEY_CONTROL);
    return key >= VIZ_KEY_BACKSPACE ? named[key - VIZ_KEY_BACKSPACE] : test_format("0x%x", key);
}

static void send_key(test_user *user, int key) {
    if (user->window) test_xdotool(user, test_format("key --delay 0 %s", x_key(key)));
    else viz_app_input(user->app, (viz_input){.kind = VIZ_KEY_PRESSED, .key = key});
}

void test_press(test_user *user, int key) {
    refresh(user);
    send_key(user, key);
}

const double *test_setting(const test_user *user, const char *name) {
    sky_current_setting now = {0};
    for (size_t i = 0; !now.setting || strcmp(now.setting->name, name) != 0; i++)
        assert_true(sky_controller_setting(sky_sim_controller(user->session->run.probe), i, &now));
    return now.numbers;
}

viz_rect test_find(const viz_app *app, viz_control control, size_t index) {
    const viz_rect r = viz_region_find(&app->ui, control, index);
    const double scale = app->ui.canvas.scale;
    return (viz_rect){r.x * scale, r.y * scale, r.w * scale, r.h * scale};
}

viz_rect test_place(test_user *user, viz_control control, size_t index) {
    refresh(user);
    const viz_rect place = test_find(user->app, control, index);
    assert_true(place.w > 0 && place.h > 0);
    return place;
}

void test_click(test_user *user, viz_control control, size_t index) {
    const viz_point at = viz_centre(test_place(user, control, index));
    if (user->window) {
        test_xdotool(user, test_format("mousemove %.0f %.0f mousedown 1 mouseup 1", at.x, at.y));
        return;
    }
    viz_app_input(user->app, (viz_input){.kind = VIZ_POINTER_PRESSED, .at = at});
    viz_app_input(user->app, (viz_input){.kind = VIZ_POINTER_RELEASED, .at = at});
}

void test_type(test_user *user, const char *slider, const char *text) {
    test_click(user, VIZ_VALUE, viz_slider_find(&user->app->sliders, slider));
    for (; *text; text++) send_key(user, *text);
    test_press(user, VIZ_KEY_ENTER);
}

void test_choose(test_user *user, viz_menu menu, size_t item) {
    test_click(user, VIZ_OPEN_MENU, menu);
    test_click(user, VIZ_MENU_ITEM, item);
}

void test_wait_for_ticks(test_user *user, uint64_t ticks) {
    const int64_t since_ns = sky_clock_ns();
    while (viz_history_ticks(user->session->run.history) < ticks &&
           !viz_session_failed(user->session))
        wait_a_moment(user, since_ns);
}

void test_wait_for_trials(test_user *user) {
    const int64_t since_ns = sky_clock_ns();
    while (viz_session_is_working(user->session)) wait_a_moment(user, since_ns);
}

void test_wait_for_kernel(test_user *user) {
    const int64_t since_ns = sky_clock_ns();
    while (user->session->fit.busy) wait_a_moment(user, since_ns);
}

void test_run_repeats_export(test_user *user, const char *scenario) {
    test_press(user, VIZ_KEY_CONTROL + 'e');
    assert_contains(user->app->message.text, "Exported");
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
