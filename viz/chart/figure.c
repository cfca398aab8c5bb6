/* A figure: putting it together, its title and grid of panels, and its PNG, SVG and PDF files. */
#include "core/file.h"
#include "viz/chart/plot.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <math.h>
#include <png.h>
#include <stdlib.h>
#include <string.h>

viz_panel *viz_add_panel(viz_figure *figure, viz_panel panel) {
    if (figure->count < VIZ_MAX_PANELS) figure->count++;
    else figure->arena.failed = true;
    figure->panels[figure->count - 1] = panel;
    return &figure->panels[figure->count - 1];
}

viz_series *viz_add(viz_figure *figure, viz_series series) {
    viz_panel *panel = &figure->panels[figure->count - 1];
    if ((panel->count & (panel->count + 1)) == 0) { /* it has room for 0, 1, 3, 7… */
        viz_series *more = sky_reserve(&figure->arena, 2 * panel->count + 1, sizeof *more);
        if (!more) return figure->lost = series, &figure->lost;
        for (size_t i = 0; i < panel->count; i++) more[i] = panel->series[i];
        panel->series = more;
    }
    panel->series[panel->count] = series;
    return &panel->series[panel->count++];
}

const char *viz_print(viz_figure *figure, const char *format, ...) {
    enum { LONGEST = 512 }; /* more than fits on a line */
    char *text = sky_reserve(&figure->arena, LONGEST, 1);
    if (!text) return "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, LONGEST, format, arguments);
    va_end(arguments);
    return text;
}

double *viz_numbers(viz_figure *figure, size_t count) {
    return sky_reserve_numbers(&figure->arena, count, 1);
}

void viz_figure_free(viz_figure *figure) { sky_arena_free(&figure->arena); }

/* ---- The page ---- */

static const double MARGIN = 18, GUTTER = 20, TITLE = 26, SUBTITLE = 18;
static const double NUDGE = 50; /* the most width that a plot gives up to line up with another */
static const double LARGEST_SIDE = 12000; /* twice this is within the limit of cairo's images */

static size_t columns_of(const viz_figure *figure) { return figure->columns ? figure->columns : 1; }

static size_t rows_of(const viz_figure *figure) {
    return (figure->count - 1) / columns_of(figure) + 1;
}

static double heading_height(const viz_figure *figure) {
    const double height = (figure->title ? TITLE : 0) + (figure->subtitle ? SUBTITLE : 0);
    return height > 0 ? height + 8 : 0;
}

