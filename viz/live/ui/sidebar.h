/* The controls on the left: case and trial, joint, controller, learner and plant. */
#ifndef VIZ_SIDEBAR_H
#define VIZ_SIDEBAR_H

#include "viz/live/ui/state.h"

void viz_draw_sidebar(viz_app *app, viz_rect card);

#endif
