// A disc in y = 0, perhaps with a hole.
#pragma once

#include "trace/shapes/plane.h"

static Floats disc_intersect(const Instance *instance, const Rays *rays, UNUSED Floats limit, UNUSED bool any_hit,
                             UNUSED Ints *part) {
    Vecs point;
    Floats distance = flat_distance(instance, rays, &point), square = point.x * point.x + point.z * point.z;
    return only(at_most(square, splat(1)) & at_most(splat(instance->inner * instance->inner), square), distance);
}

static const ShapeMethods disc_methods = {.intersect = disc_intersect, .normal = plane_normal, .uvs = plane_uvs};
