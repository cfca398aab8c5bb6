#include "viz/live/scene/space.h"

enum { LINK = 0xc3cad6, JOINT = 0x5a6678, RAIL = 0x4b5462 };

typedef struct body {
    size_t count;
    viz_solid solids[VIZ_MAX_SOLIDS];
} body;

typedef struct stage {
    const viz_scene *scene;
    const viz_canvas *canvas;
    const sky_skeleton *skeleton;
    viz_camera camera;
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
    shape->solids[shape->count++] = (viz_solid){from, to, radius, colour, flat_ends};
}

/* A rail runs along the axis as far as anything in the scene has been, and a little further. */
static void add_rail(const stage *set, const viz_placed_bone *placed, body *shape) {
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

static void add_joint(body *shape, const viz_placed_bone *placed, float radius, viz_rgb colour) {
    const vec3s half = glms_vec3_scale(placed->axis, 0.85F * radius);
    add(shape, glms_vec3_sub(placed->origin, half), glms_vec3_add(placed->origin, half), radius,
        colour, true);
}

static void build(const stage *set, const double *q, size_t selected, bool ghost, body *shape) {
    const sky_skeleton *skeleton = set->skeleton;
    const viz_rgb accent = set->canvas->theme->colours[VIZ_BLUE];
    viz_placed_bone bones[SKY_MAX_BONES];
    viz_place_bones(skeleton, q, bones);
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
    const viz_point at = viz_see(&set->camera, point).at;
    cairo_line_to(set->canvas->cr, at.x, at.y);
}

/* A round patch of grid. */
static void draw_floor(const stage *set) {
    enum { HALF = 5, CORNERS = 48 };
    const vec3s centre = {{set->camera.target.x, set->camera.target.y, set->floor}};
    const float radius = VIZ_FLOOR_SHARE * set->camera.size;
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
    for (viz_solid *solid = shape.solids; solid < shape.solids + shape.count; solid++) {
        solid->from.z = solid->to.z = set->floor;
        solid->radius *= 0.7F;
        solid->flat_ends = false;
    }
    viz_draw_silhouette(set->canvas, &set->camera, shape.solids, shape.count, 0x000000, 0.3);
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
    viz_placed_bone bones[SKY_MAX_BONES];
    for (size_t i = 0; i < count; i++) {
        viz_place_bones(skeleton, poses[i], bones);
        path[i] = bones[skeleton->tool].origin;
        viz_scene_frame(scene, path[i]);
        for (size_t bone = 0; i == 0 && bone < skeleton->count; bone++)
            viz_scene_frame(scene, bones[bone].origin);
    }
}

void viz_scene_draw(viz_scene *scene, const viz_canvas *canvas, viz_rect view,
                    const sky_skeleton *skeleton, const viz_poses *poses, size_t selected) {
    if (poses->count == 0 || skeleton->count == 0) return;
    vec3s path[VIZ_TRAIL], wanted[VIZ_TRAIL];
    follow_tool(scene, skeleton, poses->q, poses->count, path);
    follow_tool(scene, skeleton, poses->reference, poses->count, wanted);
    const float reach = reach_of(skeleton);
    stage set = {scene, canvas, skeleton, viz_camera_for(scene, view, 0.45F * reach), 0, 0};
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
    viz_draw_silhouette(canvas, &set.camera, ghost.solids, ghost.count,
                        canvas->theme->colours[VIZ_ORANGE], 0.5);
    viz_draw_solids(canvas, &set.camera, actual.solids, actual.count);
    viz_unclip(canvas);
}
