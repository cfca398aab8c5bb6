/* Writing indented JSON. Start as {.stream = …}. `key` is NULL at the top and inside an array. */
#ifndef SKY_IO_JSON_H
#define SKY_IO_JSON_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef struct sky_json {
    FILE *stream;
    size_t depth;
    uint64_t arrays; /* bit k is set if level k is an array */
    bool has_item;   /* the innermost level is not empty */
} sky_json;

void sky_json_object(sky_json *json, const char *key);
void sky_json_array(sky_json *json, const char *key);
void sky_json_end(sky_json *json); /* of the innermost object or array */

void sky_json_text(sky_json *json, const char *key, const char *text); /* null if NULL */
void sky_json_number(sky_json *json, const char *key, double value);   /* null if not finite */
void sky_json_count(sky_json *json, const char *key, uint64_t value);
void sky_json_bool(sky_json *json, const char *key, bool value);
void sky_json_numbers(sky_json *json, const char *key, const double *values, size_t count);

#endif
