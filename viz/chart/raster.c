/* Curves and dots, painted straight into the pixels of the window. */
#include "viz/chart/plot.h"

#include <math.h>
#include <stdlib.h>

enum { SLICES = 4, MAX_REACH = 64 }; /* upright slices to a pixel; and to a pen's radius at most */

/* The pixels of an area. */
typedef struct target {
    cairo_surface_t *surface;
    uint32_t *pixels;
    ptrdiff_t stride;
    int left, top, right, bottom;
} target;

typedef struct slice {
    float top, bottom; /* in the surface's pixels; empty if top > bottom */
} slice;

static const slice EMPTY = {1e9F, -1e9F};

struct viz_ribbon {
    target target;
    double scale;
    int count;
    slice slices[]; /* [count], with MAX_REACH more on each side */
};

static target target_of(const viz_canvas *canvas, viz_rect area) {
    cairo_surface_t *surface = cairo_get_target(canvas->cr);
    cairo_surface_flush(surface);
    const double width = cairo_image_surface_get_width(surface), scale = canvas->scale;
    const double height = cairo_image_surface_get_height(surface);
    return (target){surface,
                    (uint32_t *)cairo_image_surface_get_data(surface),
                    cairo_image_surface_get_stride(surface) / 4,
                    (int)viz_clamp(area.x * scale + 0.5, 0, width),
                    (int)viz_clamp(area.y * scale + 0.5, 0, height),
                    (int)viz_clamp(viz_right(area) * scale + 0.5, 0, width),
                    (int)viz_clamp(viz_bottom(area) * scale + 0.5, 0, height)};
}

/* `share` is out of 256. Red and blue mix in one multiplication. */
static void blend(uint32_t *pixel, viz_rgb colour, uint32_t share) {
    const uint32_t outer = (*pixel & 0xff00ff) * (256 - share) + (colour & 0xff00ff) * share;
    const uint32_t green = (*pixel & 0xff00) * (256 - share) + (colour & 0xff00) * share;
    *pixel = 0xff000000 | (outer >> 8 & 0xff00ff) | (green >> 8 & 0xff00);
}

static float least(float a, float b) { return a < b ? a : b; }
static float most(float a, float b) { return a > b ? a : b; }

viz_ribbon *viz_ribbon_create(const viz_canvas *canvas, viz_rect area) {
    const target pixels = target_of(canvas, area);
    const int count = pixels.right > pixels.left ? (pixels.right - pixels.left) * SLICES : 0;
    viz_ribbon *ribbon = malloc(sizeof *ribbon + (size_t)(count + 2 * MAX_REACH) * sizeof(slice));
    if (!ribbon) return NULL;
    *ribbon = (viz_ribbon){pixels, canvas->scale, count};
    for (int i = 0; i < count + 2 * MAX_REACH; i++) ribbon->slices[i] = EMPTY;
    return ribbon;
}

void viz_ribbon_add(viz_ribbon *ribbon, viz_point a, viz_point b) {
    const viz_point from = a.x <= b.x ? a : b, to = a.x <= b.x ? b : a;
    const double x0 = (from.x * ribbon->scale - ribbon->target.left) * SLICES;
    const double x1 = (to.x * ribbon->scale - ribbon->target.left) * SLICES;
    if (x1 < 0 || x0 >= ribbon->count) return;
    const double y0 = from.y * ribbon->scale, y1 = to.y * ribbon->scale;
    const double slope = x1 > x0 ? (y1 - y0) / (x1 - x0) : 0;
    for (int i = x0 > 0 ? (int)x0 : 0; i <= x1 && i < ribbon->count; i++) {
        const float enters = (float)(i > x0 ? y0 + (i - x0) * slope : y0);
        const float leaves = (float)(i + 1 < x1 ? y0 + (i + 1 - x0) * slope : y1);
        slice *held = &ribbon->slices[MAX_REACH + i];
        held->top = least(held->top, least(enters, leaves));
        held->bottom = most(held->bottom, most(enters, leaves));
    }
}

/* A round pen: how far it reaches sideways, in slices, and up and down at each of them. */
typedef struct nib {
    int reach;
    float heights[MAX_REACH + 1];
} nib;

