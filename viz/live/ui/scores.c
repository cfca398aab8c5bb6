/* The scores since the last change. */
#include "viz/live/ui/widgets.h"

#include <math.h>

static void draw_tile(viz_app *app, viz_rect tile, const char *name, double value,
                      const char *unit) {
    viz_font font = viz_plain(19, VIZ_INK, VIZ_LEFT);
    font.bold = true;
    const viz_point at = {tile.x, tile.y + 14};
    const double width = viz_text(&app->canvas, font, at, viz_number(value, 3).text);
    font = viz_plain(11, VIZ_GREY, VIZ_LEFT);
    if (isfinite(value))
        viz_text(&app->canvas, font, (viz_point){at.x + width + 3, at.y + 3}, unit);
    viz_text(&app->canvas, font, (viz_point){at.x, at.y + 22}, name);
}

void viz_draw_scores(viz_app *app, viz_rect card) {
    const double from = app->session->status.scored_from;
    viz_rect rest = viz_card(app, card);
    viz_region_add(app, VIZ_SCORES_NOTE, 0, card);
    viz_heading(app, viz_cut_top(&rest, 20, 2),
                from > 0 ? "Since the last change" : "Since the start",
                from > 0 ? viz_format("at %.2f s", from).text : NULL);
    const double width = rest.w;
    draw_tile(app, viz_cut_left(&rest, 0.38 * width, 0), "RMS error",
              viz_metric(app, SKY_TRACKING_RMS), NULL);
    draw_tile(app, viz_cut_left(&rest, 0.33 * width, 0), "overshoot",
              100 * viz_metric(app, SKY_OVERSHOOT), "%");
    draw_tile(app, rest, "settling time", viz_metric(app, SKY_SETTLING_TIME), "s");
}
