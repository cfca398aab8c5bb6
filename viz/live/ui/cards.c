/* The cards on the right: the mechanism, and the loop or what is learned. */
#include "io/clock.h"
#include "viz/live/ui/parts.h"

#include <math.h>

/* ---- The moving mechanism or, for a general system, its phase portrait ---- */

static const double TRAIL_SECONDS = 12;

/* The moment that the plots are about: under the pointer, or else at their right edge. */
static uint64_t shown_tick(const viz_app *app) {
    const viz_history *history = app->session->run.history;
    const bool pointing = !viz_session_moves(app->session) && app->ui.hovered.control == VIZ_PLOT;
    const double t = viz_view_time(app, pointing ? viz_pointed_place(app) : 1);
    const uint64_t tick = viz_history_tick_at(history, fmin(t, viz_history_end(history)));
    return tick > viz_history_oldest(history) ? tick : viz_history_oldest(history);
}

/* The latest seconds up to a tick, sampled at fixed ticks so that the path holds still. */
static void gather(const viz_app *app, uint64_t last, viz_poses *poses) {
    const viz_history *history = app->session->run.history;
    const sky_layout *layout = viz_layout(app);
    const double step = app->session->run.scenario->step;
    const uint64_t stride = (uint64_t)ceil(TRAIL_SECONDS / step / (VIZ_TRAIL - 1));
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
    viz_series series[] = {{.count = poses->count, .x = x, .y = y},
                           {VIZ_SCATTER, VIZ_INK, .count = 1, .x = x, .y = y, .size = 4}};
    const viz_panel panel = {.x.label = layout->columns[layout->state].text,
                             .y.label = layout->columns[layout->state + second].text,
                             .series = series,
                             .count = SKY_COUNT(series)};
    viz_show_plot(&app->ui, &panel, box);
}

static viz_rect draw_key(viz_app *app, viz_rect row, const char *name, viz_colour colour) {
    row = viz_write(&app->ui, row, viz_plain(11, VIZ_GREY, VIZ_RIGHT), "%s", name);
    viz_bullet(&app->ui, viz_cut_right(&row, 5, 12), viz_shade(colour));
    return row;
}

void viz_draw_mechanism(viz_app *app, viz_rect card) {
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
    const viz_label past = viz_format("at %.2f s", (double)tick * app->session->run.scenario->step);
    const bool latest = tick + 1 >= viz_history_ticks(history);
    viz_rect row = viz_cut_top(&rest, 20, 2);
    viz_heading(&app->ui, row, mechanism ? "Mechanism" : "Phase portrait",
                latest ? NULL : past.text);
    if (poses.count && !mechanism) draw_portrait(app, &poses, rest);
    else if (poses.count && latest)
        draw_key(app, draw_key(app, row, "reference", VIZ_ORANGE), "tool path", VIZ_BLUE);
    else if (!poses.count && !viz_session_failed(app->session))
        viz_write(&app->ui, card, viz_plain(12, VIZ_GREY, VIZ_CENTRE), "Space starts the run");
}

/* ---- The linearised loop: its margins with a Bode plot, and its poles ---- */

/* It takes a row off the bottom. False, with the reason in its place, if there is no loop. */
static bool draw_verdict(viz_app *app, viz_rect *box) {
    const sky_stability *loop = &app->session->loop.stability;
    if (!loop->checked) {
        viz_wrap(&app->ui, box, viz_plain(12, VIZ_GREY, VIZ_LEFT), loop->advice);
        return false;
    }
    viz_rect row = viz_cut_bottom(box, 18, 0);
    viz_hint(
        &app->ui, row,
        "The sampled loop round this trial's true plant, at the worst pose along the reference. "
        "Its spectral radius must stay below 1. What a GP has learned is held fixed.");
    row = viz_write(&app->ui, row, viz_plain(11, VIZ_GREY, VIZ_RIGHT), "radius %s",
                    viz_number(loop->radius, 4).text);
    const viz_colour colour = loop->stable ? VIZ_GREEN : loop->local ? VIZ_ORANGE : VIZ_RED;
    viz_write(&app->ui, viz_bullet(&app->ui, row, viz_shade(colour)),
              viz_plain(11, colour, VIZ_LEFT),
              loop->learned  ? "Stable once d is learned"
              : loop->stable ? "Stable"
              : loop->local  ? "Unstable at some poses"
                             : "Unstable");
    return true;
}

