#include "experiments/campaign/journal_line.h"

#include "io/number.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static const char first_columns[] = "case,trial,status,warnings,";
static const char drawn_prefix[] = "drawn:";

enum { CODE_DIGITS = 4, CHECK_LENGTH = 10 /* a comma, eight digits and the newline */ };

sky_warning_list sky_warning_names(unsigned warnings) {
    sky_warning_list list = {""};
    for (unsigned k = 0; k < SKY_WARNING_COUNT; k++) {
        const size_t used = strlen(list.text);
        if (warnings >> k & 1)
            snprintf(list.text + used, sizeof list.text - used, "%s%s", used ? " " : "",
                     sky_warning_name((sky_warning)k));
    }
    return list;
}

void sky_format_header(const sky_plan *plan, sky_journal_line *line) {
    char *end = stpcpy(line->text, first_columns);
    for (size_t i = 0; i < sky_plan_width(plan); i++)
        end += sprintf(end, "%s%.80s,", i < SKY_METRIC_COUNT ? "" : drawn_prefix,
                       sky_plan_value_name(plan, i));
    stpcpy(end, "curves,failure,check\n");
}

bool sky_parse_header(const sky_plan *plan, char *line, sky_journal_columns *columns) {
    if (strncmp(line, first_columns, strlen(first_columns)) != 0) return false;
    line += strlen(first_columns);
    for (columns->count = 0; line && columns->count < SKY_MAX_VALUES; columns->count++) {
        const char *name = strsep(&line, ",");
        if (strcmp(name, "curves") == 0) return true;
        const bool drawn = strncmp(name, drawn_prefix, strlen(drawn_prefix)) == 0;
        columns->places[columns->count] =
            drawn ? sky_plan_find_drawn(plan, name + strlen(drawn_prefix))
                  : sky_plan_find(plan, name);
    }
    return false;
}

/* 32-bit FNV-1a. */
static uint32_t checksum(const char *text, size_t length) {
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < length; i++) hash = (hash ^ (unsigned char)text[i]) * 16777619U;
    return hash;
}

static char *put_curves(char *end, const sky_curves *curves) {
    for (size_t curve = 0; curve < SKY_CURVE_COUNT; curve++)
        for (size_t bin = 0; bin < curves->bins; bin++)
            for (int shift = 4 * (CODE_DIGITS - 1); shift >= 0; shift -= 4)
                *end++ = "0123456789abcdef"[curves->codes[curve][bin] >> shift & 15];
    return end;
}

/* In quotes, and with nothing inside that would end the cell or the line. */
static char *put_failure(char *end, const char *failure) {
    if (!*failure) return end;
    *end++ = '"';
    for (; *failure; failure++) {
        *end = *failure;
        if (*end == '"') *end = '\'';
        if ((unsigned char)*end < ' ') *end = ' ';
        end++;
    }
    *end++ = '"';
    return end;
}

void sky_format_trial(const sky_plan *plan, const sky_trial_record *record,
                      sky_journal_line *line) {
    char *end = line->text;
    end += sprintf(end, "%" PRIu64 ",%" PRIu64 ",%s,%s,", record->job.variant, record->job.trial,
                   sky_trial_status_name(record->status), sky_warning_names(record->warnings).text);
    for (const double *value = record->values; value < record->values + sky_plan_width(plan);
         value++)
        end = stpcpy(stpcpy(end, *value == INFINITY ? "inf" : sky_number_format(*value).text), ",");
    end = put_curves(end, &record->curves);
    *end++ = ',';
    end = put_failure(end, record->failure);
    sprintf(end, ",%08" PRIx32 "\n", checksum(line->text, (size_t)(end - line->text)));
}

static bool cut_checksum(char *line) {
    const size_t length = strlen(line);
    if (length < CHECK_LENGTH) return false;
    char expected[CHECK_LENGTH + 1], *check = line + length - CHECK_LENGTH;
    snprintf(expected, sizeof expected, ",%08" PRIx32 "\n", checksum(line, length - CHECK_LENGTH));
    const bool intact = strcmp(check, expected) == 0;
    *check = '\0';
    return intact;
}

/* Past the end of the line, cells are empty. */
static char *next_cell(char **line) {
    char *cell = *line, *end = strchrnul(cell, ',');
    *line = *end ? end + 1 : end;
    *end = '\0';
    return cell;
}

static bool parse_index(const char *cell, size_t count, uint64_t *index) {
    char *end;
    *index = strtoull(cell, &end, 10);
    return end != cell && !*end && *index < count;
}

static bool parse_status(const char *cell, sky_trial_status *status) {
    for (int known = SKY_TRIAL_OK; known <= SKY_TRIAL_SOLVER_FAILED; known++) {
        *status = (sky_trial_status)known;
        if (strcmp(cell, sky_trial_status_name(*status)) == 0) return true;
    }
    return false;
}

static unsigned parse_warnings(char *cell) {
    unsigned warnings = 0;
    for (const char *name; (name = strsep(&cell, " "));)
        for (unsigned k = 0; k < SKY_WARNING_COUNT; k++)
            if (strcmp(name, sky_warning_name((sky_warning)k)) == 0) warnings |= 1U << k;
    return warnings;
}

static bool parse_values(const sky_journal_columns *columns, size_t width, char **line,
                         double *values) {
    for (size_t i = 0; i < width; i++) values[i] = NAN;
    for (size_t i = 0; i < columns->count; i++) {
        const char *cell = next_cell(line);
        const size_t place = columns->places[i];
        if (!*cell || place >= width) continue;
        if (strcmp(cell, "inf") == 0 && sky_can_be_never(place)) values[place] = INFINITY;
        else if (!sky_number_parse(cell, &values[place])) return false;
    }
    return true;
}

static void parse_curves(const char *cell, size_t bins, sky_curves *curves) {
    curves->bins = strlen(cell) == bins * SKY_CURVE_COUNT * CODE_DIGITS ? bins : 0;
    for (size_t curve = 0; curve < SKY_CURVE_COUNT; curve++)
        for (size_t bin = 0; bin < curves->bins; bin++, cell += CODE_DIGITS) {
            char digits[CODE_DIGITS + 1] = "";
            memcpy(digits, cell, CODE_DIGITS);
            curves->codes[curve][bin] = (uint16_t)strtoul(digits, NULL, 16);
        }
}

bool sky_parse_trial(const sky_plan *plan, const sky_journal_columns *columns, char *line,
                     sky_trial_record *record) {
    if (!cut_checksum(line) || !parse_index(next_cell(&line), plan->count, &record->job.variant) ||
        !parse_index(next_cell(&line), plan->trials, &record->job.trial) ||
        !parse_status(next_cell(&line), &record->status))
        return false;
    record->warnings = parse_warnings(next_cell(&line));
    if (!parse_values(columns, sky_plan_width(plan), &line, record->values)) return false;
    parse_curves(next_cell(&line), sky_curve_bins(plan->variants[record->job.variant].scenario),
                 &record->curves);
    line += *line == '"';
    snprintf(record->failure, sizeof record->failure, "%.*s", (int)strcspn(line, "\""), line);
    return true;
}
