#include "base/number.h"

#include <float.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    WHOLE_DIGITS = 19,     // always fit in 64 bits
    EXACT_POWER = 22,      // the last power of ten that a double holds exactly
    EXACT_LONG_POWER = 27, // and that 64 bits of mantissa do
    DECIDING_DIGITS = 800, // past these, only whether any digit is not 0 can change the rounding
};

static const double POWERS[] = {1e0,  1e1,  1e2,  1e3,  1e4,  1e5,  1e6,  1e7,  1e8,  1e9,  1e10, 1e11,
                                1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20, 1e21, 1e22};

static bool is_digit(char c) {
    return (unsigned char)(c - '0') < 10;
}

static const char *read_digits(const char *at, const char *end, uint64_t *whole) {
    uint64_t sum = *whole;
    for (; at < end && is_digit(*at); at++)
        sum = sum * 10 + (uint64_t)(*at - '0');
    *whole = sum;
    return at;
}

// An `e` with no digits after it is not part of the number.
static const char *read_exponent(const char *start, const char *end, int64_t *exponent) {
    const char *at = start + 1;
    bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    if (at == end || !is_digit(*at))
        return start;
    int64_t size = 0;
    for (; at < end && is_digit(*at); at++)
        size = size < INT64_MAX / 100 ? size * 10 + (*at - '0') : size;
    *exponent += negative ? -size : size;
    return at;
}

// Rounding to a long double and then to a double is right unless the first lands midway between two doubles.
static bool convert_in_long_double(uint64_t whole, int64_t exponent, double *value) {
    int64_t size = llabs(exponent);
    if ((LDBL_MANT_DIG != 64 && LDBL_MANT_DIG != 113) || size > EXACT_LONG_POWER)
        return false;
    long double power = (long double)POWERS[size / 2] * POWERS[size - size / 2];
    long double wide = exponent < 0 ? whole / power : whole * power;
    *value = (double)wide;
    long double mirrored = wide + (wide - *value);
    return wide == *value || mirrored != (double)mirrored;
}

// The C library rounds rightly, and without a decimal point the locale has no say.
__attribute__((noinline)) static double convert_in_library(const char *at, const char *end, int64_t exponent) {
    char text[DECIDING_DIGITS + 32] = "0";
    size_t length = 1;
    bool more = false;
    for (; at < end; at++) {
        if (*at == '.' || (*at == '0' && length == 1))
            continue;
        if (length < DECIDING_DIGITS) {
            text[length++] = *at;
        } else {
            more |= *at != '0';
            exponent++;
        }
    }
    snprintf(text + length, sizeof text - length, "%de%lld", more, (long long)exponent - 1);
    return strtod(text, NULL);
}

static int64_t leading_zeros(const char *at, const char *end) {
    int64_t count = 0;
    for (; at < end && (*at == '0' || *at == '.'); at++)
        count += *at == '0';
    return count;
}

const char *number_parse(const char *at, const char *end, double *value) {
    bool negative = at < end && *at == '-';
    at += at < end && (*at == '-' || *at == '+');
    const char *first = at;
    uint64_t whole = 0;
    at = read_digits(at, end, &whole);
    int64_t digits = at - first, exponent = 0;
    if (at < end && *at == '.') {
        const char *fraction = at + 1;
        at = read_digits(fraction, end, &whole);
        exponent = fraction - at;
        digits -= exponent;
    }
    if (!digits)
        return NULL;
    const char *digits_end = at;
    if (at < end && (*at == 'e' || *at == 'E'))
        at = read_exponent(at, end, &exponent);

    bool fits = digits <= WHOLE_DIGITS || digits - leading_zeros(first, digits_end) <= WHOLE_DIGITS;
    double size;
    // Clinger's fast path: both operands are exact, so the one operation rounds rightly.
    if (fits && whole <= (uint64_t)1 << DBL_MANT_DIG && llabs(exponent) <= EXACT_POWER)
        size = exponent < 0 ? (double)(int64_t)whole / POWERS[-exponent] : (double)(int64_t)whole * POWERS[exponent];
    else if (!fits || !convert_in_long_double(whole, exponent, &size))
        size = convert_in_library(first, digits_end, exponent);
    *value = negative ? -size : size;
    return at;
}
