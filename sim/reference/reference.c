#include "sim/reference/kinds.h"

static sky_reference *create_kind(const sky_scenario *scenario, const sky_mechanism *mechanism,
                                  const sky_draw *draw, sky_error *error) {
    const sky_reference_settings *settings = &scenario->reference;
    if (settings->file.text) return sky_file_reference_create(scenario, mechanism, error);
    if (settings->frame.text) return sky_tool_reference_create(scenario, mechanism, draw, error);
    if (settings->waypoints.count)
        return sky_waypoint_reference_create(settings, mechanism, draw, error);
    return sky_formula_reference_create(&settings->formulas, mechanism->plant.joints, draw, error);
}

static bool check_keys(const sky_scenario *scenario, sky_error *error) {
    const sky_reference_settings *settings = &scenario->reference;
    const sky_origin origin = sky_scenario_origin(scenario, "reference");
    const bool file = settings->file.text != NULL, waypoints = settings->waypoints.count > 0;
    const bool frame = settings->frame.text != NULL;
    if (file + waypoints + frame + (settings->formulas.count > 0) > 1)
        return sky_refuse_at(error, &origin,
                             "give only one of expressions, file and waypoints, or a frame");
    if (!frame && (settings->position.count || settings->orientation.count))
        return sky_refuse_at(error, &origin,
                             "position and orientation are those of a link; add frame");
    if (!file && (settings->time.count || settings->columns.count || settings->velocities.count))
        return sky_refuse_at(error, &origin,
                             "time, columns and velocities name columns of a table; add file");
    if (!file && (settings->start.text || settings->smooth > 0))
        return sky_refuse_at(error, &origin, "start and smooth are about a recording; add file");
    if (settings->smooth > 0 && settings->repeat)
        return sky_refuse_at(error, &origin, "a smoothed path does not close, so it cannot repeat");
    if (settings->repeat && !file && !waypoints)
        return sky_refuse_at(error, &origin, "repeat needs a file or waypoints to repeat");
    return true;
}

sky_reference *sky_reference_create(const sky_scenario *scenario, const sky_mechanism *mechanism,
                                    const sky_draw *draw, sky_error *error) {
    if (!check_keys(scenario, error)) return NULL;
    sky_reference *reference = create_kind(scenario, mechanism, draw, error);
    if (!reference || reference->begin(reference, draw, error)) return reference;
    reference->destroy(reference);
    return NULL;
}
