// The patch of a surface that a ray cone covers, in space and in a picture that lies on the surface.
#pragma once

#include "trace/shapes/shapes.h"
#include "trace/shapes/triangle.h"
#include "trace/textures/lookup.h"

// A point and the two sides of its footprint, in the instance's canonical space.
typedef struct {
    Vecs point, sides[2];
} Footprint;

// All that patterns and maps are worked out from.
typedef struct {
    Interaction *interaction;
    const MeshHits *triangles; // NULL but on a mesh
    Footprint local;
    Vecs axes[2];      // along its sides, in the world and of unit length
    Floats lengths[2]; // of its sides, in the world
} Patch;

// A ray cone's footprint is as wide as the ray cone, and longer the more it grazes.
INLINE void measure_patch(Patch *patch, Vecs direction, Floats width) {
    const Interaction *interaction = patch->interaction;
    const Transform *to_local = &interaction->instance->to_local;
    Vecs across = cross(direction, interaction->face), any_across, unused;
    orthonormal_basis(interaction->face, &any_across, &unused);
    patch->axes[0] = vselect3(less(splat(1e-8f), dot(across, across)), vnormalize(across), any_across);
    patch->axes[1] = cross(interaction->face, patch->axes[0]);
    Floats grazing = 1 / vmax(vabs(dot(direction, interaction->face)), splat(1e-4f));
    patch->lengths[0] = width;
    // A curved surface turns away before a long footprint ends.
    patch->lengths[1] = vmin(width * grazing, vsqrt(width * 2 / (interaction->curvature + 1e-30f)) + width);
    patch->local.point = transform_point(to_local, interaction->point);
    for (int k = 0; k < 2; k++)
        patch->local.sides[k] = transform_vector(to_local, scaled(patch->axes[k], patch->lengths[k]));
}

INLINE bool has_own_uvs(const Patch *patch) {
    return patch->triangles && patch->interaction->instance->mesh->uvs;
}

// As an image pattern lies.
INLINE TextureSampler sampler_for(const Patch *patch, const Texture *texture) {
    UvMapping mapping = has_own_uvs(patch) ? MAPPING_TILED : traits_of(patch->interaction->instance)->mapping;
    return (TextureSampler){texture, mapping != MAPPING_FRAMED, mapping == MAPPING_TILED};
}

// A mesh's v runs up the picture, and a texture's down.
INLINE UvFootprint mesh_uv_footprint(const Patch *patch, const float (*uvs)[2]) {
    const MeshHits *triangles = patch->triangles;
    Floats a[2], b[2], c[2];
    load_pairs(uvs, sizeof *uvs, triangles->vertices[0], a);
    load_pairs(uvs, sizeof *uvs, triangles->vertices[1], b);
    load_pairs(uvs, sizeof *uvs, triangles->vertices[2], c);
    UvFootprint footprint;
    footprint.at = (Uvs){interpolate(triangles, a[0], b[0], c[0]), 1 - interpolate(triangles, a[1], b[1], c[1])};
    for (int k = 0; k < 2; k++) {
        Floats to_b = dot(patch->local.sides[k], triangles->gradients[0]);
        Floats to_c = dot(patch->local.sides[k], triangles->gradients[1]);
        footprint.sides[k] =
            (Uvs){(b[0] - a[0]) * to_b + (c[0] - a[0]) * to_c, (a[1] - b[1]) * to_b + (a[1] - c[1]) * to_c};
    }
    return footprint;
}

// `set` chooses between a mesh's two sets of coordinates, and `tile` is the picture's size on an endless plane.
OUTLINE UvFootprint uv_footprint(const Patch *patch, int set, float tile) {
    const Interaction *interaction = patch->interaction;
    const Mesh *mesh = interaction->instance->mesh;
    if (has_own_uvs(patch))
        return mesh_uv_footprint(patch, set && mesh->uvs1 ? mesh->uvs1 : mesh->uvs);
    UvFootprint footprint;
    footprint.at = uvs_at(interaction, patch->local.point, tile);
    for (int k = 0; k < 2; k++) {
        Uvs end = uvs_at(interaction, plus(patch->local.point, patch->local.sides[k]), tile);
        footprint.sides[k] = (Uvs){end.u - footprint.at.u, end.v - footprint.at.v};
        if (traits_of(interaction->instance)->mapping == MAPPING_ROUND) // longitude's seam is crossed the short way
            footprint.sides[k].u -= vfloor(footprint.sides[k].u + 0.5f);
    }
    return footprint;
}
