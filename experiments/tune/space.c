#include "experiments/tune/space.h"

#include "controllers/controller.h"
#include "experiments/search/search.h"
#include "io/number.h"
#include "sim/loop/sim.h"
#include "sim/scenario/keys.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* ---- Choosing the keys ---- */

typedef struct reader {
    const sky_scenario *scenario;
    const sky_sweep *sweep;
    const sky_controller *controller;
    sky_space *space;
    sky_error *error;
} reader;

static sky_tuned_key *add_key(const reader *r, const char *name, size_t count) {
    sky_space *space = r->space;
    if (space->count == SKY_MAX_TUNED_KEYS || space->width + count > SKY_MAX_TUNED_NUMBERS) {
        sky_refuse(r->error, "%s: tune takes at most %d keys with %d numbers", r->scenario->path,
                   SKY_MAX_TUNED_KEYS, SKY_MAX_TUNED_NUMBERS);
        return NULL;
    }
    sky_tuned_number *numbers = realloc(space->numbers, (space->width + count) * sizeof *numbers);
    if (!numbers) {
        sky_out_of_memory(r->error);
        return NULL;
    }
    space->numbers = numbers;
    sky_tuned_key *key = &space->keys[space->count++];
    *key = (sky_tuned_key){.first = space->width, .count = count};
    snprintf(key->name, sizeof key->name, "%s", name);
    space->width += count;
    return key;
}

/* A setting as briefly as it can be written: one number, a diagonal or, if allowed, a matrix. */
static sky_tuned_key *add_setting(const reader *r, const char *name, sky_current_setting now,
                                  bool whole_matrix) {
    const size_t n = now.size, stride = sky_is_matrix(now.setting) ? n + 1 : 1;
    bool coupled = false, uniform = !r->scenario->tune.per_joint;
    for (size_t i = 0; i <= (n - 1) * stride; i++) {
        if (i % stride) coupled |= whole_matrix && now.numbers[i] != 0;
        else uniform &= now.numbers[i] == now.numbers[0];
    }
    sky_tuned_key *key = add_key(r, name, coupled ? n * n : uniform ? 1 : n);
    if (!key) return NULL;
    key->rows = coupled ? n : 0;
    key->splits = r->scenario->tune.per_joint && !coupled;
    for (size_t i = 0; i < key->count; i++)
        r->space->numbers[key->first + i].start = now.numbers[coupled ? i : i * stride];
    return key;
}

/* Any other key starts from what is written. */
static sky_tuned_key *add_written(const reader *r, const char *name) {
    const sky_node *node = sky_node_find(r->scenario->document->root, name);
    const bool list = node && node->kind == SKY_SEQUENCE && node->count;
    sky_tuned_key *key = add_key(r, name, list ? node->count : 1);
    if (!key) return NULL;
    key->splits = r->scenario->tune.per_joint;
    if (list) node = node->first;
    for (size_t i = 0; i < key->count; i++, node = node ? node->next : NULL) {
        double *start = &r->space->numbers[key->first + i].start;
        if (!node || !sky_number_parse(node->text, start)) *start = NAN;
    }
    return key;
}

static void set_range(sky_space *space, sky_tuned_key *key, double low, double high) {
    sky_tuned_number *numbers = space->numbers + key->first;
    key->logarithmic = low > 0 && high >= 10 * low;
    for (size_t i = 0; i < key->count; i++) {
        numbers[i].low = low;
        numbers[i].high = high;
        key->splits |= i && numbers[i].start != numbers[0].start; /* one value would not do */
    }
}

static bool is_held(const reader *r, const char *name) {
    for (size_t i = 0; i < r->scenario->tune.hold.count; i++)
        if (strcmp(r->scenario->tune.hold.items[i].text, name) == 0) return true;
    for (size_t i = 0; r->sweep && i < r->sweep->count; i++)
        if (strcmp(r->sweep->axes[i].key, name) == 0) return true;
    return false;
}

typedef struct dotted_name {
    char text[128];
} dotted_name;

