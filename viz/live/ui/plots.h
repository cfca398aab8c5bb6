/* The column of plots over time, with its buttons and the read-out under the pointer. */
#ifndef VIZ_PLOTS_H
#define VIZ_PLOTS_H

#include "viz/live/ui/state.h"

void viz_draw_plots(viz_app *app, viz_rect card);

#endif
