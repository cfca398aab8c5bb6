/* The cards on the right: the mechanism, and the loop or what is learned. */
#ifndef VIZ_CARDS_H
#define VIZ_CARDS_H

#include "viz/live/ui/state.h"

/* The lower card is this high, and the mechanism has what is left, if that is enough. */
void viz_draw_cards(viz_app *app, viz_rect column, double lower);

#endif
