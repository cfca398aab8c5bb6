#include "experiments/campaign/mpi.h"

#include "core/error.h"
#include "core/file.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

typedef struct launch {
    long rank, ranks;
    const char *variable; /* that gave the count */
} launch;

/* What Open MPI, the MPICH family and srun tell each process that they start. */
static launch find_launch(void) {
    static const char *const names[][2] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                                           {"PMI_RANK", "PMI_SIZE"},
                                           {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"}};
    const char *choice = getenv("SKYSIM_MPI");
    const bool off = choice && strcmp(choice, "off") == 0;
    for (size_t i = 0; !off && i < SKY_COUNT(names); i++) {
        const char *rank = getenv(names[i][0]), *ranks = getenv(names[i][1]);
        if (rank && ranks)
            return (launch){strtol(rank, NULL, 10), strtol(ranks, NULL, 10), names[i][1]};
    }
    return (launch){.ranks = 1};
}

/* The module lies beside the program in a build tree, and in the library folder once installed. */
static bool find_module(char *path, size_t size) {
    static const char *const folders[] = {".", SKYSIM_MODULE_FOLDER};
    char program[SKY_MAX_PATH] = "";
    if (readlink("/proc/self/exe", program, sizeof program - 1) <= 0) return false;
    char *slash = strrchr(program, '/');
    if (slash) *slash = '\0';
    for (size_t i = 0; i < SKY_COUNT(folders); i++) {
        snprintf(path, size, "%s/%s/skysim-mpi.so", program, folders[i]);
        if (access(path, F_OK) == 0) return true;
    }
    return false;
}

static bool start_module(sky_mpi *mpi, long ranks, sky_error *error) {
    char path[2 * SKY_MAX_PATH];
    if (!find_module(path, sizeof path))
        return sky_refuse(error, "this skysim has no MPI support; build it with MPI installed");
    /* MPI's own plug-ins look for its symbols in the global scope. */
    void *module = dlopen(path, RTLD_NOW | RTLD_GLOBAL);
    void *symbol = module ? dlsym(module, "sky_mpi_start") : NULL;
    if (!symbol) return sky_refuse(error, "MPI cannot be loaded (%s); install it", dlerror());
    sky_mpi_entry *start;
    memcpy(&start, &symbol, sizeof start);
    const bool threads = start(mpi);
    /* Once a rank has left MPI, a launcher may kill it before its last message is out. */
    atexit(mpi->close);
    if (threads && mpi->ranks == ranks) return true;
    return threads ? sky_refuse(error, "they cannot reach each other; use the launcher of the MPI "
                                       "that skysim was built with, or srun --mpi=pmix")
                   : sky_refuse(error, "this MPI lacks MPI_THREAD_SERIALIZED; use another");
}

bool sky_mpi_open(sky_mpi *mpi, sky_error *error) {
    const launch launched = find_launch();
    *mpi = (sky_mpi){.ranks = 1, .neighbours = 1};
    if (launched.ranks <= 1) return true;
    sky_error reason;
    if (start_module(mpi, launched.ranks, &reason)) return true;
    if (launched.rank == 0)
        return sky_refuse(error,
                          "%s says that this is one of %ld ranks, but %s. To run as one process, "
                          "as in an interactive shell, set SKYSIM_MPI=off",
                          launched.variable, launched.ranks, reason.message);
    /* Rank 0 speaks for all. A launcher kills every rank when one fails, so the others hold back
     * until the message is out. */
    sleep(1);
    return sky_refuse(error, "%s", "");
}
