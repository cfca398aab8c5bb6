/* The window itself: SDL's events go to the app, and the app's picture to the screen. */
#include "viz/live/app.h"

#include "io/clock.h"

#include <SDL.h>
#include <stdlib.h>
#include <string.h>

static const int64_t FRAME_NS = 1000000000 / 60;
/* How often a paused window looks for a message to take down, and for results on their way. */
static const int IDLE_MS = 500, WORKING_MS = 30;

struct viz_window {
    SDL_Window *handle;
    viz_app *app;
    viz_size size;

    viz_label title;
    bool drew; /* in the last frame */
    int64_t frame_ns;
};

static bool start_video(sky_error *error) {
    SDL_SetHint(SDL_HINT_MOUSE_FOCUS_CLICKTHROUGH, "1");
    SDL_SetHint(SDL_HINT_VIDEO_ALLOW_SCREENSAVER, "1");
    SDL_SetHint(SDL_HINT_VIDEO_X11_NET_WM_BYPASS_COMPOSITOR, "0");
#ifdef __linux__
    /* With no display SDL would try the console and then an invisible driver, some noisily. */
    const bool offered =
        SDL_getenv("DISPLAY") || SDL_getenv("WAYLAND_DISPLAY") || SDL_getenv("SDL_VIDEODRIVER");
    if (!SDL_getenv("WAYLAND_DISPLAY")) SDL_SetHint("SDL_VIDEODRIVER", "x11");
#else
    const bool offered = true;
#endif
    const char *driver =
        offered && SDL_Init(SDL_INIT_VIDEO) == 0 ? SDL_GetCurrentVideoDriver() : NULL;
    if (driver && strcmp(driver, "offscreen") != 0 && strcmp(driver, "dummy") != 0) {
        /* X11 shows our pixels as they are; through OpenGL they would only be copied once more. */
        if (strcmp(driver, "x11") == 0) SDL_SetHint(SDL_HINT_FRAMEBUFFER_ACCELERATION, "0");
        return true;
    }
    SDL_Quit();
    return sky_fail(error,
                    "there is no display to open a window on; use `skysim run` for figures, "
                    "or add `--screenshot FILE.png --at SECONDS` to draw the window into a file");
}

/* The Latin letter of a key, or 0. On a layout that has none, as Cyrillic or Greek, it is the one
 * printed beside the key's own. */
static int letter_of(SDL_Keysym key) {
    const SDL_Keycode home = SDL_GetKeyFromScancode(SDL_SCANCODE_F);
    if (home >= 'a' && home <= 'z') return key.sym >= 'a' && key.sym <= 'z' ? key.sym : 0;
    const int place = (int)key.scancode - SDL_SCANCODE_A;
    return place >= 0 && place <= 'z' - 'a' ? 'a' + place : 0;
}

/* Digits and signs come as text, which knows about Shift. These do not. */
static int key_of(SDL_Keysym key) {
    const int letter = key.mod & (KMOD_ALT | KMOD_MODE) ? 0 : letter_of(key);
    if (key.mod & (KMOD_CTRL | KMOD_GUI)) return letter ? VIZ_KEY_CONTROL + letter : 0;
    switch (key.sym) {
    case SDLK_SPACE: return ' ';
    case SDLK_BACKSPACE: return VIZ_KEY_BACKSPACE;
    case SDLK_RETURN:
    case SDLK_KP_ENTER: return VIZ_KEY_ENTER;
    case SDLK_ESCAPE: return VIZ_KEY_ESCAPE;
    case SDLK_RIGHT: return VIZ_KEY_RIGHT;
    case SDLK_UP: return VIZ_KEY_UP;
    case SDLK_DOWN: return VIZ_KEY_DOWN;
    case SDLK_HOME: return VIZ_KEY_HOME;
    case SDLK_END: return VIZ_KEY_END;
    case SDLK_PAGEUP: return VIZ_KEY_PAGE_UP;
    case SDLK_PAGEDOWN: return VIZ_KEY_PAGE_DOWN;
    case SDLK_F1: return VIZ_KEY_F1;
    default: return letter;
    }
}

static void send_key(viz_app *app, int key, bool repeated) {
    if (key)
        viz_app_input(app, (viz_input){.kind = VIZ_KEY_PRESSED, .key = key, .repeated = repeated});
}

static void send_pointer(viz_app *app, viz_input_kind kind, int x, int y, bool twice) {
    viz_app_input(app, (viz_input){.kind = kind, .at = {x, y}, .twice = twice});
}

