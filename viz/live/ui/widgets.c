#include "viz/live/ui/widgets.h"

#include <math.h>

viz_rect viz_cut_top(viz_rect *rest, double height, double gap) {
    const viz_rect slice = {rest->x, rest->y, rest->w, height};
    rest->y += height + gap;
    rest->h -= height + gap;
    return slice;
}

viz_rect viz_cut_bottom(viz_rect *rest, double height, double gap) {
    const viz_rect slice = {rest->x, viz_bottom(*rest) - height, rest->w, height};
    rest->h -= height + gap;
    return slice;
}

viz_rect viz_cut_left(viz_rect *rest, double width, double gap) {
    const viz_rect slice = {rest->x, rest->y, width, rest->h};
    rest->x += width + gap;
    rest->w -= width + gap;
    return slice;
}

viz_rect viz_cut_right(viz_rect *rest, double width, double gap) {
    const viz_rect slice = {viz_right(*rest) - width, rest->y, width, rest->h};
    rest->w -= width + gap;
    return slice;
}

viz_rect viz_cut_even(viz_rect *rest, size_t parts) {
    return viz_cut_left(rest, (rest->w + 4) / (double)parts - 4, 4);
}

viz_rect viz_write(const viz_ui *ui, viz_rect row, viz_font font, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    font.limit = fmax(row.w, 1);
    const viz_point at = {row.x + row.w * font.align / 2, viz_centre(row).y};
    const double width = viz_text(&ui->canvas, font, at, text);
    (font.align == VIZ_RIGHT ? viz_cut_right : viz_cut_left)(&row, width, 8);
    return row;
}

viz_rect viz_bullet(const viz_ui *ui, viz_rect row, viz_rgb colour) {
    viz_dot(&ui->canvas, viz_centre(viz_cut_left(&row, 8, 6)), 3.5, colour, 1);
    return row;
}

void viz_wrap(const viz_ui *ui, viz_rect *rest, viz_font font, const char *text) {
    font.limit = rest->w;
    const viz_point at = {rest->x, rest->y + round(0.7 * font.size)};
    viz_cut_top(rest, viz_paragraph(&ui->canvas, font, &at, text), 0);
}

bool viz_region_add(viz_ui *ui, viz_control control, size_t index, viz_rect rect) {
    if (ui->region_count < VIZ_MAX_REGIONS)
        ui->regions[ui->region_count++] = (viz_region){control, index, rect, NULL};
    const viz_region *active = ui->held.control ? &ui->held : &ui->hovered;
    return !ui->disabled[control] && active->control == control && active->index == index;
}

void viz_region_tip(viz_ui *ui, const char *tip) { ui->regions[ui->region_count - 1].tip = tip; }

viz_region viz_region_at(const viz_ui *ui, viz_point point) {
    for (size_t i = ui->region_count; i-- > 0;)
        if (viz_inside(ui->regions[i].rect, point)) return ui->regions[i];
    return (viz_region){0};
}

viz_rect viz_region_find(const viz_ui *ui, viz_control control, size_t index) {
    for (size_t i = 0; i < ui->region_count; i++)
        if (ui->regions[i].control == control && ui->regions[i].index == index)
            return ui->regions[i].rect;
    return (viz_rect){0};
}

void viz_hint(viz_ui *ui, viz_rect rect, const char *tip) {
    viz_region_add(ui, VIZ_NOTE, ui->region_count, rect);
    viz_region_tip(ui, tip);
}

void viz_link(viz_ui *ui, viz_control control, size_t index, viz_rect rect) {
    if (viz_region_add(ui, control, index, rect))
        viz_fill_rounded(&ui->canvas, viz_inset(rect, -4, 0), VIZ_RADIUS, VIZ_RAISED, 1);
}

viz_rect viz_card(const viz_ui *ui, viz_rect rect) {
    viz_fill_rounded(&ui->canvas, rect, 8, viz_dark.paper, 1);
    return viz_inset(rect, VIZ_PADDING, VIZ_PADDING - 2);
}

viz_rect viz_popup(const viz_ui *ui, viz_rect rect, viz_rgb edge) {
    viz_fill_rounded(&ui->canvas, viz_inset(rect, -1, -1), VIZ_RADIUS + 2, edge, 1);
    viz_fill_rounded(&ui->canvas, rect, VIZ_RADIUS + 1, 0x20252e, 1);
    return viz_inset(rect, 10, 7);
}

