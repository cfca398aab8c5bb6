/* skysim-mpi.so: the only code that calls MPI. */
#include "experiments/campaign/mpi.h"

#include <mpi.h>

static void send_message(sky_message message, const void *bytes) {
    MPI_Send(bytes, (int)message.size, MPI_BYTE, message.rank, message.kind, MPI_COMM_WORLD);
}

/* A probe that finds nothing moves what has arrived into view, so it is worth a second look. */
static bool peek_message(sky_message *message) {
    int waiting = 0, size;
    MPI_Status status;
    for (int look = 0; look < 2 && !waiting; look++)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
    if (!waiting) return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    *message = (sky_message){status.MPI_SOURCE, status.MPI_TAG, (size_t)size};
    return true;
}

static void receive_message(sky_message message, void *bytes) {
    MPI_Recv(bytes, (int)message.size, MPI_BYTE, message.rank, message.kind, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
}

static void close_mpi(void) { MPI_Finalize(); }

bool sky_mpi_start(sky_mpi *mpi) {
    *mpi = (sky_mpi){
        .send = send_message, .peek = peek_message, .receive = receive_message, .close = close_mpi};
    int threads;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threads);
    MPI_Comm_rank(MPI_COMM_WORLD, &mpi->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &mpi->ranks);
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &mpi->neighbours);
    MPI_Comm_free(&machine);
    return threads >= MPI_THREAD_SERIALIZED;
}
