// Reads values from a small window of a plane, which is far quicker than a gather.
#pragma once

#include "trace/simd/maths.h"

enum { WINDOW_WIDTH = 4, WINDOW_HEIGHT = LANES == 8 ? 2 : 4 };

#if LANES == 4
typedef struct {
    const float *corner;
    int stride;
} Window;
#else
typedef Floats Window;
#endif

INLINE Window window_at(const float *corner, int stride) {
#if LANES == 16
    __m256 upper = _mm256_loadu2_m128(corner + stride, corner);
    return _mm512_insertf32x8(_mm512_castps256_ps512(upper),
                              _mm256_loadu2_m128(corner + 3 * stride, corner + 2 * stride), 1);
#elif LANES == 8
    return _mm256_loadu2_m128(corner + stride, corner);
#else
    return (Window){corner, stride};
#endif
}

// Places count along the rows. One that is outside the window wraps round.
INLINE Floats window_read(Window window, Ints places) {
#if LANES == 16
    return _mm512_permutexvar_ps((__m512i)places, window);
#elif LANES == 8
    return _mm256_permutevar8x32_ps(window, (__m256i)places);
#else
    Ints at = (places >> 2 & 3) * window.stride + (places & 3);
    return (Floats){window.corner[at[0]], window.corner[at[1]], window.corner[at[2]], window.corner[at[3]]};
#endif
}
