#include "sim/log/heading.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { LAST_RANK = 99 };

/* Each word ends with a space. */
static const char *const quantity_words[SKY_QUANTITIES] = {
    [SKY_POSITIONS] = "q pos position positions angle theta ",
    [SKY_VELOCITIES] = "dq vel velocity velocities qd qdot dot speed rate omega ",
    [SKY_EFFORTS] = "u tau torque torques effort efforts force current currents ",
};
static const char filler_words[] = "joint joints j axis state states field actual measured meas ";

static bool is_alnum(char c) { return isalnum((unsigned char)c) || (unsigned char)c >= 0x80; }

/* Where the text holds this name as whole words, in any letter case and with any punctuation. */
static char *find_name(char *text, const char *name, size_t length) {
    for (char *at = text; length && *at; at++) {
        size_t k = 0;
        while (k < length && at[k] &&
               (is_alnum(name[k]) ? strncasecmp(at + k, name + k, 1) == 0 : !is_alnum(at[k])))
            k++;
        if (k == length && !is_alnum(at[k]) && (at == text || !is_alnum(at[-1]))) return at;
    }
    return NULL;
}

/* Blank out the longest joint's name in the text, and return that joint. "elbow" does for
 * "elbow_joint". */
static size_t take_joint(char *text, const sky_log_request *request) {
    size_t best = request->joints, longest = 0;
    char *place = NULL;
    for (size_t j = 0; j < request->joints; j++) {
        const char *name = request->joint[j].name;
        size_t length = strlen(name);
        char *found = find_name(text, name, length);
        if (!found && length > 6 && strcasecmp(name + length - 6, "_joint") == 0)
            found = find_name(text, name, length -= 6);
        if (found && length > longest && name[strspn(name, "0123456789")])
            best = j, longest = length, place = found;
    }
    if (place) memset(place, '#', longest);
    return best;
}

/* Brackets of other shapes, such as those of a Japanese keyboard, become round ones. */
static void plain_brackets(char *text) {
    static const char *const shapes[] = {"（", "）", "［", "］", "【", "】", "{", "}", "<", ">"};
    for (size_t i = 0; i < SKY_COUNT(shapes); i++)
        for (char *at; (at = strstr(text, shapes[i]));) {
            const char *rest = at + strlen(shapes[i]);
            memmove(at + 1, rest, strlen(rest) + 1);
            *at = "()"[i % 2];
        }
}

/* Move the unit from the text into the heading. Brackets may also hold an index or a joint. */
static void take_unit(char *text, sky_heading *heading) {
    for (char *open = strpbrk(text, "(["); open; open = strpbrk(open + 1, "([")) {
        const size_t length = strcspn(open + 1, ")]");
        if (!open[1 + length] || strspn(open + 1, "0123456789#-:, ") >= length) continue;
        if (!sky_unit_find(heading->unit, strlen(heading->unit)).dimension)
            snprintf(heading->unit, sizeof heading->unit, "%.*s", (int)length, open + 1);
        heading->stated = true;
        memset(open, ' ', length + 2);
    }
    for (char *gap = strpbrk(text, " _/."); gap && !heading->stated;
         gap = strpbrk(gap + 1, " _/.")) {
        const sky_unit unit = sky_unit_find(gap + 1, strlen(gap + 1));
        /* "base_turn" is a name. */
        if (gap == text || !unit.dimension || unit.scale == 2 * M_PI) continue;
        snprintf(heading->unit, sizeof heading->unit, "%s", gap + 1);
        *gap = '\0';
        break;
    }
    for (size_t end = strlen(text); end && strchr(" _,", text[end - 1]);) text[--end] = '\0';
}

/* Its place in the list, or SIZE_MAX. */
static size_t find_word(const char *list, const char *word, size_t length) {
    for (size_t rank = 0; *list; list = strchr(list, ' ') + 1, rank++)
        if (strcspn(list, " ") == length && strncasecmp(list, word, length) == 0) return rank;
    return SIZE_MAX;
}

