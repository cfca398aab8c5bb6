/* candidates.csv, and tuned values in JSON. */
#include "core/file.h"
#include "experiments/tune/tune.h"
#include "io/csv.h"

#include <stdlib.h>
#include <string.h>

static const sky_tuned_key *find_key(const sky_tuned *tuned, const char *name) {
    for (size_t k = 0; k < tuned->space.count; k++)
        if (strcmp(tuned->space.keys[k].name, name) == 0) return &tuned->space.keys[k];
    return NULL;
}

static void write_cell(sky_csv *csv, const sky_tuned_key *key, const double *values) {
    char *text = key && key->count > 1 ? sky_key_setting(key, values) : NULL;
    if (key && key->count == 1) sky_csv_numbers(csv, values + key->first, 1);
    else sky_csv_text(csv, text ? text + strlen(key->name) + 1 : "");
    free(text);
}

/* A column for each key that any case tunes. With no `row` it writes their names. */
static void write_keys(sky_csv *csv, const sky_tuned *cases, size_t count, const sky_tuned *row,
                       size_t candidate) {
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < cases[i].space.count; k++) {
            const char *name = cases[i].space.keys[k].name;
            size_t first = 0;
            while (!find_key(&cases[first], name)) first++;
            if (first < i) continue;
            if (row) write_cell(csv, find_key(row, name), sky_tuned_values(row, candidate));
            else sky_csv_text(csv, name);
        }
}

bool sky_tune_write_csv(const sky_tuned *cases, size_t count, const char *path, sky_error *error) {
    static const char *const columns[] = {"case",       "candidate",     "round", "tracking_rms",
                                          "effort_max", "within_limits", "front", "chosen"};
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    sky_csv csv = {.stream = file.stream};
    for (size_t i = 0; i < SKY_COUNT(columns); i++) sky_csv_text(&csv, columns[i]);
    for (size_t k = 0; k < SKY_MARGIN_KINDS; k++) sky_csv_text(&csv, sky_margin_names[k]);
    write_keys(&csv, cases, count, NULL, 0);
    sky_csv_end_row(&csv);
    for (const sky_tuned *tuned = cases; tuned < cases + count; tuned++)
        for (size_t i = 0; i < tuned->count; i++) {
            const sky_candidate *c = &tuned->candidates[i];
            const double numbers[] = {(double)i,
                                      (double)c->round,
                                      c->score.error,
                                      c->score.peak,
                                      sky_has_margins(c) && c->score.peak <= tuned->limit,
                                      c->front,
                                      tuned->after && i == tuned->best};
            sky_csv_text(&csv, tuned->name);
            sky_csv_numbers(&csv, numbers, SKY_COUNT(numbers));
            sky_csv_numbers(&csv, c->robustness.margins, SKY_MARGIN_KINDS);
            write_keys(&csv, cases, count, tuned, i);
            sky_csv_end_row(&csv);
        }
    return sky_file_commit(&file, error);
}

void sky_tune_write_values(const sky_tuned *tuned, size_t candidate, sky_json *json,
                           const char *name) {
    sky_json_object(json, name);
    for (const sky_tuned_key *key = tuned->space.keys; key < tuned->space.keys + tuned->space.count;
         key++) {
        const double *numbers = sky_tuned_values(tuned, candidate) + key->first;
        if (key->rows) {
            sky_json_array(json, key->name);
            for (size_t row = 0; row < key->rows; row++)
                sky_json_numbers(json, NULL, numbers + row * key->rows, key->rows);
            sky_json_end(json);
        } else if (key->count > 1) {
            sky_json_numbers(json, key->name, numbers, key->count);
        } else {
            sky_json_number(json, key->name, numbers[0]);
        }
    }
    sky_json_end(json);
}

size_t sky_tune_next_on_front(const sky_tuned *tuned, size_t previous) {
    const sky_candidate *all = tuned->candidates;
    size_t next = 0;
    for (size_t i = 1; i < tuned->count; i++)
        if (all[i].front && (!previous || all[i].score.peak > all[previous].score.peak) &&
            (!next || all[i].score.peak < all[next].score.peak))
            next = i;
    return next;
}
