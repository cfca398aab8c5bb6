/* What every test program uses: cmocka, comparisons, scratch files and the shared data. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define TEST(name) static void name(void **state __attribute__((unused)))

/* These fail on NaN, and show the values. */
#define assert_near(actual, expected, tolerance)                                                   \
    test_between(actual, (expected) - (tolerance), (expected) + (tolerance), #actual, __FILE__,    \
                 __LINE__)
#define assert_between(actual, low, high)                                                          \
    test_between(actual, low, high, #actual, __FILE__, __LINE__)
#define assert_contains(text, part) test_contains(text, part, __FILE__, __LINE__)

void test_between(double actual, double low, double high, const char *what, const char *file,
                  int line);
void test_contains(const char *text, const char *part, const char *file, int line);

/* Text made here lives until the program ends. */
const char *test_format(const char *format, ...) __attribute__((format(printf, 1, 2)));
const char *test_read(const char *path);

/* A path in this program's scratch folder, which is removed when it ends. */
const char *test_path(const char *name);
const char *test_write(const char *name, const char *text);
const char *test_write_bytes(const char *name, const void *bytes, size_t size);
bool test_exists(const char *path);

/* A path under $SKYSIM_DATA, such as "robots/ur5/ur5_robot.urdf". Without it, the test is skipped.
 */
const char *test_data(const char *name);

/* The heap allocations that this program has made so far, in any library. */
size_t test_allocations(void);

#endif
