// A rectangle or an endless plane, in y = 0.
#pragma once

#include "trace/shapes/shape.h"

INLINE Float3 flat_normal(const Instance *instance) {
    return (Float3){instance->to_local.x.y, instance->to_local.y.y, instance->to_local.z.y};
}

INLINE Floats height_over(const Instance *instance, Vecs point) {
    return dot(splat3(flat_normal(instance)), point) + instance->to_local.origin.y;
}

// The distance to a flat shape's plane, and the point there in the shape's space.
INLINE Floats flat_distance(const Instance *instance, const Rays *rays, Vecs *point) {
    Floats distance = -height_over(instance, rays->origin) / dot(splat3(flat_normal(instance)), rays->direction);
    *point = transform_point(&instance->to_local, along(rays->origin, rays->direction, distance));
    return distance;
}

static Floats plane_intersect(const Instance *instance, const Rays *rays, UNUSED Floats limit, UNUSED bool any_hit,
                              UNUSED Ints *part) {
    Vecs point;
    Floats distance = flat_distance(instance, rays, &point);
    return only(at_most(vmax(vabs(point.x), vabs(point.z)), splat(1)), distance);
}

static Vecs plane_normal(UNUSED Interaction *interaction) {
    return splat3((Float3){0, 1, 0});
}

static Uvs plane_uvs(UNUSED const Interaction *interaction, Vecs p, UNUSED float size) {
    return (Uvs){(1 + p.x) / 2, (1 + p.z) / 2};
}

static Uvs endless_plane_uvs(UNUSED const Interaction *interaction, Vecs p, float size) {
    return (Uvs){p.x / size + 0.5f, p.z / size + 0.5f};
}

static const ShapeMethods plane_methods = {.intersect = plane_intersect, .normal = plane_normal, .uvs = plane_uvs};

// Having no bounds, it is in no hierarchy: every ray tries it directly.
static const ShapeMethods endless_plane_methods = {.normal = plane_normal, .uvs = endless_plane_uvs};
