/* The linearised loop: its poles. */
#ifndef VIZ_STABILITY_H
#define VIZ_STABILITY_H

#include "viz/live/ui/state.h"

void viz_draw_poles(viz_app *app, viz_rect box);

#endif
