/* The drop-down menus: what each lists, what a choice does, and how the open one looks. */
#include "viz/live/ui/parts.h"

#include <math.h>

const char *viz_joint_name(const viz_app *app, size_t joint) {
    const sky_mechanism *mechanism = sky_sim_mechanism(app->session->run.probe);
    if (mechanism && mechanism->joints[joint].name[0]) return mechanism->joints[joint].name;
    const sky_layout *layout = viz_layout(app);
    return layout->columns[(mechanism ? layout->state : layout->d) + joint].text;
}

static const char *case_at(const viz_session *session, size_t item) {
    return item ? session->file->cases.items[item - 1].text : NULL;
}

typedef struct entry {
    size_t of; /* so many in the open menu */
    const char *name;
    bool chosen;
} entry;

static entry entry_at(const viz_app *app, size_t item) {
    const viz_session *session = app->session;
    const sky_layout *layout = viz_layout(app);
    const size_t plots = VIZ_STRIP_COUNT + (layout->joints > 1);
    switch (app->menu) {
    case VIZ_CASE_MENU:
        return (entry){1 + session->file->cases.count, item ? case_at(session, item) : "no case",
                       case_at(session, item) == session->case_name};
    case VIZ_LEARNER_MENU:
        return (entry){SKY_PREDICTOR_COUNT, sky_predictor_names[item],
                       item == session->status.tuning.predictor};
    case VIZ_PLOT_MENU:
        return item < VIZ_STRIP_COUNT ? (entry){plots, viz_strips[item].name, app->view.shown[item]}
                                      : (entry){plots, "All joints together", app->view.together};
    case VIZ_JOINT_MENU:
        return (entry){layout->unknowns, viz_joint_name(app, item), item == app->sliders.joint};
    default:
        return (entry){layout->inputs, layout->input_names[item].text,
                       item == app->map.inputs[app->menu == VIZ_MAP_Y_MENU]};
    }
}

/* A scenario that began without a learner may have no kernel, and fitting one takes a new run. */
static void switch_learner(viz_app *app, sky_predictor predictor) {
    const char *name = sky_predictor_names[predictor];
    const sky_learner_settings *learner = &app->session->run.scenario->learner;
    const bool now = !sky_is_gp(predictor) || learner->kernels.count || learner->model.text;
    viz_make_change(app, (viz_change){"learner.type", now ? "learner" : NULL, name, name,
                                      sky_predictor_names[app->session->status.tuning.predictor]});
}

void viz_menu_choose(viz_app *app, size_t item) {
    const viz_menu menu = app->menu;
    if (!menu || item >= entry_at(app, 0).of) return;
    if (menu == VIZ_PLOT_MENU) { /* it stays open for the next */
        bool *shown = item < VIZ_STRIP_COUNT ? &app->view.shown[item] : &app->view.together;
        *shown = !*shown;
        app->view.enlarged = VIZ_STRIP_COUNT;
        return;
    }
    const bool same = entry_at(app, item).chosen;
    app->menu = VIZ_NO_MENU;
    app->mapped_ns = 0;
    if (same) return;
    if (menu == VIZ_CASE_MENU)
        viz_started(app,
                    viz_session_pick_case(app->session, case_at(app->session, item), &app->error));
    else if (menu == VIZ_LEARNER_MENU) switch_learner(app, (sky_predictor)item);
    else if (menu == VIZ_JOINT_MENU) viz_select_joint(app, item);
    else app->map.inputs[menu == VIZ_MAP_Y_MENU] = item;
}

void viz_draw_menu(viz_app *app) {
    enum { MOST_ROWS = 22, MARGIN = 4, ITEM = 24 };
    const viz_rect button = viz_region_find(&app->ui, VIZ_OPEN_MENU, app->menu);
    const size_t count = entry_at(app, 0).of, columns = (count - 1) / MOST_ROWS + 1;
    const size_t rows = (count - 1) / columns + 1;
    const double width = fmax(button.w - 2 * MARGIN, app->menu >= VIZ_MAP_X_MENU ? 70 : 150);
    viz_rect list = {0, 0, width * (double)columns + 2 * MARGIN, ITEM * (double)rows + 2 * MARGIN};
    list.x = fmin(button.x, app->ui.page.w - list.w - 8);
    list.y = viz_bottom(button) + MARGIN;
    if (viz_bottom(list) > app->ui.page.h - 8) list.y = fmax(button.y - MARGIN - list.h, 8);
    viz_region_add(&app->ui, VIZ_NOTHING, 0, app->ui.page);
    viz_popup(&app->ui, list, viz_dark.axis);

    for (size_t item = 0; item < count; item++) {
        const size_t column = item / rows, place = item % rows;
        viz_rect row = {list.x + MARGIN + width * (double)column + 4,
                        list.y + MARGIN + ITEM * (double)place, width - 8, ITEM};
        const entry shown = entry_at(app, item);
        viz_link(&app->ui, VIZ_MENU_ITEM, item, row);
        const viz_rect left = viz_cut_left(&row, 18, 0);
        if (shown.chosen) viz_bullet(&app->ui, viz_inset(left, 3, 0), viz_shade(VIZ_BLUE));
        const viz_font font = viz_plain(12, VIZ_INK, VIZ_LEFT);
        if (app->menu == VIZ_JOINT_MENU) row = viz_write(&app->ui, row, font, "%zu", item + 1);
        viz_write(&app->ui, row, font, "%s", shown.name);
    }
}