static dotted_name name_of(sky_current_setting now) {
    dotted_name name;
    snprintf(name.text, sizeof name.text, "%s.%s", now.section, now.setting->name);
    return name;
}

/* Of any law or estimator, whichever is chosen. */
static bool is_some_setting(const char *name) {
    const sky_key *known = sky_key_find(name);
    return known && known->kind == SKY_KEY_SETTING;
}

static bool check_name(const reader *r, const char *name, sky_origin origin) {
    origin.tight_comma = false; /* the fault is in the name, whatever its range looks like */
    const sky_key *known = sky_key_find(name);
    const bool numeric = known && (known->kind == SKY_KEY_NUMBER ||
                                   known->kind == SKY_KEY_NUMBERS || known->kind == SKY_KEY_COUNT);
    return numeric || is_some_setting(name) || sky_node_find(r->scenario->document->root, name) ||
           strncmp(name, "model.parameters.", strlen("model.parameters.")) == 0 ||
           sky_refuse_at(r->error, &origin,
                         "'%.100s' is no number of this scenario; give a dotted key such as "
                         "controller.kp or parameters.NAME",
                         name);
}

/* A setting of another law or estimator is passed over, so that cases can share `tune.keys`. */
static bool add_named(const reader *r, const sky_named *named) {
    const sky_numbers *range = &named->numbers;
    if (!check_name(r, named->name, range->origin)) return false;
    if (range->count != 2 || range->rows || !(range->items[0] < range->items[1]))
        return sky_refuse_at(r->error, &range->origin, "give [low, high], with low below high");
    sky_current_setting now;
    size_t index = 0;
    bool declared;
    while ((declared = sky_controller_setting(r->controller, index++, &now)) &&
           strcmp(name_of(now).text, named->name) != 0) {
    }
    if (is_held(r, named->name) || (!declared && is_some_setting(named->name))) return true;
    sky_tuned_key *key =
        declared ? add_setting(r, named->name, now, false) : add_written(r, named->name);
    if (!key) return false;
    const sky_key *known = sky_key_find(named->name);
    key->whole = known && known->kind == SKY_KEY_COUNT;
    set_range(r->space, key, range->items[0], range->items[1]);
    return true;
}

/* A law written as expressions has kp and kd whether or not it uses them. */
static bool has_effect(const sky_scenario *scenario, sky_current_setting now) {
    const sky_strings *law = &scenario->controller.law;
    bool used = law->count == 0 || strcmp(now.section, "controller") != 0;
    for (size_t i = 0; i < law->count; i++)
        used |= strstr(law->items[i].text, now.setting->name) != NULL;
    return used;
}

/* A gain ranges over a factor round its start, and a share over all that it declares. What is
 * switched off stays so. */
static bool add_default(const reader *r, sky_current_setting now) {
    const sky_setting *setting = now.setting;
    const bool gain = setting->low > 0;
    const dotted_name name = name_of(now);
    if (!setting->tuned || is_held(r, name.text) || !has_effect(r->scenario, now) ||
        isinf(now.numbers[0]))
        return true;
    sky_tuned_key *key = add_setting(r, name.text, now, gain);
    if (!key) return false;
    sky_tuned_number *numbers = r->space->numbers + key->first;
    double largest = 0;
    for (size_t i = 0; i < key->count; i++) {
        largest = fmax(largest, numbers[i].start);
        numbers[i].low = numbers[i].start / r->scenario->tune.range;
        numbers[i].high = numbers[i].start * r->scenario->tune.range;
    }
    key->logarithmic = true;
    if (!gain || largest == 0) set_range(r->space, key, setting->low, fmax(setting->high, largest));
    return true;
}

static bool add_keys(const reader *r) {
    const sky_tune_settings *settings = &r->scenario->tune;
    bool ok = true;
    for (size_t i = 0; ok && i < settings->hold.count; i++)
        ok = check_name(r, settings->hold.items[i].text, settings->hold.origin);
    for (size_t i = 0; ok && i < settings->keys.count; i++)
        ok = add_named(r, &settings->keys.items[i]);
    sky_current_setting now;
    for (size_t i = 0; ok && !settings->keys.count; i++) {
        if (!sky_controller_setting(r->controller, i, &now)) break;
        ok = add_default(r, now);
    }
    return ok;
}

