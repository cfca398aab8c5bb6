#include "cli/main/memory_cap.h"

#include "core/error.h"
#include "core/file.h"
#include "core/fit/threads.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static char one_thread[] = "OPENBLAS_NUM_THREADS=1";

/* While it loads, OpenBLAS starts a thread with a 128 MiB buffer for each core, and hangs if a cap
 * refuses one. skysim uses none of them, but only the environment can say so, and that cannot be
 * changed this early. So under a cap the program starts itself again. */
static void restart_under_cap(int argc, char **argv, char **environment) {
    (void)argc;
    if (!sky_memory_is_capped() || (*environment && strcmp(*environment, one_thread) == 0)) return;
    size_t count = 0;
    while (environment[count]) count++;
    char program[SKY_MAX_PATH] = "", **longer = calloc(count + 2, sizeof *longer);
    if (longer && readlink("/proc/self/exe", program, sizeof program - 1) > 0) {
        longer[0] = one_thread; /* the first of a name is the one that counts */
        memcpy(longer + 1, environment, count * sizeof *longer);
        execve(program, argv, longer);
    }
    free(longer);
}

/* This runs before any library's own start-up code. */
typedef void start_up(int argc, char **argv, char **environment);
__attribute__((section(".preinit_array"), used)) static start_up *const first = restart_under_cap;

bool cli_fit_under_cap(sky_error *error) {
    return sky_blas_reserve(1, 0) == 1 ||
           sky_fail(error, "out of memory: the cap on address space is too low; raise `ulimit -v` "
                           "to 500000 or more");
}
