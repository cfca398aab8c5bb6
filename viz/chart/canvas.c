#include "viz/chart/canvas.h"

#include <math.h>

/* The first six hues are Okabe and Ito's. */
const viz_theme viz_light = {
    .paper = 0xffffff,
    .grid = 0xe9ebee,
    .axis = 0x8b929c,
    .muted = 0x59616c,
    .ink = 0x1b1f24,
    .colours = {0x0072b2, 0x0072b2, 0xe69f00, 0x009e73, 0xd55e00, 0xcc79a7, 0x56b4e9, 0x999933,
                0x6b3a2a, 0x332288, 0x882255, 0x225522, 0xc9b27c, 0x80868f, 0x1b1f24},
};

const viz_theme viz_dark = {
    .paper = 0x191d24,
    .grid = 0x272d37,
    .axis = 0x4b5462,
    .muted = 0x96a0af,
    .ink = 0xe6eaf0,
    .colours = {0x58a9f5, 0x58a9f5, 0xf5b342, 0x3ccb9b, 0xf4714f, 0xe08fc3, 0xa5e2f7, 0xd6d05c,
                0xb98a63, 0x9d8df1, 0xc9567f, 0x7fb069, 0xe8d8ae, 0x96a0af, 0xe6eaf0},
};

viz_rgb viz_mix(viz_rgb from, viz_rgb to, double share) {
    viz_rgb mixed = 0;
    for (int shift = 0; shift < 24; shift += 8) {
        const double a = from >> shift & 255, b = to >> shift & 255;
        mixed |= (viz_rgb)(a + (b - a) * share + 0.5) << shift;
    }
    return mixed;
}

viz_rgb viz_ramp(double share) {
    static const viz_rgb stops[] = {0x440154, 0x472d7b, 0x3b528b, 0x2c728e, 0x21918c,
                                    0x28ae80, 0x5ec962, 0xaddc30, 0xfde725};
    const size_t last = SKY_COUNT(stops) - 1;
    const double place = viz_clamp(share, 0, 1 - 1e-9) * (double)last;
    const size_t below = (size_t)place;
    return viz_mix(stops[below], stops[below + 1], place - (double)below);
}

viz_canvas viz_canvas_open(cairo_surface_t *surface, const viz_theme *theme, double scale,
                           bool screen) {
    static const char *const families[] = {"Inter", "DejaVu Sans"};
    viz_canvas canvas = {cairo_create(surface), theme, scale, screen, {{NULL}}};
    for (size_t bold = 0; bold < 2; bold++)
        for (size_t family = 0; family < 2; family++)
            canvas.faces[bold][family] = cairo_toy_font_face_create(
                families[family], CAIRO_FONT_SLANT_NORMAL,
                bold ? CAIRO_FONT_WEIGHT_BOLD : CAIRO_FONT_WEIGHT_NORMAL);

    /* Unhinted text takes the same room in every format. */
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
    cairo_font_options_set_hint_style(options,
                                      screen ? CAIRO_HINT_STYLE_SLIGHT : CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options,
                                        screen ? CAIRO_HINT_METRICS_ON : CAIRO_HINT_METRICS_OFF);
    cairo_set_font_options(canvas.cr, options);
    cairo_font_options_destroy(options);

    cairo_scale(canvas.cr, scale, scale);
    cairo_set_line_cap(canvas.cr, CAIRO_LINE_CAP_ROUND);
    cairo_set_line_join(canvas.cr, CAIRO_LINE_JOIN_ROUND);
    return canvas;
}

cairo_status_t viz_canvas_close(viz_canvas *canvas) {
    const cairo_status_t status = cairo_status(canvas->cr);
    cairo_destroy(canvas->cr);
    for (size_t bold = 0; bold < 2; bold++)
        for (size_t family = 0; family < 2; family++)
            cairo_font_face_destroy(canvas->faces[bold][family]);
    *canvas = (viz_canvas){0};
    return status;
}

void viz_paint(const viz_canvas *canvas, viz_rgb colour, double opacity) {
    cairo_set_source_rgba(canvas->cr, (colour >> 16 & 255) / 255.0, (colour >> 8 & 255) / 255.0,
                          (colour & 255) / 255.0, opacity);
}

/* On whole pixels edges are sharp, and cairo fills and clips without computing coverage. */
static double snap(const viz_canvas *canvas, double at) {
    return canvas->scale < 1 ? at : round(at * canvas->scale) / canvas->scale;
}

static viz_rect snapped(const viz_canvas *canvas, viz_rect r) {
    const double x = snap(canvas, r.x), y = snap(canvas, r.y);
    return (viz_rect){x, y, snap(canvas, viz_right(r)) - x, snap(canvas, viz_bottom(r)) - y};
}

void viz_fill(const viz_canvas *canvas, viz_rect r, viz_rgb colour, double opacity) {
    r = snapped(canvas, r);
    viz_paint(canvas, colour, opacity);
    cairo_rectangle(canvas->cr, r.x, r.y, r.w, r.h);
    cairo_fill(canvas->cr);
}

void viz_fill_rounded(const viz_canvas *canvas, viz_rect r, double radius, viz_rgb colour,
                      double opacity) {
    cairo_t *cr = canvas->cr;
    r = snapped(canvas, r);
    if (r.w <= 0 || r.h <= 0) return;
    radius = fmin(radius, fmin(r.w, r.h) / 2);
    const viz_rect in = viz_inset(r, radius, radius);
    cairo_new_sub_path(cr);
    cairo_arc(cr, viz_right(in), in.y, radius, -M_PI_2, 0);
    cairo_arc(cr, viz_right(in), viz_bottom(in), radius, 0, M_PI_2);
    cairo_arc(cr, in.x, viz_bottom(in), radius, M_PI_2, M_PI);
    cairo_arc(cr, in.x, in.y, radius, M_PI, 3 * M_PI_2);
    viz_paint(canvas, colour, opacity);
    cairo_fill(cr);
}

void viz_dot(const viz_canvas *canvas, viz_point at, double radius, viz_rgb colour,
             double opacity) {
    cairo_new_sub_path(canvas->cr);
    cairo_arc(canvas->cr, at.x, at.y, radius, 0, 2 * M_PI);
    viz_paint(canvas, colour, opacity);
    cairo_fill(canvas->cr);
}

void viz_rule(const viz_canvas *canvas, viz_point from, viz_point to, viz_rgb colour) {
    const viz_rect r = {fmin(from.x, to.x) - 0.5, fmin(from.y, to.y) - 0.5, fabs(to.x - from.x) + 1,
                        fabs(to.y - from.y) + 1};
    viz_fill(canvas, r, colour, 1);
}

void viz_stroke(const viz_canvas *canvas, double width, viz_rgb colour, double opacity) {
    viz_paint(canvas, colour, opacity);
    cairo_set_line_width(canvas->cr, width);
    cairo_stroke(canvas->cr);
}

void viz_clip(const viz_canvas *canvas, viz_rect r) {
    r = snapped(canvas, r);
    cairo_save(canvas->cr);
    cairo_rectangle(canvas->cr, r.x, r.y, fmax(r.w, 0), fmax(r.h, 0));
    cairo_clip(canvas->cr);
}

void viz_unclip(const viz_canvas *canvas) { cairo_restore(canvas->cr); }