/* A key that takes no number would otherwise show only as a search in which all is refused. */
static bool check_middle(const sky_space *space, const sky_scenario *scenario, sky_error *error) {
    double middle[SKY_MAX_TUNED_KEYS], values[SKY_MAX_TUNED_NUMBERS];
    for (size_t k = 0; k < SKY_MAX_TUNED_KEYS; k++) middle[k] = 0.5;
    sky_space_values(space, false, middle, values);
    sky_scenario *varied = sky_scenario_at(scenario, space->keys, space->count, values, error);
    const sky_origin origin = sky_scenario_origin(scenario, "tune.keys");
    if (!varied) sky_error_locate(error, &origin);
    const bool ok = varied != NULL;
    sky_scenario_destroy(varied);
    return ok;
}

bool sky_space_read(const sky_scenario *scenario, const sky_sweep *sweep, sky_space *space,
                    sky_error *error) {
    *space = (sky_space){0};
    const sky_sim_options options = {.no_learner = sky_scenario_needs_kernel(scenario)};
    sky_sim *sim = sky_sim_create_with(scenario, &options, error);
    const bool ok =
        sim && add_keys(&(reader){scenario, sweep, sky_sim_controller(sim), space, error});
    sky_sim_destroy(sim);
    if (ok && sky_space_dimensions(space, true) > SKY_MAX_SEARCH_DIMENSIONS)
        return sky_refuse(error, "%s: tune searches at most %d numbers; name fewer in tune.keys",
                          scenario->path, SKY_MAX_SEARCH_DIMENSIONS);
    return ok && check_middle(space, scenario, error);
}

/* ---- Points, values and scenarios ---- */

static size_t axes_of(const sky_tuned_key *key, bool split) {
    return split && key->splits ? key->count : 1;
}

size_t sky_space_dimensions(const sky_space *space, bool split) {
    size_t dimensions = 0;
    for (size_t k = 0; k < space->count; k++) dimensions += axes_of(&space->keys[k], split);
    return dimensions;
}

/* Three digits of the value, or of its range where that is linear. */
static double value_at(const sky_tuned_key *key, sky_tuned_number number, double place) {
    const double low = number.low, high = number.high;
    if (low == high) return low;
    const double value =
        key->logarithmic ? low * pow(high / low, place) : low + (high - low) * place;
    const double exponent = floor(log10(key->logarithmic ? fabs(value) : (high - low) / 2)) - 2;
    /* Powers of ten above 1 are exact, so the result prints as its few digits. */
    const double power = pow(10, fabs(exponent));
    const double rounded =
        exponent < 0 ? round(value * power) / power : round(value / power) * power;
    if (key->whole) return fmax(ceil(low), fmin(floor(high), round(value)));
    return fmax(fmin(low, high), fmin(fmax(low, high), rounded));
}

void sky_space_values(const sky_space *space, bool split, const double *point, double *values) {
    for (const sky_tuned_key *key = space->keys; key < space->keys + space->count; key++) {
        const size_t axes = axes_of(key, split);
        for (size_t i = 0; i < key->count; i++)
            values[key->first + i] = value_at(key, space->numbers[key->first + i], point[i % axes]);
        point += axes;
    }
}

void sky_space_point(const sky_space *space, bool split, const double *values, double *point) {
    for (const sky_tuned_key *key = space->keys; key < space->keys + space->count; key++)
        for (size_t i = key->first; i < key->first + axes_of(key, split); i++) {
            const double low = space->numbers[i].low, high = space->numbers[i].high;
            const double place = key->logarithmic ? log(values[i] / low) / log(high / low)
                                                  : (values[i] - low) / (high - low);
            *point++ = isnan(place) ? 0.5 : fmax(0, fmin(1, place));
        }
}
