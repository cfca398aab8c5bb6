/* The linearised loop: its margins with a Bode plot, and its poles. */
#ifndef VIZ_STABILITY_H
#define VIZ_STABILITY_H

#include "viz/live/ui/state.h"

void viz_draw_margins(viz_app *app, viz_rect box);
void viz_draw_poles(viz_app *app, viz_rect box);

#endif
