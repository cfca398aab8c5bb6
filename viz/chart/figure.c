/* A figure's title and its grid of panels. */
#include "viz/chart/figure.h"

#include "viz/chart/plot.h"

#include <math.h>
#include <stdlib.h>

static const double MARGIN = 18, GUTTER = 20, TITLE = 26, SUBTITLE = 18;
static const double NUDGE = 50; /* the most width that a plot gives up to line up with another */
static const double LARGEST_SIDE = 12000; /* twice this is within the limit of cairo's images */

static size_t columns_of(const viz_figure *figure) { return figure->columns ? figure->columns : 1; }

static size_t rows_of(const viz_figure *figure) {
    return figure->count ? (figure->count - 1) / columns_of(figure) + 1 : 1;
}

static double heading_height(const viz_figure *figure) {
    const double height = (figure->title ? TITLE : 0) + (figure->subtitle ? SUBTITLE : 0);
    return height > 0 ? height + 8 : 0;
}

viz_rect viz_figure_page(const viz_figure *figure) {
    const size_t columns = columns_of(figure), rows = rows_of(figure);
    double row_height = rows == 1 ? 370 : columns == 1 ? 220 : 270;
    for (size_t i = 0; i < figure->count; i++)
        row_height = fmax(row_height, 80 + 20 * (double)figure->panels[i].y.category_count);
    const double width = columns == 1 ? 760 : (columns == 2 ? 480 : 400) * (double)columns;
    const double height = 2 * MARGIN + heading_height(figure) + row_height * (double)rows;
    return (viz_rect){0, 0, viz_clamp(figure->width > 0 ? figure->width : width, 100, LARGEST_SIDE),
                      viz_clamp(figure->height > 0 ? figure->height : height, 100, LARGEST_SIDE)};
}

static void draw_heading(const viz_canvas *canvas, const viz_figure *figure, viz_rect body) {
    const viz_font title = {
        .size = 17, .colour = canvas->theme->ink, .bold = true, .limit = body.w};
    const viz_font subtitle = {.size = 12, .colour = canvas->theme->muted, .limit = body.w};
    viz_text(canvas, title, (viz_point){body.x, body.y + 10}, figure->title);
    viz_text(canvas, subtitle, (viz_point){body.x, body.y + (figure->title ? TITLE : 0) + 6},
             figure->subtitle);
}

/* Give the plots of each column the same sides, or those of each row the same top and bottom. */
static void line_up(viz_plot *plots, size_t count, size_t columns, bool sides) {
    for (size_t i = 0; i < count; i++) {
        viz_rect area = plots[i].area;
        double right = viz_right(area), bottom = viz_bottom(area);
        for (size_t j = 0; j < count; j++) {
            const viz_rect other = plots[j].area;
            if (sides && j % columns == i % columns) {
                if (other.x < plots[i].area.x + NUDGE) area.x = fmax(area.x, other.x);
                if (viz_right(other) > viz_right(plots[i].area) - NUDGE)
                    right = fmin(right, viz_right(other));
            } else if (!sides && j / columns == i / columns) {
                area.y = fmax(area.y, other.y);
                bottom = fmin(bottom, viz_bottom(other));
            }
        }
        viz_plot_place(&plots[i], (viz_rect){area.x, area.y, right - area.x, bottom - area.y});
    }
}

/* A narrower plot may need another row for its legend. */
static void make_room_for_header(const viz_canvas *canvas, viz_plot *plot) {
    viz_rect area = plot->area;
    const double more = fmax(plot->box.y + viz_header(canvas, plot, false) - area.y, 0);
    area.y += more;
    area.h -= more;
    viz_plot_place(plot, area);
}

bool viz_figure_draw(const viz_canvas *canvas, const viz_figure *figure) {
    viz_plot *plots = calloc(figure->count + 1, sizeof *plots);
    if (!plots) return false;
    const viz_rect page = viz_figure_page(figure), body = viz_inset(page, MARGIN, MARGIN);
    viz_fill(canvas, viz_inset(page, -1, -1), canvas->theme->paper, 1);
    draw_heading(canvas, figure, body);

    const size_t columns = columns_of(figure);
    const double top = heading_height(figure), across = (body.w + GUTTER) / (double)columns;
    const double down = (body.h - top + GUTTER / 2) / (double)rows_of(figure);
    for (size_t i = 0; i < figure->count; i++) {
        const size_t row = i / columns, column = i % columns;
        const viz_rect box = {body.x + across * (double)column, body.y + top + down * (double)row,
                              across - GUTTER, down - GUTTER / 2};
        plots[i] = viz_plot_layout(canvas, &figure->panels[i], box, false);
    }
    line_up(plots, figure->count, columns, true);
    for (size_t i = 0; i < figure->count; i++) make_room_for_header(canvas, &plots[i]);
    line_up(plots, figure->count, columns, false);
    for (size_t i = 0; i < figure->count; i++) viz_plot_draw(canvas, &plots[i]);
    free(plots);
    return true;
}
