/* The card with the moving mechanism or, for a general system, its phase portrait. */
#include "viz/live/engine/record.h"
#include "viz/live/ui/widgets.h"

#include <math.h>

static const double TRAIL_SECONDS = 12;

/* The moment that the plots are about: under the pointer, or else at their right edge. */
static uint64_t shown_tick(const viz_app *app) {
    const viz_history *history = app->session->run.history;
    const viz_range range = viz_view_range(app);
    const viz_rect plot = app->hovered.rect;
    const bool pointing = app->session->paused && app->hovered.control == VIZ_PLOT;
    const double share = pointing ? (app->pointer.x - plot.x) / plot.w : 1;
    const uint64_t tick = viz_history_tick_at(
        history, fmin(range.min + share * (range.max - range.min), viz_history_end(history)));
    return tick > viz_history_oldest(history) ? tick : viz_history_oldest(history);
}

/* The latest seconds up to a tick, sampled at fixed ticks so that the path holds still. */
static void gather(const viz_app *app, uint64_t last, viz_poses *poses) {
    const viz_history *history = app->session->run.history;
    const sky_layout *layout = viz_layout(app);
    const uint64_t stride =
        (uint64_t)ceil(TRAIL_SECONDS / viz_history_step(history) / (VIZ_TRAIL - 1));
    poses->count = 0;
    for (uint64_t tick = last; poses->count < VIZ_TRAIL; tick = (tick - 1) / stride * stride) {
        const double *record = viz_history_record(history, tick);
        if (!record) break;
        poses->q[poses->count] = record + VIZ_TRACE + layout->state;
        poses->reference[poses->count++] = record + VIZ_TRACE + layout->reference;
        if (tick == 0) break;
    }
}

static void draw_portrait(viz_app *app, const viz_poses *poses, viz_rect box) {
    const sky_layout *layout = viz_layout(app);
    const bool single = layout->states == 1; /* then x is shown against u */
    const size_t second = single ? layout->u - layout->state : 1;
    double x[VIZ_TRAIL], y[VIZ_TRAIL];
    for (size_t i = 0; i < poses->count; i++) x[i] = poses->q[i][0], y[i] = poses->q[i][second];
    const viz_series series[] = {{.count = poses->count, .x = x, .y = y, .colour = VIZ_BLUE},
                                 {.kind = VIZ_SCATTER,
                                  .count = poses->count > 0,
                                  .x = x,
                                  .y = y,
                                  .colour = VIZ_INK,
                                  .size = 4}};
    const viz_panel panel = {.x.label = layout->columns[layout->state].text,
                             .y.label = layout->columns[layout->state + second].text,
                             .series = series,
                             .count = SKY_COUNT(series)};
    box.w += 12;
    const viz_plot plot = viz_plot_layout(&app->canvas, &panel, box, false);
    viz_plot_draw(&app->canvas, &plot);
}

static void draw_key(viz_app *app, viz_rect *row, const char *name, viz_colour colour) {
    const double width =
        viz_text(&app->canvas, viz_plain(11, VIZ_GREY, VIZ_RIGHT), viz_middle_right(*row), name);
    viz_cut_right(row, width, 5);
    viz_dot(&app->canvas, viz_centre(viz_cut_right(row, 6, 12)), 3, viz_shade(colour), 1);
}

void viz_draw_mechanism(viz_app *app, viz_rect card) {
    const sky_mechanism *mechanism = sky_sim_mechanism(app->session->run.probe);
    const viz_history *history = app->session->run.history;
    const uint64_t tick = shown_tick(app);
    viz_poses poses;
    gather(app, tick, &poses);

    viz_rect rest = viz_card(app, card);
    if (mechanism) {
        const viz_rect view = {card.x + 2, card.y + 28, card.w - 4, card.h - 30};
        viz_region_add(app, VIZ_SCENE, 0, view);
        const size_t selected = viz_layout(app)->joints > 1 ? app->joint : SKY_MAX_JOINTS;
        viz_scene_draw(&app->scene, &app->canvas, view, &mechanism->skeleton, &poses, selected);
    }
    const viz_label past = viz_format("at %.2f s", (double)tick * viz_history_step(history));
    const bool latest = tick + 1 >= viz_history_ticks(history);
    viz_rect row = viz_cut_top(&rest, 20, 2);
    viz_heading(app, row, mechanism ? "Mechanism" : "Phase portrait", latest ? NULL : past.text);
    if (poses.count == 0)
        viz_text(&app->canvas, viz_plain(12, VIZ_GREY, VIZ_CENTRE), viz_centre(card),
                 viz_session_failed(app->session) ? NULL : "Space starts the run");
    else if (!mechanism) draw_portrait(app, &poses, rest);
    else if (latest) {
        draw_key(app, &row, "reference", VIZ_ORANGE);
        draw_key(app, &row, "tool path", VIZ_BLUE);
    }
}
