// The space of floats in which particles are drawn and searched.
#pragma once

#include "scene/scene.h"

// Balls are measured from the data's middle, in a power of two near its size, so that floats serve for any data.
typedef struct {
    Vec3 origin;
    double unit, per_unit;
} Space;

// What the tracer cannot hold, being absurdly far or large, is hidden.
static inline Ball space_ball(Space space, Vec3 position, double radius) {
    Vec3 at = vec_scale(vec_sub(position, space.origin), space.per_unit);
    radius *= space.per_unit;
    if (!(fabs(at.x) + fabs(at.y) + fabs(at.z) + radius < 1e9))
        return (Ball){0};
    return (Ball){(float)at.x, (float)at.y, (float)at.z, (float)radius};
}

static inline Space space_around(Bounds bounds) {
    double unit = exp2(ceil(log2(clamp(vec_length(vec_sub(bounds.high, bounds.low)) / 2, 1e-100, 1e100))));
    return (Space){bounds_middle(bounds), unit, 1 / unit};
}

static inline Vec3 space_position(Space space, Ball ball) {
    return vec_add(space.origin, vec_scale(vec3(ball.x, ball.y, ball.z), space.unit));
}

// Of `count` entries, how many are in the run of `max` that starts at `first`.
static inline size_t run_length(size_t first, size_t max, size_t count) {
    return count - first < max ? count - first : max;
}