void viz_heading(const viz_ui *ui, viz_rect row, const char *title, const char *remark) {
    row = viz_write(ui, row, viz_bold(13), "%s", title);
    if (remark) viz_write(ui, row, viz_plain(11, VIZ_GREY, VIZ_RIGHT), "%s", remark);
}

void viz_button(viz_ui *ui, viz_control control, size_t index, viz_rect rect, const char *label,
                bool on) {
    const bool active = viz_region_add(ui, control, index, rect);
    const viz_rgb fill = on       ? viz_mix(VIZ_ACCENT, 0xffffff, active ? 0.12 : 0)
                         : active ? VIZ_RAISED
                                  : VIZ_SURFACE;
    viz_fill_rounded(&ui->canvas, rect, VIZ_RADIUS, fill, ui->disabled[control] ? 0.5 : 1);
    viz_font font = viz_plain(12, VIZ_INK, VIZ_CENTRE);
    if (ui->disabled[control]) font.colour = viz_dark.axis;
    viz_write(ui, viz_inset(rect, 2, 0), font, "%s", label);
}

void viz_switch(viz_ui *ui, viz_control control, viz_rect row, const char *label, bool on) {
    const bool active = viz_region_add(ui, control, 0, row);
    viz_write(ui, row, viz_plain(12, VIZ_INK, VIZ_LEFT), "%s", label);
    const viz_rect well = {viz_right(row) - 32, viz_centre(row).y - 9, 32, 18};
    viz_fill_rounded(&ui->canvas, well, 9, on ? VIZ_ACCENT : VIZ_RAISED, 1);
    viz_dot(&ui->canvas, (viz_point){well.x + (on ? 23 : 9), well.y + 9}, 6.5,
            viz_shade(on || active ? VIZ_INK : VIZ_GREY), 1);
}

void viz_menu_button(viz_ui *ui, viz_menu menu, viz_rect rect, const char *label) {
    viz_button(ui, VIZ_OPEN_MENU, menu, rect, "", false);
    rect = viz_write(ui, viz_inset(rect, 8, 0), viz_plain(12, VIZ_GREY, VIZ_RIGHT), "▾");
    rect.w += 4;
    viz_write(ui, rect, viz_plain(12, VIZ_INK, VIZ_LEFT), "%s", label);
}

void viz_tile(const viz_ui *ui, viz_rect tile, const char *name, const char *value,
              const char *unit) {
    const viz_font small = viz_plain(11, VIZ_GREY, VIZ_LEFT);
    const viz_rect after = viz_write(ui, viz_cut_top(&tile, 26, 0), viz_bold(17), "%s", value);
    viz_text(&ui->canvas, small, (viz_point){after.x - 5, after.y + 15}, unit);
    viz_write(ui, viz_cut_top(&tile, 12, 0), small, "%s", name);
}

void viz_value_box(viz_ui *ui, viz_control control, size_t index, viz_rect box, const char *value) {
    const viz_canvas *canvas = &ui->canvas;
    const bool editing = ui->editing.control == control && ui->editing.index == index,
               typed = editing && ui->typed[0];
    const bool active = viz_region_add(ui, control, index, box);
    viz_fill_rounded(canvas, box, VIZ_RADIUS,
                     editing  ? viz_shade(VIZ_BLUE)
                     : active ? viz_dark.axis
                              : VIZ_SURFACE,
                     1);
    viz_fill_rounded(canvas, viz_inset(box, 1, 1), VIZ_RADIUS - 1, VIZ_BACKGROUND, 1);

    viz_font font = viz_plain(12, VIZ_INK, VIZ_RIGHT);
    const viz_point end = {viz_right(box) - 6, viz_centre(box).y};
    /* A number with its middle left out would mislead, so smaller letters come first. */
    const char *text = typed ? ui->typed : value;
    while (font.size > 8 && viz_text_width(canvas, font, text) > box.w - 10) font.size--;
    font.limit = box.w - 10;
    if (editing) { /* a caret after what is typed; until then the old value, selected */
        const double width = typed ? 0 : viz_text_width(canvas, font, value) + 2;
        viz_fill(canvas, (viz_rect){end.x - width + 1, end.y - 8, width + 1, 16},
                 typed ? viz_dark.ink : VIZ_ACCENT, 1);
    }
    viz_text(canvas, font, end, text);
}

void viz_show_plot(const viz_ui *ui, const viz_panel *panel, viz_rect box) {
    box.w += 12; /* a plot keeps this much free at its right */
    const viz_plot plot = viz_plot_layout(&ui->canvas, panel, box, false);
    viz_plot_draw(&ui->canvas, &plot);
}
