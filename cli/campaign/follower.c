#include "cli/campaign/ranks.h"
#include "cli/console.h"
#include "io/clock.h"

#include <stdlib.h>
#include <string.h>

/* Asking takes a millisecond or two, so a batch of jobs should last much longer. */
static const int64_t batch_ns = 200000000;

typedef struct follower {
    sky_desk desk;
    const cli_link *link;
    sky_plan plan;
    sky_record_columns columns;
    sky_job jobs[CLI_MOST_JOBS_AT_ONCE];
    size_t count, taken;
    uint64_t wanted; /* jobs in the next batch; 0 once the leader has no more */
    int64_t asked_ns;
} follower;

/* MPI's own waiting spins, which would take a core from the ranks that have work. */
static cli_message wait_for_message(const cli_link *link) {
    cli_message message;
    while (!link->peek(&message)) sky_clock_sleep_until(sky_clock_ns() + 200000);
    return message;
}

static void fetch_jobs(follower *self) {
    const int64_t lasted = sky_clock_ns() - self->asked_ns;
    if (lasted < batch_ns && self->wanted < CLI_MOST_JOBS_AT_ONCE) self->wanted *= 2;
    if (lasted > 4 * batch_ns && self->wanted > 1) self->wanted /= 2;
    self->link->send((cli_message){0, CLI_ASK, sizeof self->wanted}, &self->wanted);
    const cli_message answer = wait_for_message(self->link);
    self->link->receive(answer, self->jobs);
    self->count = answer.size / sizeof *self->jobs;
    self->taken = 0;
    self->asked_ns = sky_clock_ns();
    if (self->count == 0) self->wanted = 0;
}

static bool take(sky_desk *desk, sky_job *job) {
    follower *self = (follower *)desk;
    if (self->taken == self->count && self->wanted) fetch_jobs(self);
    if (self->taken == self->count) return false;
    *job = self->jobs[self->taken++];
    return true;
}

static bool deliver(sky_desk *desk, const sky_trial_record *record) {
    const follower *self = (follower *)desk;
    sky_record_line line;
    sky_record_format(&self->plan, &self->columns, record, &line);
    self->link->send((cli_message){0, CLI_RECORD, line.length + 1}, line.text);
    return true;
}

static bool attend(sky_desk *desk) {
    (void)desk;
    return !cli_interrupted();
}

static const char *next_part(const char *part) { return part + strlen(part) + 1; }

static bool read_plan(sky_plan *plan, const char *bytes, size_t size, sky_error *error) {
    char *rest;
    plan->seed = strtoull(bytes, &rest, 10);
    plan->trials = strtoull(rest, NULL, 10);
    for (const char *text = next_part(bytes); text < bytes + size; text = next_part(text)) {
        sky_scenario *scenario = sky_scenario_parse(text, "(resolved scenario)", NULL, 0, error);
        if (!sky_plan_add(plan, "", scenario, error)) return false;
    }
    return true;
}

static bool work(const cli_link *link, const char *bytes, size_t size, size_t jobs,
                 sky_error *error) {
    follower self = {
        .desk = {.take = take, .deliver = deliver, .attend = attend}, .link = link, .wanted = 1};
    bool ok = read_plan(&self.plan, bytes, size, error);
    self.columns = sky_record_columns_of(&self.plan);
    ok = ok && sky_crew_run(&self.plan, jobs, &self.desk, error);
    sky_plan_free(&self.plan);
    return ok;
}

void cli_follow(const cli_link *link, size_t jobs) {
    cli_catch_interrupt();
    const cli_message message = wait_for_message(link);
    char *bytes = malloc(message.size + 1);
    sky_error error = {.message = "out of memory"};
    if (bytes) link->receive(message, bytes);
    if (message.size) {
        if (bytes && work(link, bytes, message.size, jobs, &error)) error.message[0] = '\0';
        link->send((cli_message){0, CLI_BYE, strlen(error.message) + 1}, error.message);
    }
    free(bytes);
}
