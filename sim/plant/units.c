#include "sim/plant/units.h"

enum { TURNS = 1, SLIDES = 2 };

const sky_units *sky_units_of(const sky_mechanism *mechanism, const sky_scenario *scenario,
                              size_t first, size_t count) {
    static const sky_units units[] = {
        {"", "", "", ""},
        [TURNS] = {" (rad)", " (rad/s)", " (N·m)", " (rad, rad/s)"},
        [SLIDES] = {" (m)", " (m/s)", " (N)", " (m, m/s)"},
        [TURNS | SLIDES] = {" (m or rad)", " (m/s or rad/s)", " (N or N·m)", " (SI units)"},
    };
    const bool guessed = !scenario->plant.urdf.text && !scenario->plant.links.count;
    unsigned kinds = 0;
    for (size_t i = 0; mechanism && i < mechanism->skeleton.count; i++) {
        const sky_bone *bone = &mechanism->skeleton.bones[i];
        if (bone->motion == SKY_BONE_FIXED || bone->joint < first || bone->joint - first >= count)
            continue;
        kinds |= bone->motion == SKY_BONE_TURNS ? TURNS : SLIDES;
        /* A joint that shows neither an angle nor a weight is drawn level, but may be either. */
        if (guessed && bone->motion == SKY_BONE_SLIDES && bone->axis[2] == 0) kinds |= TURNS;
    }
    return &units[kinds];
}
