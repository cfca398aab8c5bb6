#include "experiments/campaign/sweep.h"

#include <string.h>

static char *trim(char *text) {
    text += strspn(text, " \t");
    size_t length = strlen(text);
    while (length && (text[length - 1] == ' ' || text[length - 1] == '\t')) text[--length] = '\0';
    return text;
}

/* The comma or NUL that ends the first value; NULL if a bracket or quote has no partner. */
static char *value_end(char *text) {
    size_t depth = 0;
    for (; *text && (depth || *text != ','); text++) {
        if (strchr("([{", *text)) depth++;
        else if (strchr(")]}", *text) && depth-- == 0) return NULL;
        else if (strchr("\"'", *text)) text = strchr(text + 1, *text);
        if (!text) return NULL;
    }
    return depth ? NULL : text;
}

static bool add_value(sky_sweep_axis *axis, const char *value, sky_error *error) {
    if (!*value) return sky_refuse(error, "value %zu is empty", axis->count + 1);
    if (axis->count == SKY_MAX_VARIANTS)
        return sky_refuse(error, "there are more than %d values", SKY_MAX_VARIANTS);
    for (size_t i = 0; i < axis->count; i++)
        if (strcmp(axis->values[i], value) == 0)
            return sky_refuse(error, "%s is given twice; give each value once", value);
    axis->values[axis->count++] = value;
    return true;
}

static bool split_values(sky_sweep_axis *axis, char *text, sky_error *error) {
    for (bool more = true; more;) {
        char *end = value_end(text);
        if (!end) return sky_refuse(error, "a bracket or quote has no partner");
        more = *end == ',';
        *end = '\0';
        if (!add_value(axis, trim(text), error)) return false;
        text = end + 1;
    }
    return true;
}

static bool check_axis(const sky_sweep *sweep, const sky_sweep_axis *axis, sky_error *error) {
    if (strcmp(axis->key, "trials") == 0 || strncmp(axis->key, "cases", 5) == 0)
        return sky_refuse(error, "this key cannot be swept; use --trials or --case");
    for (size_t i = 0; i < sweep->count; i++)
        if (strcmp(sweep->axes[i].key, axis->key) == 0)
            return sky_refuse(error, "the key is swept twice; give all its values in one list");
    const size_t points = sky_sweep_points(sweep) * axis->count;
    return points <= SKY_MAX_VARIANTS ||
           sky_refuse(error, "the grid has %zu points; the limit is %d", points, SKY_MAX_VARIANTS);
}

static bool parse_axis(sky_sweep_axis *axis, const char *text, sky_arena *arena, sky_error *error) {
    char *own = sky_reserve_text(arena, "%s", text + strspn(text, " \t"));
    axis->values = sky_reserve(arena, SKY_MAX_VARIANTS, sizeof *axis->values);
    if (!own || !axis->values) return sky_out_of_memory(error);
    axis->key = trim(strsep(&own, "="));
    if (!own || !*axis->key)
        return sky_refuse(error, "write KEY=V1,V2,…, such as controller.kp=5,10,20");
    return split_values(axis, own, error);
}

bool sky_sweep_add(sky_sweep *sweep, const char *text, sky_error *error) {
    if (sweep->count == SKY_MAX_SWEEP_KEYS)
        return sky_refuse(error, "--sweep: at most %d keys can be swept", SKY_MAX_SWEEP_KEYS);
    sky_sweep_axis axis = {0};
    if (parse_axis(&axis, text, &sweep->arena, error) && check_axis(sweep, &axis, error)) {
        sweep->axes[sweep->count++] = axis;
        return true;
    }
    sky_error_prefix(error, "--sweep %.100s: ", text);
    return false;
}

void sky_sweep_free(sky_sweep *sweep) {
    sky_arena_free(&sweep->arena);
    sweep->count = 0;
}

size_t sky_sweep_points(const sky_sweep *sweep) {
    size_t points = 1;
    for (size_t i = 0; i < sweep->count; i++) points *= sweep->axes[i].count;
    return points;
}

size_t sky_sweep_place(const sky_sweep *sweep, size_t point, size_t axis) {
    for (size_t i = 0; i < axis; i++) point /= sweep->axes[i].count;
    return point % sweep->axes[axis].count;
}

const char *sky_sweep_value(const sky_sweep *sweep, size_t point, size_t axis) {
    return sweep->axes[axis].values[sky_sweep_place(sweep, point, axis)];
}
