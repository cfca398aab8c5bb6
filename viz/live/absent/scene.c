/* In place of viz/live/scene, in a build without cglm. */
#include "viz/live/scene/scene.h"

#include "viz/chart/canvas.h"

void viz_scene_draw(viz_scene *scene, const viz_canvas *canvas, viz_rect view,
                    const sky_skeleton *skeleton, const viz_poses *poses, size_t selected) {
    (void)scene, (void)skeleton, (void)poses, (void)selected;
    viz_text(canvas, (viz_font){.size = 12, .colour = canvas->theme->muted, .align = VIZ_CENTRE},
             viz_centre(view), "The 3-D view needs a build with cglm");
}