static void draw_tiles(viz_app *app, viz_rect row, size_t input) {
    const sky_loop_report *loop = &app->session->loop;
    const sky_margins *margins = &loop->margins[input];
    size_t least = input;
    for (size_t i = 0; i < loop->inputs; i++)
        if (fabs(loop->margins[i].phase) < fabs(loop->margins[least].phase) - 0.5) least = i;
    const double width = row.w / 3;
    viz_hint(&app->ui, row,
             "At the selected joint's input, with the other loops closed. The orange line "
             "marks where the gain margin is found, and the green one the phase margin.");
    viz_tile(&app->ui, viz_cut_left(&row, 0.9 * width, 0), "gain margin",
             viz_margin(margins->gain).text, "×");
    viz_tile(&app->ui, viz_cut_left(&row, 1.25 * width, 0),
             least == input
                 ? "phase margin"
                 : viz_format("phase; u%zu has %.0f°", least + 1, loop->margins[least].phase).text,
             viz_margin(margins->phase).text, "°");
    viz_tile(&app->ui, row, "delay margin", viz_margin(1e3 * margins->delay).text, "ms");
}

void viz_draw_margins(viz_app *app, viz_rect box) {
    const sky_loop_report *loop = &app->session->loop;
    if (!draw_verdict(app, &box) || loop->inputs == 0) return;
    const size_t input = app->sliders.joint % loop->inputs;
    if (isnan(loop->margins[input].gain)) {
        viz_write(&app->ui, box, viz_plain(12, VIZ_GREY, VIZ_CENTRE),
                  "This joint has no drive, and so no margins");
        return;
    }
    draw_tiles(app, viz_cut_top(&box, 42, 0), input);
    viz_add_bode(&app->figure, loop, input);
    const viz_panel *panels = &app->figure.panels[app->figure.count - 2];
    box.w += 12;
    const viz_rect gain = viz_cut_top(&box, round((box.h - 34) / 2), 0);
    for (size_t i = 0; i < 2; i++) {
        viz_plot plot = viz_plot_layout(&app->ui.canvas, &panels[i], i ? box : gain, i == 0);
        viz_rect area = plot.area;
        viz_cut_left(&area, box.x + 56 - area.x, 0); /* so that they line up, and hold still */
        viz_plot_place(&plot, area);
        viz_plot_draw(&app->ui.canvas, &plot);
    }
}

/* As s = ln z / step. Those that die out within a tick, as a delay's do, are left out. */
void viz_draw_poles(viz_app *app, viz_rect box) {
    const sky_spectrum *spectrum = &app->session->loop.spectrum;
    if (!draw_verdict(app, &box)) return;
    const double step = app->session->run.scenario->step;
    double real[SKY_MAX_LOOP_ORDER] = {0}, imaginary[SKY_MAX_LOOP_ORDER] = {0}, left = 0, up = 0;
    size_t count = 0, slowest = 0;
    for (size_t i = 0; i < spectrum->count; i++) {
        const double radius = hypot(spectrum->real[i], spectrum->imaginary[i]);
        if (!(radius > 0.05)) continue;
        real[count] = log(radius) / step;
        imaginary[count] = atan2(spectrum->imaginary[i], spectrum->real[i]) / step;
        left = fmax(left, fabs(real[count]));
        up = fmax(up, fabs(imaginary[count]));
        if (real[count] > real[slowest]) slowest = count;
        count++;
    }
    const double swing = fabs(imaginary[slowest]), reach = fmax(1.3 * up, 0.5 * left);
    viz_panel *panel =
        viz_add_panel(&app->figure, (viz_panel){.x = {"real (1/s)", .min = -1.2 * left,
                                                      .max = fmax(real[slowest], 0) + 0.12 * left},
                                                .y = {"imaginary", .min = -reach, .max = reach}});
    if (count)
        panel->note = viz_print(&app->figure, "slowest %s", viz_number(real[slowest], 3).text);
    if (swing > 1e-3 * left)
        panel->note = viz_print(&app->figure, "%s ± %si", panel->note, viz_number(swing, 3).text);
    viz_add(&app->figure, (viz_series){VIZ_X_MARKER, VIZ_RED, .at = 0});
    viz_add(&app->figure,
            (viz_series){VIZ_SCATTER, .count = count, .x = real, .y = imaginary, .size = 3.5});
    viz_show_plot(&app->ui, panel, box);
}

/* ---- What is learned: experts' points and centres, or a load and friction ---- */

/* Dots at points [count][2]. */
static viz_series *add_dots(viz_app *app, const double *points, size_t count, viz_colour colour,
                            double size) {
    return viz_add(&app->figure, (viz_series){VIZ_SCATTER, colour, .count = count, .x = points,
                                              .y = points + 1, .stride = 2, .size = size});
}

