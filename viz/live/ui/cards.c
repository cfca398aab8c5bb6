#include "viz/live/ui/cards.h"

#include "io/clock.h"
#include "viz/chart/plot.h"
#include "viz/chart/raster.h"
#include "viz/figures/findings.h"
#include "viz/live/ui/stability.h"

#include <math.h>

/* ---- The moving mechanism or, for a general system, its phase portrait ---- */

static const double TRAIL_SECONDS = 12;

/* The moment that the plots are about: under the pointer, or else at their right edge. */
static uint64_t shown_tick(const viz_app *app) {
    const viz_history *history = app->session->run.history;
    const bool pointing = !viz_session_moves(app->session) && app->ui.hovered.control == VIZ_PLOT;
    const double t = viz_view_time(&app->view, app->session, pointing ? viz_pointed_place(app) : 1);
    const uint64_t tick = viz_history_tick_at(history, fmin(t, viz_history_end(history)));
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
    const viz_plot plot = viz_plot_layout(&app->ui.canvas, &panel, box, false);
    viz_plot_draw(&app->ui.canvas, &plot);
}

static void draw_key(viz_app *app, viz_rect *row, const char *name, viz_colour colour) {
    const double width =
        viz_text(&app->ui.canvas, viz_plain(11, VIZ_GREY, VIZ_RIGHT), viz_middle_right(*row), name);
    viz_cut_right(row, width, 5);
    viz_dot(&app->ui.canvas, viz_centre(viz_cut_right(row, 6, 12)), 3, viz_shade(colour), 1);
}

static void draw_mechanism(viz_app *app, viz_rect card) {
    const sky_mechanism *mechanism = sky_sim_mechanism(app->session->run.probe);
    const viz_history *history = app->session->run.history;
    const uint64_t tick = shown_tick(app);
    viz_poses poses;
    gather(app, tick, &poses);

    viz_rect rest = viz_card(&app->ui, card);
    if (mechanism) {
        const viz_rect view = {card.x + 2, card.y + 28, card.w - 4, card.h - 30};
        viz_region_add(&app->ui, VIZ_SCENE, 0, view);
        const size_t selected = viz_layout(app)->joints > 1 ? app->sliders.joint : SKY_MAX_JOINTS;
        viz_scene_draw(&app->scene, &app->ui.canvas, view, &mechanism->skeleton, &poses, selected);
    }
    const viz_label past = viz_format("at %.2f s", (double)tick * viz_history_step(history));
    const bool latest = tick + 1 >= viz_history_ticks(history);
    viz_rect row = viz_cut_top(&rest, 20, 2);
    viz_heading(&app->ui, row, mechanism ? "Mechanism" : "Phase portrait",
                latest ? NULL : past.text);
    if (poses.count == 0)
        viz_text(&app->ui.canvas, viz_plain(12, VIZ_GREY, VIZ_CENTRE), viz_centre(card),
                 viz_session_failed(app->session) ? NULL : "Space starts the run");
    else if (!mechanism) draw_portrait(app, &poses, rest);
    else if (latest) {
        draw_key(app, &row, "reference", VIZ_ORANGE);
        draw_key(app, &row, "tool path", VIZ_BLUE);
    }
}

/* ---- What is learned: experts' points and centres, or a load and friction ---- */

static const int64_t REFRESH_NS = 200000000;

/* True if there are findings, in place of a map. */
static bool refresh(viz_app *app) {
    const int64_t now = sky_clock_ns();
    const bool moving = viz_session_moves(app->session);
    if (moving && app->mapped_ns && now - app->mapped_ns < REFRESH_NS) return app->has_findings;
    app->map.output = app->sliders.joint;
    app->has_findings = viz_runner_learned(app->session->run.runner, &app->map, &app->findings);
    app->mapped_ns = now;
    return app->has_findings;
}

static viz_point place_of(const viz_plot *plot, const double *inputs) {
    return (viz_point){viz_to_pixel(&plot->x, inputs[0]), viz_to_pixel(&plot->y, inputs[1])};
}

static void draw_experts(const viz_app *app, const viz_plot *plot, bool chosen) {
    static const viz_colour quiet[] = {VIZ_BLUE, VIZ_GREEN, VIZ_PURPLE, VIZ_SKY};
    const viz_canvas *canvas = &app->ui.canvas;
    const viz_map *map = &app->map;
    for (const viz_map_expert *expert = map->experts; expert < map->experts + map->expert_count;
         expert++) {
        if (expert->chosen != chosen) continue;
        const viz_rgb colour = chosen ? viz_shade(VIZ_ORANGE)
                                      : viz_mix(viz_shade(quiet[expert->index % SKY_COUNT(quiet)]),
                                                viz_dark.paper, 0.3);
        for (size_t i = expert->first; i < expert->first + expert->count; i++)
            viz_raster_dot(canvas, plot->area, place_of(plot, map->points[i]), chosen ? 1.6 : 1.3,
                           colour, chosen ? 0.95 : 0.7);
        const viz_point centre = place_of(plot, expert->centre);
        viz_raster_dot(canvas, plot->area, centre, chosen ? 5 : 3.5, viz_dark.paper, 1);
        viz_raster_dot(canvas, plot->area, centre, chosen ? 4 : 2.7, colour, 1);
    }
}

