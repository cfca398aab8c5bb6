/* The controls on the left: joint, gains, learner and push. */
#include "viz/live/ui/widgets.h"

#include <math.h>

static const double ROW = 28, TITLE = 20;
enum { MOST_CHIPS = 8 }; /* more joints get a menu */

static void draw_divider(const viz_app *app, viz_rect gap) {
    viz_rule(&app->canvas, viz_middle_left(gap), viz_middle_right(gap), viz_dark.grid);
}

static void draw_joints(viz_app *app, viz_rect *rest) {
    const size_t count = viz_layout(app)->unknowns;
    if (count < 2) return;
    const viz_label name = viz_joint_name(app, app->joint);
    const bool mechanical = viz_layout(app)->joints > 0;
    viz_heading(app, viz_cut_top(rest, TITLE, 4), mechanical ? "Joint" : "Unknown", name.text);
    viz_rect row = viz_cut_top(rest, 26, 4);
    const double width = (row.w + 4) / (double)count - 4;
    if (count > MOST_CHIPS) viz_menu_button(app, VIZ_JOINT_MENU, row, name.text);
    else
        for (size_t i = 0; i < count; i++)
            viz_button(app, VIZ_JOINT, i, viz_cut_left(&row, width, 4),
                       viz_format("%zu", i + 1).text, i == app->joint);
    viz_switch(app, VIZ_ALL_JOINTS, viz_cut_top(rest, ROW, 0),
               mechanical ? "Sliders set all joints" : "Sliders set all", app->all_joints);
    draw_divider(app, viz_cut_top(rest, 14, 0));
}

static void draw_gains(viz_app *app, viz_rect rest) {
    const sky_tuning *tuning = &app->session->status.tuning;
    const bool mixed = viz_dial_is_mixed(app, VIZ_KP) || viz_dial_is_mixed(app, VIZ_KD) ||
                       viz_dial_is_mixed(app, VIZ_EPSILON);
    viz_heading(app, viz_cut_top(&rest, TITLE, 2), "Controller",
                mixed                       ? "* joints differ"
                : tuning->automatic_epsilon ? "ε is automatic"
                                            : NULL);
    for (viz_dial dial = VIZ_KP; dial <= VIZ_EPSILON; dial++)
        viz_slider(app, dial, viz_cut_top(&rest, ROW, 0));
    viz_switch(app, VIZ_HOLD, viz_cut_top(&rest, ROW, 0), "Hold compensation",
               tuning->hold_compensation);
    draw_divider(app, viz_cut_top(&rest, 14, 0));
    viz_draw_poles(app, rest);
}

/* Write a paragraph at the top of `rest`, if it fits there. */
static void put_paragraph(viz_app *app, viz_rect *rest, viz_colour colour, const char *text) {
    viz_font font = viz_plain(12, colour, VIZ_LEFT);
    font.limit = rest->w;
    const double height = viz_paragraph(&app->canvas, font, NULL, text);
    if (height > rest->h) return;
    const viz_rect place = viz_cut_top(rest, height, 6);
    viz_paragraph(&app->canvas, font, &(viz_point){place.x, place.y + 8}, text);
}

/* It returns the height that it took. */
static double draw_own_law(viz_app *app, viz_rect room) {
    const sky_strings *law = &app->session->run.scenario->controller.law;
    viz_rect rest = room;
    viz_heading(app, viz_cut_top(&rest, TITLE, 4), "Controller", "your own law");
    put_paragraph(app, &rest, VIZ_GREY, "To change it, edit the scenario file and press Ctrl-L.");
    for (size_t i = 0; i < law->count; i++) {
        char text[600];
        snprintf(text, sizeof text, "u%zu = %s", i + 1, law->items[i].text);
        put_paragraph(app, &rest, VIZ_INK, text);
    }
    return room.h - rest.h;
}

static const double LOWER_HEIGHT = 2 * 14 + 2 * (TITLE + 4) + 5 * ROW + 14;

static void draw_learner(viz_app *app, viz_rect *rest) {
    const sky_tuning *tuning = &app->session->status.tuning;
    const double experts = viz_metric(app, SKY_EXPERTS), points = viz_metric(app, SKY_POINTS);
    const viz_label size =
        viz_format("%.0f expert%s, %.0f points", experts, experts == 1 ? "" : "s", points);
    viz_heading(app, viz_cut_top(rest, TITLE, 4), "Learner", points > 0 ? size.text : NULL);
    viz_menu_button(app, VIZ_LEARNER_MENU, viz_cut_top(rest, ROW, 6),
                    sky_predictor_names[tuning->predictor]);
    viz_rect row = viz_cut_top(rest, ROW, 6);
    viz_button(app, VIZ_FREEZE, 0, viz_cut_left(&row, row.w / 2 - 3, 6),
               tuning->learning ? "Freeze" : "Frozen", !tuning->learning);
    viz_button(app, VIZ_CLEAR, 0, row, "Clear", false);
    viz_slider(app, VIZ_NOISE, viz_cut_top(rest, ROW, 0));
}

static void draw_push(viz_app *app, viz_rect *rest) {
    viz_heading(app, viz_cut_top(rest, TITLE, 2), "Plant", "a push lasts 0.2 s");
    viz_slider(app, VIZ_FORCE, viz_cut_top(rest, ROW, 4));
    viz_rect row = viz_cut_top(rest, ROW, 0);
    viz_button(app, VIZ_PULL, 0, viz_cut_left(&row, row.w / 2 - 3, 6), "Push −", false);
    viz_button(app, VIZ_PUSH, 0, row, "Push +", false);
}

void viz_draw_sidebar(viz_app *app, viz_rect card) {
    viz_rect rest = viz_card(app, card);
    draw_joints(app, &rest);
    viz_rect upper = {rest.x, rest.y, rest.w, fmin(rest.h - LOWER_HEIGHT - 2, 480)};
    if (app->session->analysis.pole_count) draw_gains(app, upper);
    else upper.h = draw_own_law(app, upper);
    viz_cut_top(&rest, upper.h, 0);
    draw_divider(app, viz_cut_top(&rest, 14, 0));
    draw_learner(app, &rest);
    draw_divider(app, viz_cut_top(&rest, 14, 0));
    draw_push(app, &rest);
}
