/* The program under a cap on memory, and how its memory grows with the work. */
#include "tests/support/program.h"

#include <stdio.h>

#define PAPER SCENARIO("paper.yaml")
#define OUT " --out out --force --quiet"

static void need_plain_build(void) {
    if (test_shell("readelf -d '%s' | grep -q 'lib[at]san'", SKYSIM).status != 0) return;
    puts("skipped: a sanitizer's own memory hides the program's");
    skip();
}

/* The limit on processor time turns a hang into a failure, however busy the machine is. */
static test_outcome capped(long kilobytes, int seconds, const char *arguments) {
    need_plain_build();
    return test_shell("unset OPENBLAS_NUM_THREADS; ulimit -v %ld -t %d; '%s' %s", kilobytes,
                      seconds, SKYSIM, arguments);
}

static test_outcome under_a_gigabyte(int seconds, const char *arguments) {
    return capped(1000000, seconds, arguments);
}

static void assert_refused_at_once(const char *arguments, const char *cause) {
    const test_outcome outcome = under_a_gigabyte(2, arguments);
    assert_status(outcome, 2);
    assert_contains(outcome.err, cause);
    assert_in_range(outcome.peak_kb, 0, 150000);
}

TEST(an_alias_bomb_is_refused) {
    const char *text = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n";
    for (int i = 1; i < 12; i++) {
        const char *three = test_format("*a%d, *a%d, *a%d", i - 1, i - 1, i - 1);
        text = test_format("%sa%d: &a%d [%s, %s, %s]\n", text, i, i, three, three, three);
    }
    test_write("aliases.yaml", text);
    assert_refused_at_once("run aliases.yaml", "300,000 values");
}

TEST(an_alias_bomb_of_long_text_is_refused) {
    test_shell("{ printf 'a: &a %%01000000d\\nb: [' 0; printf '*a, %%.0s' {1..5000}; echo ']'; } "
               ">long.yaml");
    assert_refused_at_once("run long.yaml", "long.yaml:");
}

TEST(nested_brackets_are_refused) {
    test_shell("{ printf 'plant: '; printf '[%%.0s' {1..100000}; } >lists.yaml");
    assert_refused_at_once("run lists.yaml", "32");
    test_shell(
        "{ printf 'plant: {mass: 1}\\nreference: '; printf '(%%.0s' {1..100000}; } >sum.yaml");
    assert_refused_at_once("run sum.yaml", "200");
}

TEST(an_entity_bomb_is_refused) {
    const char *text = "<!DOCTYPE robot [<!ENTITY e0 'aaaaaaaaaa'>\n";
    for (int i = 1; i < 20; i++)
        text = test_format("%s<!ENTITY e%d '&e%d;&e%d;&e%d;'>\n", text, i, i - 1, i - 1, i - 1);
    test_write("bomb.urdf", test_format("%s]><robot name='&e19;'/>", text));
    test_write("bomb.yaml", "plant: {urdf: bomb.urdf}\n");
    assert_refused_at_once("run bomb.yaml", "bomb.urdf:");
}

TEST(endless_work_is_refused) {
    assert_refused_at_once("run " PAPER " --set duration=1e18", "1e9");
    assert_refused_at_once("trials " PAPER " --set trials=1e18", "trials");
}

TEST(ordinary_work_fits_under_a_gigabyte) {
    assert_status(under_a_gigabyte(30, "run " SCENARIO("arm.yaml") " --set duration=11" OUT), 0);
    assert_status(under_a_gigabyte(30, "stream " SCENARIO("pendulum-log.csv") " --rows 300" OUT),
                  0);
}

TEST(a_campaign_takes_only_the_workers_that_fit) {
    assert_status(under_a_gigabyte(30, "trials " PAPER " --trials 3 --jobs 64 --no-figures" OUT),
                  0);
}

TEST(a_cap_that_is_too_low_is_reported_and_nothing_hangs) {
    int failures = 0;
    for (long kilobytes = 150000; kilobytes <= 500000; kilobytes += 50000) {
        const test_outcome outcome = capped(kilobytes, 5, "run " PAPER " --no-figures" OUT);
        if (outcome.status == 127) continue; /* the libraries themselves do not fit */
        if (outcome.status == 0) continue;
        assert_status(outcome, 1);
        assert_contains(outcome.err, "out of memory");
        assert_true(kilobytes < 500000);
        failures++;
    }
    assert_true(failures > 0);
}

/* Loose tolerances make the same ticks, and so the same results to keep, in a third of the time. */
static long peak_kb(const char *arguments, long amount) {
    need_plain_build();
    const test_outcome outcome =
        test_skysim("%s%ld --set 'integrator={rtol: 1e-2, atol: 1e-2}'" OUT, arguments, amount);
    assert_status(outcome, 0);
    return outcome.peak_kb;
}

static double growth_kb(const char *arguments, long amount) {
    return (double)(peak_kb(arguments, 10 * amount) - peak_kb(arguments, amount));
}

/* Keeping the longer trace would take 27 MB, and the trials' traces more. */
TEST(ten_times_the_work_takes_no_more_memory_than_its_results) {
    assert_between(growth_kb("run " PAPER " --case compact --no-figures --set duration=", 500),
                   -2000, 2000);
    assert_between(growth_kb("trials " PAPER " --case none --jobs 1 --no-figures --set duration=16 "
                             "--trials ",
                             40),
                   -2000, 2000);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_alias_bomb_is_refused),
        cmocka_unit_test(an_alias_bomb_of_long_text_is_refused),
        cmocka_unit_test(nested_brackets_are_refused),
        cmocka_unit_test(an_entity_bomb_is_refused),
        cmocka_unit_test(endless_work_is_refused),
        cmocka_unit_test(ordinary_work_fits_under_a_gigabyte),
        cmocka_unit_test(a_campaign_takes_only_the_workers_that_fit),
        cmocka_unit_test(a_cap_that_is_too_low_is_reported_and_nothing_hangs),
        cmocka_unit_test(ten_times_the_work_takes_no_more_memory_than_its_results),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
