/* Running the built program as a user would, and reading what it wrote. */
#ifndef TESTS_SUPPORT_PROGRAM_H
#define TESTS_SUPPORT_PROGRAM_H

#include "tests/support/test.h"

#define SKYSIM BUILD_DIR "/skysim"
#define SCENARIO(name) "'" SOURCE_DIR "/scenarios/" name "'"

typedef struct test_outcome {
    int status; /* the exit status, or 128 + the signal */
    const char *out;
    const char *err;
    long peak_kb; /* resident */
} test_outcome;

/* Run a shell command, or skysim with these arguments, in the scratch folder. */
test_outcome test_shell(const char *format, ...) __attribute__((format(printf, 1, 2)));
#define test_skysim(...) test_shell("'%s' %s", SKYSIM, test_format(__VA_ARGS__))

/* Fails, showing stderr, unless the status is as expected. */
#define assert_status(outcome, expected) test_status(outcome, expected, __FILE__, __LINE__)
void test_status(test_outcome outcome, int expected, const char *file, int line);

/* One machine, shared memory and loopback only. Open MPI does not free all that it allocates, and
 * hwloc would call on the X servers of other tests. */
#define MPIRUN                                                                                     \
    "HWLOC_COMPONENTS=-gl "                                                                        \
    "ASAN_OPTIONS=detect_leaks=0 timeout 120 mpirun --allow-run-as-root --oversubscribe "          \
    "--bind-to none --mca plm isolated --mca pml ob1 --mca btl self,vader "                        \
    "--mca oob_tcp_if_include lo "

/* Skip the test unless MPIRUN can work. */
void test_need_mpi(void);

/* What a jq filter, such as ".cases.none.failed", gives for this JSON; fails if that is not JSON.
 */
const char *test_json(const char *json, const char *filter);
double test_json_number(const char *json, const char *filter); /* NaN unless it is a number */

/* A CSV file without quoted cells. A cell that is no number reads as NaN. */
typedef struct test_csv {
    size_t rows, columns;
    const char *header;
    double *values; /* [rows][columns]; the caller frees it */
} test_csv;

test_csv test_csv_read(const char *path);
double test_csv_at(const test_csv *csv, size_t row, const char *column);

#endif
