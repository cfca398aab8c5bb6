#include "sim/reference/heading.h"

#include "core/error.h"

#include <math.h>
#include <string.h>
#include <strings.h>

static const double DEGREE = M_PI / 180;

typedef struct parts {
    size_t name_length;
    double scale;
} parts;

/* 0 if this is no unit that we know. */
static double scale_of(const char *unit, size_t length) {
    const struct {
        const char *name;
        double scale;
    } units[] = {
        {"s", 1},        {"sec", 1},          {"ms", 1e-3},
        {"us", 1e-6},    {"µs", 1e-6},        {"ns", 1e-9},
        {"rad", 1},      {"rad/s", 1},        {"deg", DEGREE},
        {"°", DEGREE},   {"degrees", DEGREE}, {"deg/s", DEGREE},
        {"°/s", DEGREE}, {"rpm", 6 * DEGREE}, {"m", 1},
        {"m/s", 1},      {"mm", 1e-3},        {"mm/s", 1e-3},
    };
    for (size_t i = 0; i < SKY_COUNT(units); i++)
        if (strlen(units[i].name) == length && strncasecmp(units[i].name, unit, length) == 0)
            return units[i].scale;
    return 0;
}

static parts split(const char *heading) {
    static const char openers[] = " _([";
    const size_t length = strlen(heading);
    const size_t end = length && strchr(")]", heading[length - 1]) ? length - 1 : length;
    size_t start = end;
    while (start > 0 && !strchr(openers, heading[start - 1])) start--;
    const double scale = scale_of(heading + start, end - start);
    while (start > 0 && strchr(openers, heading[start - 1])) start--;
    return start > 0 && scale > 0 ? (parts){start, scale} : (parts){length, 1};
}

bool sky_heading_is(const char *heading, const char *name) {
    const size_t length = split(heading).name_length;
    return strcasecmp(heading, name) == 0 ||
           (strlen(name) == length && strncasecmp(heading, name, length) == 0);
}

double sky_heading_scale(const char *heading) { return split(heading).scale; }
