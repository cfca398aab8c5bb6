/* Where each part of the window lies. */
#include "viz/live/ui/widgets.h"

#include <math.h>

static const double GAP = 8;

void viz_draw_frame(viz_app *app) {
    viz_fill(&app->canvas, app->page, VIZ_BACKGROUND, 1);
    viz_rect rest = viz_inset(app->page, GAP, 0);
    viz_draw_toolbar(app, viz_cut_top(&rest, 46, 0));
    viz_draw_status(app, viz_cut_bottom(&rest, 28, 0));
    viz_draw_sidebar(app, viz_cut_left(&rest, 252, GAP));

    viz_rect side = viz_cut_right(&rest, round(0.27 * app->page.w), GAP);
    viz_draw_plots(app, rest);
    viz_draw_scores(app, viz_cut_top(&side, 88, GAP));
    viz_draw_mechanism(app, viz_cut_top(&side, round(0.55 * side.h), GAP));
    viz_draw_map(app, side);

    viz_draw_messages(app, rest);
    if (app->menu) viz_draw_menu(app);
    if (app->help) viz_draw_help(app);
}
