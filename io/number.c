#include "io/number.h"

#include <float.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Exact 128-bit arithmetic converts numbers of everyday size without the C library. */
__extension__ typedef unsigned __int128 wide;

/* 5^exponent, for 0 ≤ exponent < 32. */
static wide power_of_five(int exponent) {
    static const unsigned ones[] = {1, 5, 25, 125, 625, 3125, 15625, 78125};
    static const unsigned long long eights[] = {1, 390625, 152587890625, 59604644775390625};
    return (wide)eights[exponent / 8] * ones[exponent % 8];
}

/* ---- Reading ---- */

enum {
    WHOLE_DIGITS = 19,     /* so many fit in 64 bits */
    DECIDING_DIGITS = 768, /* later digits matter to the rounding only in being zero or not */
    LARGEST_DIVISOR = 27,  /* 5^27 fits in 64 bits */
};

/* The digits from `start` to `end`, read as a whole number, times 10^exponent. */
typedef struct scanned {
    const char *start, *end; /* a decimal point among them is passed over */
    size_t significant;
    uint64_t whole; /* their value, if there are at most WHOLE_DIGITS */
    int64_t exponent;
} scanned;

static bool is_digit(char c) { return c >= '0' && c <= '9'; }

static const char *scan_digits(const char *text, scanned *number) {
    if (number->significant == 0)
        while (*text == '0') text++;
    const char *first = text;
    uint64_t whole = number->whole;
    for (; is_digit(*text); text++) whole = 10 * whole + (uint64_t)(*text - '0');
    number->whole = whole;
    number->significant += (size_t)(text - first);
    return text;
}

static const char *scan_exponent(const char *text, scanned *number) {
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
static double convert_any(const scanned *number) {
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
    const wide dividend = (wide)whole << shift, divisor = power_of_five(places);
    const wide quotient = dividend / divisor;
    return ldexp((double)(quotient | (quotient * divisor != dividend)), -shift - places);
}

static double convert(const scanned *number) {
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
    scanned number = {.start = text + (*text == '+' || *text == '-')};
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

/* ---- Writing ---- */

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

    const wide quarter = power_of_five(scale), fraction = ((wide)1 << shift) - 1;
    const wide middle = 4 * quarter * mantissa;
    const unsigned open = mantissa % 2; /* a midpoint itself reads back as the even neighbour */
    const wide low = middle - (mantissa == hidden ? 1 : 2) * quarter + open;
    const wide high = middle + 2 * quarter - open;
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
