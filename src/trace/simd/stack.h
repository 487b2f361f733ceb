// Pushing some of sixteen keys, and the values that go with them, on a stack that grows downward.
#pragma once

#include "trace/simd/maths.h"

enum { PUSH_WIDTH = 16 };

#if LANES == 16

// One stage of a sorting network: the lanes in `upper` keep the greater of their pair.
INLINE __m512i exchange(__m512i keys, __m512i partners, Mask upper) {
    return _mm512_mask_max_epu32(_mm512_min_epu32(keys, partners), upper, keys, partners);
}

INLINE __m512i exchange_across(__m512i keys, int flipped_bits, Mask upper) {
    __m512i partners = (__m512i)(to_ints(lane_numbers()) ^ flipped_bits);
    return exchange(keys, _mm512_permutexvar_epi32(partners, keys), upper);
}

INLINE __m512i merge_fours(__m512i keys) {
    keys = exchange(keys, _mm512_shuffle_epi32(keys, _MM_PERM_BADC), 0xcccc);
    return exchange(keys, _mm512_shuffle_epi32(keys, _MM_PERM_CDAB), 0xaaaa);
}

// Batcher's bitonic network, stopped as soon as the first `count` lanes are in order.
INLINE __m512i sort_first(__m512i keys, int count) {
    keys = exchange(keys, _mm512_shuffle_epi32(keys, _MM_PERM_CDAB), 0xaaaa);
    keys = exchange(keys, _mm512_shuffle_epi32(keys, _MM_PERM_ABCD), 0xcccc);
    keys = exchange(keys, _mm512_shuffle_epi32(keys, _MM_PERM_CDAB), 0xaaaa);
    keys = merge_fours(exchange_across(keys, 7, 0xf0f0));
    if (__builtin_expect(count <= 8, 1))
        return keys;
    return merge_fours(exchange_across(exchange_across(keys, 15, 0xff00), 4, 0xf0f0));
}

#endif

// Writes the `count` chosen ones from `keys_to` and `values_to` on, the least key first if `in_order`, and gives the
// first value. Keys are positive, and their lowest four bits are their place among the sixteen.
INLINE uint32_t push_chosen(const Floats *keys, const uint32_t *values, unsigned chosen, int count, bool in_order,
                            float *keys_to, uint32_t *values_to) {
#if LANES == 16
    __m512i packed = _mm512_mask_compress_epi32(_mm512_set1_epi32(-1), (Mask)chosen, (__m512i)keys[0]);
    packed = in_order ? sort_first(packed, count) : packed;
    __m512i moved = _mm512_permutexvar_epi32(packed, _mm512_loadu_si512(values));
    Mask filled = (Mask)_bzhi_u32(~0u, (unsigned)count);
    _mm512_mask_storeu_epi32(keys_to, filled, packed);
    _mm512_mask_storeu_epi32(values_to, filled, moved);
    return ((Bits)moved)[0];
#else
    (void)count;
    float numbers[PUSH_WIDTH];
    memcpy(numbers, keys, sizeof numbers);
    int pushed = 0;
    for (unsigned left = chosen; left; left &= left - 1) {
        unsigned place = __builtin_ctz(left), lesser = 0;
        for (int k = 0; in_order && k < PUSH_WIDTH / LANES; k++)
            lesser |= mask_bits(less(keys[k], splat(numbers[place]))) << k * LANES;
        int rank = in_order ? count_bits(lesser & chosen) : pushed++;
        keys_to[rank] = numbers[place];
        values_to[rank] = values[place];
    }
    return values_to[0];
#endif
}
