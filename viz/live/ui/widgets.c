#include "viz/live/ui/widgets.h"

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
    viz_font font = viz_plain(13, VIZ_INK, VIZ_LEFT);
    font.bold = true;
    const double width = viz_text(&ui->canvas, font, viz_middle_left(row), title);
    font = viz_plain(11, VIZ_GREY, VIZ_RIGHT);
    font.limit = row.w - width - 8;
    font.keep_end = true;
    viz_text(&ui->canvas, font, viz_middle_right(row), remark);
}

void viz_button(viz_ui *ui, viz_control control, size_t index, viz_rect rect, const char *label,
                bool on) {
    const bool active = viz_region_add(ui, control, index, rect);
    const viz_rgb fill = on       ? viz_mix(VIZ_ACCENT, 0xffffff, active ? 0.12 : 0)
                         : active ? VIZ_RAISED
                                  : VIZ_SURFACE;
    viz_fill_rounded(&ui->canvas, rect, VIZ_RADIUS, fill, ui->disabled[control] ? 0.5 : 1);
    viz_font font = viz_plain(12, VIZ_INK, VIZ_CENTRE);
    font.colour = viz_ink_of(ui, control);
    font.limit = rect.w - 4;
    viz_text(&ui->canvas, font, viz_centre(rect), label);
}

void viz_switch(viz_ui *ui, viz_control control, viz_rect row, const char *label, bool on) {
    const bool active = viz_region_add(ui, control, 0, row);
    viz_text(&ui->canvas, viz_plain(12, VIZ_INK, VIZ_LEFT), viz_middle_left(row), label);
    const viz_rect well = {viz_right(row) - 32, viz_centre(row).y - 9, 32, 18};
    viz_fill_rounded(&ui->canvas, well, 9, on ? VIZ_ACCENT : VIZ_RAISED, 1);
    viz_dot(&ui->canvas, (viz_point){well.x + (on ? 23 : 9), well.y + 9}, 6.5,
            viz_shade(on || active ? VIZ_INK : VIZ_GREY), 1);
}

void viz_menu_button(viz_ui *ui, viz_menu menu, viz_rect rect, const char *label) {
    viz_button(ui, VIZ_OPEN_MENU, menu, rect, NULL, false);
    viz_font font = viz_plain(12, VIZ_INK, VIZ_LEFT);
    font.limit = rect.w - 28;
    font.keep_end = true;
    viz_text(&ui->canvas, font, viz_middle_left(viz_inset(rect, 8, 0)), label);
    const viz_point tip = {viz_right(rect) - 12, viz_centre(rect).y + 2};
    cairo_move_to(ui->canvas.cr, tip.x - 3.5, tip.y - 3.5);
    cairo_line_to(ui->canvas.cr, tip.x, tip.y);
    cairo_line_to(ui->canvas.cr, tip.x + 3.5, tip.y - 3.5);
    viz_stroke(&ui->canvas, 1.5, viz_dark.muted, 1);
}

void viz_tile(const viz_ui *ui, viz_rect tile, const char *name, const char *value,
              const char *unit) {
    const viz_canvas *canvas = &ui->canvas;
    viz_font font = viz_plain(17, VIZ_INK, VIZ_LEFT);
    font.bold = true;
    const viz_point at = {tile.x, tile.y + 13};
    const double width = viz_text(canvas, font, at, value);
    font = viz_plain(11, VIZ_GREY, VIZ_LEFT);
    font.limit = tile.w;
    viz_text(canvas, font, (viz_point){at.x + width + 3, at.y + 2}, unit);
    viz_text(canvas, font, (viz_point){at.x, at.y + 19}, name);
}

void viz_placeholder(const viz_ui *ui, viz_rect place, const char *text) {
    viz_font font = viz_plain(12, VIZ_GREY, VIZ_CENTRE);
    font.limit = place.w;
    viz_text(&ui->canvas, font, viz_centre(place), text);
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
    const viz_point end = viz_middle_right(viz_inset(box, 6, 0));
    /* A number with its middle left out would mislead, so smaller letters come first. */
    const char *text = typed ? ui->typed : value;
    while (font.size > 8 && viz_text_width(canvas, font, text) > box.w - 10) font.size--;
    font.limit = box.w - 10;
    font.keep_end = true;
    if (editing) { /* a caret after what is typed; until then the old value, selected */
        const double width = typed ? 0 : viz_text_width(canvas, font, value) + 2;
        viz_fill(canvas, (viz_rect){end.x - width + 1, end.y - 8, width + 1, 16},
                 typed ? viz_dark.ink : VIZ_ACCENT, 1);
    }
    viz_text(canvas, font, end, text);
}

void viz_slider_row(viz_ui *ui, size_t index, viz_rect row, const char *value, double place) {
    const viz_canvas *canvas = &ui->canvas;
    viz_value_box(ui, VIZ_VALUE, index, viz_inset(viz_cut_right(&row, 58, 0), 0, row.h / 2 - 11),
                  value);

    const bool active = viz_region_add(ui, VIZ_SLIDER, index, row);
    const viz_rect track = viz_inset(viz_slider_track(row), 0, row.h / 2 - 2);
    const double reach = track.w * place;
    viz_fill_rounded(canvas, track, 2, VIZ_RAISED, 1);
    viz_fill_rounded(canvas, (viz_rect){track.x, track.y, reach, track.h}, 2, viz_shade(VIZ_BLUE),
                     1);
    const viz_point knob = {track.x + reach, viz_centre(row).y};
    if (active) viz_dot(canvas, knob, 10, viz_shade(VIZ_BLUE), 0.25);
    viz_dot(canvas, knob, 6.5, viz_dark.ink, 1);
}
