/* The journal's format 1 is CSV with notes:
 *
 *     # skysim journal 1
 *     # seed 1
 *     # trials 100
 *     # case 0 none
 *     case,trial,status,warnings,tracking_max,…,drawn:m,…,curves,failure,check
 *     0,0,ok,,1.2,…
 *
 * A later `# trials` note or header replaces an earlier one. `case` is a number from the notes. A
 * value is empty if undefined, and may be `inf` for never. `curves` is empty, or has four
 * hexadecimal digits for each bin of the tracking and then of the prediction error (curves.h).
 * `check` is the 32-bit FNV-1a hash of the line before its comma. */
#include "experiments/campaign/journal.h"

#include "io/clock.h"
#include "io/number.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { FORMAT = 1, CODE_DIGITS = 4, CHECK_LENGTH = 10 /* a comma, eight digits and the newline */ };

static const char first_columns[] = "case,trial,status,warnings,", drawn_prefix[] = "drawn:";

/* A killed program loses nothing that it wrote; a power cut loses at most this much. */
static const int64_t sync_interval_ns = 10000000000;

/* 32-bit FNV-1a. */
static uint32_t checksum(const char *text, size_t length) {
    uint32_t hash = 2166136261U;
    for (size_t i = 0; i < length; i++) hash = (hash ^ (unsigned char)text[i]) * 16777619U;
    return hash;
}

/* ---- Writing ---- */

typedef struct journal_line {
    char text[96 * SKY_MAX_VALUES + 4096];
} journal_line;

