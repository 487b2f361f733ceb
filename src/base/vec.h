// Vectors, affine transforms and boxes, in doubles.
#pragma once

#include <math.h>
#include <stdbool.h>

typedef struct {
    double x, y, z;
} Vec3;

// p -> x * p.x + y * p.y + z * p.z + origin
typedef struct {
    Vec3 x, y, z, origin;
} Affine;

typedef struct {
    Vec3 low, high;
} Bounds;

#define AFFINE_IDENTITY ((Affine){{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0, 0, 0}})
#define BOUNDS_EMPTY ((Bounds){{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}})

static inline double radians(double angle) {
    return angle * (M_PI / 180);
}

static inline double degrees(double angle) {
    return angle * (180 / M_PI);
}

static inline double clamp(double value, double low, double high) {
    return value < low ? low : (value > high ? high : value);
}

static inline Vec3 vec3(double x, double y, double z) {
    return (Vec3){x, y, z};
}

static inline Vec3 vec_from_floats(const float *v) {
    return vec3(v[0], v[1], v[2]);
}

static inline Vec3 vec_add(Vec3 a, Vec3 b) {
    return vec3(a.x + b.x, a.y + b.y, a.z + b.z);
}

static inline Vec3 vec_sub(Vec3 a, Vec3 b) {
    return vec3(a.x - b.x, a.y - b.y, a.z - b.z);
}

static inline Vec3 vec_mul(Vec3 a, Vec3 b) {
    return vec3(a.x * b.x, a.y * b.y, a.z * b.z);
}

static inline Vec3 vec_scale(Vec3 a, double factor) {
    return vec3(a.x * factor, a.y * factor, a.z * factor);
}

static inline Vec3 vec_lerp(Vec3 a, Vec3 b, double part) {
    return vec_add(a, vec_scale(vec_sub(b, a), part));
}

static inline double vec_dot(Vec3 a, Vec3 b) {
    return a.x * b.x + a.y * b.y + a.z * b.z;
}

static inline Vec3 vec_cross(Vec3 a, Vec3 b) {
    return vec3(a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x);
}

static inline double vec_length(Vec3 a) {
    return sqrt(vec_dot(a, a));
}

// The zero vector stays zero.
static inline Vec3 vec_normalize(Vec3 a) {
    double length = vec_length(a);
    return length > 0 ? vec_scale(a, 1 / length) : a;
}

static inline Vec3 affine_vector(const Affine *m, Vec3 v) {
    return vec_add(vec_add(vec_scale(m->x, v.x), vec_scale(m->y, v.y)), vec_scale(m->z, v.z));
}

static inline Vec3 affine_point(const Affine *m, Vec3 p) {
    return vec_add(affine_vector(m, p), m->origin);
}

// `inner` first, then `outer`.
static inline Affine affine_compose(const Affine *outer, const Affine *inner) {
    return (Affine){affine_vector(outer, inner->x), affine_vector(outer, inner->y), affine_vector(outer, inner->z),
                    affine_point(outer, inner->origin)};
}

static inline double affine_determinant(const Affine *m) {
    return vec_dot(m->x, vec_cross(m->y, m->z));
}

// False where the transform flattens space.
static inline bool affine_invert(const Affine *m, Affine *inverse) {
    double scale = 1 / affine_determinant(m);
    if (!isfinite(scale) || scale == 0)
        return false;
    Vec3 a = vec_scale(vec_cross(m->y, m->z), scale);
    Vec3 b = vec_scale(vec_cross(m->z, m->x), scale);
    Vec3 c = vec_scale(vec_cross(m->x, m->y), scale);
    Vec3 origin = {-vec_dot(a, m->origin), -vec_dot(b, m->origin), -vec_dot(c, m->origin)};
    *inverse = (Affine){{a.x, b.x, c.x}, {a.y, b.y, c.y}, {a.z, b.z, c.z}, origin};
    return true;
}

static inline bool bounds_empty(Bounds b) {
    return !(b.low.x <= b.high.x);
}

static inline Bounds bounds_join(Bounds a, Bounds b) {
    return (Bounds){{fmin(a.low.x, b.low.x), fmin(a.low.y, b.low.y), fmin(a.low.z, b.low.z)},
                    {fmax(a.high.x, b.high.x), fmax(a.high.y, b.high.y), fmax(a.high.z, b.high.z)}};
}

static inline Bounds bounds_include(Bounds b, Vec3 point) {
    return bounds_join(b, (Bounds){point, point});
}

static inline Bounds bounds_pad(Bounds b, double margin) {
    return (Bounds){vec_sub(b.low, vec3(margin, margin, margin)), vec_add(b.high, vec3(margin, margin, margin))};
}

static inline bool bounds_contain(Bounds b, Vec3 point) {
    return point.x >= b.low.x && point.x <= b.high.x && point.y >= b.low.y && point.y <= b.high.y &&
           point.z >= b.low.z && point.z <= b.high.z;
}

static inline Vec3 bounds_middle(Bounds b) {
    return vec_lerp(b.low, b.high, 0.5);
}

// The box round a transformed box, which must not be empty.
static inline Bounds bounds_transform(const Affine *m, Bounds b) {
    Vec3 middle = affine_point(m, bounds_middle(b)), half = vec_scale(vec_sub(b.high, b.low), 0.5);
    Vec3 reach = {fabs(m->x.x) * half.x + fabs(m->y.x) * half.y + fabs(m->z.x) * half.z,
                  fabs(m->x.y) * half.x + fabs(m->y.y) * half.y + fabs(m->z.y) * half.z,
                  fabs(m->x.z) * half.x + fabs(m->y.z) * half.y + fabs(m->z.z) * half.z};
    return (Bounds){vec_sub(middle, reach), vec_add(middle, reach)};
}
