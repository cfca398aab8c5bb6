/* The mechanism in 3-D beside a ghost at the reference, seen through an orbit camera. */
#ifndef VIZ_SCENE_H
#define VIZ_SCENE_H

#include "sim/plant/skeleton.h"
#include "viz/chart/canvas.h"

typedef struct viz_scene {
    double azimuth, elevation; /* of the camera, in radians */
    double distance;           /* as a multiple of the one at which all is in view */
    bool framed;
    double low[3], high[3]; /* if framed: the box around all that has been drawn */
} viz_scene;

static inline viz_scene viz_scene_start(void) {
    return (viz_scene){.azimuth = -1.1, .elevation = 0.28, .distance = 1};
}

enum { VIZ_TRAIL = 160 };

/* The pose to draw, and then those before it, for the tool's path. Each is [joints]. */
typedef struct viz_poses {
    size_t count;
    const double *q[VIZ_TRAIL];
    const double *reference[VIZ_TRAIL];
} viz_poses;

/* The joint `selected` is highlighted, if there is such a joint. */
void viz_scene_draw(viz_scene *scene, const viz_canvas *canvas, viz_rect view,
                    const sky_skeleton *skeleton, const viz_poses *poses, size_t selected);

#endif
