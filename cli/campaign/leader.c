#include "cli/campaign/ranks.h"

#include <inttypes.h>
#include <stdlib.h>

static void send_to_all(const cli_link *link, const char *bytes, size_t size) {
    for (int rank = 1; rank < link->ranks; rank++)
        link->send((cli_message){rank, CLI_PLAN, size}, bytes);
}

/* Seed and trials, then each variant's YAML. Every part ends with a NUL. */
static bool write_plan(const sky_plan *plan, FILE *stream, sky_error *error) {
    fprintf(stream, "%" PRIu64 " %zu%c", plan->seed, plan->trials, '\0');
    for (size_t i = 0; i < plan->count; i++) {
        char *text = sky_variant_text(plan->variants[i].scenario, error);
        if (!text) return false;
        fprintf(stream, "%s%c", text, '\0');
        free(text);
    }
    return fflush(stream) == 0 || sky_out_of_memory(error);
}

bool cli_leader_share(cli_leader *leader, const sky_campaign *campaign, sky_error *error) {
    if (leader->link->ranks == 1) return true;
    char *bytes = NULL;
    size_t size;
    FILE *stream = open_memstream(&bytes, &size);
    if (!stream) return sky_out_of_memory(error);
    const bool ok = write_plan(&campaign->plan, stream, error);
    if (ok) {
        send_to_all(leader->link, bytes, size);
        leader->campaign = campaign;
        leader->following = leader->link->ranks - 1;
    }
    fclose(stream);
    free(bytes);
    return ok;
}

void cli_leader_dismiss(const cli_leader *leader) {
    if (!leader->campaign) send_to_all(leader->link, "", 0);
}

/* Shares shrink towards the end, so that all ranks finish together. */
static void hand_out(const cli_leader *leader, cli_message message, sky_desk *desk) {
    uint64_t wanted;
    leader->link->receive(message, &wanted);
    const uint64_t left = sky_plan_runs(&leader->campaign->plan) - leader->campaign->offered;
    const uint64_t share = 1 + left / (4 * (uint64_t)leader->link->ranks);
    sky_job jobs[CLI_MOST_JOBS_AT_ONCE];
    size_t count = 0;
    while (count < wanted && count < share && desk->take(desk, &jobs[count])) count++;
    leader->link->send((cli_message){message.rank, CLI_JOBS, count * sizeof *jobs}, jobs);
}

static bool collect(const cli_leader *leader, cli_message message, sky_desk *desk,
                    sky_error *error) {
    const sky_plan *plan = &leader->campaign->plan;
    const sky_record_columns columns = sky_record_columns_of(plan);
    sky_record_line line;
    sky_trial_record record;
    leader->link->receive(message, line.text);
    if (!sky_record_parse(plan, &columns, line.text, &record))
        return sky_fail(error,
                        "rank %d sent a record that makes no sense; run one version of "
                        "skysim on all machines",
                        message.rank);
    desk->deliver(desk, &record);
    return true;
}

static bool see_off(cli_leader *leader, cli_message message, sky_error *error) {
    sky_error reason;
    leader->link->receive(message, reason.message);
    leader->following--;
    return !reason.message[0] || sky_fail(error, "rank %d: %s", message.rank, reason.message);
}

bool cli_leader_serve(cli_leader *leader, sky_desk *desk, sky_error *error) {
    bool ok = true;
    cli_message message;
    /* The bound lets this rank's own workers in, however busy the others keep it. */
    for (int served = 0; served < 4096 && leader->following && leader->link->peek(&message);
         served++) {
        if (message.kind == CLI_ASK) hand_out(leader, message, desk);
        else if (message.kind == CLI_RECORD) ok &= collect(leader, message, desk, error);
        else ok &= see_off(leader, message, error);
    }
    return ok;
}
