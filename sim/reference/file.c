/* A reference that follows a recording, which is read once however many simulations follow it. */
#include "io/number.h"
#include "sim/reference/recording.h"
#include "sim/reference/reference.h"

#include <pthread.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

static const double CLOCK_READING = 1000; /* s: a first stamp this late is not time into a run */
static const double LONG_WAIT = 1;        /* s: for the first row */
static const double SAME_TIME = 1e-9; /* s: a tick that falls on the end may miss it by rounding */

/* ---- Sharing ---- */

enum { IDLE_KEPT = 4 }; /* a campaign closes one case's simulation before it opens the next */

typedef struct shared shared;
struct shared {
    sky_recording recording;
    char *key; /* all that the recording depends on */
    bool reusable;
    size_t users;
    shared *next; /* used less recently */
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static shared *latest;

static void discard(shared *entry) {
    sky_splines_free(entry->recording.paths);
    free(entry->key);
    free(entry);
}

/* File times are coarse, so a file that has only just changed could change again unnoticed. */
static bool has_settled(const struct stat *file) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    const double age = (double)(now.tv_sec - file->st_ctim.tv_sec) +
                       1e-9 * (double)(now.tv_nsec - file->st_ctim.tv_nsec);
    return age > 0.05 || age < 0;
}

static char *key_of(const sky_reference_settings *settings, const sky_mechanism *mechanism,
                    const struct stat *file) {
    char *key = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&key, &size);
    if (!stream) return NULL;
    fprintf(stream, "%ju %ju %jd %jd %ld %a %d", (uintmax_t)file->st_dev, (uintmax_t)file->st_ino,
            (intmax_t)file->st_size, (intmax_t)file->st_ctim.tv_sec, file->st_ctim.tv_nsec,
            settings->smooth, settings->repeat);
    const sky_strings *const lists[] = {&settings->time, &settings->columns, &settings->velocities};
    for (size_t i = 0; i < SKY_COUNT(lists); i++)
        for (size_t k = 0; k < lists[i]->count; k++)
            fprintf(stream, "\n%zu %s", i, lists[i]->items[k].text);
    for (size_t j = 0; j < mechanism->plant.joints; j++)
        fprintf(stream, "\njoint %d %s", mechanism->joints[j].continuous,
                mechanism->joints[j].name);
    fclose(stream);
    return key;
}

/* Take it out of the list, or read it. Other threads wait, since they want the same file. */
static shared *find_or_read(const sky_reference_settings *settings, const sky_mechanism *mechanism,
                            sky_error *error) {
    struct stat file = {0};
    const bool found = stat(settings->file.text, &file) == 0;
    char *key = key_of(settings, mechanism, &file);
    for (shared **at = &latest; key && *at; at = &(*at)->next) {
        shared *entry = *at;
        if (!entry->reusable || strcmp(entry->key, key) != 0) continue;
        *at = entry->next;
        free(key);
        return entry;
    }
    shared *entry = key ? calloc(1, sizeof *entry) : NULL;
    if (!entry) return free(key), (void)sky_out_of_memory(error), NULL;
    entry->key = key;
    entry->reusable = found && has_settled(&file);
    if (sky_recording_read(&entry->recording, settings, mechanism, error)) return entry;
    discard(entry);
    return NULL;
}

static shared *acquire(const sky_reference_settings *settings, const sky_mechanism *mechanism,
                       sky_error *error) {
    pthread_mutex_lock(&lock);
    shared *entry = find_or_read(settings, mechanism, error);
    if (entry) {
        entry->users++;
        entry->next = latest;
        latest = entry;
    }
    pthread_mutex_unlock(&lock);
    return entry;
}

static void release(shared *used) {
    pthread_mutex_lock(&lock);
    used->users--;
    size_t idle = 0;
    for (shared **at = &latest; *at;) {
        shared *entry = *at;
        if (entry->users || (entry->reusable && ++idle <= IDLE_KEPT)) at = &entry->next;
        else *at = entry->next, discard(entry);
    }
    pthread_mutex_unlock(&lock);
}

/* ---- The reference ---- */

typedef struct file_reference {
    sky_reference reference;
    shared *source;
    double wait; /* from the start of the run to the first row */
    sky_notes notes;
} file_reference;

static bool lacks(const sky_reference *reference, double t) {
    const file_reference *self = (const file_reference *)reference;
    const sky_recording *recording = &self->source->recording;
    return t < self->wait - LONG_WAIT ||
           (!recording->paths->repeat && t - self->wait > recording->span + SAME_TIME);
}

static void at(sky_reference *reference, double t, double *values) {
    const file_reference *self = (const file_reference *)reference;
    const sky_recording *recording = &self->source->recording;
    sky_splines_at(recording->paths, recording->joints, t - self->wait, values);
}

static void destroy(sky_reference *reference) {
    release(((file_reference *)reference)->source);
    free(reference);
}

static bool place_in_time(file_reference *self, const sky_scenario *scenario, sky_error *error) {
    const sky_string *start = &scenario->reference.start;
    const double first = self->source->recording.start;
    double stamp = 0; /* at t = 0 */
    if (start->text) {
        if (strcmp(start->text, "first") == 0) stamp = first;
        else if (!sky_number_parse(start->text, &stamp))
            return sky_refuse_at(error, &start->origin, "'%.100s' is neither a number nor first",
                                 start->text);
    } else if (first >= CLOCK_READING || first > sky_scenario_end(scenario)) {
        stamp = first;
        sky_note(&self->notes,
                 "%s: the first stamp, %.15g s, was taken for a clock's reading, so the path "
                 "starts at once. Set reference.start to first, or to the stamp at t = 0",
                 scenario->reference.file.text, first);
    }
    self->wait = first - stamp;
    return true;
}

sky_reference *sky_file_reference_create(const sky_scenario *scenario,
                                         const sky_mechanism *mechanism, sky_error *error) {
    file_reference *self = sky_allocate(1, sizeof *self, error);
    if (!self) return NULL;
    shared *source = acquire(&scenario->reference, mechanism, error);
    if (!source) return free(self), NULL;
    *self = (file_reference){
        .reference = {.at = at,
                      .destroy = destroy,
                      .lacks = lacks,
                      .notes = &self->notes,
                      .description = source->recording.description},
        .source = source,
        .notes = source->recording.notes,
    };
    if (!place_in_time(self, scenario, error)) return destroy(&self->reference), NULL;
    return &self->reference;
}
