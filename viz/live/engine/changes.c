#include "viz/live/engine/changes.h"

#include "io/number.h"

#include <stdlib.h>
#include <string.h>

enum { NUMBER_FIELDS = 5 };

static sky_numbers *numbers_of(sky_event *event, size_t field) {
    sky_numbers *const fields[NUMBER_FIELDS] = {&event->kp, &event->kd, &event->epsilon,
                                                &event->noise, &event->push};
    return fields[field];
}

static void free_numbers(sky_event *event) {
    for (size_t field = 0; field < NUMBER_FIELDS; field++)
        free((double *)numbers_of(event, field)->items);
}

static bool copy_event(sky_event *copy, const sky_event *event) {
    *copy = *event;
    bool copied = true;
    for (size_t field = 0; field < NUMBER_FIELDS; field++) {
        sky_numbers *numbers = numbers_of(copy, field);
        double *items = numbers->count ? malloc(numbers->count * sizeof *items) : NULL;
        if (items) memcpy(items, numbers->items, numbers->count * sizeof *items);
        else if (numbers->count) copied = false;
        numbers->items = items;
    }
    if (!copied) free_numbers(copy);
    return copied;
}

static void write_numbers(const sky_numbers *numbers, FILE *stream) {
    const size_t columns = numbers->rows ? numbers->count / numbers->rows : numbers->count;
    const bool list = numbers->count > 1;
    fputs(numbers->rows ? "[[" : list ? "[" : "", stream);
    for (size_t i = 0; i < numbers->count; i++) {
        if (i) fputs(i % columns ? ", " : "], [", stream);
        fputs(sky_number_format(numbers->items[i]).text, stream);
    }
    fputs(numbers->rows ? "]]" : list ? "]" : "", stream);
}

char *viz_setting(const char *key, const char *word, const sky_numbers *numbers) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    if (!stream) return NULL;
    fprintf(stream, "%s=%s", key, word ? word : "");
    if (!word) write_numbers(numbers, stream);
    fclose(stream);
    return text;
}

/* With neither a word nor numbers, the setting stays as it is. */
static void set(char **setting, const char *key, const char *word, const sky_numbers *numbers) {
    if (!word && !(numbers && numbers->count)) return;
    free(*setting);
    *setting = viz_setting(key, word, numbers);
}

static void update_settings(char **settings, const sky_event *event) {
    static const char *const switches[] = {[SKY_OFF] = "false", [SKY_ON] = "true"};
    set(&settings[0], "controller.kp", NULL, &event->kp);
    set(&settings[1], "controller.kd", NULL, &event->kd);
    set(&settings[2], "controller.epsilon", NULL, &event->epsilon);
    set(&settings[3], "observation.noise", NULL, &event->noise);
    set(&settings[4], "controller.hold_compensation", switches[event->hold_compensation], NULL);
    set(&settings[5], "learner.type", event->learner.text, NULL);
}

void viz_changes_add(viz_changes *changes, const sky_event *event) {
    update_settings(changes->settings, event);
    if (changes->overflowed) return;
    if (!changes->events) changes->events = malloc(VIZ_MAX_CHANGES * sizeof *changes->events);
    changes->numbers += event->kp.count + event->kd.count + event->epsilon.count +
                        event->noise.count + event->push.count;
    if (changes->events && changes->count < VIZ_MAX_CHANGES &&
        changes->numbers <= VIZ_MAX_CHANGED_NUMBERS &&
        copy_event(&changes->events[changes->count], event)) {
        changes->count++;
        return;
    }
    changes->overflowed = true;
    changes->overflowed_at = event->at;
}

void viz_changes_free(viz_changes *changes) {
    for (size_t i = 0; i < changes->count; i++) free_numbers(&changes->events[i]);
    free(changes->events);
    for (size_t i = 0; i < VIZ_SETTING_COUNT; i++) free(changes->settings[i]);
    *changes = (viz_changes){0};
}

sky_scenario *viz_changes_settle(const viz_changes *changes, const sky_scenario *scenario,
                                 const char *extra, sky_error *error) {
    const char *settings[VIZ_SETTING_COUNT + 1];
    size_t count = 0;
    for (size_t i = 0; i < VIZ_SETTING_COUNT; i++)
        if (changes->settings[i]) settings[count++] = changes->settings[i];
    if (extra) settings[count++] = extra;
    return sky_scenario_vary(scenario, NULL, settings, count, error);
}
