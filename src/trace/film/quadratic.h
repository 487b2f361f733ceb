// Fits a quadratic to sixteen probes in a square, by least squares.
#pragma once

#include "trace/simd/maths.h"

enum { FIT_SIDE = 8, FIT_PROBES = 16, PROBE_PACKETS = FIT_PROBES / LANES, FIT_TERMS = 6 };

// Two are in each row and column, and at least one on each diagonal, so that no line slips between them.
static const float PROBE_COLUMNS[FIT_PROBES] = {1, 3, 5, 7, 1, 2, 4, 6, 0, 2, 4, 6, 0, 3, 5, 7};
static const float PROBE_ROWS[FIT_PROBES] = {0, 0, 1, 1, 3, 2, 2, 3, 5, 5, 4, 4, 7, 7, 6, 6};

// Its values at the probes, and its factors of 1, x, y, xx, xy and yy, with x and y from the square's middle.
typedef union {
    struct {
        float probes[FIT_PROBES], factors[FIT_PROBES];
    };
    Floats vectors[2 * PROBE_PACKETS];
} Quadratic;

// Orthonormal over the probes.
typedef struct {
    Quadratic terms[FIT_TERMS];
} FitBasis;

INLINE float dot_over_probes(const Floats *a, const Floats *b) {
    Floats sum = splat(0);
    for (int k = 0; k < PROBE_PACKETS; k++)
        sum += a[k] * b[k];
    return reduce_sum(sum);
}

INLINE void add_quadratic(Quadratic *sum, const Quadratic *more, float part) {
    for (int k = 0; k < 2 * PROBE_PACKETS; k++)
        sum->vectors[k] += part * more->vectors[k];
}

// By Gram and Schmidt.
OUTLINE void make_fit_basis(FitBasis *basis) {
    for (int k = 0; k < PROBE_PACKETS; k++) {
        Floats x = load(PROBE_COLUMNS + k * LANES) - FIT_SIDE / 2.0f,
               y = load(PROBE_ROWS + k * LANES) - FIT_SIDE / 2.0f;
        Floats terms[] = {splat(1), x, y, x * x, x * y, y * y};
        for (int term = 0; term < FIT_TERMS; term++) {
            basis->terms[term].vectors[k] = terms[term];
            basis->terms[term].vectors[PROBE_PACKETS + k] =
                only(equal(to_ints(lane_numbers()), splat_int(term - k * LANES)), splat(1));
        }
    }
    for (Quadratic *term = basis->terms; term < basis->terms + FIT_TERMS; term++)
        for (const Quadratic *other = basis->terms; other <= term; other++) {
            float product = dot_over_probes(term->vectors, other->vectors);
            add_quadratic(term, other, other < term ? -product : 1 / sqrtf(product) - 1);
        }
}

INLINE Quadratic fit_quadratic(const FitBasis *basis, const Floats values[PROBE_PACKETS]) {
    Quadratic fit;
    for (int k = 0; k < 2 * PROBE_PACKETS; k++)
        fit.vectors[k] = splat(0);
    for (int term = 0; term < FIT_TERMS; term++)
        add_quadratic(&fit, &basis->terms[term], dot_over_probes(values, basis->terms[term].vectors));
    return fit;
}

// At a column and a row of the square.
INLINE Floats quadratic_at(const float factors[FIT_TERMS], Floats x, Floats y) {
    x -= FIT_SIDE / 2.0f;
    y -= FIT_SIDE / 2.0f;
    return factors[0] + x * (factors[1] + x * factors[3]) + y * (factors[2] + x * factors[4] + y * factors[5]);
}
