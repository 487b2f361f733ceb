// Masks, functions and 3-vectors in lanes. The functions are good to about a float's last digit or two.
#pragma once

#include "trace/simd/floats.h"
#include "trace/simd/lanes.h"

#define PI 3.14159265358979f
#define GOLDEN 0.61803398874989f

#define FOR_EACH_LANE(lane, mask) \
    for (unsigned lanes_left = mask_bits(mask), (lane); lanes_left && ((lane) = __builtin_ctz(lanes_left), true); \
         lanes_left &= lanes_left - 1)

INLINE bool any(Mask mask) {
    return mask_bits(mask) != 0;
}

INLINE int first_lane(Mask mask) {
    return __builtin_ctz(mask_bits(mask));
}

// The value in the first of the lanes. Most often that is lane 0, which needs no trip through memory.
INLINE int first_of(Ints values, Mask lanes) {
    return mask_bits(lanes) & 1 ? values[0] : values[first_lane(lanes)];
}

// Of the lowest 16. The generic kernel may not count on an instruction for it.
INLINE int count_bits(unsigned bits) {
#if LANES == 4
    bits -= bits >> 1 & 0x5555;
    bits = (bits & 0x3333) + (bits >> 2 & 0x3333);
    bits = (bits + (bits >> 4)) & 0x0f0f;
    return (int)((bits + (bits >> 8)) & 31);
#else
    return __builtin_popcount(bits);
#endif
}

INLINE int count_lanes(Mask mask) {
#if LANES == 4
    return (int)(0x4332322132212110u >> 4 * mask_bits(mask) & 7);
#else
    return __builtin_popcount(mask_bits(mask));
#endif
}

INLINE Mask positive(Floats a) {
    return less(splat(0), a);
}

INLINE Mask negative(Floats a) {
    return less(a, splat(0));
}

INLINE Mask no_lanes(void) {
    return (Mask){0};
}

INLINE Floats lane_numbers(void) {
    static const float numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(numbers);
}

INLINE Mask first_lanes(int count) {
    return less(lane_numbers(), splat((float)count));
}

INLINE Mask all_lanes_if(bool condition) {
    return ~equal(splat_int(condition), splat_int(0));
}

INLINE Ints vselect_int(Mask mask, Ints yes, Ints no) {
    return (Ints)vselect(mask, (Floats)yes, (Floats)no);
}

// `a`, negated where `sign` is negative.
INLINE Floats times_sign(Floats a, Floats sign) {
    return (Floats)((Bits)a ^ ((Bits)sign & 0x80000000u));
}

// NaN becomes `low`.
INLINE Floats vclamp(Floats a, float low, float high) {
    return vmin(vmax(a, splat(low)), splat(high));
}

INLINE Floats vfract(Floats a) {
    return a - vfloor(a);
}

INLINE Floats mix(Floats a, Floats b, Floats part) {
    return a + (b - a) * part;
}

INLINE Floats smoothstep(Floats a) {
    a = vclamp(a, 0, 1);
    return a * a * (3 - 2 * a);
}

// Finite even at 0.
INLINE Floats safe_inverse(Floats a) {
    return times_sign(1 / vmax(vabs(a), splat(1e-18f)), a);
}

// The series of atanh, on a mantissa between the square roots of 1/2 and 2.
INLINE Floats vlog2(Floats a) {
    Ints exponent = (Ints)((Bits)a - 0x3f3504f3u) >> 23;
    Floats mantissa = (Floats)((Bits)a - ((Bits)exponent << 23));
    Floats z = (mantissa - 1) / (mantissa + 1), zz = z * z;
    return to_floats(exponent) + z * (2.88539008f + zz * (0.961796694f + zz * (0.577078016f + zz * 0.412198583f)));
}

INLINE Floats vexp2(Floats a) {
    a = vclamp(a, -126, 126);
    Floats whole = vfloor(a + 0.5f), f = a - whole;
    Floats series = 0.0555041087f + f * (0.00961812911f + f * (0.00133335581f + f * 0.000154035304f));
    series = 1 + f * (0.693147181f + f * (0.240226507f + f * series));
    return series * (Floats)((Bits)(to_ints(whole) + 127) << 23);
}

// Of a base that is not negative.
INLINE Floats vpow(Floats base, Floats exponent) {
    return vexp2(exponent * vlog2(base));
}

INLINE Floats sine_of_turns(Floats turns) {
    Floats centred = turns - vfloor(turns + 0.5f);
    Floats a = times_sign(0.25f - vabs(0.25f - vabs(centred)), centred) * (2 * PI), aa = a * a;
    Floats series = 1.0f / 120 + aa * (-1.0f / 5040 + aa * (1.0f / 362880 + aa * (-1.0f / 39916800)));
    return a + a * aa * (-1.0f / 6 + aa * series);
}

INLINE Floats cosine_of_turns(Floats turns) {
    return sine_of_turns(turns + 0.25f);
}

// atan2, in radians.
INLINE Floats vatan2(Floats y, Floats x) {
    Floats small = vmin(vabs(x), vabs(y)), large = vmax(vabs(x), vabs(y));
    Mask past_eighth = less(large * 0.41421356f, small);
    Floats a = (small - only(past_eighth, large)) / vmax(large + only(past_eighth, small), splat(1e-37f)), aa = a * a;
    Floats series = -1.0f / 7 + aa * (1.0f / 9 + aa * (-1.0f / 11 + aa * (1.0f / 13)));
    a += a * aa * (-1.0f / 3 + aa * (0.2f + aa * series)) + only(past_eighth, splat(PI / 4));
    a = vselect(less(vabs(x), vabs(y)), PI / 2 - a, a);
    return times_sign(vselect(negative(x), PI - a, a), y);
}

