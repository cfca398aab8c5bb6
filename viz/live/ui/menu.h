/* The drop-down menus: of cases, learners, plots, joints and the map's inputs. */
#ifndef VIZ_MENU_H
#define VIZ_MENU_H

#include "viz/live/ui/state.h"

viz_label viz_joint_name(const viz_app *app, size_t joint);

/* Of the menu that is open. */
typedef struct viz_menu_item {
    viz_label name;
    bool chosen;
} viz_menu_item;

size_t viz_menu_count(const viz_app *app);
viz_menu_item viz_menu_item_at(const viz_app *app, size_t item);
void viz_draw_menu(viz_app *app);

#endif
