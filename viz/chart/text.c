/* Shaping, shortening and wrapping text, and numbers as text. */
#include "viz/chart/canvas.h"

#include "io/utf8.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef __SANITIZE_ADDRESS__
/* Fontconfig stores pointers as offsets, so the leak checker takes its caches for leaks. */
/* NOLINTBEGIN(bugprone-reserved-identifier): the names belong to the sanitizer. */
SKY_API const char *__lsan_default_suppressions(void);
SKY_API const char *__lsan_default_options(void);
const char *__lsan_default_suppressions(void) { return "leak:libfontconfig"; }
const char *__lsan_default_options(void) { return "print_suppressions=0"; }
/* NOLINTEND(bugprone-reserved-identifier) */
#endif

enum { MAX_GLYPHS = 400 }; /* more than fit on any line */

typedef struct glyph {
    unsigned long index;
    double advance;
    bool fallback;
} glyph;

typedef struct line {
    size_t count;
    double width;
    glyph glyphs[MAX_GLYPHS];
} line;

/* The length of the character at `text`; 0 unless it is well-formed and fit for cairo and XML. */
static size_t printable_length(const char *text) {
    const size_t length = sky_utf8_length(text);
    uint32_t code = (unsigned char)text[0] & (length > 1 ? 0x7fU >> length : 0xffU);
    for (size_t i = 1; i < length; i++) code = code << 6 | ((unsigned char)text[i] & 0x3fU);
    const bool control = code < ' ' || (code >= 0x7f && code < 0xa0);
    const bool reserved = (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffe) == 0xfffe;
    return control || reserved ? 0 : length;
}

typedef struct utf8_character {
    char bytes[5];
} utf8_character;

/* The character at *text, or what stands in for it. It moves past it. */
static utf8_character next_character(const char **text) {
    const size_t length = printable_length(*text);
    utf8_character next = {{0}};
    if (length) memcpy(next.bytes, *text, length);
    else next = strchr("\t\n\r", **text) ? (utf8_character){" "} : (utf8_character){"\uFFFD"};
    *text += length ? length : 1;
    return next;
}

static void use_face(const viz_canvas *canvas, viz_font font, bool fallback) {
    cairo_set_font_face(canvas->cr, canvas->faces[font.bold][fallback]);
    cairo_set_font_size(canvas->cr, font.size);
}

static glyph look_up(const viz_canvas *canvas, const char *character) {
    cairo_scaled_font_t *face = cairo_get_scaled_font(canvas->cr);
    cairo_glyph_t found = {0}, *glyphs = &found;
    int count = 1;
    cairo_scaled_font_text_to_glyphs(face, 0, 0, character, -1, &glyphs, &count, NULL, NULL, NULL);
    cairo_text_extents_t extents;
    cairo_scaled_font_glyph_extents(face, &found, 1, &extents);
    return (glyph){found.index, extents.x_advance, false};
}

static glyph find_glyph(const viz_canvas *canvas, viz_font font, const char *character) {
    glyph found = look_up(canvas, character);
    /* Inter sets the bars of a norm so tight that they touch what they hold. */
    if (found.index && strcmp(character, "‖") != 0) return found;
    use_face(canvas, font, true);
    found = look_up(canvas, character);
    found.fallback = true;
    use_face(canvas, font, false);
    return found;
}

static void shorten(line *shaped, viz_font font, glyph ellipsis) {
    glyph *glyphs = shaped->glyphs;
    size_t head = 0, tail = shaped->count;
    double width = ellipsis.advance;
    while (font.keep_end && tail > 1 && width + glyphs[tail - 1].advance <= font.limit / 2)
        width += glyphs[--tail].advance;
    while (head + 1 < tail && width + glyphs[head].advance <= font.limit)
        width += glyphs[head++].advance;
    glyphs[head++] = ellipsis;
    memmove(glyphs + head, glyphs + tail, (shaped->count - tail) * sizeof *glyphs);
    shaped->count = head + shaped->count - tail;
    shaped->width = width;
}

