#include "animation/model/vertices.h"

static bool holds(const Bounds *outer, Bounds inner) {
    return bounds_contain(*outer, inner.low) && bounds_contain(*outer, inner.high);
}

static bool lies_along_an_axis(Vec3 v) {
    return (v.x != 0) + (v.y != 0) + (v.z != 0) <= 1;
}

static bool keeps_boxes(const Affine *m) {
    return lies_along_an_axis(vec3(m->x.x, m->y.x, m->z.x)) && lies_along_an_axis(vec3(m->x.y, m->y.y, m->z.y)) &&
           lies_along_an_axis(vec3(m->x.z, m->y.z, m->z.z));
}

void mesh_grow_bounds(const Mesh *mesh, const Affine *transform, Bounds *bounds) {
    if (bounds_empty(mesh->bounds) || holds(bounds, bounds_transform(transform, mesh->bounds)))
        return;
    Bounds grown = *bounds;
    if (keeps_boxes(transform)) {
        bounds_grow(&grown, affine_point(transform, mesh->bounds.low));
        bounds_grow(&grown, affine_point(transform, mesh->bounds.high));
    } else {
        for (size_t k = 0; k < mesh->vertex_count; k++)
            bounds_grow(&grown, affine_point(transform, mesh_vertex(mesh, k)));
    }
    *bounds = grown;
}
