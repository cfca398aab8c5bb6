#include "experiments/campaign/journal.h"

#include "experiments/campaign/journal_line.h"
#include "io/clock.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum { FORMAT = 1 };

/* A killed program loses nothing that it wrote; a power cut loses at most this much. */
static const int64_t sync_interval_ns = 10000000000;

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
    sky_journal_line header;
    sky_format_header(plan, &header);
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
    sky_journal_line line;
    if (journal->old_columns) {
        sky_format_header(plan, &line);
        if (!append_text(journal, line.text, error)) return false;
        journal->old_columns = false;
    }
    sky_format_trial(plan, record, &line);
    if (!append_text(journal, line.text, error)) return false;
    if (sky_clock_ns() - journal->synced_ns < sync_interval_ns) return true;
    journal->synced_ns = sky_clock_ns();
    return fdatasync(fileno(journal->stream)) == 0 || cannot("write", journal, errno, error);
}

typedef struct reader {
    sky_journal *journal;
    sky_campaign *campaign;
    char *line;
    size_t capacity;
    uint64_t format, seed, trials;
    sky_journal_columns columns;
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

/* Trials that a later version adds come under a header of their own. */
static bool read_columns(reader *in) {
    const sky_plan *plan = &in->campaign->plan;
    sky_journal_line own;
    sky_format_header(plan, &own);
    const bool old = strcmp(in->line, own.text) != 0;
    sky_journal_columns columns;
    if (!sky_parse_header(plan, in->line, &columns)) return false;
    in->columns = columns;
    in->journal->old_columns = old;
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
        if (read_note(in) || (in->line[0] == 'c' && read_columns(in))) continue;
        if (sky_parse_trial(plan, &in->columns, in->line, &record))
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
