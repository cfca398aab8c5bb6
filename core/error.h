/* Filling a sky_error. Each function returns false, so that a check reads `return sky_refuse(…)`.
 */
#ifndef SKY_CORE_ERROR_H
#define SKY_CORE_ERROR_H

#include <skysim/base.h>
#include <stdarg.h>
#include <stdlib.h>

#define SKY_PRINTF(format_at, first_at) __attribute__((format(printf, format_at, first_at)))
#define SKY_COUNT(array) (sizeof(array) / sizeof((array)[0]))

void sky_error_set(sky_error *error, sky_status status, const char *setting, const char *format,
                   ...) SKY_PRINTF(4, 5);

/* Put context, such as "file:line: ", before the message. */
void sky_error_prefix(sky_error *error, const char *format, ...) SKY_PRINTF(2, 3);

/* Passing the result through a function lets static analysis see that it is false. */
static inline bool sky_false(void) { return false; }

/* The input is wrong. */
#define sky_refuse(error, ...) (sky_error_set(error, SKY_BAD_INPUT, "", __VA_ARGS__), sky_false())

/* The named option is wrong. */
#define sky_refuse_setting(error, setting, ...)                                                    \
    (sky_error_set(error, SKY_BAD_INPUT, setting, __VA_ARGS__), sky_false())

/* The input is fine, but the work could not be done. */
#define sky_fail(error, ...) (sky_error_set(error, SKY_FAILED, "", __VA_ARGS__), sky_false())

#define sky_out_of_memory(error) sky_fail(error, "out of memory")

/* As calloc, and it fills the error if there is no memory. */
static inline void *sky_allocate(size_t count, size_t size, sky_error *error) {
    void *memory = calloc(count, size);
    if (!memory) (void)sky_out_of_memory(error);
    return memory;
}

#endif
