// A triangle mesh.
#pragma once

#include "trace/shapes/shape.h"

static Floats mesh_intersect(const Instance *instance, const Rays *rays, Floats limit, bool any_hit, Ints *part) {
    return intersect_parts(instance, rays, limit, any_hit, part, walk_capsules_or_triangles);
}

INLINE Vecs barycentric(const Interaction *interaction, Vecs point) {
    Vecs b = minus(interaction->corners[1], interaction->corners[0]),
         c = minus(interaction->corners[2], interaction->corners[0]);
    Vecs normal = cross(b, c), offset = minus(point, interaction->corners[0]);
    normal = scaled(normal, 1 / dot(normal, normal));
    Floats weight_b = dot(cross(offset, c), normal), weight_c = dot(cross(b, offset), normal);
    return (Vecs){1 - weight_b - weight_c, weight_b, weight_c};
}

INLINE const uint32_t *vertices_at(const Interaction *interaction, unsigned lane) {
    return interaction->instance->mesh
        ->triangles[interaction->instance->geometry->bvh.order.items[interaction->part[lane]]];
}

// The lift is to the corners' tangent planes (Hanika, "Hacking the Shadow Terminator", 2021).
INLINE void smooth_triangles(Interaction *interaction, Floats local_face_scale) {
    Vecs normals[3] = {0}, weights = barycentric(interaction, interaction->local), smooth = {0};
    FOR_EACH_LANE (lane, interaction->lanes)
        for (int k = 0; k < 3; k++)
            set_lane(&normals[k], lane,
                     from_array(interaction->instance->mesh->normals[vertices_at(interaction, lane)[k]]));
    Vecs face = cross(minus(interaction->corners[1], interaction->corners[0]),
                      minus(interaction->corners[2], interaction->corners[0]));
    Floats shares[] = {weights.x, weights.y, weights.z}, lift = splat(0);
    for (int k = 0; k < 3; k++) {
        smooth = along(smooth, vnormalize(normals[k]), shares[k]);
        lift += shares[k] * dot(minus(interaction->corners[k], interaction->local), vnormalize(normals[k]));
    }
    Mask given = less(splat(1e-12f), dot(smooth, smooth));
    Floats agreement = dot(smooth, face);
    interaction->face = times_sign3(interaction->face, only(given, agreement));
    interaction->normal =
        vselect3(given, vnormalize(transform_normal(&interaction->instance->to_local, smooth)), interaction->face);
    interaction->lift = vmax(lift, splat(0)) / local_face_scale;
}

static Vecs mesh_normal(Interaction *interaction) {
    interaction->corners[0] = interaction->corners[1] = interaction->corners[2] = zero3();
    FOR_EACH_LANE (lane, interaction->lanes)
        for (int k = 0; k < 3; k++)
            set_lane(&interaction->corners[k], lane,
                     interaction->instance->geometry->triangles.items[interaction->part[lane]].corners[k]);
    return vnormalize(cross(minus(interaction->corners[1], interaction->corners[0]),
                            minus(interaction->corners[2], interaction->corners[0])));
}

static const ShapeMethods mesh_methods = {.intersect = mesh_intersect, .normal = mesh_normal};
