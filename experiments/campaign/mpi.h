/* Messages between the ranks of an MPI job. MPI lives in a module that is loaded only under a
 * launcher, so that the program neither needs it nor pays for it otherwise. */
#ifndef SKY_EXPERIMENTS_CAMPAIGN_MPI_H
#define SKY_EXPERIMENTS_CAMPAIGN_MPI_H

#include <skysim/base.h>

typedef struct sky_message {
    int rank; /* where it goes, or where it came from */
    int kind;
    size_t size;
} sky_message;

/* Any thread may call these, but only one at a time. MPI ends the job if one of them fails. */
typedef struct sky_mpi {
    int rank, ranks;
    int neighbours; /* ranks on this machine, this one included */
    void (*send)(sky_message message, const void *bytes);
    bool (*peek)(sky_message *message); /* false if none is waiting */
    void (*receive)(sky_message message, void *bytes);
    void (*close)(void);
} sky_mpi;

/* The module's entry. False if MPI cannot be called from a worker thread. */
typedef bool sky_mpi_entry(sky_mpi *mpi);
SKY_API sky_mpi_entry sky_mpi_start;

/* Join the other ranks, until the program exits. Without a launcher, this process is rank 0 of 1
 * and no module is loaded. On failure, only rank 0 gets a message. */
bool sky_mpi_open(sky_mpi *mpi, sky_error *error);

#endif
