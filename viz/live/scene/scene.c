#include "viz/live/scene/scene.h"

#include <cglm/struct.h>
#include <stdlib.h>

/* ---- From joint positions to points in space, and from those to the screen ---- */

static const float FLOOR_SHARE = 0.7F; /* the floor's radius, over the camera's size */

typedef struct placed_bone {
    vec3s rest; /* its origin before it slides */
    vec3s origin;
    vec3s axis;
} placed_bone;

typedef struct lens {
    mat4s view;
    vec3s target;
    float size; /* the radius of what is in view */
    viz_point centre;
    double focal; /* in pixels */
} lens;

typedef struct projected {
    viz_point at;
    double depth;
    double scale; /* pixels to a metre there */
} projected;

static const float FAR_AWAY = 1e6F; /* a diverging run is drawn no further out than this */

static vec3s vector(const double *v) { return (vec3s){{(float)v[0], (float)v[1], (float)v[2]}}; }

/* Fill bones [skeleton->count] for the pose q. */
static void place_bones(const sky_skeleton *skeleton, const double *q, placed_bone *bones) {
    versors turns[SKY_MAX_BONES];
    for (size_t i = 0; i < skeleton->count; i++) {
        const sky_bone *bone = &skeleton->bones[i];
        const versors outer = i ? turns[bone->parent] : glms_quat_identity();
        const vec3s base = i ? bones[bone->parent].origin : glms_vec3_zero();
        const double *r = bone->rotation;
        turns[i] = glms_quat_mul(
            outer, glms_quat_init((float)r[1], (float)r[2], (float)r[3], (float)r[0]));
        placed_bone *placed = &bones[i];
        placed->rest = glms_vec3_add(base, glms_quat_rotatev(outer, vector(bone->offset)));
        placed->origin = placed->rest;
        placed->axis = glms_quat_rotatev(turns[i], vector(bone->axis));
        if (bone->motion == SKY_BONE_FIXED) continue;
        const float amount =
            (float)viz_clamp(bone->scale * q[bone->joint] + bone->shift, -FAR_AWAY, FAR_AWAY);
        if (bone->motion == SKY_BONE_SLIDES)
            placed->origin = glms_vec3_muladds(placed->axis, amount, placed->rest);
        else turns[i] = glms_quat_mul(turns[i], glms_quatv(amount, vector(bone->axis)));
    }
}

/* Widen the scene's box to hold a point. */
static void take_in(viz_scene *scene, vec3s point) {
    for (size_t i = 0; i < 3; i++) {
        const double value = viz_clamp(point.raw[i], -FAR_AWAY, FAR_AWAY);
        scene->low[i] = scene->framed ? fmin(scene->low[i], value) : value;
        scene->high[i] = scene->framed ? fmax(scene->high[i], value) : value;
    }
    scene->framed = true;
}

/* Pixels to a metre at which the scene and its floor fill the view, at any azimuth. */
static double fitting_scale(const viz_scene *scene, viz_rect view, double size) {
    const double *low = scene->low, *high = scene->high, margin = 0.14 * size;
    const double across = fmax(hypot(high[0] - low[0], high[1] - low[1]) / 2, FLOOR_SHARE * size);
    const double up =
        (high[2] - low[2]) / 2 * cos(scene->elevation) + across * fabs(sin(scene->elevation));
    return 0.5 * fmin(view.w / (across + margin), 0.95 * view.h / (up + margin));
}

/* `least_size` keeps it from closing in on a mechanism that has not moved yet. */
static lens camera_for(const viz_scene *scene, viz_rect view, float least_size) {
    static const float DISTANCE = 5; /* in radii: a mild perspective */
    const vec3s low = vector(scene->low), high = vector(scene->high);
    lens camera = {.target = glms_vec3_center(low, high),
                   .size = fmaxf(glms_vec3_distance(low, high) / 2, least_size),
                   .centre = viz_centre(view)};
    camera.focal = DISTANCE * camera.size * fitting_scale(scene, view, camera.size);
    const double level = cos(scene->elevation);
    const vec3s away = vector((double[]){level * cos(scene->azimuth), level * sin(scene->azimuth),
                                         sin(scene->elevation)});
    const vec3s eye =
        glms_vec3_muladds(away, DISTANCE * camera.size * (float)scene->distance, camera.target);
    camera.view = glms_lookat(eye, camera.target, (vec3s){{0, 0, 1}});
    return camera;
}

static projected project(const lens *camera, vec3s point) {
    const vec3s seen = glms_mat4_mulv3(camera->view, point, 1);
    const double depth = fmax(-seen.z, 0.2 * camera->size), scale = camera->focal / depth;
    return (projected){{viz_clamp(camera->centre.x + scale * seen.x, -2e4, 2e4),
                        viz_clamp(camera->centre.y - scale * seen.y, -2e4, 2e4)},
                       depth,
                       scale};
}

/* ---- Capsules and cylinders, shaded with gradients ---- */

enum { MAX_SOLIDS = 3 * SKY_MAX_BONES + 2 };

