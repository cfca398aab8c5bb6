/* The controls on the left: case and trial, joint, controller, learner and plant. */
#include "viz/live/ui/parts.h"

#include <math.h>
#include <string.h>

static const double ROW = 27, TITLE = 20;
enum { MOST_CHIPS = 8 }; /* more joints get a menu */

static void begin_section(viz_app *app, viz_rect *rest, const char *title, const char *remark) {
    viz_fill(&app->ui.canvas, viz_inset(viz_cut_top(rest, 14, 0), 0, 6.5), viz_dark.grid, 1);
    viz_heading(&app->ui, viz_cut_top(rest, TITLE, 3), title, remark);
}

static void draw_picker(viz_app *app, viz_rect *rest) {
    const viz_session *session = app->session;
    if (session->file->cases.count) {
        viz_rect row = viz_cut_top(rest, ROW, 4);
        viz_heading(&app->ui, viz_cut_left(&row, 58, 0), "Case", NULL);
        viz_menu_button(&app->ui, VIZ_CASE_MENU, row,
                        session->case_name ? session->case_name : "no case");
    }
    viz_rect row = viz_cut_top(rest, ROW - 2, 0);
    viz_heading(&app->ui, viz_cut_left(&row, 58, 0), "Trial", NULL);
    viz_button(&app->ui, VIZ_PREVIOUS_TRIAL, 0, viz_cut_left(&row, 40, 4), "‹", false);
    viz_button(&app->ui, VIZ_NEXT_TRIAL, 0, viz_cut_right(&row, 40, 4), "›", false);
    viz_value_box(&app->ui, VIZ_TRIAL_VALUE, 0, row,
                  viz_format("%llu", (unsigned long long)session->trial).text);
}

static void draw_joints(viz_app *app, viz_rect *rest) {
    const size_t count = viz_layout(app)->unknowns, selected = app->sliders.joint;
    if (count < 2) return;
    const char *name = viz_joint_name(app, selected);
    const bool mechanical = viz_layout(app)->joints > 0;
    begin_section(app, rest, mechanical ? "Joint" : "Unknown", name);
    viz_rect row = viz_cut_top(rest, ROW - 2, 3);
    if (count > MOST_CHIPS) viz_menu_button(&app->ui, VIZ_JOINT_MENU, row, name);
    else
        for (size_t i = 0; i < count; i++)
            viz_button(&app->ui, VIZ_JOINT, i, viz_cut_even(&row, count - i),
                       viz_format("%zu", i + 1).text, i == selected);
    viz_switch(&app->ui, VIZ_ALL_JOINTS, viz_cut_top(rest, ROW, -4),
               mechanical ? "Sliders move all joints" : "Sliders move all",
               app->sliders.all_joints);
}

static const char *law_name(const viz_app *app) {
    const sky_law_type *law = sky_law_type_of(sky_sim_controller(app->session->run.probe)->law);
    for (size_t i = 0; i < SKY_LAW_COUNT; i++)
        if (sky_laws[i] == law) return sky_law_names[i];
    return "your own law";
}

static void draw_controller(viz_app *app, viz_rect *rest) {
    const sky_strings *law = &app->session->run.scenario->controller.law;
    bool mixed = false;
    for (size_t i = 0; i < app->sliders.count; i++)
        mixed |= strchr(viz_slider_label(&app->sliders, i).text, '*') != NULL;
    begin_section(app, rest, "Controller", mixed ? "* joints differ" : law_name(app));
    for (size_t i = 0; i < law->count; i++) {
        viz_wrap(&app->ui, rest, viz_plain(11, VIZ_GREY, VIZ_LEFT),
                 viz_print(&app->figure, "u%zu = %s", i + 1, law->items[i].text));
        viz_cut_top(rest, 4, 0);
    }
    viz_draw_sliders(app, VIZ_LAW_GROUP, rest);
    if (!app->ui.disabled[VIZ_HOLD])
        viz_switch(&app->ui, VIZ_HOLD, viz_cut_top(rest, ROW, -4), "Hold compensation",
                   app->session->status.tuning.hold_compensation);
}

