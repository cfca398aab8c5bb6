/* The figures of `skysim identify`, with a panel for each joint. */
#include "controllers/matrix.h"
#include "viz/figures/figures.h"

enum { LOG, URDF, IDENTIFIED, SERIES };

static bool slides(const sky_identification *result, size_t joint) {
    return result->assembly->controlled[joint]->type == SKY_URDF_PRISMATIC;
}

/* The next joint's. Only the first panel has a legend. */
static void add_joint(viz_figure *figure, const sky_identification *result, viz_panel panel,
                      viz_series *series) {
    static const char *const labels[SERIES] = {"log", "URDF", "identified"};
    static const viz_colour colours[SERIES] = {VIZ_GREY, VIZ_ORANGE, VIZ_BLUE};
    const size_t joint = figure->count;
    panel.title = result->joints[joint].name;
    viz_add_panel(figure, panel);
    for (size_t i = 0; i < SERIES; i++) {
        series[i].label = joint ? NULL : labels[i];
        series[i].colour = colours[i];
        viz_add(figure, series[i]);
    }
    figure->columns = figure->count > 8 ? 3 : figure->count > 2 ? 2 : 1;
}

bool viz_identified_torques(const sky_identification *result, const viz_target *target,
                            sky_error *error) {
    const sky_log_motion *motion = &result->held_out;
    const size_t n = result->model.joints, rows = motion->end - motion->first;
    viz_figure figure = {.title = "Torque on held-out motion", .subtitle = motion->log.table->path};
    for (size_t j = 0; j < n; j++) {
        double *values = viz_numbers(&figure, (1 + SERIES) * rows);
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
        viz_series series[SERIES];
        for (size_t i = 0; i < SERIES; i++)
            series[i] = (viz_series){
                .count = count, .x = values, .y = values + (i + 1) * rows, .faint = i == LOG};
        const char *note = viz_print(&figure, "RMS error %.3g → %.3g", result->joints[j].before,
                                     result->joints[j].after);
        const viz_panel panel = {.x.label = "time in the log (s)",
                                 .y.label = slides(result, j) ? "force (N)" : "torque (N·m)",
                                 .note = note};
        add_joint(&figure, result, panel, series);
    }
    return viz_figure_save(&figure, target, "torque", error);
}

enum { CURVE_POINTS = 401, MOST_DOTS = 600 };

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
    viz_figure figure = {.title = "Friction",
                         .subtitle =
                             "What the bodies, rotor and offset leave of the logged torque"};
    for (size_t j = 0; j < result->model.joints; j++) {
        const sky_joint_result *joint = &result->joints[j];
        double *dots = sky_reserve_numbers(&figure.arena, MOST_DOTS, 2);
        double *curves = sky_reserve_numbers(&figure.arena, CURVE_POINTS, SERIES);
        if (!curves) break;
        for (size_t i = 0; i < CURVE_POINTS; i++) {
            double *point = curves + i * SERIES;
            point[0] = fmax(joint->fastest, sky_creep(&result->model, j)) *
                       (2 * (double)i / (CURVE_POINTS - 1) - 1);
            point[URDF] = sky_steady_friction(&result->nominal, j, point[0]);
            point[IDENTIFIED] = sky_steady_friction(&result->model, j, point[0]);
        }
        viz_series series[SERIES] = {friction_dots(result, j, dots)};
        for (size_t i = URDF; i < SERIES; i++)
            series[i] =
                (viz_series){.count = CURVE_POINTS, .x = curves, .y = curves + i, .stride = SERIES};
        const viz_panel panel = {.x.label = slides(result, j) ? "speed (m/s)" : "speed (rad/s)",
                                 .y.label = slides(result, j) ? VIZ_FRICTION " (N)"
                                                              : VIZ_FRICTION " (N·m)",
                                 .note = viz_print(&figure, "Coulomb %.3g, viscous %.3g",
                                                   joint->coulomb.value, joint->viscous.value)};
        add_joint(&figure, result, panel, series);
    }
    return viz_figure_save(&figure, target, "friction", error);
}
