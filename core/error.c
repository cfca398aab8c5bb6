#include "core/error.h"

#include <stdio.h>
#include <string.h>

const char *sky_version(void) { return SKY_VERSION; }

void sky_error_set(sky_error *error, sky_status status, const char *setting, const char *format,
                   ...) {
    if (!error) return;
    /* Built aside, because an argument may be the error's own message. */
    sky_error made = {.status = status};
    snprintf(made.setting, sizeof made.setting, "%s", setting);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(made.message, sizeof made.message, format, arguments);
    va_end(arguments);
    *error = made;
}

void sky_error_prefix(sky_error *error, const char *format, ...) {
    if (!error) return;
    char prefix[sizeof error->message];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(prefix, sizeof prefix, format, arguments);
    va_end(arguments);
    sky_error_set(error, error->status, error->setting, "%s%s", prefix, error->message);
}
