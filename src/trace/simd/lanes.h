// Numbers side by side, one for each ray of a packet. Only this folder knows the instruction set.
//
// There are no estimated reciprocals here: their results differ between makers, and a picture must not.
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#if defined(__x86_64__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif

#define INLINE static inline __attribute__((always_inline))
#define UNUSED __attribute__((unused))
#define OUTLINE static __attribute__((noinline, unused))

typedef float Floats __attribute__((vector_size(4 * LANES)));
typedef int32_t Ints __attribute__((vector_size(4 * LANES)));
typedef uint32_t Bits __attribute__((vector_size(4 * LANES)));

// Subtracting 0, unlike adding it, changes no value, so the compiler drops it.
INLINE Floats splat(float value) {
    return value - (Floats){0};
}

INLINE Ints splat_int(int32_t value) {
    return value + (Ints){0};
}

// Masks combine with & | ~ on every instruction set.
#if LANES == 16

typedef __mmask16 Mask;

INLINE Mask less(Floats a, Floats b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
}

INLINE Mask at_most(Floats a, Floats b) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
}

INLINE Mask equal(Ints a, Ints b) {
    return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
}

INLINE Floats vselect(Mask mask, Floats yes, Floats no) {
    return _mm512_mask_blend_ps(mask, no, yes);
}

INLINE Floats only(Mask mask, Floats value) {
    return _mm512_maskz_mov_ps(mask, value);
}

INLINE unsigned mask_bits(Mask mask) {
    return mask;
}

#define NATIVE(name) _mm512_##name##_ps
#define NATIVE_FLOOR(a) _mm512_roundscale_ps(a, _MM_FROUND_TO_NEG_INF | _MM_FROUND_NO_EXC)

#else

typedef Ints Mask;

INLINE Mask less(Floats a, Floats b) {
    return a < b;
}

INLINE Mask at_most(Floats a, Floats b) {
    return a <= b;
}

INLINE Mask equal(Ints a, Ints b) {
    return a == b;
}

INLINE Floats only(Mask mask, Floats value) {
    return (Floats)(mask & (Ints)value);
}

#if LANES == 8
#define NATIVE(name) _mm256_##name##_ps
#define NATIVE_FLOOR(a) _mm256_floor_ps(a)
#elif defined(__x86_64__)
#define NATIVE(name) _mm_##name##_ps
#elif defined(__aarch64__)
#define NATIVE_FLOOR(a) vrndmq_f32(a)
#endif

INLINE Floats vselect(Mask mask, Floats yes, Floats no) {
#if LANES == 8
    return _mm256_blendv_ps(no, yes, (Floats)mask);
#else
    return (Floats)((mask & (Ints)yes) | (~mask & (Ints)no));
#endif
}

INLINE unsigned mask_bits(Mask mask) {
#ifdef NATIVE
    return (unsigned)NATIVE(movemask)((Floats)mask);
#else
    Ints bits = mask & (Ints){1, 2, 4, 8};
    return (unsigned)(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}

#endif

// Where either is NaN, these two give `b`.
INLINE Floats vmin(Floats a, Floats b) {
#ifdef NATIVE
    return NATIVE(min)(a, b);
#else
    return vselect(less(a, b), a, b);
#endif
}

INLINE Floats vmax(Floats a, Floats b) {
#ifdef NATIVE
    return NATIVE(max)(a, b);
#else
    return vselect(less(b, a), a, b);
#endif
}

// The same, but right only where at most one of the two is negative. Integer units do these, beside the others.
INLINE Floats vmin_unsigned(Floats a, Floats b) {
#if LANES == 8
    return (Floats)_mm256_min_epi32((__m256i)a, (__m256i)b);
#else
    return vmin(a, b);
#endif
}

INLINE Floats vmax_unsigned(Floats a, Floats b) {
#if LANES == 8
    return (Floats)_mm256_max_epi32((__m256i)a, (__m256i)b);
#else
    return vmax(a, b);
#endif
}

INLINE Floats vsqrt(Floats a) {
#ifdef NATIVE
    return NATIVE(sqrt)(a);
#elif defined(__aarch64__)
    return vsqrtq_f32(a);
#else
    return (Floats){__builtin_sqrtf(a[0]), __builtin_sqrtf(a[1]), __builtin_sqrtf(a[2]), __builtin_sqrtf(a[3])};
#endif
}

// Keeps a product from being fused with the sum that it goes into.
INLINE Floats rounded(Floats a) {
#if defined(__x86_64__)
    __asm__("" : "+v"(a));
#elif defined(__aarch64__)
    __asm__("" : "+w"(a));
#else
    __asm__("" : "+m"(a));
#endif
    return a;
}

INLINE Floats vabs(Floats a) {
    return (Floats)((Bits)a & 0x7fffffffu);
}

INLINE Floats to_floats(Ints a) {
    return __builtin_convertvector(a, Floats);
}

// Toward zero.
INLINE Ints to_ints(Floats a) {
    return __builtin_convertvector(a, Ints);
}

INLINE Floats vfloor(Floats a) {
#ifdef NATIVE_FLOOR
    return NATIVE_FLOOR(a);
#else
    Mask small = less(vabs(a), splat(0x1p23f));
    Floats whole = to_floats(to_ints(only(small, a)));
    return vselect(small, whole - only(less(a, whole), splat(1)), a);
#endif
}

INLINE Floats broadcast_lane(Floats a, int lane) {
#if LANES == 16
    return _mm512_permutexvar_ps((__m512i)splat_int(lane), a);
#elif LANES == 8
    return _mm256_permutevar8x32_ps(a, (__m256i)splat_int(lane));
#else
    return splat(a[lane]);
#endif
}

// Of all the lanes.
INLINE float reduce_max(Floats a) {
#if LANES == 16
    a = vmax(a, _mm512_shuffle_f32x4(a, a, 0x4e));
    a = vmax(a, _mm512_shuffle_f32x4(a, a, 0xb1));
#elif LANES == 8
    a = vmax(a, _mm256_permute2f128_ps(a, a, 1));
#endif
#ifdef NATIVE
    a = vmax(a, NATIVE(shuffle)(a, a, 0x4e));
    return vmax(a, NATIVE(shuffle)(a, a, 0xb1))[0];
#else
    return __builtin_fmaxf(__builtin_fmaxf(a[0], a[1]), __builtin_fmaxf(a[2], a[3]));
#endif
}

// Each lane gets the sum of its group of four.
INLINE Floats quad_sums(Floats a) {
#ifdef NATIVE
    a += NATIVE(shuffle)(a, a, 0xb1);
    return a + NATIVE(shuffle)(a, a, 0x4e);
#else
    return splat((a[0] + a[1]) + (a[2] + a[3]));
#endif
}

INLINE float reduce_sum(Floats a) {
#if LANES == 16
    a += _mm512_shuffle_f32x4(a, a, 0x4e);
    a += _mm512_shuffle_f32x4(a, a, 0xb1);
#elif LANES == 8
    a += _mm256_permute2f128_ps(a, a, 1);
#endif
    return quad_sums(a)[0];
}

INLINE Floats load_bytes(const uint8_t *from) {
#if LANES == 16
    return to_floats((Ints)_mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)from)));
