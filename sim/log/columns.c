#include "sim/log/columns.h"

#include <math.h>
#include <string.h>
#include <strings.h>

typedef struct chooser {
    const sky_table *table;
    const sky_heading *headings; /* [table->columns] */
    const sky_log_request *request;
    sky_log_columns *chosen;
} chooser;

static const char *title(const chooser *self, size_t column) {
    return self->table->column[column].name;
}

static bool find_listed(const chooser *self, const sky_strings *names, sky_columns *columns,
                        sky_error *error) {
    for (size_t i = 0; i < names->count; i++) {
        if (sky_table_find(self->table, names->items[i].text, columns, error)) continue;
        return sky_locate(error, &names->items[i].origin);
    }
    return true;
}

/* ---- The time ---- */

static double time_scale(const chooser *self, size_t column) {
    sky_unit unit;
    sky_heading_unit(&self->headings[column], SKY_TIME_UNIT, &unit, NULL);
    return unit.dimension ? unit.scale : 0;
}

/* As in sec and nanosec: whole seconds, and beside them what is left of a second. */
static size_t fraction_of(const chooser *self, size_t seconds) {
    const sky_table *table = self->table;
    if (time_scale(self, seconds) != 1) return SKY_NO_COLUMN;
    for (size_t k = seconds ? seconds - 1 : 0; k <= seconds + 1 && k < table->columns; k++) {
        const double scale = time_scale(self, k);
        const sky_heading *a = &self->headings[seconds], *b = &self->headings[k];
        bool fits = scale > 0 && scale < 1 && (!a->unit[0] || strcmp(a->name, b->name) == 0);
        for (size_t row = 0; fits && row < table->rows; row++)
            fits = !(sky_table_at(table, row, k) * scale >= 1) &&
                   !(fmod(sky_table_at(table, row, seconds), 1) > 0);
        if (fits) return k;
    }
    return SKY_NO_COLUMN;
}

/* Loggers say timestamp, __time or header.stamp, and often put a row counter before it. */
static size_t obvious_time(const chooser *self) {
    size_t best = 0;
    int best_score = 0;
    for (size_t k = 0; k < self->table->columns; k++) {
        const char *name = self->headings[k].name, *dot = strrchr(name, '.');
        const char *last = dot && !self->table->has_header ? dot + 1 : name;
        const bool timely =
            strcasestr(name, "time") || strcasestr(name, "stamp") || !strcasecmp(last, "elapsed");
        const int score = fraction_of(self, k) != SKY_NO_COLUMN ? 4
                          : strcasecmp(last, "time") == 0       ? 3
                          : strcasecmp(last, "t") == 0          ? 2
                          : timely                              ? 1
                                                                : 0;
        if (score > best_score && self->table->column[k].numbers) best = k, best_score = score;
    }
    return best;
}

static bool choose_time(const chooser *self, sky_error *error) {
    const sky_strings *names = &self->request->time.names;
    sky_columns listed = {0};
    if (!find_listed(self, names, &listed, error)) return false;
    if (listed.count > 2 || (listed.count == 2 && !time_scale(self, listed.items[1])))
        return sky_refuse_at(error, &names->origin,
                             "names %zu columns; give one, or a pair such as sec,nanosec",
                             listed.count);
    self->chosen->time = listed.count ? listed.items[0] : obvious_time(self);
    self->chosen->fraction =
        listed.count == 2 ? listed.items[1] : fraction_of(self, self->chosen->time);
    return true;
}

/* ---- A column for each joint ---- */

/* Columns that might serve, and how many joints they cover. */
typedef struct match {
    size_t count;
    size_t column[SKY_MAX_JOINTS];
    size_t rival; /* a column that is as good as one of those */
    bool surplus; /* numbered from 0, and more than the joints */
} match;

static match no_match(void) {
    match made = {.rival = SKY_NO_COLUMN};
    for (size_t j = 0; j < SKY_MAX_JOINTS; j++) made.column[j] = SKY_NO_COLUMN;
    return made;
}

