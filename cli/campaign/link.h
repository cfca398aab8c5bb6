/* Messages between the ranks of an MPI job. MPI lives in a module that is loaded only under a
 * launcher, so that the program neither needs it nor pays for it otherwise. */
#ifndef CLI_CAMPAIGN_LINK_H
#define CLI_CAMPAIGN_LINK_H

#include <skysim/base.h>

typedef struct cli_message {
    int rank; /* where it goes, or where it came from */
    int kind;
    size_t size;
} cli_message;

/* Any thread may call these, but only one at a time. MPI ends the job if one of them fails. */
typedef struct cli_link {
    int rank, ranks;
    int neighbours; /* ranks on this machine, this one included */
    void (*send)(cli_message message, const void *bytes);
    bool (*peek)(cli_message *message); /* false if none is waiting */
    void (*receive)(cli_message message, void *bytes);
    void (*close)(void);
} cli_link;

/* The module's entry. False if MPI cannot be called from a worker thread. */
typedef bool cli_link_start(cli_link *link);
SKY_API cli_link_start cli_mpi_start;

/* Join the other ranks, until the program exits. Without a launcher, this process is rank 0 of 1
 * and no module is loaded. On failure, only rank 0 gets a message. */
bool cli_link_open(cli_link *link, sky_error *error);

/* Fails under a launcher of several ranks: for commands that would only run as many copies. */
bool cli_link_refuse(const char *command, sky_error *error);

#endif
