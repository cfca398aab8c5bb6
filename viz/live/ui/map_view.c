/* The map of what is learned: each expert's points and centre, the chosen experts in colour. */
#include "io/clock.h"
#include "viz/chart/raster.h"
#include "viz/live/ui/widgets.h"

#include <math.h>

static const int64_t REFRESH_NS = 100000000;

static void refresh(viz_app *app) {
    const int64_t now = sky_clock_ns();
    const bool moving = !app->session->paused && !viz_session_failed(app->session);
    if (moving && app->mapped_ns && now - app->mapped_ns < REFRESH_NS) return;
    app->map.output = app->joint;
    viz_runner_map(app->session->run.runner, &app->map);
    app->mapped_ns = now;
}

static viz_point place_of(const viz_plot *plot, const double *inputs) {
    return (viz_point){viz_to_pixel(&plot->x, inputs[0]), viz_to_pixel(&plot->y, inputs[1])};
}

static void draw_experts(const viz_app *app, const viz_plot *plot, bool chosen) {
    static const viz_colour quiet[] = {VIZ_BLUE, VIZ_GREEN, VIZ_PURPLE, VIZ_SKY};
    const viz_canvas *canvas = &app->canvas;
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
    const viz_plot plot = viz_plot_layout(&app->canvas, &panel, box, false);
    viz_plot_draw(&app->canvas, &plot);
    draw_experts(app, &plot, false);
    draw_experts(app, &plot, true);
    const viz_point now = place_of(&plot, map->query);
    viz_raster_dot(&app->canvas, plot.area, now, 9, viz_dark.ink, 0.2);
    viz_raster_dot(&app->canvas, plot.area, now, 3.5, viz_dark.ink, 1);
}

void viz_draw_map(viz_app *app, viz_rect card) {
    refresh(app);
    viz_rect rest = viz_card(app, card), row = viz_cut_top(&rest, 22, 4);
    const sky_name *names = viz_layout(app)->input_names;
    viz_menu_button(app, VIZ_MAP_Y_MENU, viz_cut_right(&row, 68, 4),
                    names[app->map.inputs[1]].text);
    viz_menu_button(app, VIZ_MAP_X_MENU, viz_cut_right(&row, 68, 4),
                    names[app->map.inputs[0]].text);
    viz_heading(app, row, "What is learned", NULL);
    rest.w += 12;
    if (app->map.point_count) draw_points(app, rest);
    else
        viz_text(&app->canvas, viz_plain(12, VIZ_GREY, VIZ_CENTRE), viz_centre(card),
                 "The learner holds no points");
}
