/* Charts, described as plain data and drawn with cairo. Zero is a good default for every field.
 *
 *     viz_figure figure = {.title = "Tracking error"};
 *     viz_add_panel(&figure, (viz_panel){.x.label = "time (s)", .y.log = true});
 *     viz_add(&figure, (viz_series){.label = "‖z‖", .count = rows, .x = t, .y = z});
 *     viz_figure_save(&figure, &(viz_target){.folder = "results"}, "error", &error);
 *
 * Text and numbers are not copied; what must last is put into the figure by viz_print and
 * viz_numbers. A value that an axis cannot show (NaN, infinity, zero on a log axis) leaves a
 * gap. Text may hold any bytes, and is shortened where it does not fit. */
#ifndef VIZ_CHART_H
#define VIZ_CHART_H

#include "core/arena.h"
#include "core/error.h"

/* Safe for colour-blind readers. Each has a shade for the light and for the dark theme. */
typedef enum viz_colour {
    VIZ_AUTO, /* the next of the palette; a band takes the colour of the series after it */
    VIZ_BLUE,
    VIZ_ORANGE,
    VIZ_GREEN,
    VIZ_RED,
    VIZ_PURPLE,
    VIZ_SKY,
    VIZ_OLIVE,
    VIZ_BROWN,
    VIZ_INDIGO,
    VIZ_WINE,
    VIZ_FOREST,
    VIZ_SAND,
    VIZ_GREY,
    VIZ_INK, /* the colour of text */
    VIZ_COLOUR_COUNT,
} viz_colour;

enum { VIZ_PALETTE_SIZE = VIZ_SAND };

/* The colour of item `index`, such as a case. It repeats after VIZ_PALETTE_SIZE. */
static inline viz_colour viz_palette(size_t index) {
    return (viz_colour)(VIZ_BLUE + index % VIZ_PALETTE_SIZE);
}

typedef enum viz_kind {
    VIZ_LINE,    /* through (x, y), thinned to each pixel's extremes: any count is fine */
    VIZ_BAND,    /* between y and y2 over rising x, thinned likewise */
    VIZ_SCATTER, /* a dot at each (x, y) */
    VIZ_BOX,  /* quartiles, 1.5 IQR whiskers and outliers of the sorted y, along x, at y = `at` */
    VIZ_BARS, /* heights y between the edges x [count + 1] */
    VIZ_HEAT, /* z [rows][count], row 0 at y = 0, in cells centred on whole numbers */
    VIZ_X_MARKER, /* a vertical line at x = `at`, with its label beside it */
    VIZ_Y_MARKER, /* a horizontal line at y = `at` */
} viz_kind;

typedef struct viz_series {
    viz_kind kind;
    viz_colour colour;
    const char *label; /* for the legend; NULL leaves it out */
    size_t count;
    const double *x; /* [count], or NULL for 0, 1, 2… */
    const double *y, *y2, *z;
    size_t stride; /* doubles from one value to the next in all of these; 0 means 1 */
    size_t rows;   /* of a heat map */
    double at;
    double size;  /* a line's width or a dot's radius, in pixels; 0 for the usual */
    double shade; /* from −1, the paper's colour, to 1, the ink's */
    bool dashed;
    bool faint;
    bool unscaled; /* the axes do not widen to show it */
} viz_series;

typedef struct viz_range {
    double min, max;
} viz_range;

typedef struct viz_axis {
    const char *label;
    bool log;
    double min, max; /* fitted to the data unless min < max */
    bool from_zero;  /* a fitted linear axis includes 0 */
    /* Names for the positions 0, 1, 2… On y they run downward. */
    const char *const *categories;
    size_t category_count;
} viz_axis;

typedef struct viz_panel {
    viz_axis x, y;
    viz_series *series; /* [count], drawn in order. The legend stands above the data. */
    size_t count;
    const char *title;
    const char *note; /* a remark after the title, such as a measured coverage */
    viz_axis z;       /* the colour bar, if a series is a heat map */
} viz_panel;

enum { VIZ_MAX_PANELS = 128 };

typedef struct viz_figure {
    const char *title;
    const char *subtitle;
    size_t columns;       /* 0 means 1 */
    double width, height; /* in pixels, at 96 to the inch; 0 suits the grid. A PNG has twice that */
    size_t count;
    viz_panel panels[VIZ_MAX_PANELS]; /* row by row */
    sky_arena arena;                  /* once it has failed, so will saving */
    viz_series lost;                  /* takes what is added from then on */
} viz_figure;

viz_panel *viz_add_panel(viz_figure *figure, viz_panel panel);

/* It goes into the latest panel, and may be changed until the next is added. */
viz_series *viz_add(viz_figure *figure, viz_series series);

/* Text, and zeros [count], that last as long as the figure. Without memory: "" and NULL. */
const char *viz_print(viz_figure *figure, const char *format, ...) SKY_PRINTF(2, 3);
double *viz_numbers(viz_figure *figure, size_t count);

void viz_figure_free(viz_figure *figure);

/* Where a command's figures go. */
typedef struct viz_target {
    const char *folder;
    bool pdf;
    const char *title; /* in the place of each figure's own; NULL keeps that, and "" leaves none */
    const char *subject; /* the subtitle of a figure that has none, such as the scenario's name */
} viz_target;

/* Write NAME.png, NAME.svg and, if asked, NAME.pdf, each whole or not at all, and free the figure.
 * One with no panels is not written. */
bool viz_figure_save(viz_figure *figure, const viz_target *target, const char *name,
                     sky_error *error);

#endif
