/* Exact 128-bit arithmetic, which converts numbers of everyday size without the C library. */
#ifndef SKY_IO_WIDE_H
#define SKY_IO_WIDE_H

__extension__ typedef unsigned __int128 sky_wide;

/* 5^exponent, for 0 ≤ exponent < 32. */
static inline sky_wide sky_power_of_five(int exponent) {
    static const unsigned ones[] = {1, 5, 25, 125, 625, 3125, 15625, 78125};
    static const unsigned long long eights[] = {1, 390625, 152587890625, 59604644775390625};
    return (sky_wide)eights[exponent / 8] * ones[exponent % 8];
}

#endif
