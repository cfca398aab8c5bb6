/* What a column's heading says. */
#include "sim/log/columns.h"

#include <ctype.h>
#include <math.h>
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
static const char gaps[] = " _/.";
static const char raw_units[] = "count counts cnt cnts ticks pulses steps lsb ";

static bool is_alnum(char c) { return isalnum((unsigned char)c) || (unsigned char)c >= 0x80; }

/* Whether a word starts here with no mark before it, as in kneePos, LKnee and q1deg. */
static bool is_hump(const char *text, const char *at) {
    if (at == text || !isalpha((unsigned char)*at)) return false;
    const unsigned char before = (unsigned char)at[-1];
    return isdigit(before) ||
           (isupper((unsigned char)*at) &&
            (islower(before) || (isupper(before) && islower((unsigned char)at[1]))));
}

static bool is_edge(const char *text, const char *at) {
    return at == text || !is_alnum(at[-1]) || !is_alnum(*at) || is_hump(text, at);
}

static size_t word_length(const char *word) {
    size_t length = 0;
    while (isalpha((unsigned char)word[length]) && !is_hump(word, word + length)) length++;
    return length;
}

/* Where the text holds this name as whole words, in any letter case and however they are parted.
 * The length goes in as the name's, and comes out as that of the find. */
static char *find_name(char *text, const char *name, size_t *length) {
    for (char *start = text; *length && *start; start++) {
        const char *at = start;
        size_t k = 0;
        for (; k < *length && *at; k++) {
            if (is_hump(name, name + k) && strchr("_ -", *at)) at++;
            if (is_alnum(name[k]) ? strncasecmp(at, name + k, 1) == 0 : !is_alnum(*at)) at++;
            else if (is_alnum(name[k]) || !is_hump(text, at)) break;
        }
        if (k < *length || !is_edge(text, start) || !is_edge(text, at)) continue;
        *length = (size_t)(at - start);
        return start;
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
        char *found = find_name(text, name, &length);
        if (!found && length > 6 && strcasecmp(name + length - 6, "_joint") == 0) {
            length -= 6;
            found = find_name(text, name, &length);
        }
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

/* Its place in the list, or SIZE_MAX. */
static size_t find_word(const char *list, const char *word, size_t length) {
    for (size_t rank = 0; *list; list = strchr(list, ' ') + 1, rank++)
        if (strcspn(list, " ") == length && strncasecmp(list, word, length) == 0) return rank;
    return SIZE_MAX;
}

/* The unit that the words from start to end spell, if any. It is written to spelling [size]. */
static sky_unit spell_unit(const char *start, const char *end, char *spelling, size_t size) {
    snprintf(spelling, size, "%.*s", (int)(end - start), start);
    const sky_unit unit = sky_unit_find(spelling, strlen(spelling));
    if (unit.dimension) return unit;
    size_t length = 0;
    for (const char *at = start; at < end && length + 2 < size; at++) {
        if (is_hump(start, at)) spelling[length++] = '_'; /* DegPerSec */
        spelling[length++] = (char)tolower((unsigned char)*at);
    }
    spelling[length] = '\0';
    return sky_unit_find(spelling, length);
}

/* Names look like units too: base_turn, jointA, q1Min, leg_hr_q1. */
static bool is_meant(sky_unit unit, const char *text, const char *start, const char *end) {
    const bool glued = !strchr(gaps, start[-1]);
    if (unit.scale == 2 * M_PI)
        return start - text > 1 && isdigit((unsigned char)start[glued ? -1 : -2]);
    if (!glued && !*end) return true;
    if (unit.dimension == SKY_TIME_UNIT && (*end || unit.scale > 1))
        return end - start > 1 && (strcasestr(text, "time") || strcasestr(text, "stamp"));
    return end - start > 1;
}

/* A unit without brackets, after the first word: at the end, or else `inside` as in q_deg_1. */
static bool take_bare_unit(char *text, bool inside, sky_heading *heading) {
    char *const last = text + strlen(text), spelling[sizeof heading->unit];
    for (char *start = text + 1; start < last; start++) {
        if (!strchr(gaps, start[-1]) && start[-1] != '#' && !is_hump(text, start)) continue;
        for (char *end = last; end > start && (inside || end == last); end--) {
            if (!is_edge(text, end) && !isdigit((unsigned char)*end)) continue;
            const sky_unit unit = spell_unit(start, end, spelling, sizeof spelling);
            if (!unit.dimension || !is_meant(unit, text, start, end)) continue;
            memcpy(heading->unit, spelling, sizeof spelling);
            memmove(strchr(gaps, start[-1]) ? start - 1 : start, end, strlen(end) + 1);
            return true;
        }
    }
    return false;
}

/* An encoder's units have no known size. They stay in the name, which makes it a worse guess. */
static void find_raw_unit(const char *text, sky_heading *heading) {
    for (const char *start = text; *start; start++) {
        if (start == text || !is_edge(text, start)) continue;
        const size_t length = word_length(start);
        if (find_word(raw_units, start, length) == SIZE_MAX) continue;
        snprintf(heading->unit, sizeof heading->unit, "%.*s", (int)length, start);
        heading->stated = true;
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
    if (!heading->stated && !sky_unit_find(text, strlen(text)).dimension &&
        !take_bare_unit(text, false, heading) && !take_bare_unit(text, true, heading))
        find_raw_unit(text, heading);
    for (size_t end = strlen(text); end && strchr(" _,", text[end - 1]);) text[--end] = '\0';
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
        const size_t length = word_length(at);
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

static bool contradicts(const sky_heading *heading, const char *line_unit) {
    const sky_unit own = sky_unit_find(heading->unit, strlen(heading->unit));
    const sky_unit under = sky_unit_find(line_unit, strlen(line_unit));
    return own.dimension && under.dimension && own.scale != under.scale &&
           (heading->stated || own.dimension == under.dimension);
}

sky_heading sky_heading_read(const sky_table *table, size_t column,
                             const sky_log_request *request) {
    sky_heading heading = {.quantity = SKY_QUANTITIES};
    const sky_column *source = &table->column[column];
    snprintf(heading.name, sizeof heading.name, "%s", source->name);
    heading.joint = take_joint(heading.name, request);
    plain_brackets(heading.name);
    take_unit(heading.name, &heading);
    if (source->unit[strspn(source->unit, "([-1])")] && !contradicts(&heading, source->unit)) {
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
