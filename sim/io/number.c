#include "sim/io/number.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static const char *skip_digits(const char *text) {
    while (*text >= '0' && *text <= '9') text++;
    return text;
}

const char *sky_number_scan(const char *text, double *value) {
    const char *digits = text + (*text == '+' || *text == '-');
    const char *end = skip_digits(digits);
    if (end == digits && (*end != '.' || skip_digits(end + 1) == end + 1)) return NULL;
    if (digits[0] == '0' && (digits[1] == 'x' || digits[1] == 'X')) {
        *value = 0;
        return end;
    }
    char *stop;
    *value = strtod(text, &stop);
    return stop;
}

bool sky_number_parse(const char *text, double *value) {
    const char *end = sky_number_scan(text, value);
    return end && !*end && isfinite(*value);
}

sky_number_text sky_number_format(double value) {
    sky_number_text made = {0};
    for (int digits = 15; digits <= 17 && isfinite(value); digits++) {
        made.length = (size_t)snprintf(made.text, sizeof made.text, "%.*g", digits, value);
        if (strtod(made.text, NULL) == value) break;
    }
    return made;
}