/* The figure's own size, or one that suits its grid. */
static viz_rect page_of(const viz_figure *figure) {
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

static cairo_status_t draw_on(cairo_surface_t *surface, const viz_figure *figure, double scale) {
    viz_canvas canvas = viz_canvas_open(surface, &viz_light, scale, false);
    viz_plot plots[VIZ_MAX_PANELS];
    const viz_rect page = page_of(figure), body = viz_inset(page, MARGIN, MARGIN);
    viz_fill(&canvas, viz_inset(page, -1, -1), canvas.theme->paper, 1);
    draw_heading(&canvas, figure, body);

    const size_t columns = columns_of(figure);
    const double top = heading_height(figure), across = (body.w + GUTTER) / (double)columns;
    const double down = (body.h - top + GUTTER / 2) / (double)rows_of(figure);
    for (size_t i = 0; i < figure->count; i++) {
        const size_t row = i / columns, column = i % columns;
        const viz_rect box = {body.x + across * (double)column, body.y + top + down * (double)row,
                              across - GUTTER, down - GUTTER / 2};
        plots[i] = viz_plot_layout(&canvas, &figure->panels[i], box, false);
    }
    line_up(plots, figure->count, columns, true);
    for (size_t i = 0; i < figure->count; i++) make_room_for_header(&canvas, &plots[i]);
    line_up(plots, figure->count, columns, false);
    for (size_t i = 0; i < figure->count; i++) viz_plot_draw(&canvas, &plots[i]);
    return viz_canvas_close(&canvas);
}

/* ---- Files ---- */

static const double PNG_SCALE = 2, POINTS_PER_PIXEL = 0.75;

/* A failed write shows when the file is committed. */
static cairo_status_t write_to(void *stream, const unsigned char *bytes, unsigned length) {
    fwrite(bytes, 1, length, stream);
    return CAIRO_STATUS_SUCCESS;
}

/* An opaque image. cairo's own writer tries five filters on each row and packs hard, which takes
 * longer than drawing a chart. */
static cairo_status_t pack_png(cairo_surface_t *image, FILE *stream) {
    cairo_surface_flush(image);
    if (cairo_surface_status(image)) return cairo_surface_status(image);
    png_image png = {.version = PNG_IMAGE_VERSION,
                     .width = (png_uint_32)cairo_image_surface_get_width(image),
                     .height = (png_uint_32)cairo_image_surface_get_height(image),
                     .format = PNG_FORMAT_RGB,
                     .flags = PNG_IMAGE_FLAG_FAST};
    const viz_rgb *pixels = (viz_rgb *)cairo_image_surface_get_data(image); /* rows have no gaps */
    const size_t count = (size_t)png.width * png.height;
    png_byte *bytes = malloc(3 * count);
    for (size_t i = 0; bytes && i < count; i++)
        for (size_t k = 0; k < 3; k++) bytes[3 * i + k] = (png_byte)(pixels[i] >> (16 - 8 * k));
    const bool packed = bytes && png_image_write_to_stdio(&png, stream, false, bytes, 0, NULL);
    free(bytes);
    return packed || ferror(stream) ? CAIRO_STATUS_SUCCESS : CAIRO_STATUS_NO_MEMORY;
}

static void write_xml_line(const char *text, FILE *stream) {
    if (!text) return;
    while (*text) viz_write_markup(&text, stream);
    fputc('\n', stream);
}

static void describe_axis(const viz_axis *axis, FILE *stream) {
    write_xml_line(axis->label, stream);
    for (size_t i = 0; i < axis->category_count; i++) write_xml_line(axis->categories[i], stream);
}

/* cairo writes letters as outlines. This keeps the words, for searching and for screen readers. */
static void describe(const viz_figure *figure, FILE *stream) {
    fputs("\n<desc>\n", stream);
    write_xml_line(figure->title, stream);
    write_xml_line(figure->subtitle, stream);
    for (size_t i = 0; i < figure->count; i++) {
        const viz_panel *panel = &figure->panels[i];
        write_xml_line(panel->title, stream);
        write_xml_line(panel->note, stream);
        describe_axis(&panel->x, stream);
        describe_axis(&panel->y, stream);
        describe_axis(&panel->z, stream);
        for (size_t j = 0; j < panel->count; j++) write_xml_line(panel->series[j].label, stream);
    }
    fputs("</desc>", stream);
}

typedef enum file_format { PNG, SVG, PDF } file_format;

static cairo_status_t write_plain(const viz_figure *figure, file_format format, FILE *stream) {
    const double scale = format == PNG ? PNG_SCALE : POINTS_PER_PIXEL;
    const double width = scale * page_of(figure).w, height = scale * page_of(figure).h;
    cairo_surface_t *surface =
        format == SVG ? cairo_svg_surface_create_for_stream(write_to, stream, width, height)
        : format == PDF
            ? cairo_pdf_surface_create_for_stream(write_to, stream, width, height)
            : cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)ceil(width), (int)ceil(height));
    if (format == SVG) cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PT);
    cairo_status_t status = draw_on(surface, figure, scale);
    if (!status && format == PNG) status = pack_png(surface, stream);
    cairo_surface_finish(surface);
    if (!status) status = cairo_surface_status(surface);
    cairo_surface_destroy(surface);
    return status;
}

/* An SVG gets its description just inside the root element. */
static cairo_status_t write_figure(const viz_figure *figure, file_format format, FILE *stream) {
    if (format != SVG) return write_plain(figure, format, stream);
    char *text = NULL;
    size_t size = 0;
    FILE *memory = open_memstream(&text, &size);
    if (!memory) return CAIRO_STATUS_NO_MEMORY;
    cairo_status_t status = write_plain(figure, SVG, memory);
    const bool kept = !ferror(memory);
    const char *root = fclose(memory) == 0 && kept ? strstr(text, "<svg") : NULL;
    const char *end = root ? strchr(root, '>') : NULL;
    if (end) {
        fwrite(text, 1, (size_t)(end + 1 - text), stream);
        describe(figure, stream);
        fputs(end + 1, stream);
    } else if (!status) status = CAIRO_STATUS_NO_MEMORY;
    free(text);
    return status;
}

static bool finish(sky_file *file, cairo_status_t status, sky_error *error) {
    if (!status) return sky_file_commit(file, error);
    sky_file_discard(file);
    return sky_fail(error, "%s: cannot draw: %s", file->path, cairo_status_to_string(status));
}

bool viz_png_save(cairo_surface_t *image, const char *path, sky_error *error) {
    sky_file file;
    return sky_file_open(&file, path, error) && finish(&file, pack_png(image, file.stream), error);
}

bool viz_figure_save(viz_figure *figure, const viz_target *target, const char *name,
                     sky_error *error) {
    static const char *const endings[] = {[PNG] = "png", [SVG] = "svg", [PDF] = "pdf"};
    if (!figure->subtitle) figure->subtitle = target->subject;
    if (target->title) figure->title = target->title;
    if (target->title && !*target->title) figure->title = figure->subtitle = NULL;
    bool saved = !figure->arena.failed || sky_out_of_memory(error);
    for (file_format i = PNG; saved && figure->count && i <= (target->pdf ? PDF : SVG); i++) {
        char path[SKY_MAX_PATH + 64];
        snprintf(path, sizeof path, "%s/%s.%s", target->folder, name, endings[i]);
        sky_file file;
        saved = sky_file_open(&file, path, error) &&
                finish(&file, write_figure(figure, i, file.stream), error);
    }
    viz_figure_free(figure);
    return saved;
}
