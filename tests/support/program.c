#include "tests/support/program.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

test_outcome test_shell(const char *format, ...) {
    char command[16384];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(command, sizeof command, format, arguments);
    va_end(arguments);
    const char *script =
        test_format("cd '%s' && exec >.stdout 2>.stderr </dev/null && %s", test_path(""), command);
    const pid_t child = fork();
    if (child == 0) {
        execl("/bin/bash", "bash", "-c", script, (char *)NULL);
        _exit(127);
    }
    int status = 0;
    struct rusage usage;
    assert_int_equal(wait4(child, &status, 0, &usage), child);
    return (test_outcome){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
                          test_read(test_path(".stdout")), test_read(test_path(".stderr")),
                          usage.ru_maxrss};
}

void test_status(test_outcome outcome, int expected, const char *file, int line) {
    if (outcome.status == expected) return;
    print_error("exit status %d, not %d:\n%s\n", outcome.status, expected, outcome.err);
    _fail(file, line);
}

void test_need_mpi(void) {
    if (test_exists(BUILD_DIR "/skysim-mpi.so") &&
        strstr(test_shell("mpirun --version").out, "Open MPI"))
        return;
    puts("skipped: needs a build with Open MPI");
    skip();
}

const char *test_json(const char *json, const char *filter) {
    assert_true(json[0] != '\0');
    test_write(".json", json);
    test_write(".filter", filter);
    const test_outcome outcome = test_shell("jq -cj -f .filter .json");
    assert_status(outcome, 0);
    return outcome.out;
}

double test_json_number(const char *json, const char *filter) {
    const char *text = test_json(json, filter);
    char *end = NULL;
    const double value = strtod(text, &end);
    return end == text || *end ? NAN : value;
}

static size_t occurrences(const char *text, char letter) {
    size_t count = 0;
    for (; *text; text++) count += *text == letter;
    return count;
}

test_csv test_csv_read(const char *path) {
    const char *text = test_read(path);
    const size_t header_length = strcspn(text, "\n");
    test_csv csv = {.header = test_format("%.*s", (int)header_length, text)};
    csv.columns = occurrences(csv.header, ',') + 1;
    const size_t lines = occurrences(text, '\n');
    assert_true(lines > 0);
    csv.rows = lines ? lines - 1 : 0;
    csv.values = calloc(csv.rows * csv.columns + 1, sizeof *csv.values);
    const char *cell = text + header_length + 1;
    for (size_t i = 0; i < csv.rows * csv.columns; i++) {
        const size_t length = strcspn(cell, ",\n");
        assert_int_equal(cell[length], (i + 1) % csv.columns ? ',' : '\n');
        char *end = NULL;
        const double value = strtod(cell, &end);
        csv.values[i] = length && end == cell + length ? value : NAN;
        cell += length + 1;
    }
    return csv;
}

double test_csv_at(const test_csv *csv, size_t row, const char *column) {
    assert_true(row < csv->rows);
    const char *name = csv->header;
    for (size_t index = 0; index < csv->columns; index++) {
        const size_t length = strcspn(name, ",");
        if (length == strlen(column) && strncmp(name, column, length) == 0)
            return csv->values[row * csv->columns + index];
        name += length + 1;
    }
    fail_msg("no column %s in %s", column, csv->header);
    return NAN;
}
