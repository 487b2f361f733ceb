// Decimal numbers, read the same in any locale.
#pragma once

// Reads the number that starts at `at`, such as -1, +2., .5 or 1e-3, and returns where it ends: NULL where there is
// none. Never reads `end` or beyond. Takes no spaces, hex, "nan" or "inf"; a number too large comes out infinite.
const char *number_parse(const char *at, const char *end, double *value);
