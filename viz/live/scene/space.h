/* From joint positions to points in space, and from those to the screen. */
#ifndef VIZ_SPACE_H
#define VIZ_SPACE_H

#include "viz/live/scene/scene.h"

#include <cglm/struct.h>

typedef struct viz_placed_bone {
    vec3s rest; /* its origin before it slides */
    vec3s origin;
    vec3s axis;
} viz_placed_bone;

/* Fill bones [skeleton->count] for the pose q. */
void viz_place_bones(const sky_skeleton *skeleton, const double *q, viz_placed_bone *bones);

/* Widen the scene's box to hold a point. */
void viz_scene_frame(viz_scene *scene, vec3s point);

#define VIZ_FLOOR_SHARE 0.7F /* the radius of the floor, as a share of the camera's size */

typedef struct viz_camera {
    mat4s view;
    vec3s target;
    float size; /* the radius of what is in view */
    viz_point centre;
    double focal; /* in pixels */
} viz_camera;

/* `least_size` keeps it from closing in on a mechanism that has not moved yet. */
viz_camera viz_camera_for(const viz_scene *scene, viz_rect view, float least_size);

typedef struct viz_seen {
    viz_point at;
    double depth;
    double scale; /* pixels to a metre there */
} viz_seen;

viz_seen viz_see(const viz_camera *camera, vec3s point);

/* solids.c */
typedef struct viz_solid {
    vec3s from, to;
    float radius;
    viz_rgb colour;
    bool flat_ends; /* a cylinder; otherwise a capsule */
} viz_solid;

/* Shade them from back to front. */
enum { VIZ_MAX_SOLIDS = 3 * SKY_MAX_BONES + 2 };
void viz_draw_solids(const viz_canvas *canvas, const viz_camera *camera, const viz_solid *solids,
                     size_t count);

/* Draw their outlines as one translucent shape. */
void viz_draw_silhouette(const viz_canvas *canvas, const viz_camera *camera,
                         const viz_solid *solids, size_t count, viz_rgb colour, double opacity);

#endif