static void handle(viz_window *shown, const SDL_Event *event) {
    viz_app *app = shown->app;
    switch (event->type) {
    case SDL_QUIT: send_key(app, VIZ_KEY_CONTROL + 'q', false); break;
    case SDL_KEYDOWN: send_key(app, key_of(event->key.keysym), event->key.repeat); break;
    case SDL_TEXTINPUT:
        for (const char *letter = event->text.text; *letter; letter++)
            if (*letter > ' ' && *letter <= '~' && !SDL_isalpha(*letter))
                send_key(app, *letter, false);
        break;
    case SDL_MOUSEMOTION:
        send_pointer(app, VIZ_POINTER_MOVED, event->motion.x, event->motion.y, false);
        break;
    case SDL_MOUSEBUTTONDOWN:
    case SDL_MOUSEBUTTONUP:
        if (event->button.button == SDL_BUTTON_LEFT)
            send_pointer(app, event->button.state ? VIZ_POINTER_PRESSED : VIZ_POINTER_RELEASED,
                         event->button.x, event->button.y, event->button.clicks == 2);
        break;
    case SDL_MOUSEWHEEL:
        viz_app_input(app, (viz_input){.kind = VIZ_WHEEL_TURNED, .turns = event->wheel.y});
        break;
    case SDL_WINDOWEVENT:
        if (event->window.event == SDL_WINDOWEVENT_LEAVE && !SDL_GetMouseState(NULL, NULL))
            send_pointer(app, VIZ_POINTER_MOVED, -1, -1, false);
        break;
    default: break;
    }
}

static bool sdl_failed(sky_error *error) {
    return sky_fail(error, "cannot show the window: %s", SDL_GetError());
}

static void set_title(viz_window *shown) {
    const viz_session *session = shown->app->session;
    const char *state = viz_session_failed(session) ? " (stopped)"
                        : session->paused           ? " (paused)"
                                                    : "";
    const viz_label title =
        viz_format("%.100s%s - skysim", basename(session->run.scenario->path), state);
    if (strcmp(title.text, shown->title.text) != 0) SDL_SetWindowTitle(shown->handle, title.text);
    shown->title = title;
}

static bool present(viz_window *shown, sky_error *error) {
    SDL_Surface *screen = SDL_GetWindowSurface(shown->handle);
    if (!screen) return sdl_failed(error);
    if (screen->w != shown->size.width || screen->h != shown->size.height) {
        shown->size = (viz_size){screen->w, screen->h, shown->size.scale};
        if (!viz_app_resize(shown->app, shown->size, error)) return false;
    }
    cairo_surface_t *image = viz_app_draw(shown->app);
    if (SDL_ConvertPixels(screen->w, screen->h, SDL_PIXELFORMAT_RGB888,
                          cairo_image_surface_get_data(image),
                          cairo_image_surface_get_stride(image), screen->format->format,
                          screen->pixels, screen->pitch) != 0)
        return sdl_failed(error);
    SDL_UpdateWindowSurface(shown->handle); /* it fails during a resize, which draws again */
    set_title(shown);
    return true;
}

/* Handle what is waiting, after sleeping for input if nothing moves. True if the window needs its
 * picture again. It stops after a press, which may bring up new controls for the next to hit. */
static bool take_events(viz_window *shown, bool may_sleep) {
    const viz_session *session = shown->app->session;
    const bool idle = may_sleep && !shown->drew && !viz_session_moves(session);
    const int wait_ms = !idle ? 0 : viz_session_is_working(session) ? WORKING_MS : IDLE_MS;
    bool exposed = false;
    SDL_Event event;
    for (int more = SDL_WaitEventTimeout(&event, wait_ms); more; more = SDL_PollEvent(&event)) {
        handle(shown, &event);
        exposed = exposed || event.type == SDL_WINDOWEVENT;
        if (event.type == SDL_MOUSEBUTTONDOWN) break;
    }
    return exposed;
}

bool viz_window_frame(viz_window *shown, bool may_sleep, sky_error *error) {
    const bool exposed = take_events(shown, may_sleep);
    const bool visible = !(SDL_GetWindowFlags(shown->handle) & SDL_WINDOW_MINIMIZED);
    shown->drew = (viz_app_update(shown->app) || exposed) && visible;
    if (shown->drew && !present(shown, error)) return false;
    shown->frame_ns = SDL_max(shown->frame_ns + FRAME_NS, sky_clock_ns());
    if (may_sleep) sky_clock_sleep_until(shown->frame_ns);
    return true;
}

static SDL_Window *open_window(viz_size size) {
    SDL_Rect desktop;
    if (SDL_GetDisplayUsableBounds(0, &desktop) == 0) {
        size.width = SDL_min(size.width, desktop.w);
        size.height = SDL_min(size.height, desktop.h);
    }
    SDL_Window *handle = SDL_CreateWindow("skysim", SDL_WINDOWPOS_CENTERED, SDL_WINDOWPOS_CENTERED,
                                          size.width, size.height, SDL_WINDOW_RESIZABLE);
    if (handle)
        SDL_SetWindowMinimumSize(handle, SDL_min(size.width, 640), SDL_min(size.height, 400));
    return handle;
}

viz_window *viz_window_open(viz_app *app, viz_size size, sky_error *error) {
    if (!start_video(error)) return NULL;
    viz_window *shown = malloc(sizeof *shown);
    if (!shown) return SDL_Quit(), (void)sky_out_of_memory(error), NULL;
    *shown = (viz_window){.handle = open_window(size), .app = app, .size = size, .drew = true};
    if (shown->handle ? present(shown, error) : sdl_failed(error)) return shown;
    viz_window_close(shown);
    return NULL;
}

void viz_window_close(viz_window *shown) {
    if (shown->handle) SDL_DestroyWindow(shown->handle);
    SDL_Quit();
    free(shown);
}
