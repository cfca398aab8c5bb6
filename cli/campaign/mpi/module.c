/* skysim-mpi.so: the only code that calls MPI. */
#include "cli/campaign/link.h"

#include <mpi.h>

static void send_message(cli_message message, const void *bytes) {
    MPI_Send(bytes, (int)message.size, MPI_BYTE, message.rank, message.kind, MPI_COMM_WORLD);
}

/* A probe that finds nothing moves what has arrived into view, so it is worth a second look. */
static bool peek_message(cli_message *message) {
    int waiting = 0, size;
    MPI_Status status;
    for (int look = 0; look < 2 && !waiting; look++)
        MPI_Iprobe(MPI_ANY_SOURCE, MPI_ANY_TAG, MPI_COMM_WORLD, &waiting, &status);
    if (!waiting) return false;
    MPI_Get_count(&status, MPI_BYTE, &size);
    *message = (cli_message){status.MPI_SOURCE, status.MPI_TAG, (size_t)size};
    return true;
}

static void receive_message(cli_message message, void *bytes) {
    MPI_Recv(bytes, (int)message.size, MPI_BYTE, message.rank, message.kind, MPI_COMM_WORLD,
             MPI_STATUS_IGNORE);
}

static void close_link(void) { MPI_Finalize(); }

bool cli_mpi_start(cli_link *link) {
    *link = (cli_link){.send = send_message,
                       .peek = peek_message,
                       .receive = receive_message,
                       .close = close_link};
    int threads;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threads);
    MPI_Comm_rank(MPI_COMM_WORLD, &link->rank);
    MPI_Comm_size(MPI_COMM_WORLD, &link->ranks);
    MPI_Comm machine;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
    MPI_Comm_size(machine, &link->neighbours);
    MPI_Comm_free(&machine);
    return threads >= MPI_THREAD_SERIALIZED;
}
