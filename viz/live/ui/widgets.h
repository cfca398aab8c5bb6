/* Buttons, sliders and cards. Each draws itself and notes where it lies, and input is matched
 * against those notes. */
#ifndef VIZ_WIDGETS_H
#define VIZ_WIDGETS_H

#include "viz/chart/text.h"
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

static inline viz_font viz_plain(double size, viz_colour colour, viz_align align) {
    return (viz_font){.size = size, .colour = viz_shade(colour), .align = align};
}

static inline viz_rgb viz_ink_of(const viz_ui *ui, viz_control control) {
    return ui->disabled[control] ? viz_dark.axis : viz_dark.ink;
}

static inline viz_point viz_middle_left(viz_rect r) { return (viz_point){r.x, r.y + r.h / 2}; }
static inline viz_point viz_middle_right(viz_rect r) {
    return (viz_point){viz_right(r), r.y + r.h / 2};
}

/* Take a slice off one side of `rest`, and then a gap. */
viz_rect viz_cut_top(viz_rect *rest, double height, double gap);
viz_rect viz_cut_bottom(viz_rect *rest, double height, double gap);
viz_rect viz_cut_left(viz_rect *rest, double width, double gap);
viz_rect viz_cut_right(viz_rect *rest, double width, double gap);

/* Note a control's place. True if it is the one in use or under the pointer. */
bool viz_region_add(viz_ui *ui, viz_control control, size_t index, viz_rect rect);
void viz_region_tip(viz_ui *ui, const char *tip); /* for the latest region */
viz_region viz_region_at(const viz_ui *ui, viz_point point);
viz_rect viz_region_find(const viz_ui *ui, viz_control control, size_t index);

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

/* A large value, with its unit (may be NULL), over its name. */
void viz_tile(const viz_ui *ui, viz_rect tile, const char *name, const char *value,
              const char *unit);

/* Dim text in the middle of a place that has nothing else to show. */
void viz_placeholder(const viz_ui *ui, viz_rect place, const char *text);

/* A row with a slider and a value that can be typed. `place` is in [0, 1]. */
void viz_slider_row(viz_ui *ui, size_t index, viz_rect row, const char *value, double place);

enum { VIZ_KNOB_REACH = 9 }; /* a press this near to its middle grabs a knob */

/* The part of a slider's region over which its knob travels. */
static inline viz_rect viz_slider_track(viz_rect region) { return viz_inset(region, 8, 0); }

#endif
