/* Text on a canvas. Any bytes are accepted: what is not printable UTF-8 shows as U+FFFD. */
#ifndef VIZ_TEXT_H
#define VIZ_TEXT_H

#include "viz/chart/canvas.h"

#include <stdio.h>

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