/* Negative if a is the likelier. */
static int compare(const sky_heading *a, const sky_heading *b) {
    if (a->other_words != b->other_words) return a->other_words < b->other_words ? -1 : 1;
    return (a->rank > b->rank) - (a->rank < b->rank);
}

static match by_name(const chooser *self, const sky_columns *pool) {
    match made = no_match();
    for (size_t j = 0; j < self->request->joints; j++) {
        size_t *best = &made.column[j], rival = SKY_NO_COLUMN;
        for (const uint16_t *k = pool->items; k < pool->items + pool->count; k++) {
            if (self->headings[*k].joint != j) continue;
            const int order =
                *best == SKY_NO_COLUMN ? -1 : compare(&self->headings[*k], &self->headings[*best]);
            if (order < 0) *best = *k, rival = SKY_NO_COLUMN;
            else if (order == 0) rival = *k;
        }
        made.count += *best != SKY_NO_COLUMN;
        if (rival != SKY_NO_COLUMN) made.rival = rival;
    }
    return made;
}

static size_t sibling(const chooser *self, const sky_columns *pool, const sky_heading *of,
                      long number) {
    for (const uint16_t *k = pool->items; k < pool->items + pool->count; k++)
        if (self->headings[*k].number == number && !strcmp(self->headings[*k].family, of->family))
            return *k;
    return SKY_NO_COLUMN;
}

/* The likeliest family that is numbered from 0 or 1, and has `least` members or more. */
static match by_number(const chooser *self, const sky_columns *pool, size_t least) {
    const size_t joints = self->request->joints;
    match best = no_match();
    for (const uint16_t *k = pool->items; k < pool->items + pool->count; k++) {
        const sky_heading *first = &self->headings[*k];
        if (first->number < 0 || first->number > 1 ||
            (first->number && sibling(self, pool, first, 0) != SKY_NO_COLUMN))
            continue;
        match made = no_match();
        size_t next = *k;
        while (next != SKY_NO_COLUMN && made.count < joints) {
            made.column[made.count++] = next;
            next = sibling(self, pool, first, first->number + (long)made.count);
        }
        made.surplus = first->number == 0 && next != SKY_NO_COLUMN;
        if (made.count < least) continue;
        const int order = best.count ? compare(first, &self->headings[best.column[0]]) : -1;
        if (order < 0) best = made;
        else if (order == 0) best.rival = *k;
    }
    return best;
}

static match in_order(const uint16_t *columns, size_t count) {
    match made = no_match();
    for (; made.count < count; made.count++) made.column[made.count] = columns[made.count];
    return made;
}

/* By the joints' names, or else by number. A count of 0 if neither covers enough joints. */
static match guess(const chooser *self, const sky_columns *pool) {
    const size_t least = self->request->some_joints ? 1 : self->request->joints;
    const match named = by_name(self, pool), numbered = by_number(self, pool, least);
    return named.count >= least && named.count >= numbered.count ? named : numbered;
}

static bool check_match(const chooser *self, const match *found, const char *key,
                        sky_error *error) {
    const sky_origin *origin = &self->request->file.origin;
    if (found->surplus)
        return sky_refuse_at(error, origin,
                             "%s: it is ambiguous whether the first joint is %s: the columns are "
                             "numbered from 0, and are more than the %zu joint%s. Name them in %s",
                             self->table->path, title(self, found->column[0]), found->count,
                             found->count == 1 ? "" : "s", key);
    return found->rival == SKY_NO_COLUMN ||
           sky_refuse_at(error, origin,
                         "%s: it is ambiguous which columns to take, since %s fits as well as "
                         "another. Name them in %s, where * stands for any text",
                         self->table->path, title(self, found->rival), key);
}

