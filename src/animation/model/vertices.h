// A mesh's floats as vectors, and the box round them.
#pragma once

#include "scene/scene.h"

static inline void vec_to_floats(Vec3 v, float *out) {
    out[0] = (float)v.x;
    out[1] = (float)v.y;
    out[2] = (float)v.z;
}

// bounds_include, without the calls to fmin and fmax.
static inline void bounds_grow(Bounds *bounds, Vec3 p) {
    Vec3 *l = &bounds->low, *h = &bounds->high;
    *l = vec3(p.x < l->x ? p.x : l->x, p.y < l->y ? p.y : l->y, p.z < l->z ? p.z : l->z);
    *h = vec3(p.x > h->x ? p.x : h->x, p.y > h->y ? p.y : h->y, p.z > h->z ? p.z : h->z);
}

static inline Vec3 mesh_vertex(const Mesh *mesh, size_t index) {
    return vec_add(mesh->origin, vec_from_floats(mesh->positions[index]));
}

// Grows the bounds just enough to hold the transformed vertices.
void mesh_grow_bounds(const Mesh *mesh, const Affine *transform, Bounds *bounds);
