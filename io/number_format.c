#include "io/number.h"

#include "io/wide.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* digits · 10^exponent */
typedef struct decimal {
    uint64_t digits;
    int exponent;
} decimal;

/* Of the whole numbers low … high, the one with most trailing zeros and then the nearest to
 * `twice` / 2. `twice` was rounded down, unless it is `exact`. */
static decimal fewest_digits(uint64_t low, uint64_t high, uint64_t twice, bool exact) {
    int dropped = 0;
    for (; (low + 9) / 10 <= high / 10; dropped++) {
        low = (low + 9) / 10;
        high /= 10;
        exact = exact && twice % 10 == 0;
        twice /= 10;
    }
    uint64_t digits = twice / 2;
    if (twice % 2 && (!exact || digits % 2)) digits++;
    return (decimal){digits < low ? low : digits > high ? high : digits, dropped};
}

/* For about 1e-15 < value < 9e15. Scaled to 17 digits, the value and the midpoints to its two
 * neighbours are exact in 128 bits, and every decimal between the midpoints reads back as it. */
static bool shortest_exactly(double value, decimal *shortest) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t hidden = UINT64_C(1) << 52, mantissa = (bits & (hidden - 1)) | hidden;
    const int binary = (int)(bits >> 52) - 1023;
    const int scale = 16 - ((binary * 78913) >> 18); /* 78913 / 2^18 ≈ log10(2) */
    const int shift = 54 - binary - scale;
    if (scale > 31 || shift < 1) return false;

    const sky_wide quarter = sky_power_of_five(scale), fraction = ((sky_wide)1 << shift) - 1;
    const sky_wide middle = 4 * quarter * mantissa;
    const unsigned open = mantissa % 2; /* a midpoint itself reads back as the even neighbour */
    const sky_wide low = middle - (mantissa == hidden ? 1 : 2) * quarter + open;
    const sky_wide high = middle + 2 * quarter - open;
    *shortest = fewest_digits((uint64_t)((low + fraction) >> shift), (uint64_t)(high >> shift),
                              (uint64_t)(middle >> (shift - 1)), (middle & fraction >> 1) == 0);
    shortest->exponent -= scale;
    return true;
}

/* Only digits are taken from printf, so the locale's decimal mark cannot matter. */
static decimal rounded(double value, int count) {
    char text[48];
    snprintf(text, sizeof text, "%.*e", count - 1, value);
    decimal number = {0};
    const char *at = text;
    for (; *at != 'e'; at++)
        if (*at >= '0' && *at <= '9') number.digits = 10 * number.digits + (uint64_t)(*at - '0');
    number.exponent = (int)strtol(at + 1, NULL, 10) - (count - 1);
    return number;
}

static decimal shortest_by_trial(double value) {
    for (int count = value < DBL_MIN ? 1 : DBL_DIG;; count++) {
        decimal number = rounded(value, count);
        for (; number.digits % 10 == 0; number.digits /= 10) number.exponent++;
        char text[48];
        snprintf(text, sizeof text, "%llue%d", (unsigned long long)number.digits, number.exponent);
        if (count == DBL_DECIMAL_DIG || strtod(text, NULL) == value) return number;
    }
}

/* Write the digits so that they end at `end`, two at a time; returns their start. */
static char *put_digits(char *end, uint64_t digits) {
    for (; digits >= 100; digits /= 100) {
        const unsigned pair = (unsigned)(digits % 100);
        *--end = (char)('0' + pair % 10);
        *--end = (char)('0' + pair / 10);
    }
    *--end = (char)('0' + digits % 10);
    if (digits >= 10) *--end = (char)('0' + digits / 10);
    return end;
}

static char *put(char *at, const char *text, int count) {
    memcpy(at, text, (size_t)count);
    return at + count;
}

static char *put_exponent(char *at, int exponent) {
    const int size = abs(exponent);
    at = put(at, exponent < 0 ? "e-00" : "e+00", 4) + (size >= 100);
    put_digits(at, (uint64_t)size);
    return at;
}

/* Laid out as %g does. */
static char *put_decimal(char *at, decimal number) {
    char buffer[20];
    const char *digits = put_digits(buffer + sizeof buffer, number.digits);
    const int count = (int)(buffer + sizeof buffer - digits), whole = count + number.exponent;
    const bool scientific = whole < -3 || whole > 16;
    const int before = scientific ? 1 : whole;
    if (before <= 0) return put(put(at, "0.000", 2 - before), digits, count);
    if (before >= count) at = put(put(at, digits, count), "000000000000000", before - count);
    else at = put(put(put(at, digits, before), ".", 1), digits + before, count - before);
    return scientific ? put_exponent(at, whole - 1) : at;
}

sky_number_text sky_number_format(double value) {
    sky_number_text made = {0};
    if (!isfinite(value)) return made;
    decimal number = {0};
    if (value != 0 && !shortest_exactly(fabs(value), &number))
        number = shortest_by_trial(fabs(value));
    made.text[0] = '-';
    made.length = (size_t)(put_decimal(made.text + (signbit(value) != 0), number) - made.text);
    return made;
}
