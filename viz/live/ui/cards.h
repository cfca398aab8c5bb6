/* The cards on the right: the mechanism, and the loop or what is learned. */
#ifndef VIZ_CARDS_H
#define VIZ_CARDS_H

#include "viz/live/ui/state.h"

void viz_draw_cards(viz_app *app, viz_rect column);

#endif
