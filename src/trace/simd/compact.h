// Moving values between lanes.
#pragma once

#include "trace/simd/maths.h"

// Writes the mask's lanes one after another. It may overwrite a whole vector's worth.
INLINE void store_compact(void *to, Floats values, Mask mask) {
#if LANES == 16
    Floats packed = _mm512_mask_compress_ps(values, mask, values);
    memcpy(to, &packed, sizeof packed);
#elif LANES == 8
    uint64_t bytes = _pdep_u64(mask_bits(mask), 0x0101010101010101) * 0xff;
    __m128i places = _mm_cvtsi64_si128((long long)_pext_u64(0x0706050403020100, bytes));
    Floats packed = _mm256_permutevar8x32_ps(values, _mm256_cvtepu8_epi32(places));
    memcpy(to, &packed, sizeof packed);
#else
    char *next = to;
    for (int lane = 0; lane < LANES; lane++) {
        memcpy(next, &(float){values[lane]}, sizeof(float));
        next += mask[lane] & sizeof(float);
    }
#endif
}

// The lanes whose bits are set, of the lowest.
INLINE Mask mask_of_bits(unsigned bits) {
#if LANES == 16
    return (Mask)bits;
#else
    static const int32_t singles[] = {1, 2, 4, 8, 16, 32, 64, 128};
    Ints own = (Ints)load((const float *)singles);
    return equal(splat_int((int32_t)bits) & own, own);
#endif
}

// From a table of `count` values, with room for at least four vectors. A short one needs no gather.
INLINE Floats look_up(const float *table, int count, Ints indices) {
#if LANES == 16
    if (count <= 4 * LANES)
        return vselect(equal(indices & 2 * LANES, splat_int(0)),
                       _mm512_permutex2var_ps(load(table), (__m512i)indices, load(table + LANES)),
                       _mm512_permutex2var_ps(load(table + 2 * LANES), (__m512i)indices, load(table + 3 * LANES)));
#elif LANES == 8
    if (count <= 4 * LANES) {
        Floats parts[4];
        for (int k = 0; k < 4; k++)
            parts[k] = _mm256_permutevar8x32_ps(load(table + k * LANES), (__m256i)indices);
        Mask even = equal(indices & LANES, splat_int(0));
        return vselect(equal(indices & 2 * LANES, splat_int(0)), vselect(even, parts[0], parts[1]),
                       vselect(even, parts[2], parts[3]));
    }
#else
    (void)count;
#endif
    return gather(table, indices, ~no_lanes());
}
