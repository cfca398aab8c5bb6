/* The values that a scenario holds. Each remembers where it was written, for error messages. */
#ifndef SKY_IO_YAML_VALUE_H
#define SKY_IO_YAML_VALUE_H

#include "io/text.h"

typedef struct sky_origin {
    const char *file;   /* or "--set" */
    size_t line;        /* from 1; 0 if there is none */
    size_t column;      /* of the value's first character, from 1 */
    const char *key;    /* dotted */
    bool tight_comma;   /* it stands in a list such as [0,5], which may hold decimal commas */
    bool missing_comma; /* it stands as [0.5 -0.2] does, which may be meant as two values */
} sky_origin;

/* An expression, a name or a path; `text` is NULL if it was not given. */
typedef struct sky_string {
    const char *text;
    sky_origin origin;
} sky_string;

/* One value, a list (rows = 0) or a matrix stored row by row; `count` is 0 if it was not given. */
typedef struct sky_strings {
    size_t count;
    size_t rows;
    const sky_string *items;
    sky_origin origin;
} sky_strings;

typedef struct sky_numbers {
    size_t count;
    size_t rows;
    const double *items;
    bool automatic; /* the word `auto` */
    sky_origin origin;
} sky_numbers;

/* Put "file:line: key: " before the message. */
void sky_error_locate(sky_error *error, const sky_origin *origin);

/* The same, and false. */
#define sky_locate(error, origin) (sky_error_locate(error, origin), sky_false())

#define sky_refuse_at(error, origin, ...)                                                          \
    (sky_error_set(error, SKY_BAD_INPUT, "", __VA_ARGS__), sky_locate(error, origin))

/* Refuse a per-joint setting unless it has no value, one for all, or `size` values. */
bool sky_strings_check(const sky_strings *strings, size_t size, sky_error *error);

/* Item `index` of a checked per-joint setting, or NULL if it was not given. */
const sky_string *sky_strings_at(const sky_strings *strings, size_t index);

/* Fill values [size] from a per-joint setting, or with `otherwise` if it was not given. */
bool sky_numbers_vector(const sky_numbers *numbers, size_t size, double otherwise, double *values,
                        sky_error *error);

/* As sky_strings_check; if `matrix`, it may also be one of [size][size]. */
bool sky_numbers_check(const sky_numbers *numbers, size_t size, bool matrix, sky_error *error);

/* Finds the valid name that a mistyped one is closest to. Start as {.typed = …}. */
typedef struct sky_nearest {
    const char *typed;
    const char *best; /* NULL until a name is offered */
    size_t distance;  /* in edits */
} sky_nearest;

void sky_nearest_offer(sky_nearest *nearest, const char *name);

#endif