static nib nib_of(double radius) {
    nib pen = {(int)viz_clamp(radius * SLICES - 0.5, 0, MAX_REACH), {0}};
    for (int i = 0; i <= pen.reach; i++)
        pen.heights[i] = (float)sqrt(fmax(radius * radius - pow((double)i / SLICES, 2), 0));
    return pen;
}

static slice under_pen(const slice *centre, const nib *pen) {
    slice inked = EMPTY;
    for (int i = -pen->reach; i <= pen->reach; i++) {
        inked.top = least(inked.top, centre[i].top - pen->heights[abs(i)]);
        inked.bottom = most(inked.bottom, centre[i].bottom + pen->heights[abs(i)]);
    }
    return inked;
}

static void paint_column(const target *pixels, int x, const slice *slices, viz_rgb colour,
                         float strength) {
    slice any = slices[0], all = slices[0];
    for (int i = 1; i < SLICES; i++) {
        any = (slice){least(any.top, slices[i].top), most(any.bottom, slices[i].bottom)};
        all = (slice){most(all.top, slices[i].top), least(all.bottom, slices[i].bottom)};
    }
    const int end = (int)least(any.bottom + 1, (float)pixels->bottom);
    for (int y = (int)most(any.top, (float)pixels->top); y < end; y++) {
        const float above = (float)y, below = above + 1;
        float covered = above >= all.top && below <= all.bottom ? SLICES : 0;
        if (covered == 0)
            for (int i = 0; i < SLICES; i++)
                covered += most(least(slices[i].bottom, below) - most(slices[i].top, above), 0);
        blend(pixels->pixels + y * pixels->stride + x, colour, (uint32_t)(covered * strength));
    }
}

/* Dashes go by length along the curve, but steep slices are spared, so that no spike is cut out. */
static void cut_gaps(viz_ribbon *ribbon) {
    const float period = (float)(10 * ribbon->scale), width = 1.0F / SLICES;
    float along = 0;
    for (slice *next = ribbon->slices + MAX_REACH;
         next < ribbon->slices + MAX_REACH + ribbon->count; next++) {
        const float height = most(next->bottom - next->top, 0);
        along += height < 2 ? sqrtf(width * width + height * height) : width;
        if (along >= period) along -= period;
        if (along > 0.4F * period && height < 2) *next = EMPTY;
    }
}

void viz_ribbon_finish(viz_ribbon *ribbon, double width, bool dashed, viz_rgb colour,
                       double opacity) {
    const target *pixels = &ribbon->target;
    slice *next = ribbon->slices + MAX_REACH;
    if (dashed) cut_gaps(ribbon);
    const nib pen = nib_of(width / 2 * ribbon->scale);
    for (int x = pixels->left; x < pixels->right; x++) {
        slice inked[SLICES];
        for (int i = 0; i < SLICES; i++) inked[i] = under_pen(next++, &pen);
        paint_column(pixels, x, inked, colour, (float)(opacity * 256 / SLICES));
    }
    cairo_surface_mark_dirty(pixels->surface);
    free(ribbon);
}

void viz_raster_dot(const viz_canvas *canvas, viz_rect area, viz_point at, double radius,
                    viz_rgb colour, double opacity) {
    const target pixels = target_of(canvas, area);
    const double cx = at.x * canvas->scale - 0.5, cy = at.y * canvas->scale - 0.5;
    const double edge = radius * canvas->scale + 0.5;
    const int left = (int)viz_clamp(cx - edge + 1, pixels.left, pixels.right);
    const int top = (int)viz_clamp(cy - edge + 1, pixels.top, pixels.bottom);
    for (int y = top; y < cy + edge && y < pixels.bottom; y++)
        for (int x = left; x < cx + edge && x < pixels.right; x++) {
            const double inside = edge - sqrt((x - cx) * (x - cx) + (y - cy) * (y - cy));
            blend(pixels.pixels + y * pixels.stride + x, colour,
                  (uint32_t)(256 * opacity * viz_clamp(inside, 0, 1)));
        }
    cairo_surface_mark_dirty(pixels.surface);
}
