/* The drop-down menus: of learners, joints and the map's inputs. */
#ifndef VIZ_MENU_H
#define VIZ_MENU_H

#include "viz/live/ui/state.h"

viz_label viz_joint_name(const viz_app *app, size_t joint);

/* Of the menu that is open. */
size_t viz_menu_count(const viz_app *app);
size_t viz_menu_chosen(const viz_app *app);
void viz_draw_menu(viz_app *app);

#endif
