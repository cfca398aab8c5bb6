#include "viz/figures/findings.h"

#include "core/error.h"
#include "sim/plant/units.h"
#include "viz/chart/chart.h"

#include <math.h>
#include <stdlib.h>

enum { LABEL = 96, SUBTITLE = 512 };

typedef struct sheet {
    sky_findings findings;
    viz_panel panels[SKY_MAX_JOINTS];
    viz_series series[SKY_MAX_JOINTS][2];
    char speeds[SKY_MAX_JOINTS][LABEL], torques[SKY_MAX_JOINTS][LABEL];
    char subtitle[SUBTITLE];
} sheet;

static double margin(const sky_finding *estimate) { return estimate->high - estimate->value; }

/* The load, or as many parameters as fit. */
static void describe(const sky_findings *found, char *text) {
    size_t end = 0;
    if (found->has_load)
        end = (size_t)snprintf(text, SUBTITLE, "load on %s: %.3g ± %.2g kg", found->link,
                               found->mass.value, margin(&found->mass));
    for (size_t axis = 0; found->has_load && axis < 3 && !isnan(found->centre[0].value); axis++)
        end += (size_t)snprintf(text + end, SUBTITLE - end, ", %c = %.3f ± %.3f m", "xyz"[axis],
                                found -> centre[axis].value, margin(&found->centre[axis]));
    for (size_t p = 0; p < found->parameters && end + 2 * (size_t)LABEL < SUBTITLE; p++)
        end += (size_t)snprintf(text + end, SUBTITLE - end, "%s%s = %.4g ± %.2g", p ? ", " : "",
                                found->named[p].name, found->named[p].estimate.value,
                                margin(&found->named[p].estimate));
}

void viz_friction_series(const sky_findings *findings, size_t joint, viz_series *series) {
    const sky_friction_point *points = findings->friction[joint];
    series[0] = series[1] = (viz_series){.count = SKY_FRICTION_POINTS,
                                         .x = &points->speed,
                                         .y = &points->torque.value,
                                         .stride = sizeof *points / sizeof(double),
                                         .colour = VIZ_BLUE};
    series[0].kind = VIZ_BAND;
    series[0].y = &points->torque.low;
    series[0].y2 = &points->torque.high;
}

static void draw_friction(sheet *s, const sky_sim *sim, size_t joint) {
    const sky_units *units = sky_units_of(sky_sim_mechanism(sim), sky_sim_scenario(sim), joint, 1);
    viz_series *series = s->series[joint];
    viz_friction_series(&s->findings, joint, series);
    if (joint == 0) series[0].label = "95% interval", series[1].label = "learned";
    snprintf(s->speeds[joint], LABEL, "dq%zu%s", joint + 1, units->velocity);
    snprintf(s->torques[joint], LABEL, "friction%s", units->effort);
    s->panels[joint] = (viz_panel){
        .x.label = s->speeds[joint], .y.label = s->torques[joint], .series = series, .count = 2};
}

bool viz_findings_save(const sky_sim *sim, const viz_target *target, sky_error *error) {
    sheet *s = calloc(1, sizeof *s);
    if (!s) return sky_out_of_memory(error);
    bool saved = true;
    if (sky_controller_findings(sky_sim_controller(sim), &s->findings)) {
        const size_t joints = s->findings.joints;
        for (size_t j = 0; j < joints; j++) draw_friction(s, sim, j);
        describe(&s->findings, s->subtitle);
        const viz_figure figure = {.title = "What was learned",
                                   .subtitle = s->subtitle[0] ? s->subtitle : target->subject,
                                   .panels = s->panels,
                                   .count = joints,
                                   .columns = (size_t)ceil(sqrt((double)joints))};
        saved = viz_figure_export(&figure, target, "learned", error);
    }
    free(s);
    return saved;
}
