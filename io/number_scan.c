#include "io/number.h"

#include "io/wide.h"

#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WHOLE_DIGITS = 19,     /* so many fit in 64 bits */
    DECIDING_DIGITS = 768, /* later digits matter to the rounding only in being zero or not */
    LARGEST_DIVISOR = 27,  /* 5^27 fits in 64 bits */
};

/* The digits from `start` to `end`, read as a whole number, times 10^exponent. */
typedef struct decimal {
    const char *start, *end; /* a decimal point among them is passed over */
    size_t significant;
    uint64_t whole; /* their value, if there are at most WHOLE_DIGITS */
    int64_t exponent;
} decimal;

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static const char *scan_digits(const char *text, decimal *number) {
    if (number->significant == 0)
        while (*text == '0') text++;
    const char *first = text;
    uint64_t whole = number->whole;
    for (; is_digit(*text); text++) whole = 10 * whole + (uint64_t)(*text - '0');
    number->whole = whole;
    number->significant += (size_t)(text - first);
    return text;
}

static const char *scan_exponent(const char *text, decimal *number) {
    if (*text != 'e' && *text != 'E') return text;
    const char *at = text + 1 + (text[1] == '+' || text[1] == '-');
    if (!is_digit(*at)) return text;
    int64_t exponent = 0;
    for (; is_digit(*at); at++)
        if (exponent < INT32_MAX) exponent = 10 * exponent + (*at - '0');
    number->exponent += text[1] == '-' ? -exponent : exponent;
    return at;
}

/* strtod sees no decimal point, so the locale cannot matter. */
static double convert_any(const decimal *number) {
    char text[DECIDING_DIGITS + 32];
    size_t length = 0;
    for (const char *at = number->start; at < number->end; at++) {
        if (*at == '.' || (*at == '0' && length == 0)) continue;
        if (length <= DECIDING_DIGITS) text[length++] = *at;
        else if (*at != '0') text[DECIDING_DIGITS] = '1';
    }
    const long long exponent = number->exponent + (int64_t)(number->significant - length);
    snprintf(text + length, sizeof text - length, "e%lld", exponent);
    return strtod(text, NULL);
}

/* whole / 10^places. The quotient keeps at least 64 bits, and its last one marks a remainder, so
 * the one rounding to a double is the right one. */
static double divide_exactly(uint64_t whole, int places) {
    const int shift = 64 + __builtin_clzll(whole);
    const sky_wide dividend = (sky_wide)whole << shift, divisor = sky_power_of_five(places);
    const sky_wide quotient = dividend / divisor;
    return ldexp((double)(quotient | (quotient * divisor != dividend)), -shift - places);
}

static double convert(const decimal *number) {
    static const double tens[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,
                                  1e8,  1e9,  1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
                                  1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};
    const int64_t exponent = number->exponent;
    if (number->significant == 0) return 0;
    if (number->significant > WHOLE_DIGITS) return convert_any(number);
    /* Both operands are exact, so the one operation rounds correctly. */
    if (number->whole <= UINT64_C(1) << 53 && exponent >= -22 && exponent <= 22)
        return exponent < 0 ? (double)number->whole / tens[-exponent]
                            : (double)number->whole * tens[exponent];
    if (exponent > 0 || exponent < -LARGEST_DIVISOR) return convert_any(number);
    return divide_exactly(number->whole, (int)-exponent);
}

const char *sky_number_scan(const char *text, double *value) {
    decimal number = {.start = text + (*text == '+' || *text == '-')};
    if (!is_digit(number.start[*number.start == '.'])) return NULL;
    number.end = scan_digits(number.start, &number);
    if (*number.end == '.') {
        const char *fraction = number.end + 1;
        number.end = scan_digits(fraction, &number);
        number.exponent = fraction - number.end;
    }
    const char *end = scan_exponent(number.end, &number);
    *value = *text == '-' ? -convert(&number) : convert(&number);
    return end;
}

bool sky_number_parse(const char *text, double *value) {
    const char *end = sky_number_scan(text, value);
    return end && !*end && isfinite(*value);
}
