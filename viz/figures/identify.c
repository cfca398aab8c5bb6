#include "viz/figures/identify.h"

#include "controllers/matrix.h"
#include "viz/chart/chart.h"
#include "viz/chart/text.h"

enum { SERIES = 3, CURVE_POINTS = 401, MOST_DOTS = 600 };

typedef struct sheet {
    sky_arena arena;
    viz_panel panels[SKY_MAX_JOINTS];
    viz_series series[SKY_MAX_JOINTS][SERIES];
    viz_label notes[SKY_MAX_JOINTS];
} sheet;

static bool slides(const sky_identification *result, size_t joint) {
    return result->assembly->controlled[joint]->type == SKY_URDF_PRISMATIC;
}

/* The first series of each panel is the log, and only the first panel has a legend. */
static bool save(sheet *page, const sky_identification *result, viz_figure figure,
                 const viz_target *target, const char *name, sky_error *error) {
    static const char *const labels[SERIES] = {"log", "URDF", "identified"};
    static const viz_colour colours[SERIES] = {VIZ_GREY, VIZ_ORANGE, VIZ_BLUE};
    figure.panels = page->panels;
    figure.count = result->model.joints;
    figure.columns = figure.count > 8 ? 3 : figure.count > 2 ? 2 : 1;
    for (size_t j = 0; j < figure.count; j++) {
        viz_panel *panel = &page->panels[j];
        panel->y.label = slides(result, j) ? "force (N)" : "torque (N·m)";
        panel->series = page->series[j], panel->count = SERIES;
        panel->title = result->joints[j].name, panel->note = page->notes[j].text;
        for (size_t i = 0; i < SERIES; i++) {
            page->series[j][i].label = j ? NULL : labels[i];
            page->series[j][i].colour = colours[i];
        }
    }
    const bool saved = page->arena.failed ? sky_out_of_memory(error)
                                          : viz_figure_export(&figure, target, name, error);
    sky_arena_free(&page->arena);
    return saved;
}

bool viz_identified_torques(const sky_identification *result, const viz_target *target,
                            sky_error *error) {
    const sky_log_motion *motion = &result->held_out;
    const size_t n = result->model.joints, rows = motion->end - motion->first;
    sheet page = {0};
    for (size_t j = 0; j < n; j++) {
        double *values = sky_reserve_numbers(&page.arena, 1 + SERIES, rows);
        if (!values) break;
        size_t count = 0;
        for (size_t row = 0; row < rows; row++) {
            const double u = sky_log_motion_row(motion, motion->first + row)[j].u;
            if (isnan(u)) continue;
            const double point[] = {motion->log.time[motion->first + row], u,
                                    result->before[row * n + j], result->after[row * n + j]};
            for (size_t i = 0; i <= SERIES; i++) values[i * rows + count] = point[i];
            count++;
        }
        for (size_t i = 0; i < SERIES; i++)
            page.series[j][i] = (viz_series){
                .count = count, .x = values, .y = values + (i + 1) * rows, .faint = i == 0};
        page.panels[j].x.label = "time in the log (s)";
        page.notes[j] =
            viz_format("RMS error %.3g → %.3g", result->joints[j].before, result->joints[j].after);
    }
    const viz_figure figure = {.title = "Torque on held-out motion",
                               .subtitle = motion->log.table->path};
    return save(&page, result, figure, target, "torque", error);
}

static viz_series friction_dots(const sky_identification *result, size_t joint, double *values) {
    const sky_regression *all = &result->estimate.regression;
    const sky_torque_model *model = &result->model;
    const double *drive = model->weights + sky_drive_index(model, joint);
    const size_t dots = all->blocks < MOST_DOTS ? all->blocks : MOST_DOTS;
    for (size_t i = 0; i < dots; i++) {
        const sky_equation *block = sky_equation_at(all, i * all->blocks / dots, joint);
        values[2 * i] = block->rows > 0 ? block->mean.dq : NAN;
        values[2 * i + 1] = block->mean.u -
                            sky_dot_product(model->inertials, block->bodies, model->weights) -
                            sky_dot_product(SKY_VISCOUS, block->drive, drive);
    }
    return (viz_series){
        .kind = VIZ_SCATTER, .count = dots, .x = values, .y = values + 1, .stride = 2, .size = 1.5};
}

bool viz_identified_friction(const sky_identification *result, const viz_target *target,
                             sky_error *error) {
    sheet page = {0};
    for (size_t j = 0; j < result->model.joints; j++) {
        const sky_joint_result *joint = &result->joints[j];
        double *dots = sky_reserve_numbers(&page.arena, MOST_DOTS, 2);
        double *curves = sky_reserve_numbers(&page.arena, CURVE_POINTS, SERIES);
        if (!curves) break;
        for (size_t i = 0; i < CURVE_POINTS; i++) {
            double *point = curves + i * SERIES;
            point[0] = fmax(joint->fastest, sky_creep(&result->model, j)) *
                       (2 * (double)i / (CURVE_POINTS - 1) - 1);
            point[1] = sky_steady_friction(&result->nominal, j, point[0]);
            point[2] = sky_steady_friction(&result->model, j, point[0]);
        }
        page.series[j][0] = friction_dots(result, j, dots);
        for (size_t i = 1; i < SERIES; i++)
            page.series[j][i] =
                (viz_series){.count = CURVE_POINTS, .x = curves, .y = curves + i, .stride = SERIES};
        page.panels[j].x.label = slides(result, j) ? "speed (m/s)" : "speed (rad/s)";
        page.notes[j] =
            viz_format("Coulomb %.3g, viscous %.3g", joint->coulomb.value, joint->viscous.value);
    }
    const viz_figure figure = {.title = "Friction",
                               .subtitle =
                                   "What the bodies, rotor and offset leave of the logged torque"};
    return save(&page, result, figure, target, "friction", error);
}
