#include "core/error.h"
#include "core/random.h"
#include "io/number.h"
#include "tests/support/program.h"

#include <float.h>
#include <locale.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* SKYSIM_TEST_NUMBERS sets how many random numbers each test tries. */
static size_t draws(void) {
    const char *count = getenv("SKYSIM_TEST_NUMBERS");
    return count ? strtoul(count, NULL, 10) : 200000;
}

static void assert_same_bits(double actual, double expected, const char *text) {
    if (actual != expected || signbit(actual) != signbit(expected))
        fail_msg("%s: %a, not %a", text, actual, expected);
}

static int significant_digits(const char *text) {
    int count = 0, zeros = 0;
    for (; *text && *text != 'e'; text++) {
        if (*text == '0') zeros += count > 0;
        if (*text < '1' || *text > '9') continue;
        count += zeros + 1;
        zeros = 0;
    }
    return count;
}

static void assert_shortest_round_trip(double value) {
    const sky_number_text made = sky_number_format(value);
    assert_int_equal(made.length, strlen(made.text));
    assert_same_bits(strtod(made.text, NULL), value, made.text);
    double back = NAN;
    assert_true(sky_number_parse(made.text, &back));
    assert_same_bits(back, value, made.text);
    const int digits = significant_digits(made.text);
    if (digits < 2) return;
    char shorter[40];
    snprintf(shorter, sizeof shorter, "%.*e", digits - 2, value);
    if (strtod(shorter, NULL) == value) fail_msg("%s could be %s", made.text, shorter);
}

TEST(numbers_are_laid_out_as_people_write_them) {
    const struct {
        double value;
        const char *text;
    } cases[] = {{0, "0"},
                 {-0.0, "-0"},
                 {100, "100"},
                 {-2.5, "-2.5"},
                 {0.02, "0.02"},
                 {0.0001, "0.0001"},
                 {1e-5, "1e-05"},
                 {0.1 + 0.2, "0.30000000000000004"},
                 {1e15, "1000000000000000"},
                 {1e16, "1e+16"},
                 {1e23, "1e+23"},
                 {5e-324, "5e-324"},
                 {-DBL_MAX, "-1.7976931348623157e+308"},
                 {NAN, ""},
                 {INFINITY, ""}};
    for (size_t i = 0; i < SKY_COUNT(cases); i++) {
        const sky_number_text made = sky_number_format(cases[i].value);
        assert_string_equal(made.text, cases[i].text);
    }
}

TEST(powers_and_their_neighbours_read_back) {
    for (int exponent = -1074; exponent < 1024; exponent++) {
        const double powers[] = {ldexp(1, exponent), pow(10, exponent % 300)};
        for (size_t i = 0; i < SKY_COUNT(powers); i++) {
            assert_shortest_round_trip(powers[i]);
            assert_shortest_round_trip(nextafter(powers[i], 0));
            assert_shortest_round_trip(nextafter(powers[i], INFINITY));
        }
    }
}

TEST(random_numbers_read_back_from_their_shortest_text) {
    sky_random random = sky_random_for(1, 0, "format");
    for (size_t i = 0, count = draws(); i < count; i++) {
        const int range = i % 16 ? 60 : 1020;
        const int exponent = (int)(sky_random_bits(&random) % (uint64_t)(2 * range)) - range;
        const double value = ldexp(sky_random_normal(&random), exponent);
        assert_shortest_round_trip(i % 5 ? value : round(value) / 1000);
    }
}

TEST(random_decimals_read_as_strtod_reads_them) {
    sky_random random = sky_random_for(1, 0, "scan");
    for (size_t i = 0, count = draws(); i < count; i++) {
        char text[64];
        const size_t length = 2 + sky_random_bits(&random) % 24;
        for (size_t k = 0; k < length; k++) text[k] = (char)('0' + sky_random_bits(&random) % 10);
        text[sky_random_bits(&random) % length] = '.';
        const int range = i % 16 ? 15 : 340;
        snprintf(text + length, sizeof text - length, "e%d",
                 (int)(sky_random_bits(&random) % (uint64_t)(2 * range)) - range);
        double value = NAN;
        assert_ptr_equal(sky_number_scan(text, &value), text + strlen(text));
        assert_same_bits(value, strtod(text, NULL), text);
    }
}

TEST(a_far_digit_decides_a_tie) {
    double value = 0;
    assert_true(sky_number_parse("9007199254740993", &value));
    assert_true(value == 9007199254740992.0);
    assert_true(sky_number_parse(test_format("9007199254740993.%02000d", 1), &value));
    assert_true(value == 9007199254740994.0);
}

TEST(only_decimal_numbers_are_read) {
    const char *const good[] = {"1E-3", ".5", "+2", "5.", "-0", "007", "0e99999999999999999999"};
    const char *const bad[] = {"",    ".",   "-",  "e5",  "1e",   "0x10",
                               "inf", "nan", " 1", "1,5", "1e999"};
    double value = 0;
    for (size_t i = 0; i < SKY_COUNT(good); i++) {
        assert_true(sky_number_parse(good[i], &value));
        assert_same_bits(value, strtod(good[i], NULL), good[i]);
    }
    for (size_t i = 0; i < SKY_COUNT(bad); i++) assert_false(sky_number_parse(bad[i], &value));
    assert_string_equal(sky_number_scan("2e+x", &value), "e+x");
}

TEST(a_locale_with_decimal_commas_changes_nothing) {
    if (test_shell("localedef -i de_DE -f ISO-8859-1 ./commas").status != 0) skip();
    setenv("LOCPATH", test_path(""), 1);
    assert_non_null(setlocale(LC_NUMERIC, "commas"));
    assert_string_equal(test_format("%.1f", 1.5), "1,5");
    const char *const texts[] = {"1.5", "0.30000000000000004", "1.2345678901234567e-200"};
    for (size_t i = 0; i < SKY_COUNT(texts); i++) {
        double value = 0;
        assert_true(sky_number_parse(texts[i], &value));
        const sky_number_text made = sky_number_format(value);
        assert_string_equal(made.text, texts[i]);
    }
    setlocale(LC_NUMERIC, "C");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_are_laid_out_as_people_write_them),
        cmocka_unit_test(powers_and_their_neighbours_read_back),
        cmocka_unit_test(random_numbers_read_back_from_their_shortest_text),
        cmocka_unit_test(random_decimals_read_as_strtod_reads_them),
        cmocka_unit_test(a_far_digit_decides_a_tie),
        cmocka_unit_test(only_decimal_numbers_are_read),
        cmocka_unit_test(a_locale_with_decimal_commas_changes_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