static void draw_learner(viz_app *app, viz_rect *rest) {
    const sky_tuning *tuning = &app->session->status.tuning;
    const double experts = viz_metric(app, SKY_EXPERTS), points = viz_metric(app, SKY_POINTS);
    const viz_label size =
        viz_format("%.0f expert%s, %.0f points", experts, experts == 1 ? "" : "s", points);
    begin_section(app, rest, "Learner", points > 0 ? size.text : NULL);
    viz_menu_button(&app->ui, VIZ_LEARNER_MENU, viz_cut_top(rest, ROW, 4),
                    sky_predictor_names[tuning->predictor]);
    viz_rect row = viz_cut_top(rest, ROW - 2, 3);
    viz_button(&app->ui, VIZ_FREEZE, 0, viz_cut_even(&row, 2),
               tuning->learning ? "Freeze" : "Frozen", !tuning->learning);
    viz_button(&app->ui, VIZ_CLEAR, 0, row, "Clear", false);
    viz_draw_sliders(app, VIZ_LEARNER_GROUP, rest);
}

/* What was drawn and has no slider, such as the initial state. */
static void list_draws(viz_app *app, viz_rect *rest) {
    const sky_drawn drawn = sky_sim_drawn(app->session->run.probe);
    char text[1000] = "";
    size_t end = 0;
    for (size_t i = 0; i < drawn.count && end < sizeof text; i++)
        if (viz_slider_find(&app->sliders, drawn.names[i]) == app->sliders.count)
            end += (size_t)snprintf(text + end, sizeof text - end, "%s%s\u00a0%s", end ? ", " : "",
                                    drawn.names[i], viz_number(drawn.values[i], 3).text);
    viz_wrap(&app->ui, rest, viz_plain(11, VIZ_PURPLE, VIZ_LEFT), text);
    if (end) viz_cut_top(rest, 4, 0);
}

static void draw_plant(viz_app *app, viz_rect *rest) {
    begin_section(app, rest, "Plant", NULL);
    if (sky_sim_drawn(app->session->run.probe).count)
        viz_write(&app->ui, (viz_rect){rest->x, rest->y - 3 - TITLE, rest->w, TITLE},
                  viz_plain(11, VIZ_PURPLE, VIZ_RIGHT), "drawn for this trial");
    viz_draw_sliders(app, VIZ_PARAMETER_GROUP, rest);
    list_draws(app, rest);
    viz_draw_sliders(app, VIZ_PUSH_GROUP, rest);
    viz_cut_top(rest, 2, 0);
    viz_rect row = viz_cut_top(rest, ROW - 2, 0);
    viz_button(&app->ui, VIZ_PULL, 0, viz_cut_even(&row, 2), "Push −", false);
    viz_button(&app->ui, VIZ_PUSH, 0, row, "Push +", false);
}

/* What has scrolled out of the card cannot be pressed. */
static void crop_regions(viz_ui *ui, size_t first, viz_rect card) {
    for (viz_region *region = ui->regions + first; region < ui->regions + ui->region_count;
         region++) {
        const double top = fmax(region->rect.y, card.y);
        region->rect.h = fmax(fmin(viz_bottom(region->rect), viz_bottom(card)) - top, 0);
        region->rect.y = top;
    }
}

void viz_draw_sidebar(viz_app *app, viz_rect card) {
    const viz_rect room = viz_card(&app->ui, card);
    const size_t first = app->ui.region_count;
    viz_rect rest = {room.x, room.y - round(app->scroll), room.w, 0};
    viz_region_add(&app->ui, VIZ_SIDEBAR, 0, card);
    viz_clip(&app->ui.canvas, viz_inset(card, 0, 4));
    draw_picker(app, &rest);
    draw_joints(app, &rest);
    draw_controller(app, &rest);
    draw_learner(app, &rest);
    draw_plant(app, &rest);
    viz_unclip(&app->ui.canvas);
    crop_regions(&app->ui, first, card);

    const double height = rest.y - room.y + round(app->scroll);
    app->most_scroll = fmax(height - room.h, 0);
    if (app->scroll > app->most_scroll) app->scroll = app->most_scroll, app->stale = true;
    const viz_rect thumb = {viz_right(card) - 6, room.y + room.h * app->scroll / height, 3,
                            room.h * room.h / height};
    if (app->most_scroll > 0) viz_fill_rounded(&app->ui.canvas, thumb, 1.5, viz_dark.axis, 1);
}
