// The one source of evenly spread numbers, for the pixel, the lens, the shutter, lights and bounces.
//
// Each use draws pairs from the first two dimensions of Sobol's sequence, in an order that is shuffled by a seed of
// its own (Burley, "Practical Hash-based Owen Scrambling", 2020). Any aligned run of a power of two is stratified, and
// no two uses march in step. Pixels take neighbouring runs along a Morton curve, which leaves blue noise (Ahmed and
// Wonka, 2020). Nothing depends on the thread or the frame.
#pragma once

#include "trace/simd/maths.h"

// What a pair is for. A path adds DIMENSION_COUNT for each surface that it has met, and each light has its own.
typedef enum {
    DIMENSION_PIXEL,
    DIMENSION_LENS,
    DIMENSION_SHUTTER,
    DIMENSION_OCCLUSION,
    DIMENSION_ENVIRONMENT,
    DIMENSION_BOUNCE,
    DIMENSION_GLOSSY,
    DIMENSION_FROSTED,
    DIMENSION_ROULETTE,
    DIMENSION_LIGHT,
    DIMENSION_COUNT = 1 << 16
} Dimension;

// Two binary fractions. The rest of an aligned run is found from any one of its points, by sobol_nth.
typedef struct {
    Bits u, v;
} SobolPoint;

INLINE Bits splat_bits(uint32_t value) {
    return value + (Bits){0};
}

// Of a number or of lanes of them.
#define REVERSE_BITS(a) \
    ((a) = (a) << 16 | (a) >> 16, (a) = ((a)&0x00ff00ffu) << 8 | ((a) >> 8 & 0x00ff00ffu), \
     (a) = ((a)&0x0f0f0f0fu) << 4 | ((a) >> 4 & 0x0f0f0f0fu), (a) = ((a)&0x33333333u) << 2 | ((a) >> 2 & 0x33333333u), \
     (a) = ((a)&0x55555555u) << 1 | ((a) >> 1 & 0x55555555u))

// The second dimension is the first times Pascal's triangle.
#define TIMES_PASCAL(a) \
    ((a) ^= (a) << 16, (a) ^= (a) << 8 & 0xff00ff00u, (a) ^= (a) << 4 & 0xf0f0f0f0u, (a) ^= (a) << 2 & 0xccccccccu, \
     (a) ^= (a) << 1 & 0xaaaaaaaau)

// Of the lowest 16 bits of each.
INLINE Bits morton_code(Ints x, Ints y) {
    Bits code = ((Bits)x & 0xffff) | (Bits)y << 16, swap;
    swap = (code ^ code >> 8) & 0x0000ff00u, code ^= swap ^ swap << 8;
    swap = (code ^ code >> 4) & 0x00f000f0u, code ^= swap ^ swap << 4;
    swap = (code ^ code >> 2) & 0x0c0c0c0cu, code ^= swap ^ swap << 2;
    swap = (code ^ code >> 1) & 0x22222222u;
    return code ^ swap ^ swap << 1;
}

// The least power of two that is at least `count`, which is at least 1.
INLINE Floats power_of_two_from(Floats count) {
    return (Floats)(((Bits)count + 0x007fffffu) & 0x7f800000u);
}

// The place in the sequence of a pixel's sample number `index`, of `count`.
INLINE Bits sample_number(Floats x, Floats y, Floats index, Floats count) {
    return morton_code(to_ints(x), to_ints(y)) * (Bits)to_ints(power_of_two_from(count)) + (Bits)to_ints(index);
}

INLINE SobolPoint sobol_point(Bits number, uint32_t dimension) {
    uint32_t seed = (dimension + 1) * 0x9e3779b9u;
    seed = (seed ^ seed >> 15) * 0x85ebca6bu;
    seed ^= seed >> 13;
    // Each step changes a bit only by those below it, which are the number's higher ones.
    Bits u = number;
    REVERSE_BITS(u);
    u ^= u * 0x3d20adeau;
    u = (u + seed) * (seed >> 16 | 1);
    u ^= u * 0x05526c56u;
    u ^= u * 0x53a22864u;
    Bits v = u;
    TIMES_PASCAL(v);
    return (SobolPoint){u ^ seed * 0xc2b2ae35u, v ^ seed * 0x27d4eb2fu};
}

// For samples that are filtered together: every square of 2^k by 2^k of them, wherever it lies, has a point in each
// cell of a 2^k by 2^k grid. That is the same sequence, in the order that gives its matrices the shortest rows
// (Hofer and Larcher, 2010). `number` is a Morton code times the count of points that each sample takes.
INLINE SobolPoint sobol_interleaved(Bits number, uint32_t dimension) {
    Bits u = splat_bits(0);
    for (int digit = 14; digit >= 0; digit -= 2)
        u = u >> 1 ^ u >> 2 ^ (number >> digit) << 31 ^ (number >> (digit + 1) & 1) << 30;
    Bits v = u;
    TIMES_PASCAL(v);
    return (SobolPoint){u ^ (dimension + 1) * 0x9e3779b9u, v ^ (dimension + 1) * 0x6a09e667u};
}

// Point `k` of the run that `first` is in. Both numbers are from 0 up to 1.
INLINE Uvs sobol_nth(SobolPoint first, uint32_t k) {
    REVERSE_BITS(k);
    uint32_t v = k;
    TIMES_PASCAL(v);
    return (Uvs){bits_to_fraction(first.u ^ k), bits_to_fraction(first.v ^ v)};
}

// On the unit disc in x and y; z lifts the point to the hemisphere, which makes it a direction weighted by its cosine.
INLINE Vecs sample_disc(Uvs at) {
    Floats radius = vsqrt(at.u);
    return (Vecs){radius * cosine_of_turns(at.v), radius * sine_of_turns(at.v), vsqrt(vmax(1 - at.u, splat(1e-6f)))};
}
