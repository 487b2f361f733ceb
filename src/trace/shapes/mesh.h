// A triangle mesh. Its normals and coordinates are in triangle.h.
#pragma once

#include "trace/shapes/shape.h"

static Floats mesh_intersect(const Instance *instance, const Rays *rays, Floats limit, bool any_hit, Ints *part) {
    return intersect_parts(instance, rays, limit, any_hit, part, walk_triangles);
}

static const ShapeMethods mesh_methods = {.intersect = mesh_intersect};
