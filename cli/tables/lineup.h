/* The learners that one `stream` compares. */
#ifndef CLI_TABLES_LINEUP_H
#define CLI_TABLES_LINEUP_H

#include "cli/command.h"
#include "experiments/stream/stream.h"
#include "sim/scenario/scenario.h"

enum { CLI_MAX_LEARNERS = 64 };

extern const cli_flag cli_learner_flag;

typedef struct cli_entrant {
    const char *name;
    sky_scenario *scenario;
    sky_learner *learner; /* NULL once it has had its turn */
    sky_stream stream;
    sky_learner_usage usage; /* at the end */
} cli_entrant;

typedef struct cli_lineup {
    size_t count;
    size_t started;        /* fewer than `count` after an interrupt */
    cli_entrant *entrants; /* [count] */
} cli_lineup;

/* One learner for each --learner, or the scenario's own. It refuses a learner that cannot take all
 * the rows. Start `lineup` as {0}, and clear it afterwards, whatever the result. */
bool cli_lineup_create(cli_lineup *lineup, const cli_args *args, const sky_scenario *scenario,
                       const sky_dataset *data, sky_error *error);
void cli_lineup_clear(cli_lineup *lineup);

#endif