/* "q_dot" is a velocity, and "current_position" a position. */
static void read_word(const char *word, size_t length, sky_heading *heading) {
    static const sky_quantity by_precedence[] = {SKY_VELOCITIES, SKY_POSITIONS, SKY_EFFORTS};
    for (size_t i = 0; i < SKY_COUNT(by_precedence); i++) {
        const size_t rank = find_word(quantity_words[by_precedence[i]], word, length);
        if (rank == SIZE_MAX) continue;
        for (size_t k = 0; k < i; k++)
            if (heading->quantity == by_precedence[k]) return;
        heading->quantity = by_precedence[i];
        heading->rank = rank;
        return;
    }
    heading->other_words += find_word(filler_words, word, length) == SIZE_MAX;
}

static void read_words(sky_heading *heading) {
    bool any = heading->name[0] == '#';
    for (const char *at = heading->name; *at;) {
        size_t length = 0;
        while (isalpha((unsigned char)at[length]) &&
               !(length && islower((unsigned char)at[length - 1]) &&
                 isupper((unsigned char)at[length])))
            length++;
        if (length) read_word(at, length, heading);
        any |= length > 0;
        at += length ? length : 1;
    }
    /* A joint and nothing else stands for its position. */
    if (any && heading->quantity == SKY_QUANTITIES && !heading->other_words)
        heading->quantity = SKY_POSITIONS, heading->rank = LAST_RANK;
}

/* The last number in the name, or −1, and the rest of the name in family [as long as it]. */
static long split_number(const char *name, char *family) {
    size_t end = strlen(name);
    while (end && !isdigit((unsigned char)name[end - 1])) end--;
    size_t start = end;
    while (start && isdigit((unsigned char)name[start - 1])) start--;
    for (size_t i = 0; name[i]; i++)
        if (i < start || i >= end) *family++ = (char)tolower((unsigned char)name[i]);
    *family = '\0';
    return end ? strtol(name + start, NULL, 10) : -1;
}

/* `rostopic echo -p` has the name of field.position2's joint in the cells of field.name2. */
static size_t joint_in_cells(const sky_table *table, long number, const sky_log_request *request) {
    for (const sky_column *column = table->column; column < table->column + table->columns;
         column++) {
        char text[sizeof column->name];
        if (!column->texts || !strcasestr(column->name, "name") ||
            split_number(column->name, text) != number)
            continue;
        snprintf(text, sizeof text, "%s", column->text_found);
        return take_joint(text, request);
    }
    return request->joints;
}

sky_heading sky_heading_read(const sky_table *table, size_t column,
                             const sky_log_request *request) {
    sky_heading heading = {.quantity = SKY_QUANTITIES};
    const sky_column *source = &table->column[column];
    snprintf(heading.name, sizeof heading.name, "%s", source->name);
    heading.joint = take_joint(heading.name, request);
    plain_brackets(heading.name);
    take_unit(heading.name, &heading);
    if (source->unit[strspn(source->unit, "([-1])")]) {
        snprintf(heading.unit, sizeof heading.unit, "%s", source->unit);
        plain_brackets(heading.unit);
        heading.stated = true;
    }
    read_words(&heading);
    heading.number = split_number(heading.name, heading.family);
    if (heading.joint == request->joints && heading.number >= 0)
        heading.joint = joint_in_cells(table, heading.number, request);
    return heading;
}

bool sky_heading_unit(const sky_heading *heading, sky_dimension dimension, sky_unit *unit,
                      sky_error *error) {
    static const char *const wanted[] = {
        [SKY_TIME_UNIT] = "time, such as s, ms, us or ns",
        [SKY_POSITION_UNIT] = "position, such as rad, deg, m or mm",
        [SKY_VELOCITY_UNIT] = "velocity, such as rad/s, deg/s, rpm or mm/s",
        [SKY_EFFORT_UNIT] = "effort, such as Nm, N or A",
    };
    const bool bare = !heading->unit[0] && dimension == SKY_TIME_UNIT; /* such as "nanosec" */
    const char *text = bare ? heading->name : heading->unit;
    *unit = sky_unit_find(text, strlen(text));
    if (unit->dimension == dimension ||
        (dimension == SKY_VELOCITY_UNIT && unit->dimension == SKY_POSITION_UNIT) ||
        (dimension == SKY_EFFORT_UNIT && unit->dimension == SKY_CURRENT_UNIT))
        return true;
    *unit = (sky_unit){SKY_UNKNOWN_UNIT, 1};
    return !heading->stated ||
           sky_refuse(error, "'%s' is not a known unit of %s. Convert the column, or drop the unit",
                      heading->unit, wanted[dimension]);
}
