#include "tests/support/test.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

void test_between(double actual, double low, double high, const char *what, const char *file,
                  int line) {
    if (actual >= low && actual <= high) return;
    print_error("%s is %.12g, outside [%.12g, %.12g]\n", what, actual, low, high);
    _fail(file, line);
}

void test_contains(const char *text, const char *part, const char *file, int line) {
    if (text && strstr(text, part)) return;
    print_error("\"%s\" is not in:\n%s\n", part, text ? text : "(null)");
    _fail(file, line);
}

/* Chained, so that LeakSanitizer sees it as reachable. */
typedef struct kept {
    struct kept *next;
    char text[];
} kept;

static char *keep(size_t size) {
    static kept *volatile first;
    kept *block = calloc(1, sizeof *block + size + 1);
    if (!block) abort();
    block->next = first;
    first = block;
    return block->text;
}

const char *test_format(const char *format, ...) {
    char *made = NULL;
    va_list arguments;
    va_start(arguments, format);
    const int length = vasprintf(&made, format, arguments);
    va_end(arguments);
    if (length < 0) abort();
    char *text = memcpy(keep((size_t)length), made, (size_t)length);
    free(made);
    return text;
}

const char *test_read(const char *path) {
    FILE *stream = fopen(path, "rb");
    if (!stream) {
        fail_msg("cannot read %s", path);
        return "";
    }
    fseek(stream, 0, SEEK_END);
    const size_t size = (size_t)ftell(stream);
    rewind(stream);
    char *text = keep(size);
    assert_int_equal(fread(text, 1, size, stream), size);
    fclose(stream);
    return text;
}

static char scratch[] = "/tmp/skysim-test-XXXXXX";
static pid_t scratch_owner;

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk) {
    (void)status, (void)type, (void)walk;
    return remove(path);
}

static void remove_scratch(void) {
    if (getpid() == scratch_owner) nftw(scratch, remove_entry, 16, FTW_DEPTH | FTW_PHYS);
}

const char *test_path(const char *name) {
    if (!scratch_owner) {
        assert_non_null(mkdtemp(scratch));
        scratch_owner = getpid();
        atexit(remove_scratch);
    }
    return test_format("%s/%s", scratch, name);
}

const char *test_write_bytes(const char *name, const void *bytes, size_t size) {
    const char *path = test_path(name);
    FILE *stream = fopen(path, "wb");
    assert_non_null(stream);
    assert_int_equal(fwrite(bytes, 1, size, stream), size);
    assert_int_equal(fclose(stream), 0);
    return path;
}

const char *test_write(const char *name, const char *text) {
    return test_write_bytes(name, text, strlen(text));
}

bool test_exists(const char *path) { return access(path, F_OK) == 0; }

const char *test_data(const char *name) {
    const char *folder = getenv("SKYSIM_DATA");
    char absolute[4096];
    if (folder && folder[0] && realpath(folder, absolute))
        return test_format("%s/%s", absolute, name);
    print_message("skipped: set SKYSIM_DATA to a folder that holds %s\n", name);
    skip();
    return "";
}