static void shape(const viz_canvas *canvas, viz_font font, const char *text, line *shaped) {
    shaped->count = 0;
    shaped->width = 0;
    use_face(canvas, font, false);
    while (text && *text && shaped->count < MAX_GLYPHS) {
        const glyph next = find_glyph(canvas, font, next_character(&text).bytes);
        shaped->glyphs[shaped->count++] = next;
        shaped->width += next.advance;
    }
    if (shaped->count && font.limit != 0 && shaped->width > font.limit + 0.01)
        shorten(shaped, font, find_glyph(canvas, font, "…"));
}

static void show(const viz_canvas *canvas, viz_font font, const line *shaped, double x, double y) {
    cairo_glyph_t run[MAX_GLYPHS];
    for (size_t i = 0; i < shaped->count;) {
        const bool fallback = shaped->glyphs[i].fallback;
        int count = 0;
        for (; i < shaped->count && shaped->glyphs[i].fallback == fallback; i++) {
            run[count++] = (cairo_glyph_t){shaped->glyphs[i].index, x, y};
            x += shaped->glyphs[i].advance;
        }
        use_face(canvas, font, fallback);
        cairo_show_glyphs(canvas->cr, run, count);
    }
}

double viz_text(const viz_canvas *canvas, viz_font font, viz_point at, const char *text) {
    line shaped;
    shape(canvas, font, text, &shaped);
    cairo_save(canvas->cr);
    cairo_translate(canvas->cr, at.x, at.y);
    cairo_rotate(canvas->cr, -font.angle);
    viz_paint(canvas, font.colour, 1);
    show(canvas, font, &shaped, -shaped.width * font.align / 2, 0.36 * font.size);
    cairo_restore(canvas->cr);
    return shaped.width;
}

double viz_text_width(const viz_canvas *canvas, viz_font font, const char *text) {
    line shaped;
    shape(canvas, font, text, &shaped);
    return shaped.width;
}

/* The bytes that go on the first line: whole words, unless one word is too long for it. */
static size_t line_length(const viz_canvas *canvas, viz_font font, const char *text) {
    const char *end = text, *space = NULL;
    use_face(canvas, font, false);
    for (double width = 0; *end && *end != '\n';) {
        const char *next = end;
        if (*end == ' ') space = end;
        width += find_glyph(canvas, font, next_character(&next).bytes).advance;
        if (end > text && (width > font.limit || next - text >= MAX_GLYPHS))
            return (size_t)((space ? space : end) - text);
        end = next;
    }
    return (size_t)(end - text);
}

double viz_paragraph(const viz_canvas *canvas, viz_font font, const viz_point *at,
                     const char *text) {
    double height = 0;
    while (text && *text) {
        const size_t length = line_length(canvas, font, text);
        char part[MAX_GLYPHS + 1];
        snprintf(part, sizeof part, "%.*s", (int)length, text);
        if (at) viz_text(canvas, font, (viz_point){at->x, at->y + height}, part);
        height += round(1.4 * font.size);
        text += length + (text[length] == ' ' || text[length] == '\n');
    }
    return height;
}

void viz_write_markup(const char **text, FILE *stream) {
    const utf8_character next = next_character(text);
    switch (next.bytes[0]) {
    case '<': fputs("&lt;", stream); break;
    case '>': fputs("&gt;", stream); break;
    case '&': fputs("&amp;", stream); break;
    case '"': fputs("&quot;", stream); break;
    default: fputs(next.bytes, stream);
    }
}

viz_label viz_format(const char *format, ...) {
    viz_label label;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(label.text, sizeof label.text, format, arguments);
    va_end(arguments);
    return label;
}

viz_label viz_number(double value, int digits) {
    if (!isfinite(value)) return viz_format("–");
    const char *sign = value < 0 ? "−" : "";
    viz_label scientific = viz_format("%.*e", digits - 1, fabs(value));
    char *mark = strchr(scientific.text, 'e');
    const int power = (int)strtol(mark + 1, NULL, 10);
    if (power >= -3 && power < 6)
        return viz_format("%s%.*g", sign, power < digits ? digits : power + 1, fabs(value));
    while (mark[-1] == '0' || mark[-1] == '.') mark--; /* as %g does */
    *mark = '\0';
    return viz_format("%s%se%s%d", sign, scientific.text, power < 0 ? "−" : "", abs(power));
}
