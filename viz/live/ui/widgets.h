/* Text, buttons and cards. Each draws itself and notes where it lies, and input is matched
 * against those notes. */
#ifndef VIZ_WIDGETS_H
#define VIZ_WIDGETS_H

#include "viz/chart/plot.h"
#include "viz/live/ui/controls.h"

enum { VIZ_MAX_REGIONS = 512 };

typedef struct viz_region {
    viz_control control;
    size_t index;
    viz_rect rect;
    const char *tip; /* in place of the help of its key; valid while the frame is drawn */
} viz_region;

typedef struct viz_ui {
    viz_canvas canvas;
    viz_rect page;
    size_t region_count;
    viz_region regions[VIZ_MAX_REGIONS]; /* later ones lie on top */
    viz_point pointer;
    viz_region hovered, held, editing;
    char typed[24];
    bool disabled[VIZ_CONTROL_COUNT]; /* drawn dim */
} viz_ui;

enum {
    VIZ_BACKGROUND = 0x0f1216,
    VIZ_SURFACE = 0x272d38, /* of a control */
    VIZ_RAISED = 0x353d4b,  /* of one under the pointer */
    VIZ_ACCENT = 0x2f74c0,
    VIZ_RADIUS = 5,
    VIZ_GAP = 8,      /* between cards */
    VIZ_PADDING = 12, /* inside a card */
};

static inline viz_rgb viz_shade(viz_colour colour) { return viz_dark.colours[colour]; }

/* Names often differ only at their end, so that is kept if they must be shortened. */
static inline viz_font viz_plain(double size, viz_colour colour, viz_align align) {
    return (viz_font){size, viz_shade(colour), align, .keep_end = true};
}

static inline viz_font viz_bold(double size) {
    return (viz_font){size, viz_dark.ink, .bold = true};
}

/* Take a slice off one side of `rest`, and then a gap. */
viz_rect viz_cut_top(viz_rect *rest, double height, double gap);
viz_rect viz_cut_bottom(viz_rect *rest, double height, double gap);
viz_rect viz_cut_left(viz_rect *rest, double width, double gap);
viz_rect viz_cut_right(viz_rect *rest, double width, double gap);
viz_rect viz_cut_even(viz_rect *rest, size_t parts); /* the left one of so many buttons */

/* Write a line that fits the row, and return what is left of the row beside it. */
viz_rect viz_write(const viz_ui *ui, viz_rect row, viz_font font, const char *format, ...)
    SKY_PRINTF(4, 5);

/* A dot at the left of the row, likewise. */
viz_rect viz_bullet(const viz_ui *ui, viz_rect row, viz_rgb colour);

/* Write as many lines as it takes, off the top of `rest`. */
void viz_wrap(const viz_ui *ui, viz_rect *rest, viz_font font, const char *text);

/* Note a control's place. True if it is the one in use or under the pointer. */
bool viz_region_add(viz_ui *ui, viz_control control, size_t index, viz_rect rect);
void viz_region_tip(viz_ui *ui, const char *tip); /* for the latest region */
viz_region viz_region_at(const viz_ui *ui, viz_point point);
viz_rect viz_region_find(const viz_ui *ui, viz_control control, size_t index);

/* A place that only has a tip, and a control with no look of its own but to light up. */
void viz_hint(viz_ui *ui, viz_rect rect, const char *tip);
void viz_link(viz_ui *ui, viz_control control, size_t index, viz_rect rect);

/* These return the room inside. A pop-up stands out from what lies under it. */
viz_rect viz_card(const viz_ui *ui, viz_rect rect);
viz_rect viz_popup(const viz_ui *ui, viz_rect rect, viz_rgb edge);

/* A title at the left of the row, with an optional remark at its right. */
void viz_heading(const viz_ui *ui, viz_rect row, const char *title, const char *remark);

void viz_button(viz_ui *ui, viz_control control, size_t index, viz_rect rect, const char *label,
                bool on);
void viz_switch(viz_ui *ui, viz_control control, viz_rect row, const char *label, bool on);
void viz_menu_button(viz_ui *ui, viz_menu menu, viz_rect rect, const char *label);

/* A number that can be typed over. */
void viz_value_box(viz_ui *ui, viz_control control, size_t index, viz_rect box, const char *value);

/* A large value and its unit, over its name. */
void viz_tile(const viz_ui *ui, viz_rect tile, const char *name, const char *value,
              const char *unit);

/* A plot that fills the box. */
void viz_show_plot(const viz_ui *ui, const viz_panel *panel, viz_rect box);

#endif
