#include "io/yaml/value.h"

#include <ctype.h>
#include <string.h>

void sky_error_locate(sky_error *error, const sky_origin *origin) {
    if (error && origin->tight_comma)
        sky_refuse(error, "%s (if the list has a decimal comma, write a point)", error->message);
    if (origin->key && origin->key[0]) sky_error_prefix(error, "%s: ", origin->key);
    if (origin->file && origin->line)
        sky_error_prefix(error, "%s:%zu: ", origin->file, origin->line);
    else if (origin->file) sky_error_prefix(error, "%s: ", origin->file);
}

static bool check_list(size_t count, size_t rows, size_t size, const sky_origin *origin,
                       sky_error *error) {
    if (rows) return sky_refuse_at(error, origin, "is a matrix; give one value or a list");
    if (count && count < size && origin->missing_comma)
        return sky_refuse_at(error, origin,
                             "a comma is missing before a sign; write [a, -b] for two values, or "
                             "a - b for a difference");
    if (count <= 1 || count == size) return true;
    if (size == 1) return sky_refuse_at(error, origin, "has %zu values; give one", count);
    return sky_refuse_at(error, origin, "has %zu values; give %zu, or one for all", count, size);
}

bool sky_strings_check(const sky_strings *strings, size_t size, sky_error *error) {
    return check_list(strings->count, strings->rows, size, &strings->origin, error);
}

const sky_string *sky_strings_at(const sky_strings *strings, size_t index) {
    return strings->count ? &strings->items[strings->count == 1 ? 0 : index] : NULL;
}

bool sky_numbers_vector(const sky_numbers *numbers, size_t size, double otherwise, double *values,
                        sky_error *error) {
    if (!check_list(numbers->count, numbers->rows, size, &numbers->origin, error)) return false;
    for (size_t i = 0; i < size; i++)
        values[i] = numbers->count ? numbers->items[numbers->count == 1 ? 0 : i] : otherwise;
    return true;
}

bool sky_numbers_check(const sky_numbers *numbers, size_t size, bool matrix, sky_error *error) {
    if (!matrix || !numbers->rows)
        return check_list(numbers->count, numbers->rows, size, &numbers->origin, error);
    return (numbers->rows == size && numbers->count == size * size) ||
           sky_refuse_at(error, &numbers->origin,
                         "is %zu×%zu; give a %zu×%zu matrix, its diagonal or one number",
                         numbers->rows, numbers->count / numbers->rows, size, size);
}

enum { LONGEST_NAME = 64 };

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

static bool same_letter(char a, char b) {
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, substitutions and swaps of neighbours, ignoring letter case. */
static size_t edit_distance(const char *a, const char *b) {
    const size_t rows = strnlen(a, LONGEST_NAME), columns = strnlen(b, LONGEST_NAME);
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t j = 0; j <= columns; j++) cost[0][j] = j;
    for (size_t i = 1; i <= rows; i++) {
        cost[i][0] = i;
        for (size_t j = 1; j <= columns; j++) {
            const size_t changed = cost[i - 1][j - 1] + !same_letter(a[i - 1], b[j - 1]);
            cost[i][j] = least(changed, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && same_letter(a[i - 1], b[j - 2]) &&
                same_letter(a[i - 2], b[j - 1]))
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    }
    return cost[rows][columns];
}

void sky_nearest_offer(sky_nearest *nearest, const char *name) {
    const size_t distance = edit_distance(nearest->typed, name);
    if (nearest->best && distance >= nearest->distance) return;
    nearest->best = name;
    nearest->distance = distance;
}
