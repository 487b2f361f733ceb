// Reads a small record for each lane, such as a vertex or a texel, and turns the records into a vector for each field.
// One load a lane and a transposition take a fraction of the time of one gather a field.
#pragma once

#include <stddef.h>

#include "trace/simd/lanes.h"

typedef float Quad __attribute__((vector_size(16)));

#if LANES == 16
#define SHUFFLE_QUADS(a, b, w, x, y, z) _mm512_shuffle_ps(a, b, _MM_SHUFFLE(z, y, x, w))
#elif LANES == 8
#define SHUFFLE_QUADS(a, b, w, x, y, z) _mm256_shuffle_ps(a, b, _MM_SHUFFLE(z, y, x, w))
#elif defined(__x86_64__)
#define SHUFFLE_QUADS(a, b, w, x, y, z) _mm_shuffle_ps(a, b, _MM_SHUFFLE(z, y, x, w))
#else
#define SHUFFLE_QUADS(a, b, w, x, y, z) ((Floats){(a)[w], (a)[x], (b)[y], (b)[z]})
#endif

INLINE Floats join_quads(const Quad quads[LANES / 4]) {
#if LANES == 16
    return _mm512_insertf32x8(_mm512_castps256_ps512(_mm256_set_m128(quads[1], quads[0])),
                              _mm256_set_m128(quads[3], quads[2]), 1);
#elif LANES == 8
    return _mm256_set_m128(quads[1], quads[0]);
#else
    return quads[0];
#endif
}

// Two 32-bit values from each place.
INLINE Quad load_two_pairs(const char *first, const char *second) {
    typedef double Halves __attribute__((vector_size(16)));
    double low, high;
    memcpy(&low, first, sizeof low);
    memcpy(&high, second, sizeof high);
    return (Quad)(Halves){low, high};
}

// Three or four 32-bit values, and not a byte beyond them.
INLINE Quad load_quad(const char *from, int count) {
    Quad quad;
    if (count == 4) {
        memcpy(&quad, from, sizeof quad);
        return quad;
    }
#if LANES == 16
    return _mm_maskz_loadu_ps(7, from);
#else
    quad = load_two_pairs(from, from + 4);
    return (Quad){quad[0], quad[1], quad[3], quad[3]};
#endif
}

// The indices go through memory once, which is quicker than taking each out of its register.
typedef struct {
    uint32_t of[LANES];
} LaneIndices;

INLINE void spill_indices(LaneIndices *to, Ints indices) {
    memcpy(to, &indices, sizeof *to);
    __asm__("" : "+m"(*to));
}

// The two 32-bit values at `stride` bytes times each lane's index. Every lane's index must be valid.
INLINE void load_pairs_at(const void *base, size_t stride, const LaneIndices *index, Floats fields[2]) {
    Floats rows[2];
#pragma GCC unroll 2
    for (int row = 0; row < 2; row++) {
        Quad quads[LANES / 4];
#pragma GCC unroll 4
        for (int k = 0; k < LANES / 4; k++)
            quads[k] = load_two_pairs((const char *)base + stride * index->of[4 * k + 2 * row],
                                      (const char *)base + stride * index->of[4 * k + 2 * row + 1]);
        rows[row] = join_quads(quads);
    }
    fields[0] = SHUFFLE_QUADS(rows[0], rows[1], 0, 2, 0, 2);
    fields[1] = SHUFFLE_QUADS(rows[0], rows[1], 1, 3, 1, 3);
}

INLINE void load_pairs(const void *base, size_t stride, Ints indices, Floats fields[2]) {
    LaneIndices index;
    spill_indices(&index, indices);
    load_pairs_at(base, stride, &index, fields);
}

// The 32-bit value at each lane's index and the next, and then the two in the row below.
INLINE void load_corners(const void *table, int row_length, const LaneIndices *index, Floats corners[4]) {
    load_pairs_at(table, sizeof(float), index, corners);
    load_pairs_at((const float *)table + row_length, sizeof(float), index, corners + 2);
}

// From an array of records of `count` 32-bit values, which is 3 or 4. Every lane's index must be valid.
INLINE void load_records(const void *base, int count, Ints indices, Floats fields[4]) {
    LaneIndices index;
    spill_indices(&index, indices);
    Floats rows[4];
#pragma GCC unroll 4
    for (int row = 0; row < 4; row++) {
        Quad quads[LANES / 4];
#pragma GCC unroll 4
        for (int k = 0; k < LANES / 4; k++)
            quads[k] = load_quad((const char *)base + sizeof(float) * count * index.of[4 * k + row], count);
        rows[row] = join_quads(quads);
    }
    Floats low[] = {SHUFFLE_QUADS(rows[0], rows[1], 0, 1, 0, 1), SHUFFLE_QUADS(rows[2], rows[3], 0, 1, 0, 1)};
    Floats high[] = {SHUFFLE_QUADS(rows[0], rows[1], 2, 3, 2, 3), SHUFFLE_QUADS(rows[2], rows[3], 2, 3, 2, 3)};
    fields[0] = SHUFFLE_QUADS(low[0], low[1], 0, 2, 0, 2);
    fields[1] = SHUFFLE_QUADS(low[0], low[1], 1, 3, 1, 3);
    fields[2] = SHUFFLE_QUADS(high[0], high[1], 0, 2, 0, 2);
    fields[3] = SHUFFLE_QUADS(high[0], high[1], 1, 3, 1, 3);
}

// Every lane's index must be from 0 to 15.
INLINE Ints look_up_in_16(const int32_t table[16], Ints indices) {
#if LANES == 16
    return (Ints)_mm512_permutexvar_epi32((__m512i)indices, _mm512_loadu_si512(table));
#elif LANES == 8
    Floats low = _mm256_permutevar8x32_ps(load((const float *)table), (__m256i)indices);
    Floats high = _mm256_permutevar8x32_ps(load((const float *)table + 8), (__m256i)indices);
    return (Ints)vselect(indices > 7, high, low);
#else
    return (Ints){table[indices[0]], table[indices[1]], table[indices[2]], table[indices[3]]};
#endif
}
