#include "sim/reference/columns.h"

#include "sim/reference/heading.h"

#include <string.h>

static bool add_if_named(const sky_table *table, const char *name, sky_columns *columns) {
    for (size_t i = 0; i < table->columns; i++) {
        if (!sky_heading_is(table->column[i].name, name)) continue;
        columns->items[columns->count++] = (uint16_t)i;
        return true;
    }
    return false;
}

/* Add a column for every joint, or none: stem1, stem2…, or with no stem the joints' own names. */
static bool add_family(const sky_table *table, const sky_mechanism *mechanism, const char *stem,
                       sky_columns *columns) {
    const size_t before = columns->count;
    for (size_t j = 0; j < mechanism->plant.joints; j++) {
        char numbered[32];
        if (stem) snprintf(numbered, sizeof numbered, "%s%zu", stem, j + 1);
        const char *name = stem ? numbered : mechanism->joints[j].name;
        if (name[0] && add_if_named(table, name, columns)) continue;
        columns->count = before;
        return false;
    }
    return true;
}

static bool add_listed(const sky_table *table, const sky_string *names, size_t count,
                       sky_columns *columns, sky_error *error) {
    for (size_t i = 0; i < count; i++) {
        if (sky_table_find(table, names[i].text, columns, error)) continue;
        sky_error_locate(error, &names[i].origin);
        return false;
    }
    return true;
}

/* Loggers say timestamp, __time or header.stamp, and often put a row counter before it. */
static uint16_t likely_time(const sky_table *table) {
    for (size_t i = 0; i < table->columns; i++)
        if (strcasestr(table->column[i].name, "time") || strcasestr(table->column[i].name, "stamp"))
            return (uint16_t)i;
    return 0;
}

static bool add_time(const sky_string *name, const sky_table *table, sky_columns *columns,
                     sky_error *error) {
    if (name) {
        if (!add_listed(table, name, 1, columns, error)) return false;
        return columns->count == 1 ||
               sky_refuse_at(error, &name->origin, "names %zu columns; give one", columns->count);
    }
    if (!add_if_named(table, "time", columns) && !add_if_named(table, "t", columns))
        columns->items[columns->count++] = likely_time(table);
    return true;
}

static bool guess_positions(const sky_reference_settings *settings, const sky_mechanism *mechanism,
                            const sky_table *table, sky_columns *columns, sky_error *error) {
    static const struct {
        const char *position, *velocity;
    } stems[] = {{NULL, NULL}, {"q", "dq"}, {"pos", "vel"}};
    for (size_t i = 0; i < SKY_COUNT(stems); i++) {
        if (!add_family(table, mechanism, stems[i].position, columns)) continue;
        if (stems[i].velocity && !settings->velocities.count)
            add_family(table, mechanism, stems[i].velocity, columns);
        return true;
    }
    const size_t joints = mechanism->plant.joints;
    if (table->columns != 1 + joints)
        return sky_refuse_at(error, &settings->file.origin,
                             "%s has %zu columns beside the time, and the plant has %zu joint%s; "
                             "name each joint's position, or give its number, in reference.columns",
                             table->path, table->columns - 1, joints, joints == 1 ? "" : "s");
    for (size_t i = 0; i < table->columns; i++)
        if (i != columns->items[0]) columns->items[columns->count++] = (uint16_t)i;
    return true;
}

/* `columns` may go on to name the velocities, if `velocities` does not. */
static bool add_positions(const sky_reference_settings *settings, size_t joints,
                          const sky_table *table, sky_columns *columns, sky_error *error) {
    const sky_strings *names = &settings->columns;
    if (!add_listed(table, names->items, names->count, columns, error)) return false;
    const size_t count = columns->count - 1;
    if (count == joints || (count == 2 * joints && !settings->velocities.count)) return true;
    return sky_refuse_at(error, &names->origin, "names %zu columns; give %zu, one for each joint",
                         count, joints);
}

bool sky_reference_columns(const sky_reference_settings *settings, const sky_mechanism *mechanism,
                           const sky_table *table, sky_columns *columns, sky_error *error) {
    const size_t joints = mechanism->plant.joints;
    const sky_strings *velocities = &settings->velocities;
    if (!add_time(settings->time.items, table, columns, error)) return false;
    if (settings->columns.count ? !add_positions(settings, joints, table, columns, error)
                                : !guess_positions(settings, mechanism, table, columns, error))
        return false;
    if (!add_listed(table, velocities->items, velocities->count, columns, error)) return false;
    if (!velocities->count || columns->count == 1 + 2 * joints) return true;
    return sky_refuse_at(error, &velocities->origin,
                         "names %zu columns; give %zu, one for each joint",
                         columns->count - 1 - joints, joints);
}
