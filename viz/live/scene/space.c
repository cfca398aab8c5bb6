#include "viz/live/scene/space.h"

static const float FAR_AWAY = 1e6F; /* a diverging run is drawn no further out than this */

static vec3s vector(const double *v) { return (vec3s){{(float)v[0], (float)v[1], (float)v[2]}}; }

void viz_place_bones(const sky_skeleton *skeleton, const double *q, viz_placed_bone *bones) {
    versors turns[SKY_MAX_BONES];
    for (size_t i = 0; i < skeleton->count; i++) {
        const sky_bone *bone = &skeleton->bones[i];
        const versors outer = i ? turns[bone->parent] : glms_quat_identity();
        const vec3s base = i ? bones[bone->parent].origin : glms_vec3_zero();
        const double *r = bone->rotation;
        turns[i] = glms_quat_mul(
            outer, glms_quat_init((float)r[1], (float)r[2], (float)r[3], (float)r[0]));
        viz_placed_bone *placed = &bones[i];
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

void viz_scene_frame(viz_scene *scene, vec3s point) {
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
    const double across =
        fmax(hypot(high[0] - low[0], high[1] - low[1]) / 2, VIZ_FLOOR_SHARE * size);
    const double up =
        (high[2] - low[2]) / 2 * cos(scene->elevation) + across * fabs(sin(scene->elevation));
    return 0.5 * fmin(view.w / (across + margin), 0.95 * view.h / (up + margin));
}

viz_camera viz_camera_for(const viz_scene *scene, viz_rect view, float least_size) {
    static const float DISTANCE = 5; /* in radii: a mild perspective */
    const vec3s low = vector(scene->low), high = vector(scene->high);
    viz_camera camera = {.target = glms_vec3_center(low, high),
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

viz_seen viz_see(const viz_camera *camera, vec3s point) {
    const vec3s seen = glms_mat4_mulv3(camera->view, point, 1);
    const double depth = fmax(-seen.z, 0.2 * camera->size), scale = camera->focal / depth;
    return (viz_seen){{viz_clamp(camera->centre.x + scale * seen.x, -2e4, 2e4),
                       viz_clamp(camera->centre.y - scale * seen.y, -2e4, 2e4)},
                      depth,
                      scale};
}
