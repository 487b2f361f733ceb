// The single-precision forms that the kernel reads.
#pragma once

#include "scene/scene.h"

// Beyond anything in a scene, yet safe to multiply by a scale.
#define FAR_AWAY 1e25f

typedef struct {
    float x, y, z;
} Float3;

typedef struct {
    Float3 x, y, z, origin;
} Transform;

typedef struct {
    Float3 low, high;
} Aabb;

#define AABB_EMPTY ((Aabb){{FAR_AWAY, FAR_AWAY, FAR_AWAY}, {-FAR_AWAY, -FAR_AWAY, -FAR_AWAY}})

// Unlike fminf and fmaxf, these are one instruction each.
static inline float minf(float a, float b) {
    return a < b ? a : b;
}

static inline float maxf(float a, float b) {
    return a > b ? a : b;
}

static inline Float3 float3(Vec3 v) {
    return (Float3){(float)v.x, (float)v.y, (float)v.z};
}

static inline Vec3 widen(Float3 v) {
    return vec3(v.x, v.y, v.z);
}

static inline Transform transform_of(const Affine *m) {
    return (Transform){float3(m->x), float3(m->y), float3(m->z), float3(m->origin)};
}

static inline Aabb aabb_union(Aabb a, Aabb b) {
    return (Aabb){{minf(a.low.x, b.low.x), minf(a.low.y, b.low.y), minf(a.low.z, b.low.z)},
                  {maxf(a.high.x, b.high.x), maxf(a.high.y, b.high.y), maxf(a.high.z, b.high.z)}};
}

static inline Float3 aabb_centre(Aabb b) {
    return (Float3){(b.low.x + b.high.x) / 2, (b.low.y + b.high.y) / 2, (b.low.z + b.high.z) / 2};
}

static inline Float3 ball_centre(Ball b) {
    return (Float3){b.x, b.y, b.z};
}

static inline Aabb ball_box(Ball b) {
    return (Aabb){{b.x - b.radius, b.y - b.radius, b.z - b.radius}, {b.x + b.radius, b.y + b.radius, b.z + b.radius}};
}
