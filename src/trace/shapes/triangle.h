// The triangles that rays have hit in a mesh, and what their vertices hold.
#pragma once

#include "trace/shapes/shape.h"
#include "trace/simd/records.h"

// In the instance's space. Lanes that missed it hold another lane's triangle, so that all can be read without a mask.
typedef struct {
    Ints vertices[3];
    Floats weights[2];    // of the second and third vertices
    Vecs gradients[2];    // of those weights
    Vecs normal;          // to shade by, of unit length
    Vecs normal_edges[2]; // from the first vertex's to the others'; set only on a mesh with normals
} MeshHits;

OUTLINE Vecs vertex_vectors(const float (*vectors)[3], Ints vertices) {
    Floats fields[4];
    load_records(vectors, 3, vertices, fields);
    return (Vecs){fields[0], fields[1], fields[2]};
}

INLINE Floats interpolate(const MeshHits *triangles, Floats a, Floats b, Floats c) {
    return a + (b - a) * triangles->weights[0] + (c - a) * triangles->weights[1];
}

// Of a colour or a tangent.
OUTLINE void interpolate_four(const MeshHits *triangles, const float (*values)[4], Floats result[4]) {
    Floats corners[3][4];
    for (int k = 0; k < 3; k++)
        load_records(values, 4, triangles->vertices[k], corners[k]);
    for (int c = 0; c < 4; c++)
        result[c] = interpolate(triangles, corners[0][c], corners[1][c], corners[2][c]);
}

INLINE void find_vertices(const Interaction *interaction, Ints vertices[3]) {
    const Instance *instance = interaction->instance;
    Mask lanes = interaction->lanes;
    Ints parts = vselect_int(lanes, interaction->part, splat_int(first_of(interaction->part, lanes)));
    Floats fields[4];
    load_records(instance->mesh->triangles, 3, (Ints)gather(instance->geometry->bvh.order.items, parts, ~no_lanes()),
                 fields);
    for (int k = 0; k < 3; k++)
        vertices[k] = (Ints)fields[k];
}

// The lift is to the corners' tangent planes (Hanika, "Hacking the Shadow Terminator", 2021).
INLINE void smooth_over_triangles(Interaction *interaction, MeshHits *triangles, const Vecs corners[3],
                                  Floats face_scale) {
    Floats shares[] = {1 - triangles->weights[0] - triangles->weights[1], triangles->weights[0], triangles->weights[1]};
    Vecs normals[3], smooth = zero3();
    Floats lift = splat(0);
    for (int k = 0; k < 3; k++) {
        normals[k] = vnormalize(vertex_vectors(interaction->instance->mesh->normals, triangles->vertices[k]));
        smooth = along(smooth, normals[k], shares[k]);
        lift += shares[k] * dot(minus(corners[k], interaction->local), normals[k]);
    }
    Mask given = less(splat(1e-12f), dot(smooth, smooth));
    interaction->face = times_sign3(interaction->face, only(given, dot(smooth, triangles->normal)));
    triangles->normal = vselect3(given, vnormalize(smooth), triangles->normal);
    for (int k = 0; k < 2; k++)
        triangles->normal_edges[k] = minus(normals[k + 1], normals[0]);
    interaction->normal = vnormalize(transform_normal(&interaction->instance->to_local, triangles->normal));
    interaction->lift = vmax(lift, splat(0)) / face_scale;
    interaction->curvature = splat(1 / interaction->instance->bound.radius);
}

// Fills in the normals and the curvature, from the point and the part.
OUTLINE void complete_mesh_interaction(Interaction *interaction, MeshHits *triangles) {
    const Instance *instance = interaction->instance;
    find_vertices(interaction, triangles->vertices);
    Vecs corners[3];
    for (int k = 0; k < 3; k++)
        corners[k] = scaled(vertex_vectors(instance->mesh->positions, triangles->vertices[k]),
                            splat((float)(1 / instance->geometry->unit)));
    interaction->local = transform_point(&instance->to_local, interaction->point);
    Vecs b = minus(corners[1], corners[0]), c = minus(corners[2], corners[0]), area = cross(b, c);
    Floats inverse = 1 / (dot(area, area) + 1e-37f);
    triangles->normal = scaled(area, vsqrt(inverse));
    triangles->gradients[0] = scaled(cross(c, area), inverse);
    triangles->gradients[1] = scaled(cross(area, b), inverse);
    for (int k = 0; k < 2; k++)
        triangles->weights[k] = dot(minus(interaction->local, corners[0]), triangles->gradients[k]);
    Vecs face = transform_normal(&instance->to_local, triangles->normal);
    interaction->normal = interaction->face = vnormalize(face);
    interaction->curvature = splat(0);
    if (instance->mesh->normals)
        smooth_over_triangles(interaction, triangles, corners, length(face));
}
