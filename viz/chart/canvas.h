/* A cairo surface with a theme and fonts, and the text and few shapes that all our drawing is made
 * of. */
#ifndef VIZ_CANVAS_H
#define VIZ_CANVAS_H

#include "viz/chart/chart.h"

#include <cairo.h>
#include <stdio.h>

typedef uint32_t viz_rgb; /* 0xRRGGBB */

typedef struct viz_theme {
    viz_rgb paper, grid, axis, muted, ink;
    viz_rgb colours[VIZ_COLOUR_COUNT];
} viz_theme;

extern const viz_theme viz_light, viz_dark;

/* The viridis colour map at `share` in [0, 1]. */
viz_rgb viz_ramp(double share);
viz_rgb viz_mix(viz_rgb from, viz_rgb to, double share);

typedef struct viz_point {
    double x, y;
} viz_point;

typedef struct viz_rect {
    double x, y, w, h;
} viz_rect;

static inline double viz_right(viz_rect r) { return r.x + r.w; }
static inline double viz_bottom(viz_rect r) { return r.y + r.h; }
static inline viz_point viz_centre(viz_rect r) { return (viz_point){r.x + r.w / 2, r.y + r.h / 2}; }

static inline bool viz_inside(viz_rect r, viz_point p) {
    return p.x >= r.x && p.x < viz_right(r) && p.y >= r.y && p.y < viz_bottom(r);
}

static inline viz_rect viz_inset(viz_rect r, double dx, double dy) {
    return (viz_rect){r.x + dx, r.y + dy, r.w - 2 * dx, r.h - 2 * dy};
}

/* NaN gives `low`. */
static inline double viz_clamp(double value, double low, double high) {
    return value > high ? high : value > low ? value : low;
}

typedef struct viz_canvas {
    cairo_t *cr;
    const viz_theme *theme;
    double scale;                   /* the surface's pixels to one of ours */
    bool screen;                    /* an image for the window: hinted text and quick curves */
    cairo_font_face_t *faces[2][2]; /* [bold][the fallback for missing glyphs] */
} viz_canvas;

viz_canvas viz_canvas_open(cairo_surface_t *surface, const viz_theme *theme, double scale,
                           bool screen);

/* What, if anything, went wrong while drawing. */
cairo_status_t viz_canvas_close(viz_canvas *canvas);

bool viz_png_save(cairo_surface_t *image, const char *path, sky_error *error);

void viz_paint(const viz_canvas *canvas, viz_rgb colour, double opacity);
void viz_fill(const viz_canvas *canvas, viz_rect r, viz_rgb colour, double opacity);
void viz_fill_rounded(const viz_canvas *canvas, viz_rect r, double radius, viz_rgb colour,
                      double opacity);
void viz_dot(const viz_canvas *canvas, viz_point at, double radius, viz_rgb colour, double opacity);

/* A horizontal or vertical hairline, moved onto whole pixels so that it stays sharp. */
void viz_rule(const viz_canvas *canvas, viz_point from, viz_point to, viz_rgb colour);

/* Stroke the current path with round ends. */
void viz_stroke(const viz_canvas *canvas, double width, viz_rgb colour, double opacity);

/* Draw only inside `r` until the matching viz_unclip. */
void viz_clip(const viz_canvas *canvas, viz_rect r);
void viz_unclip(const viz_canvas *canvas);

/* ---- Text. Any bytes are accepted: what is not printable UTF-8 shows as U+FFFD. ---- */

typedef enum viz_align { VIZ_LEFT, VIZ_CENTRE, VIZ_RIGHT } viz_align;

typedef struct viz_font {
    double size;
    viz_rgb colour;
    viz_align align;
    bool bold;
    double limit;  /* wider text is shortened with an ellipsis; 0 for no limit */
    bool keep_end; /* shorten it in the middle, as suits names that differ at the end */
    double angle;  /* anticlockwise, in radians */
} viz_font;

/* Draw one line, whose middle is at the height of `at`, and return its width. NULL is empty. */
double viz_text(const viz_canvas *canvas, viz_font font, viz_point at, const char *text);
double viz_text_width(const viz_canvas *canvas, viz_font font, const char *text);

/* Break text at spaces into lines of font.limit, the first at `at`, and return their height. With
 * `at` NULL it only measures. */
double viz_paragraph(const viz_canvas *canvas, viz_font font, const viz_point *at,
                     const char *text);

/* Write the character at *text as XML or HTML, and move past it. */
void viz_write_markup(const char **text, FILE *stream);

typedef struct viz_label {
    char text[256];
} viz_label;

viz_label viz_format(const char *format, ...) SKY_PRINTF(1, 2);

/* A value to read at a glance, such as 12.3 or −4.56e−5; a dash if it is not finite. */
viz_label viz_number(double value, int digits);

#endif
