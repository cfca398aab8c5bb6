#include "io/table/units.h"

#include "core/error.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#define DEGREE (M_PI / 180)

static const struct {
    const char *spellings; /* each ends with a bar */
    sky_unit unit;
} units[] = {
    {"s|sec|secs|second|seconds|", {SKY_TIME_UNIT, 1}},
    {"ms|msec|msecs|millis|millisec|millisecond|milliseconds|", {SKY_TIME_UNIT, 1e-3}},
    {"us|µs|μs|usec|usecs|µsec|μsec|micros|microsec|microsecond|microseconds|",
     {SKY_TIME_UNIT, 1e-6}},
    {"ns|nsec|nsecs|nanos|nanosec|nanosecs|nanosecond|nanoseconds|", {SKY_TIME_UNIT, 1e-9}},
    {"min|mins|minute|minutes|", {SKY_TIME_UNIT, 60}},
    {"h|hr|hour|hours|", {SKY_TIME_UNIT, 3600}},
    {"rad|rads|radian|radians|m|metre|metres|meter|meters|", {SKY_POSITION_UNIT, 1}},
    {"deg|deg.|degs|degree|degrees|°|º|", {SKY_POSITION_UNIT, DEGREE}},
    {"mdeg|millidegree|millidegrees|", {SKY_POSITION_UNIT, DEGREE / 1000}},
    {"rev|revs|revolution|revolutions|turn|turns|", {SKY_POSITION_UNIT, 2 * M_PI}},
    {"mrad|mm|millimetre|millimetres|millimeter|millimeters|", {SKY_POSITION_UNIT, 1e-3}},
    {"cm|centimetre|centimetres|centimeter|centimeters|", {SKY_POSITION_UNIT, 1e-2}},
    {"urad|µrad|μrad|um|µm|μm|micron|microns|", {SKY_POSITION_UNIT, 1e-6}},
    {"inch|inches|", {SKY_POSITION_UNIT, 0.0254}},
    {"rpm|", {SKY_VELOCITY_UNIT, 6 * DEGREE}},
    {"dps|", {SKY_VELOCITY_UNIT, DEGREE}},
    {"N|Nm|N m|N.m|N-m|N*m|N·m|N⋅m|newton|newtons|", {SKY_EFFORT_UNIT, 1}},
    {"mN|mNm|mN·m|Nmm|N·mm|", {SKY_EFFORT_UNIT, 1e-3}},
    {"Ncm|N·cm|", {SKY_EFFORT_UNIT, 1e-2}},
    {"kN|kNm|kN·m|", {SKY_EFFORT_UNIT, 1e3}},
    {"A|amp|amps|ampere|amperes|", {SKY_CURRENT_UNIT, 1}},
    {"mA|", {SKY_CURRENT_UNIT, 1e-3}},
};

static sky_unit simple_unit(const char *text, size_t length) {
    while (length && *text == ' ') text++, length--;
    while (length && text[length - 1] == ' ') length--;
    for (size_t i = 0; i < SKY_COUNT(units); i++)
        for (const char *at = units[i].spellings; *at; at = strchr(at, '|') + 1)
            if (strcspn(at, "|") == length && strncasecmp(at, text, length) == 0)
                return units[i].unit;
    return (sky_unit){SKY_UNKNOWN_UNIT, 1};
}

sky_unit sky_unit_find(const char *text, size_t length) {
    if (length > 2 && strchr("([", text[0]) && strchr(")]", text[length - 1])) text++, length -= 2;
    /* A velocity is a position over a time. */
    static const char *const overs[] = {"/", " per ", "_per_", "_"};
    for (size_t i = 0; i < SKY_COUNT(overs); i++) {
        const char *over = memmem(text, length, overs[i], strlen(overs[i]));
        if (!over) continue;
        const char *rest = over + strlen(overs[i]);
        const sky_unit above = simple_unit(text, (size_t)(over - text));
        const sky_unit below = simple_unit(rest, (size_t)(text + length - rest));
        if (above.dimension == SKY_POSITION_UNIT && below.dimension == SKY_TIME_UNIT)
            return (sky_unit){SKY_VELOCITY_UNIT, above.scale / below.scale};
    }
    return simple_unit(text, length);
}