/* Headings that say nothing are taken in the file's order, unless one says otherwise. */
static bool take_in_order(const chooser *self, const sky_columns *pool, const char *key,
                          match *found, sky_error *error) {
    const size_t joints = self->request->joints;
    const sky_origin *origin = &self->request->file.origin;
    if (pool->count != joints && !(self->request->some_joints && pool->count < joints))
        return sky_refuse_at(error, origin,
                             "%s has %zu columns to choose from, and the plant has %zu joint%s; "
                             "name each joint's column, or give its number, in %s",
                             self->table->path, pool->count, joints, joints == 1 ? "" : "s", key);
    *found = in_order(pool->items, pool->count);
    for (size_t j = 0; j < found->count; j++) {
        const size_t named = self->headings[found->column[j]].joint;
        if (named != j && named != joints)
            return sky_refuse_at(error, origin,
                                 "%s: %s is named for joint %zu, but stands in the place of joint "
                                 "%zu; name each joint's column in %s",
                                 self->table->path, title(self, found->column[j]), named + 1, j + 1,
                                 key);
    }
    return true;
}

/* A lone pattern only narrows the choice. A list is taken as it stands, and one of positions may go
 * on to the velocities. */
static bool choose_listed(const chooser *self, sky_quantity quantity, match *found,
                          sky_error *error) {
    const sky_log_request *request = self->request;
    const sky_strings *names = &request->of[quantity].names;
    sky_columns listed = {0};
    if (!find_listed(self, names, &listed, error)) return false;
    const size_t joints = request->joints;
    if (names->count == 1 && strchr(names->items->text, '*') && !strchr(names->items->text, ',')) {
        *found = guess(self, &listed);
        return found->count ? check_match(self, found, request->of[quantity].key, error)
                            : take_in_order(self, &listed, request->of[quantity].key, found, error);
    }
    const bool both = quantity == SKY_POSITIONS && listed.count == 2 * joints &&
                      !request->of[SKY_VELOCITIES].names.count;
    if (!both && (listed.count > joints || (listed.count < joints && !request->some_joints)))
        return sky_refuse_at(error, &names->origin,
                             "names %zu columns; give %zu, one for each joint", listed.count,
                             joints);
    *found = in_order(listed.items, both ? joints : listed.count);
    for (size_t j = 0; both && j < joints; j++)
        self->chosen->of[SKY_VELOCITIES][j] = listed.items[joints + j];
    return true;
}

static bool choose_obvious(const chooser *self, sky_quantity quantity, match *found,
                           sky_error *error) {
    const char *key = self->request->of[quantity].key;
    sky_columns pool = {0}, others = {0};
    for (size_t k = 0; k < self->table->columns; k++) {
        if (k == self->chosen->time || k == self->chosen->fraction) continue;
        sky_columns_add(&others, k);
        if (self->headings[k].quantity == quantity) sky_columns_add(&pool, k);
    }
    *found = guess(self, &pool);
    if (quantity == SKY_VELOCITIES) { /* they can be done without */
        if (!check_match(self, found, key, NULL)) *found = no_match();
        return true;
    }
    if (found->count) return check_match(self, found, key, error);
    if (!self->request->of[SKY_EFFORTS].key) return take_in_order(self, &others, key, found, error);
    return sky_refuse_at(
        error, &self->request->file.origin,
        "%s has no columns such as %s; name them, or give their numbers, in %s", self->table->path,
        quantity == SKY_EFFORTS ? "u1, u2… or JOINT/effort" : "q1, q2… or JOINT/position", key);
}

bool sky_log_choose_columns(const sky_table *table, const sky_heading *headings,
                            const sky_log_request *request, sky_log_columns *columns,
                            sky_error *error) {
    const chooser self = {table, headings, request, columns};
    const match none = no_match();
    for (sky_quantity quantity = 0; quantity < SKY_QUANTITIES; quantity++)
        memcpy(columns->of[quantity], none.column, sizeof none.column);
    if (!choose_time(&self, error)) return false;
    for (sky_quantity quantity = 0; quantity < SKY_QUANTITIES; quantity++) {
        const sky_log_choice *choice = &request->of[quantity];
        /* Naming the positions alone is the way to do without the velocities. */
        if (!choice->key || (quantity == SKY_VELOCITIES && !choice->names.count &&
                             request->of[SKY_POSITIONS].names.count))
            continue;
        match found = none;
        if (!(choice->names.count ? choose_listed : choose_obvious)(&self, quantity, &found, error))
            return false;
        memcpy(columns->of[quantity], found.column, sizeof found.column);
    }
    return true;
}
