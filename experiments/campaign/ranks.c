#include "experiments/campaign/ranks.h"

#include "io/clock.h"

#include <stdlib.h>
#include <string.h>

enum { BATCH, ASK, JOBS, RECORD, DONE };

/* A BATCH is this, then the drawn names and each scenario's YAML, all ending with a NUL. Records
 * travel as they lie in memory, so the ranks must agree on their layout. */
typedef struct batch_header {
    char version[32];
    uint64_t record_size;
    uint64_t seed, count, drawn_count, curve_trials, lenient;
} batch_header;

static void send_to_all(const sky_mpi *mpi, const char *bytes, size_t size) {
    for (int rank = 1; rank < mpi->ranks; rank++)
        mpi->send((sky_message){rank, BATCH, size}, bytes);
}

bool sky_leader_share(sky_leader *leader, const sky_batch *batch, sky_error *error) {
    char *bytes = NULL;
    size_t size;
    FILE *stream = open_memstream(&bytes, &size);
    if (!stream) return sky_out_of_memory(error);
    const batch_header header = {SKY_VERSION,   sizeof(sky_trial_record), batch->seed,
                                 batch->count,  batch->drawn_count,       batch->curve_trials,
                                 batch->lenient};
    fwrite(&header, sizeof header, 1, stream);
    for (size_t i = 0; i < batch->drawn_count; i++)
        fprintf(stream, "%s%c", batch->drawn_names[i], '\0');
    bool ok = true;
    for (size_t i = 0; ok && i < batch->count; i++) {
        ok = sky_scenario_write(batch->scenarios[i], &(sky_case){0}, 0, stream, error);
        fputc('\0', stream);
    }
    if (fclose(stream) != 0) ok = sky_out_of_memory(error);
    if (ok) {
        send_to_all(leader->mpi, bytes, size);
        leader->busy = leader->mpi->ranks - 1;
    }
    free(bytes);
    return ok;
}

void sky_workers_dismiss(const sky_workers *workers) {
    if (workers->mpi) send_to_all(workers->mpi, "", 0);
}

/* Shares shrink towards the end, so that all ranks finish together. */
static void hand_out(const sky_mpi *mpi, sky_message message, sky_job_queue *queue) {
    uint64_t wanted;
    mpi->receive(message, &wanted);
    const uint64_t share = 1 + queue->length / (4 * (uint64_t)mpi->ranks);
    sky_job jobs[SKY_MOST_JOBS_AT_ONCE];
    size_t count = 0;
    while (count < wanted && count < share && queue->take(queue, &jobs[count])) count++;
    mpi->send((sky_message){message.rank, JOBS, count * sizeof *jobs}, jobs);
}

bool sky_leader_serve(sky_leader *leader, sky_job_queue *queue, sky_error *error) {
    const sky_mpi *mpi = leader->mpi;
    sky_message message;
    /* The bound lets this rank's own threads in, however busy the others keep it. */
    for (int served = 0; served < 4096 && leader->busy && mpi->peek(&message); served++) {
        if (message.kind == ASK) hand_out(mpi, message, queue);
        else if (message.kind == RECORD) {
            sky_trial_record record;
            mpi->receive(message, &record);
            if (!queue->deliver(queue, &record, error)) return false;
        } else {
            sky_error reason;
            mpi->receive(message, reason.message);
            leader->busy--;
            if (*reason.message)
                return sky_fail(error, "rank %d: %s", message.rank, reason.message);
        }
    }
    return true;
}

/* ---- A follower ---- */

/* MPI's own waiting spins, which would take a core from the ranks that have work. */
static sky_message wait_for_message(const sky_mpi *mpi) {
    sky_message message;
    while (!mpi->peek(&message)) sky_clock_sleep_until(sky_clock_ns() + 200000);
    return message;
}

/* Asking takes a millisecond or two, so the jobs that it brings should last much longer. */
static void fetch_jobs(sky_follower *self) {
    const int64_t lasted = sky_clock_ns() - self->asked_ns, enough_ns = 200000000;
    if (lasted < enough_ns && self->wanted < SKY_MOST_JOBS_AT_ONCE) self->wanted *= 2;
    if (lasted > 4 * enough_ns && self->wanted > 1) self->wanted /= 2;
    self->mpi->send((sky_message){0, ASK, sizeof self->wanted}, &self->wanted);
    const sky_message answer = wait_for_message(self->mpi);
    self->mpi->receive(answer, self->jobs);
    self->count = answer.size / sizeof *self->jobs;
    self->taken = 0;
    self->asked_ns = sky_clock_ns();
    if (self->count == 0) self->wanted = 0;
}

static bool take(sky_job_queue *queue, sky_job *job) {
    sky_follower *self = (sky_follower *)queue;
    if (self->taken == self->count && self->wanted) fetch_jobs(self);
    if (self->taken == self->count || self->failed) return false;
    *job = self->jobs[self->taken++];
    sky_scenario **scenario = &self->scenarios[job->variant];
    if (!*scenario)
        *scenario = sky_scenario_parse(self->texts[self->batch.drawn_count + job->variant],
                                       "(resolved scenario)", NULL, 0, &self->error);
    self->failed = !*scenario;
    return !self->failed;
}

static bool deliver(sky_job_queue *queue, const sky_trial_record *record, sky_error *error) {
    (void)error;
    const sky_follower *self = (sky_follower *)queue;
    const size_t unused = (SKY_MAX_PLAN_DRAWN - self->batch.drawn_count) * sizeof(double);
    self->mpi->send((sky_message){0, RECORD, sizeof *record - unused}, record);
    return true;
}

static bool read_batch(sky_follower *self) {
    batch_header header;
    memcpy(&header, self->message, sizeof header);
    if (header.record_size != sizeof(sky_trial_record) || strcmp(header.version, SKY_VERSION) != 0)
        return sky_fail(&self->error, "it is another version of skysim; run one on all machines");
    self->texts = calloc(header.drawn_count + header.count, sizeof *self->texts);
    self->scenarios = calloc(header.count, sizeof(sky_scenario *));
    if (!self->texts || !self->scenarios) return sky_out_of_memory(&self->error);
    const char *text = self->message + sizeof header;
    for (size_t i = 0; i < header.drawn_count + header.count; i++, text += strlen(text) + 1)
        self->texts[i] = text;
    self->batch = (sky_batch){.seed = header.seed,
                              .count = header.count,
                              .scenarios = (const sky_scenario *const *)self->scenarios,
                              .drawn_count = header.drawn_count,
                              .drawn_names = self->texts,
                              .curve_trials = header.curve_trials,
                              .lenient = header.lenient};
    return true;
}

bool sky_follower_begin(sky_follower *follower, const sky_mpi *mpi) {
    const sky_message message = wait_for_message(mpi);
    *follower = (sky_follower){.queue = {take, deliver, UINT64_MAX},
                               .mpi = mpi,
                               .message = message.size ? malloc(message.size) : NULL,
                               .wanted = 1};
    /* With no room for the message, MPI ends the job and says why. */
    mpi->receive(message, follower->message);
    if (!follower->message) return false;
    follower->failed = !read_batch(follower);
    return true;
}

void sky_follower_end(sky_follower *follower) {
    const char *report = follower->failed ? follower->error.message : "";
    follower->mpi->send((sky_message){0, DONE, strlen(report) + 1}, report);
    for (size_t i = 0; i < follower->batch.count; i++) sky_scenario_destroy(follower->scenarios[i]);
    free(follower->scenarios);
    free(follower->texts);
    free(follower->message);
}