typedef struct rod {
    vec3s from, to;
    float radius;
    viz_rgb colour;
    bool flat_ends; /* a cylinder; otherwise a capsule */
} rod;

typedef struct body {
    size_t count;
    rod solids[MAX_SOLIDS];
} body;

typedef struct outline {
    const rod *solid;
    projected near, far;
    double angle;  /* on the screen, from the near end to the far one */
    double squash; /* of the ends: 1 when they are round */
} outline;

static outline outline_of(const lens *camera, const rod *solid) {
    const projected a = project(camera, solid->from), b = project(camera, solid->to);
    outline shape = {solid, a.depth < b.depth ? a : b, a.depth < b.depth ? b : a, 0, 1};
    shape.angle = atan2(shape.far.at.y - shape.near.at.y, shape.far.at.x - shape.near.at.x);
    if (solid->flat_ends)
        shape.squash = viz_clamp(
            fabs(a.depth - b.depth) / glms_vec3_distance(solid->from, solid->to), 0.02, 1);
    return shape;
}

static void trace_end(cairo_t *cr, const outline *shape, projected end, double from, double to) {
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

static void draw_solids(const viz_canvas *canvas, const lens *camera, const body *shape) {
    outline shapes[MAX_SOLIDS];
    for (size_t i = 0; i < shape->count; i++) shapes[i] = outline_of(camera, &shape->solids[i]);
    qsort(shapes, shape->count, sizeof *shapes, furthest_first);
    for (size_t i = 0; i < shape->count; i++) draw_solid(canvas, &shapes[i]);
}

/* Their outlines as one translucent shape. */
static void draw_silhouette(const viz_canvas *canvas, const lens *camera, const body *shape,
                            viz_rgb colour, double opacity) {
    for (size_t i = 0; i < shape->count; i++) {
        const outline edge = outline_of(camera, &shape->solids[i]);
        trace_outline(canvas->cr, &edge);
    }
    viz_paint(canvas, colour, opacity);
    cairo_fill(canvas->cr);
}

/* ---- The mechanism ---- */

enum { LINK = 0xc3cad6, JOINT = 0x5a6678, RAIL = 0x4b5462 };

typedef struct stage {
    const viz_scene *scene;
    const viz_canvas *canvas;
    const sky_skeleton *skeleton;
    lens camera;
    float thickness; /* a link's radius */
    float floor;
} stage;

/* The length of all links together, or 1 if that says nothing of the mechanism's size. */
static float reach_of(const sky_skeleton *skeleton) {
    double along[SKY_MAX_BONES] = {0}, longest = 0;
    for (size_t i = 1; i < skeleton->count; i++) {
        const double *offset = skeleton->bones[i].offset;
        along[i] = along[skeleton->bones[i].parent] + hypot(offset[0], hypot(offset[1], offset[2]));
        longest = fmax(longest, along[i]);
    }
    return longest > 1e-6 && longest < 1e6 ? (float)longest : 1;
}

static void add(body *shape, vec3s from, vec3s to, float radius, viz_rgb colour, bool flat_ends) {
    shape->solids[shape->count++] = (rod){from, to, radius, colour, flat_ends};
}

/* A rail runs along the axis as far as anything in the scene has been, and a little further. */
static void add_rail(const stage *set, const placed_bone *placed, body *shape) {
    float ends[2] = {-4 * set->thickness, 4 * set->thickness};
    for (size_t i = 0; i < 3; i++) {
        const float low = ((float)set->scene->low[i] - placed->rest.raw[i]) * placed->axis.raw[i];
        const float high = ((float)set->scene->high[i] - placed->rest.raw[i]) * placed->axis.raw[i];
        ends[0] += fminf(low, high);
        ends[1] += fmaxf(low, high);
    }
    add(shape, glms_vec3_muladds(placed->axis, ends[0], placed->rest),
        glms_vec3_muladds(placed->axis, ends[1], placed->rest), set->thickness / 2, RAIL, false);
}

static void add_joint(body *shape, const placed_bone *placed, float radius, viz_rgb colour) {
    const vec3s half = glms_vec3_scale(placed->axis, 0.85F * radius);
    add(shape, glms_vec3_sub(placed->origin, half), glms_vec3_add(placed->origin, half), radius,
        colour, true);
}

static void build(const stage *set, const double *q, size_t selected, bool ghost, body *shape) {
    const sky_skeleton *skeleton = set->skeleton;
    const viz_rgb accent = set->canvas->theme->colours[VIZ_BLUE];
    placed_bone bones[SKY_MAX_BONES];
    place_bones(skeleton, q, bones);
    shape->count = 0;
    for (size_t i = 1; i < skeleton->count; i++) {
        const sky_bone *bone = &skeleton->bones[i];
        const bool slides = bone->motion == SKY_BONE_SLIDES;
        const float radius = set->thickness * (1.2F - 0.5F * (float)i / (float)skeleton->count);
        const vec3s from = bones[bone->parent].origin;
        if (glms_vec3_distance(from, bones[i].rest) > radius / 10)
            add(shape, from, bones[i].rest, radius, LINK, false);
        if (slides && !ghost) add_rail(set, &bones[i], shape);
        if (bone->motion != SKY_BONE_FIXED)
            add_joint(shape, &bones[i], (slides ? 3 : 1.45F) * radius,
                      bone->joint == selected ? accent
                      : slides                ? LINK
                                              : JOINT);
    }
    const vec3s tool = bones[skeleton->tool].origin;
    add(shape, tool, tool, 1.3F * set->thickness, accent, false);
    for (size_t i = 0; ghost && i < shape->count; i++)
        shape->solids[i].radius += set->thickness / 5;
}

static void trace_to(const stage *set, vec3s point) {
    const viz_point at = project(&set->camera, point).at;
    cairo_line_to(set->canvas->cr, at.x, at.y);
}

/* A round patch of grid. */
static void draw_floor(const stage *set) {
    enum { HALF = 5, CORNERS = 48 };
    const vec3s centre = {{set->camera.target.x, set->camera.target.y, set->floor}};
    const float radius = FLOOR_SHARE * set->camera.size;
    for (int i = 0; i < CORNERS; i++) {
        const float angle = 2 * GLM_PIf * (float)i / CORNERS;
        trace_to(set, glms_vec3_muladds((vec3s){{cosf(angle), sinf(angle), 0}}, radius, centre));
    }
    viz_paint(set->canvas, 0x232933, 1);
    cairo_fill(set->canvas->cr);
    for (int i = 1 - HALF; i < HALF; i++)
        for (size_t axis = 0; axis < 2; axis++) {
            vec3s ends[2] = {centre, centre};
            const float aside = radius * (float)i / HALF,
                        half = sqrtf(radius * radius - aside * aside);
            ends[0].raw[axis] += aside, ends[1].raw[axis] += aside;
            ends[0].raw[1 - axis] -= half, ends[1].raw[1 - axis] += half;
            trace_to(set, ends[0]);
            trace_to(set, ends[1]);
            viz_stroke(set->canvas, 1, 0x323a47, 1);
        }
}

static void draw_shadow(const stage *set, body shape) {
    for (rod *solid = shape.solids; solid < shape.solids + shape.count; solid++) {
        solid->from.z = solid->to.z = set->floor;
        solid->radius *= 0.7F;
        solid->flat_ends = false;
    }
    draw_silhouette(set->canvas, &set->camera, &shape, 0x000000, 0.3);
}

/* It fades with age, in a few steps. */
static void draw_path(const stage *set, const vec3s *path, size_t count, viz_colour colour,
                      double width) {
    enum { PIECE = 20 };
    cairo_set_line_join(set->canvas->cr, CAIRO_LINE_JOIN_BEVEL); /* as good here, and quicker */
    cairo_set_line_cap(set->canvas->cr, CAIRO_LINE_CAP_BUTT);
    for (size_t start = 0; start + 1 < count; start += PIECE) {
        for (size_t i = start; i <= start + PIECE && i < count; i++) trace_to(set, path[i]);
        viz_stroke(set->canvas, width, set->canvas->theme->colours[colour],
                   1 - 0.9 * (double)start / VIZ_TRAIL);
    }
}

static void follow_tool(viz_scene *scene, const sky_skeleton *skeleton, const double *const *poses,
                        size_t count, vec3s *path) {
    placed_bone bones[SKY_MAX_BONES];
    for (size_t i = 0; i < count; i++) {
        place_bones(skeleton, poses[i], bones);
        path[i] = bones[skeleton->tool].origin;
        take_in(scene, path[i]);
        for (size_t bone = 0; i == 0 && bone < skeleton->count; bone++)
            take_in(scene, bones[bone].origin);
    }
}

void viz_scene_draw(viz_scene *scene, const viz_canvas *canvas, viz_rect view,
                    const sky_skeleton *skeleton, const viz_poses *poses, size_t selected) {
    if (poses->count == 0 || skeleton->count == 0) return;
    vec3s path[VIZ_TRAIL], wanted[VIZ_TRAIL];
    follow_tool(scene, skeleton, poses->q, poses->count, path);
    follow_tool(scene, skeleton, poses->reference, poses->count, wanted);
    const float reach = reach_of(skeleton);
    stage set = {scene, canvas, skeleton, camera_for(scene, view, 0.45F * reach), 0, 0};
    set.thickness = 0.045F * fminf(set.camera.size, reach);
    set.floor = scene->low[2] < 0 ? (float)scene->low[2] - 4 * set.thickness : 0;

    body ghost, actual;
    build(&set, poses->reference[0], selected, true, &ghost);
    build(&set, poses->q[0], selected, false, &actual);

    viz_clip(canvas, view);
    draw_floor(&set);
    draw_shadow(&set, actual);
    draw_path(&set, wanted, poses->count, VIZ_ORANGE, 1.2);
    draw_path(&set, path, poses->count, VIZ_BLUE, 2);
    draw_silhouette(canvas, &set.camera, &ghost, canvas->theme->colours[VIZ_ORANGE], 0.5);
    draw_solids(canvas, &set.camera, &actual);
    viz_unclip(canvas);
}