#elif LANES == 8
    return to_floats((Ints)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)from)));
#else
    return to_floats((Ints){from[0], from[1], from[2], from[3]});
#endif
}

INLINE Ints load_shorts(const uint16_t *from) {
#if LANES == 16
    return (Ints)_mm512_cvtepu16_epi32(_mm256_loadu_si256((const __m256i *)from));
#elif LANES == 8
    return (Ints)_mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)from));
#else
    return (Ints){from[0], from[1], from[2], from[3]};
#endif
}

INLINE Floats load(const float *from) {
    Floats value;
    memcpy(&value, from, sizeof value);
    return value;
}

INLINE void store(float *to, Floats value) {
    memcpy(to, &value, sizeof value);
}

// Each lane's lowest three bytes, one lane's after another's.
INLINE Bits pack_three_bytes(Bits words) {
#if LANES >= 8
    const __m128i squeeze = _mm_setr_epi8(0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 0, 0, 0, 0);
#endif
#if LANES == 16
    return (Bits)_mm512_maskz_compress_epi32(0x7777,
                                             _mm512_shuffle_epi8((__m512i)words, _mm512_broadcast_i32x4(squeeze)));
#elif LANES == 8
    return (Bits)_mm256_permutevar8x32_epi32(_mm256_shuffle_epi8((__m256i)words, _mm256_broadcastsi128_si256(squeeze)),
                                             _mm256_setr_epi32(0, 1, 2, 4, 5, 6, 0, 0));
#else
    return (Bits){(words[0] & 0xffffff) | words[1] << 24, (words[1] >> 8 & 0xffff) | words[2] << 16,
                  (words[2] >> 16 & 0xff) | words[3] << 8, 0};
#endif
}

// Writes the first `count` lanes' worth of pixels, each of `size` bytes.
INLINE void store_pixels(uint8_t *to, Bits bytes, int size, int count) {
#if LANES == 16
    _mm512_mask_storeu_epi8(to, _bzhi_u64(~0ULL, (unsigned)(size * count)), (__m512i)bytes);
#else
    // A whole packet's copy has a known size, and so needs no call.
    if (count == LANES)
        memcpy(to, &bytes, (size_t)size * LANES);
    else
        memcpy(to, &bytes, (size_t)size * count);
#endif
}

// A bit for each lane whose highest bit is set.
INLINE unsigned sign_bits(Floats a) {
#if LANES == 16
    return _mm512_movepi32_mask((__m512i)a);
#else
    return mask_bits((Ints)a >> 31);
#endif
}

// Writes `first` plus the place of each set bit of the lowest 16, and gives the end of them. It may overwrite up to
// LANES more.
INLINE int32_t *list_set_bits(int32_t *to, unsigned bits, int32_t first) {
#if LANES == 16
    Ints places = (Ints){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} + first;
    _mm512_storeu_si512(to, _mm512_mask_compress_epi32((__m512i)places, (Mask)bits, (__m512i)places));
    return to + __builtin_popcount(bits);
#else
    for (; bits; bits &= bits - 1)
        *to++ = first + __builtin_ctz(bits);
    return to;
#endif
}

// From an array of 32-bit values, which is not empty. Lanes outside the mask are 0, whatever their index.
INLINE Floats gather(const void *from, Ints indices, Mask mask) {
#if LANES == 16
    return _mm512_mask_i32gather_ps(splat(0), mask, (__m512i)indices, from, 4);
#elif LANES == 8
    return _mm256_mask_i32gather_ps(splat(0), from, (__m256i)indices, (Floats)mask, 4);
#else
    Ints at = indices & mask;
    float values[LANES];
    for (int lane = 0; lane < LANES; lane++)
        memcpy(&values[lane], (const float *)from + at[lane], sizeof(float));
    return only(mask, (Floats){values[0], values[1], values[2], values[3]});
#endif
}

// Numbers too small for a float's full precision are slow on x86, and are better taken as 0.
INLINE unsigned begin_flushing_to_zero(void) {
#if defined(__x86_64__)
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);
    return mode;
#else
    return 0;
#endif
}

INLINE void end_flushing_to_zero(unsigned mode) {
#if defined(__x86_64__)
    _mm_setcsr(mode);
#else
    (void)mode;
#endif
}