INLINE Bits hash_bits(Bits a) {
    a = (a ^ a >> 16) * 0x7feb352du;
    a = (a ^ a >> 15) * 0x846ca68bu;
    return a ^ a >> 16;
}

// From 0 up to 1.
INLINE Floats bits_to_fraction(Bits a) {
    return to_floats((Ints)(a >> 8)) * 0x1p-24f;
}

// Points, directions and colours.
typedef struct {
    Floats x, y, z;
} Vecs;

INLINE Vecs splat3(Float3 v) {
    return (Vecs){splat(v.x), splat(v.y), splat(v.z)};
}

INLINE Vecs grey(Floats a) {
    return (Vecs){a, a, a};
}

// An initialiser of zeros can become a string instruction, which takes longer to start than this does to run.
INLINE Vecs zero3(void) {
    return grey(splat(0));
}

INLINE Vecs plus(Vecs a, Vecs b) {
    return (Vecs){a.x + b.x, a.y + b.y, a.z + b.z};
}

INLINE Vecs minus(Vecs a, Vecs b) {
    return (Vecs){a.x - b.x, a.y - b.y, a.z - b.z};
}

INLINE Vecs times(Vecs a, Vecs b) {
    return (Vecs){a.x * b.x, a.y * b.y, a.z * b.z};
}

INLINE Vecs scaled(Vecs a, Floats factor) {
    return times(a, grey(factor));
}

INLINE Vecs along(Vecs from, Vecs direction, Floats distance) {
    return plus(from, scaled(direction, distance));
}

INLINE Floats dot(Vecs a, Vecs b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

INLINE Vecs cross(Vecs a, Vecs b) {
    return (Vecs){a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

INLINE Floats length(Vecs a) {
    return vsqrt(dot(a, a));
}

// The root and the division run side by side.
INLINE Vecs vnormalize(Vecs a) {
    Floats square = a.x * a.x + (a.y * a.y + (a.z * a.z + 1e-37f));
    return scaled(a, vsqrt(square) * (1 / square));
}

// One step of Newton's method, for a vector whose length is 1 but for rounding.
INLINE Vecs renormalize(Vecs a) {
    return scaled(a, 1.5f - 0.5f * dot(a, a));
}

INLINE Floats max_component(Vecs a) {
    return vmax(vmax(vabs(a.x), vabs(a.y)), vabs(a.z));
}

INLINE Vecs vselect3(Mask mask, Vecs yes, Vecs no) {
    return (Vecs){vselect(mask, yes.x, no.x), vselect(mask, yes.y, no.y), vselect(mask, yes.z, no.z)};
}

INLINE Vecs only3(Mask mask, Vecs a) {
    return (Vecs){only(mask, a.x), only(mask, a.y), only(mask, a.z)};
}

INLINE Vecs mix3(Vecs a, Vecs b, Floats part) {
    return along(a, minus(b, a), part);
}

INLINE Vecs times_sign3(Vecs a, Floats sign) {
    return (Vecs){times_sign(a.x, sign), times_sign(a.y, sign), times_sign(a.z, sign)};
}

INLINE Vecs broadcast_lane3(Vecs a, int lane) {
    return (Vecs){broadcast_lane(a.x, lane), broadcast_lane(a.y, lane), broadcast_lane(a.z, lane)};
}

INLINE Float3 first_lane3(Vecs a) {
    return (Float3){a.x[0], a.y[0], a.z[0]};
}

INLINE void set_lane(Vecs *a, unsigned lane, Float3 value) {
    a->x[lane] = value.x;
    a->y[lane] = value.y;
    a->z[lane] = value.z;
}

INLINE void add_to_lane(Vecs *sum, unsigned lane, const Vecs *more, unsigned from_lane) {
    sum->x[lane] += more->x[from_lane];
    sum->y[lane] += more->y[from_lane];
    sum->z[lane] += more->z[from_lane];
}

INLINE Float3 from_array(const float *values) {
    return (Float3){values[0], values[1], values[2]};
}

INLINE Vecs transform_vector(const Transform *m, Vecs v) {
    return along(along(scaled(splat3(m->x), v.x), splat3(m->y), v.y), splat3(m->z), v.z);
}

INLINE Vecs transform_point(const Transform *m, Vecs p) {
    return plus(transform_vector(m, p), splat3(m->origin));
}

// By the transpose: given the way into a space, this brings a normal out of it.
INLINE Vecs transform_normal(const Transform *m, Vecs n) {
    return (Vecs){dot(splat3(m->x), n), dot(splat3(m->y), n), dot(splat3(m->z), n)};
}

// Two more axes for a unit vector (Duff and others, "Building an Orthonormal Basis, Revisited", 2017).
INLINE void orthonormal_basis(Vecs n, Vecs *u, Vecs *v) {
    Floats sign = times_sign(splat(1), n.z), a = -1 / (sign + n.z), b = n.x * n.y * a;
    *u = (Vecs){1 + sign * n.x * n.x * a, sign * b, -sign * n.x};
    *v = (Vecs){b, sign + n.y * n.y * a, -n.y};
}

INLINE Floats vhypot(Floats a, Floats b) {
    return vsqrt(a * a + b * b);
}

// u runs right and v down, from 0 to 1 across the image.
typedef struct {
    Floats u, v;
} Uvs;

// The image's middle faces +z, and its top is +y.
INLINE Uvs latitude_longitude(Vecs direction) {
    Floats ring = vsqrt(direction.x * direction.x + direction.z * direction.z);
    return (Uvs){0.5f + vatan2(direction.x, direction.z) / (2 * PI), vatan2(ring, direction.y) / PI};
}

INLINE Floats luminance(Vecs color) {
    return dot(color, splat3((Float3){0.2126f, 0.7152f, 0.0722f}));
}
