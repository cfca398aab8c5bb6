/* The whole picture: where each part lies, the bars around them and what pops up over them. */
#ifndef VIZ_FRAME_H
#define VIZ_FRAME_H

#include "viz/live/ui/state.h"

void viz_draw_frame(viz_app *app);

/* Whether a control can do anything now. */
bool viz_is_enabled(const viz_app *app, viz_control control);

/* Draw it last, once the frame has settled what lies under the pointer. */
void viz_draw_tip(viz_app *app);

#endif