static void add_experts(viz_app *app, bool chosen) {
    static const viz_colour quiet[] = {VIZ_BLUE, VIZ_GREEN, VIZ_PURPLE, VIZ_SKY};
    const viz_map *map = &app->map;
    for (size_t i = 0; i < map->expert_count; i++) {
        const viz_map_expert *expert = &map->experts[i];
        if (expert->chosen != chosen) continue;
        const viz_colour colour = chosen ? VIZ_ORANGE : quiet[expert->index % SKY_COUNT(quiet)];
        add_dots(app, map->points[expert->first], expert->count, colour, chosen ? 1.6 : 1.3)
            ->shade = chosen ? 0 : -0.4;
        add_dots(app, expert->centre, 1, colour, chosen ? 5 : 3.5)->shade = -1; /* a rim */
        add_dots(app, expert->centre, 1, colour, chosen ? 4 : 2.7);
    }
}

static void draw_map(viz_app *app, viz_rect box) {
    const viz_map *map = &app->map;
    const sky_name *names = viz_layout(app)->input_names;
    const char *axes[] = {names[map->inputs[0]].text, names[map->inputs[1]].text};
    const viz_panel *panel =
        viz_add_panel(&app->figure, (viz_panel){.x.label = axes[0], .y.label = axes[1]});
    viz_add(&app->figure, (viz_series){VIZ_SCATTER, VIZ_BLUE, .label = "experts"});
    viz_add(&app->figure, (viz_series){VIZ_SCATTER, VIZ_ORANGE, .label = "chosen"});
    add_experts(app, false);
    add_experts(app, true);
    add_dots(app, map->query, 1, VIZ_INK, 9)->faint = true;
    add_dots(app, map->query, 1, VIZ_INK, 3.5)->label = "now";
    viz_show_plot(&app->ui, panel, box);
    viz_rect row = {box.x, box.y - 2, box.w, 22};
    for (size_t axis = 0; axis < 2; axis++)
        viz_menu_button(&app->ui, VIZ_MAP_X_MENU + axis, viz_cut_left(&row, 58, 4), axes[axis]);
}

static void list_finding(viz_app *app, viz_rect *rest, const char *name, sky_finding found,
                         const char *unit) {
    const viz_rect row = viz_write(
        &app->ui, viz_cut_top(rest, 18, 0), viz_plain(12, VIZ_INK, VIZ_RIGHT), "%s ± %s%s",
        viz_number(found.value, 3).text, viz_number(found.high - found.value, 2).text, unit);
    viz_write(&app->ui, row, viz_plain(12, VIZ_GREY, VIZ_LEFT), "%s", name);
}

static void draw_findings(viz_app *app, viz_rect rest) {
    enum { LEAST_PLOT = 170 };
    const sky_findings *found = &app->findings;
    if (found->has_load)
        list_finding(app, &rest, viz_format("load on %s", found->link).text, found->mass, " kg");
    for (size_t axis = 0; found->has_load && axis < 3 && !isnan(found->centre[0].value); axis++)
        list_finding(app, &rest, viz_format("its centre, %c", "xyz"[axis]).text,
                     found->centre[axis], " m");
    for (size_t i = 0; i < found->parameters && rest.h > LEAST_PLOT; i++)
        list_finding(app, &rest, found->named[i].name, found->named[i].estimate, "");
    if (app->sliders.joint >= found->joints) return;
    viz_panel *panel =
        viz_add_friction(&app->figure, found, app->sliders.joint, viz_units(app), true);
    panel->title = "Friction";
    viz_cut_top(&rest, 6, 0);
    viz_show_plot(&app->ui, panel, rest);
}

void viz_draw_learned(viz_app *app, viz_rect box) {
    const int64_t now_ns = sky_clock_ns(), refresh_ns = 200000000;
    if (!viz_session_moves(app->session) || !app->mapped_ns ||
        now_ns - app->mapped_ns >= refresh_ns) {
        app->map.output = app->sliders.joint;
        app->has_findings = viz_runner_learned(app->session->run.runner, &app->map, &app->findings);
        app->mapped_ns = now_ns;
    }
    if (app->has_findings) draw_findings(app, box);
    else if (app->map.point_count) draw_map(app, box);
    else
        viz_write(&app->ui, box, viz_plain(12, VIZ_GREY, VIZ_CENTRE),
                  "The learner holds no points");
}
