// All that varies over a surface: patterns, bumps, maps and the colours of vertices.
#pragma once

#include "trace/textures/maps.h"
#include "trace/textures/pattern.h"

// The most that filtering adds to the square of GGX's alpha.
#define WIDENING_MAX 0.18f

// A normal that a map has bent keeps at least this cosine with the way back along the ray.
#define LEAST_FACING 0.02f

// Normals that vary within a footprint spread a highlight as roughness does. Without this it would sparkle
// (Tokuyoshi and Kaplanyan, "Improved Geometric Specular Antialiasing", 2019).
// `turn` is the sum of the squares of the angles by which a curve turns the normal along the footprint's two sides.
// A twelfth of it is its variance, but GGX's peak is so narrow that it takes more to keep it from falling between rays.
INLINE Floats widened_roughness(Floats roughness, Floats slope_variance, Floats turn) {
    Floats alpha = roughness * roughness, added = vmax(slope_variance + turn / 12, turn / 2 - alpha * alpha);
    return vsqrt(vsqrt(vclamp(alpha * alpha + vmin(added, splat(WIDENING_MAX)), 0, 1)));
}

INLINE Floats smooth_mesh_turn(const Patch *patch) {
    const MeshHits *triangles = patch->triangles;
    Floats squared = splat(0);
    for (int k = 0; k < 2; k++) {
        Vecs turn = scaled(triangles->normal_edges[0], dot(patch->local.sides[k], triangles->gradients[0]));
        turn = along(turn, triangles->normal_edges[1], dot(patch->local.sides[k], triangles->gradients[1]));
        squared += dot(turn, turn);
    }
    return squared;
}

// Whether anything that is asked for varies. With `full` false, that is what decides how light passes through.
INLINE bool needs_coating(const Instance *instance, const WorldMaterial *material, bool full) {
    if (material->varies & (full ? VARIES_AT_ALL : VARIES_IN_PASSING))
        return true;
    if (instance->kind != PRIMITIVE_MESH)
        return false;
    return instance->mesh->colors ? full || material->maps
                                  : full && instance->mesh->normals && material->terms[TERM_PHYSICAL] > 0;
}

INLINE void apply_pattern(const Patch *patch, const WorldMaterial *material, Coating *coating) {
    if (material->pattern != PATTERN_IMAGE) {
        coating->mean = mix3(coating->color, splat3(material->pattern_color), splat(0.5f));
        coating->color = mix3(coating->color, splat3(material->pattern_color), pattern_share(patch, material));
        return;
    }
    const Texture *image = material->pattern_image;
    TextureFilter filter = filter_of(sampler_for(patch, image));
    UvFootprint footprint = uv_footprint(patch, 0, material->pattern_size);
    Texels texels = texture_average(&filter, &footprint, patch->interaction->lanes);
    coating->color = image->opaque ? texels.color : unpremultiplied(texels);
    coating->alpha = image->opaque ? splat(1) : texels.alpha;
    coating->mean = splat3(straight_mean(image));
}

// Gives the vertices' alpha.
INLINE Floats apply_vertex_colors(const Patch *patch, Coating *coating) {
    if (!patch->triangles || !patch->interaction->instance->mesh->colors)
        return splat(1);
    Floats rgba[4];
    interpolate_four(patch->triangles, patch->interaction->instance->mesh->colors, rgba);
    Vecs color = {vmax(rgba[0], splat(0)), vmax(rgba[1], splat(0)), vmax(rgba[2], splat(0))};
    coating->color = times(coating->color, color);
    coating->mean = times(coating->mean, color);
    return rgba[3];
}

INLINE void apply_maps(const Patch *patch, const WorldMaterial *material, Floats vertex_alpha, bool full, bool blurred,
                       Coating *coating) {
    const MaterialMaps *maps = material->maps;
    MapReader reader;
    reader.patch = patch;
    reader.tile = material->pattern == PATTERN_IMAGE ? material->pattern_size : 1;
    reader.material = material;
    reader.placed = NULL;
    reader.wanted =
        full ? ~(1u << MAP_ALPHA | (unsigned)blurred << MAP_NORMAL) : 1 << MAP_TRANSMIT | 1 << MAP_ROUGHNESS;
    reader.known = 0;
    reader.count = 0;
    reader.blurred = blurred;
    apply_color_and_alpha(&reader, maps, vertex_alpha, full || material->terms[TERM_TRANSMIT] > 0, coating);
    coating->transmit *= map_number(&reader, MAP_TRANSMIT);
    coating->roughness *= map_number(&reader, MAP_ROUGHNESS);
    if (full)
        apply_lighting_maps(&reader, maps, coating);
}

// A normal that faced away from the ray would reflect nothing, and leave black specks.
INLINE Vecs facing_ray(const Interaction *interaction, Vecs direction) {
    Vecs back = times_sign3(direction, dot(direction, interaction->face));
    Floats lack = vmax(LEAST_FACING - dot(interaction->normal, back), splat(0));
    return vnormalize(along(interaction->normal, back, lack));
}

// Works out the coating, and bends the interaction's normal. `triangles` is NULL but on a mesh. `blurred`
// rays see no fine detail of maps.
INLINE void coat(Interaction *interaction, const MeshHits *triangles, const WorldMaterial *material, Vecs direction,
                 Floats width, bool full, bool blurred, Coating *coating) {
    const float *terms = material->terms;
    *coating = (Coating){.color = interaction->color,
                         .mean = interaction->color,
                         .emission = splat3(from_array(&terms[TERM_EMISSION])),
                         .alpha = splat(1),
                         .roughness = splat(terms[TERM_ROUGHNESS]),
                         .metallic = splat(terms[TERM_METALLIC]),
                         .transmit = splat(terms[TERM_TRANSMIT]),
                         .occlusion = splat(1),
                         .slope_variance = splat(0)};
    Patch patch;
    patch.interaction = interaction;
    patch.triangles = triangles;
    measure_patch(&patch, direction, width);
    if (material->pattern && (full || material->pattern == PATTERN_IMAGE))
        apply_pattern(&patch, material, coating);
    Floats vertex_alpha = apply_vertex_colors(&patch, coating);
    if (material->maps)
        apply_maps(&patch, material, vertex_alpha, full, blurred, coating);
    if (!full)
        return;
    if (material->bump)
        interaction->normal = bumped_normal(&patch, material, &coating->slope_variance);
    bool bent = material->bump || (material->maps && material->maps->maps[MAP_NORMAL].texture);
    if (bent)
        interaction->curvature += 0.1f / (interaction->instance->bound.radius + 1e-9f); // no longer a flat mirror
    if (terms[TERM_PHYSICAL] == 0)
        return;
    if (bent)
        interaction->normal = facing_ray(interaction, direction);
    Floats turn = triangles && interaction->instance->mesh->normals ? smooth_mesh_turn(&patch) : splat(0);
    coating->roughness = widened_roughness(coating->roughness, coating->slope_variance, turn);
}
