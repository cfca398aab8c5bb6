/* Capsules and cylinders, shaded with gradients. */
#include "viz/live/scene/space.h"

#include <stdlib.h>

typedef struct outline {
    const viz_solid *solid;
    viz_seen near, far;
    double angle;  /* on the screen, from the near end to the far one */
    double squash; /* of the ends: 1 when they are round */
} outline;

static outline outline_of(const viz_camera *camera, const viz_solid *solid) {
    const viz_seen a = viz_see(camera, solid->from), b = viz_see(camera, solid->to);
    outline shape = {solid, a.depth < b.depth ? a : b, a.depth < b.depth ? b : a, 0, 1};
    shape.angle = atan2(shape.far.at.y - shape.near.at.y, shape.far.at.x - shape.near.at.x);
    if (solid->flat_ends)
        shape.squash = viz_clamp(
            fabs(a.depth - b.depth) / glms_vec3_distance(solid->from, solid->to), 0.02, 1);
    return shape;
}

static void trace_end(cairo_t *cr, const outline *shape, viz_seen end, double from, double to) {
    cairo_matrix_t before;
    cairo_get_matrix(cr, &before);
    cairo_translate(cr, end.at.x, end.at.y);
    cairo_rotate(cr, shape->angle);
    cairo_scale(cr, shape->squash, 1);
    cairo_arc(cr, 0, 0, viz_clamp(shape->solid->radius * end.scale, 0.5, 1e3), from, to);
    cairo_set_matrix(cr, &before);
}

static void trace_outline(cairo_t *cr, const outline *shape) {
    cairo_new_sub_path(cr);
    trace_end(cr, shape, shape->far, -M_PI_2, M_PI_2);
    trace_end(cr, shape, shape->near, M_PI_2, 3 * M_PI_2);
    cairo_close_path(cr);
}

static void add_stop(cairo_pattern_t *gradient, double place, viz_rgb colour) {
    cairo_pattern_add_color_stop_rgb(gradient, place, (colour >> 16 & 255) / 255.0,
                                     (colour >> 8 & 255) / 255.0, (colour & 255) / 255.0);
}

/* Across the solid, lit from the upper left. */
static cairo_pattern_t *shading(const outline *shape) {
    const double side = cos(shape->angle) - 0.6 * sin(shape->angle) > 0 ? 1 : -1;
    const double radius = side * viz_clamp(shape->solid->radius * shape->near.scale, 0.5, 1e3);
    const viz_point across = {-sin(shape->angle) * radius, cos(shape->angle) * radius};
    const viz_point at = shape->near.at;
    cairo_pattern_t *gradient = cairo_pattern_create_linear(at.x - across.x, at.y - across.y,
                                                            at.x + across.x, at.y + across.y);
    const viz_rgb colour = shape->solid->colour;
    add_stop(gradient, 0, viz_mix(colour, 0, 0.15));
    add_stop(gradient, 0.28, viz_mix(colour, 0xffffff, 0.4));
    add_stop(gradient, 0.6, viz_mix(colour, 0, 0.1));
    add_stop(gradient, 1, viz_mix(colour, 0, 0.55));
    return gradient;
}

static void draw_solid(const viz_canvas *canvas, const outline *shape) {
    cairo_pattern_t *gradient = shading(shape);
    trace_outline(canvas->cr, shape);
    cairo_set_source(canvas->cr, gradient);
    cairo_fill(canvas->cr);
    cairo_pattern_destroy(gradient);
    if (!shape->solid->flat_ends) return;
    trace_end(canvas->cr, shape, shape->near, 0, 2 * M_PI);
    viz_paint(canvas, viz_mix(shape->solid->colour, 0xffffff, 0.12), 1);
    cairo_fill(canvas->cr);
}

/* A joint or a ball is drawn over the links that meet in it. */
static double depth_of(const outline *shape) {
    const double middle = (shape->near.depth + shape->far.depth) / 2;
    const bool link =
        !shape->solid->flat_ends && !glms_vec3_eqv(shape->solid->from, shape->solid->to);
    return link ? middle : middle - 3 * shape->solid->radius;
}

static int furthest_first(const void *a, const void *b) {
    const double left = depth_of(a), right = depth_of(b);
    return (left < right) - (left > right);
}

void viz_draw_solids(const viz_canvas *canvas, const viz_camera *camera, const viz_solid *solids,
                     size_t count) {
    outline shapes[VIZ_MAX_SOLIDS];
    for (size_t i = 0; i < count; i++) shapes[i] = outline_of(camera, &solids[i]);
    qsort(shapes, count, sizeof *shapes, furthest_first);
    for (size_t i = 0; i < count; i++) draw_solid(canvas, &shapes[i]);
}

void viz_draw_silhouette(const viz_canvas *canvas, const viz_camera *camera,
                         const viz_solid *solids, size_t count, viz_rgb colour, double opacity) {
    for (size_t i = 0; i < count; i++) {
        const outline shape = outline_of(camera, &solids[i]);
        trace_outline(canvas->cr, &shape);
    }
    viz_paint(canvas, colour, opacity);
    cairo_fill(canvas->cr);
}