static void draw_points(viz_app *app, viz_rect box) {
    const viz_map *map = &app->map;
    const sky_name *names = viz_layout(app)->input_names;
    viz_scale ranges[2] = {viz_scale_empty(false), viz_scale_empty(false)};
    for (size_t axis = 0; axis < 2; axis++) {
        for (size_t i = 0; i < map->point_count; i++)
            viz_scale_include(&ranges[axis], map->points[i][axis]);
        viz_scale_include(&ranges[axis], map->query[axis]);
        viz_scale_pad(&ranges[axis], 0.07);
    }
    const viz_series legend[] = {{.kind = VIZ_SCATTER, .label = "experts", .colour = VIZ_BLUE},
                                 {.kind = VIZ_SCATTER, .label = "chosen", .colour = VIZ_ORANGE},
                                 {.kind = VIZ_SCATTER, .label = "now", .colour = VIZ_INK}};
    const viz_panel panel = {
        .x = {.label = names[map->inputs[0]].text, .min = ranges[0].min, .max = ranges[0].max},
        .y = {.label = names[map->inputs[1]].text, .min = ranges[1].min, .max = ranges[1].max},
        .series = legend,
        .count = SKY_COUNT(legend)};
    const viz_plot plot = viz_plot_layout(&app->ui.canvas, &panel, box, false);
    viz_plot_draw(&app->ui.canvas, &plot);
    draw_experts(app, &plot, false);
    draw_experts(app, &plot, true);
    const viz_point now = place_of(&plot, map->query);
    viz_raster_dot(&app->ui.canvas, plot.area, now, 9, viz_dark.ink, 0.2);
    viz_raster_dot(&app->ui.canvas, plot.area, now, 3.5, viz_dark.ink, 1);
}

static void list_finding(viz_app *app, viz_rect row, const char *name, sky_finding found,
                         const char *unit) {
    const viz_label value = viz_format("%s ± %s%s", viz_number(found.value, 3).text,
                                       viz_number(found.high - found.value, 2).text, unit);
    viz_font font = viz_plain(12, VIZ_GREY, VIZ_LEFT);
    font.limit = row.w - 8 -
                 viz_text(&app->ui.canvas, viz_plain(12, VIZ_INK, VIZ_RIGHT), viz_middle_right(row),
                          value.text);
    viz_text(&app->ui.canvas, font, viz_middle_left(row), name);
}

static void draw_findings(viz_app *app, viz_rect rest) {
    enum { ROW = 18, LEAST_PLOT = 170 };
    const sky_findings *found = &app->findings;
    if (found->has_load)
        list_finding(app, viz_cut_top(&rest, ROW, 0), viz_format("load on %s", found->link).text,
                     found->mass, " kg");
    for (size_t axis = 0; found->has_load && axis < 3 && !isnan(found->centre[0].value); axis++)
        list_finding(app, viz_cut_top(&rest, ROW, 0),
                     viz_format("its centre, %c", "xyz"[axis]).text, found->centre[axis], " m");
    for (size_t i = 0; i < found->parameters && rest.h > LEAST_PLOT; i++)
        list_finding(app, viz_cut_top(&rest, ROW, 0), found->named[i].name,
                     found->named[i].estimate, "");
    const size_t joint = app->sliders.joint;
    if (joint >= found->joints) return;
    viz_series series[2];
    viz_friction_series(found, joint, series);
    series[0].label = "95% interval";
    const viz_label speed = viz_format("dq%zu%s", joint + 1, viz_units(app)->velocity);
    const viz_label title = viz_format("Friction%s", viz_units(app)->effort);
    const viz_panel panel = {
        .x.label = speed.text, .series = series, .count = 2, .title = title.text};
    viz_cut_top(&rest, 6, 0);
    rest.w += 12;
    const viz_plot plot = viz_plot_layout(&app->ui.canvas, &panel, rest, false);
    viz_plot_draw(&app->ui.canvas, &plot);
}

static void draw_map(viz_app *app, viz_rect rest) {
    if (!app->map.point_count) {
        viz_placeholder(&app->ui, rest, "The learner holds no points");
        return;
    }
    viz_rect row = {rest.x, rest.y - 2, rest.w, 22};
    rest.w += 12;
    draw_points(app, rest);
    const sky_name *names = viz_layout(app)->input_names;
    for (size_t axis = 0; axis < 2; axis++)
        viz_menu_button(&app->ui, VIZ_MAP_X_MENU + axis, viz_cut_left(&row, 58, 4),
                        names[app->map.inputs[axis]].text);
}

void viz_draw_cards(viz_app *app, viz_rect column, double lower) {
    static const char *const tabs[VIZ_TAB_COUNT] = {"Margins", "Poles", "Learned"};
    if (column.h - lower > 100)
        draw_mechanism(app, viz_cut_top(&column, column.h - lower - VIZ_GAP, VIZ_GAP));
    if (column.h < 200) return;
    viz_rect rest = viz_card(&app->ui, column), row = viz_cut_top(&rest, 24, 8);
    const double width = (row.w + 4) / VIZ_TAB_COUNT - 4;
    for (viz_tab tab = 0; tab < VIZ_TAB_COUNT; tab++)
        viz_button(&app->ui, VIZ_TAB, tab, viz_cut_left(&row, width, 4), tabs[tab],
                   tab == app->tab);
    if (app->tab == VIZ_MARGINS_TAB) viz_draw_margins(app, rest);
    else if (app->tab == VIZ_POLES_TAB) viz_draw_poles(app, rest);
    else (refresh(app) ? draw_findings : draw_map)(app, rest);
}
