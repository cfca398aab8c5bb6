/* The card above the plots: the scores of this trial, and of all trials. */
#ifndef VIZ_SCORES_H
#define VIZ_SCORES_H

#include "viz/live/ui/state.h"

/* It takes the height that it needs off the top of the column. */
void viz_draw_scores(viz_app *app, viz_rect *column);

#endif