static void format_header(const sky_plan *plan, journal_line *line) {
    char *end = stpcpy(line->text, first_columns);
    for (size_t i = 0; i < sky_plan_width(plan); i++)
        end += sprintf(end, "%s%.80s,", i < SKY_METRIC_COUNT ? "" : drawn_prefix,
                       sky_plan_value_name(plan, i));
    stpcpy(end, "curves,failure,check\n");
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

static void format_trial(const sky_plan *plan, const sky_trial_record *record, journal_line *line) {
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

bool sky_journal_create(const sky_plan *plan, const char *path, sky_error *error) {
    sky_file file;
    if (!sky_file_open(&file, path, error)) return false;
    fprintf(file.stream, "# skysim journal %d\n# seed %" PRIu64 "\n# trials %zu", FORMAT,
            plan->seed, plan->trials);
    for (size_t i = 0; i < plan->count; i++) {
        fprintf(file.stream, "\n# case %zu ", i);
        for (const char *letter = plan->variants[i].name; *letter; letter++)
            fputc((unsigned char)*letter < ' ' ? ' ' : *letter, file.stream);
    }
    journal_line header;
    format_header(plan, &header);
    fprintf(file.stream, "\n%s", header.text);
    return sky_file_commit(&file, error);
}

static bool cannot(const char *verb, const sky_journal *journal, int cause, sky_error *error) {
    return sky_fail(error, "%s: cannot %s: %s", journal->path, verb, strerror(cause));
}

static bool append_text(sky_journal *journal, const char *text, sky_error *error) {
    const size_t length = strlen(text);
    const int file = fileno(journal->stream);
    for (size_t done = 0; done < length;) {
        const ssize_t written =
            pwrite(file, text + done, length - done, journal->size + (off_t)done);
        if (written > 0) done += (size_t)written;
        else if (errno != EINTR) {
            const int cause = errno;
            (void)!ftruncate(file, journal->size); /* a torn line that stays does no harm */
            return cannot("write", journal, cause, error);
        }
    }
    journal->size += (off_t)length;
    return true;
}

bool sky_journal_append(sky_journal *journal, const sky_plan *plan, const sky_trial_record *record,
                        sky_error *error) {
    journal_line line;
    if (journal->old_columns) {
        format_header(plan, &line);
        if (!append_text(journal, line.text, error)) return false;
        journal->old_columns = false;
    }
    format_trial(plan, record, &line);
    if (!append_text(journal, line.text, error)) return false;
    if (sky_clock_ns() - journal->synced_ns < sync_interval_ns) return true;
    journal->synced_ns = sky_clock_ns();
    return fdatasync(fileno(journal->stream)) == 0 || cannot("write", journal, errno, error);
}

/* ---- Reading. Columns are found by name, so a journal outlives changes to the metrics. ---- */

typedef struct columns {
    size_t count;
    size_t places[SKY_MAX_VALUES]; /* [count] in a record's values; the width for an unknown one */
} columns;

typedef struct reader {
    sky_journal *journal;
    sky_campaign *campaign;
    char *line;
    size_t capacity;
    uint64_t format, seed, trials;
    columns columns;
} reader;

/* A last line without its newline was torn, and counts as absent. */
static bool next_line(reader *in) {
    const ssize_t length = getline(&in->line, &in->capacity, in->journal->stream);
    if (length <= 0 || in->line[length - 1] != '\n') return false;
    in->journal->size += length;
    return true;
}

static void read_number(const char *line, const char *label, uint64_t *value) {
    if (strncmp(line, label, strlen(label)) == 0) *value = strtoull(line + strlen(label), NULL, 10);
}

static bool read_note(reader *in) {
    read_number(in->line, "# skysim journal ", &in->format);
    read_number(in->line, "# seed ", &in->seed);
    read_number(in->line, "# trials ", &in->trials);
    return in->line[0] == '#';
}

/* Trials that a later version adds come under a header of their own. False if this is none. */
static bool read_columns(reader *in) {
    const sky_plan *plan = &in->campaign->plan;
    if (strncmp(in->line, first_columns, strlen(first_columns)) != 0) return false;
    journal_line own;
    format_header(plan, &own);
    const bool old = strcmp(in->line, own.text) != 0;
    columns found = {0};
    for (char *rest = in->line + strlen(first_columns); rest && found.count < SKY_MAX_VALUES;) {
        const char *name = strsep(&rest, ",");
        if (strcmp(name, "curves") == 0) {
            in->columns = found;
            in->journal->old_columns = old;
            return true;
        }
        const bool drawn = strncmp(name, drawn_prefix, strlen(drawn_prefix)) == 0;
        found.places[found.count++] = drawn ? sky_plan_find_drawn(plan, name + strlen(drawn_prefix))
                                            : sky_plan_find(plan, name);
    }
    return false;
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

static bool parse_values(const columns *known, size_t width, char **line, double *values) {
    for (size_t i = 0; i < width; i++) values[i] = NAN;
    for (size_t i = 0; i < known->count; i++) {
        const char *cell = next_cell(line);
        const size_t place = known->places[i];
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

/* False for a line that is altered, or is no trial of the plan. */
static bool parse_trial(const sky_plan *plan, const columns *known, char *line,
                        sky_trial_record *record) {
    if (!cut_checksum(line) || !parse_index(next_cell(&line), plan->count, &record->job.variant) ||
        !parse_index(next_cell(&line), plan->trials, &record->job.trial) ||
        !parse_status(next_cell(&line), &record->status))
        return false;
    record->warnings = parse_warnings(next_cell(&line));
    if (!parse_values(known, sky_plan_width(plan), &line, record->values)) return false;
    parse_curves(next_cell(&line), sky_curve_bins(plan->variants[record->job.variant].scenario),
                 &record->curves);
    line += *line == '"';
    snprintf(record->failure, sizeof record->failure, "%.*s", (int)strcspn(line, "\""), line);
    return true;
}

static bool read_header(reader *in, sky_error *error) {
    const sky_plan *plan = &in->campaign->plan;
    bool more = next_line(in);
    while (more && read_note(in)) more = next_line(in);
    if (in->format > FORMAT)
        return sky_refuse(error, "it has format %" PRIu64 "; use a newer skysim", in->format);
    if (!more || in->format == 0 || !read_columns(in))
        return sky_refuse(error, "it is not a campaign journal, or its header is damaged");
    return in->seed == plan->seed ||
           sky_refuse(error, "the campaign began with another seed; pass --seed %" PRIu64,
                      in->seed);
}

static bool read_trials(reader *in, sky_error *error) {
    const sky_plan *plan = &in->campaign->plan;
    sky_trial_record record;
    while (next_line(in)) {
        if (read_note(in) || read_columns(in)) continue;
        if (parse_trial(plan, &in->columns, in->line, &record))
            sky_campaign_store(in->campaign, &record);
        else in->journal->damaged++;
    }
    if (ferror(in->journal->stream)) return sky_fail(error, "%s", strerror(errno));
    return in->trials <= plan->trials ||
           sky_refuse(error, "the campaign has more trials; pass --trials %" PRIu64 " or more",
                      in->trials);
}

static bool prepare_to_append(sky_journal *journal, uint64_t trials_before, size_t trials,
                              sky_error *error) {
    if (ftruncate(fileno(journal->stream), journal->size) != 0)
        return cannot("write", journal, errno, error);
    char note[40];
    snprintf(note, sizeof note, "# trials %zu\n", trials);
    return trials == trials_before || append_text(journal, note, error);
}

bool sky_journal_open(sky_journal *journal, const char *path, sky_campaign *campaign,
                      sky_error *error) {
    *journal = (sky_journal){.stream = fopen(path, "r+e"), .synced_ns = sky_clock_ns()};
    snprintf(journal->path, sizeof journal->path, "%s", path);
    if (!journal->stream) return cannot("open", journal, errno, error);
    /* Some cluster file systems have no locks, so only a lock that is held is a reason to stop. */
    if (flock(fileno(journal->stream), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        return sky_refuse(error, "%s: another skysim is running this campaign; let it end", path);
    reader in = {.journal = journal, .campaign = campaign};
    const bool ok = read_header(&in, error) && read_trials(&in, error);
    free(in.line);
    if (!ok) sky_error_prefix(error, "%s: cannot resume: ", path);
    return ok && prepare_to_append(journal, in.trials, campaign->plan.trials, error);
}

void sky_journal_close(sky_journal *journal) {
    if (!journal->stream) return;
    fdatasync(fileno(journal->stream));
    fclose(journal->stream);
    journal->stream = NULL;
}
