// A material's maps, as glTF 2.0 defines them.
#pragma once

#include "trace/textures/footprint.h"

// Bilinear filtering blurs a level further, so a smaller footprint than the pixel's comes nearer to the true average.
#define MAP_FOOTPRINT 0.75f

// Two levels are mixed only over the middle half of the way between them, which often saves reading one.
#define MAP_STEEPNESS 2.0f

// Rounding to bytes alone can leave a normal this much short of 1.
#define NORMAL_ROUNDING 0.006f

// What maps and vertices make of a material. The terms start as the material's own.
typedef struct {
    Vecs color, mean; // `mean` is the colour without the detail of any picture or pattern
    Vecs emission;
    Floats alpha, roughness, metallic, transmit, occlusion;
    Floats slope_variance; // of the normals within the footprint, summed over both axes
} Coating;

// Maps mostly share their coordinates and their size, and several may be channels of one picture. So all those that lie
// alike are read when the first is asked for.
typedef struct {
    const Patch *patch;
    const WorldMaterial *material;
    float tile;
    bool blurred;             // the rays are so wide that one lookup in one level will do
    unsigned wanted, known;   // a bit for each kind of map
    const TextureMap *placed; // whose `footprint` this is, or NULL
    UvFootprint footprint;
    int count, places[MAP_COUNT]; // in `texels`
    Texels texels[MAP_COUNT];
    Floats normal_width; // of each lookup in the normal map, in texels
} MapReader;

// The transform is for a v that runs up.
INLINE Uvs transform_step(const float m[2][3], Uvs step) {
    return (Uvs){m[0][0] * step.u - m[0][1] * step.v, m[1][1] * step.v - m[1][0] * step.u};
}

OUTLINE TextureFilter place_map(MapReader *reader, const TextureMap *map) {
    bool own = has_own_uvs(reader->patch);
    if (!reader->placed || !same_placement(reader->placed, map)) {
        UvFootprint *footprint = &reader->footprint;
        *footprint = uv_footprint(reader->patch, map->uv_set, reader->tile);
        if (own && map->transformed) {
            const float(*m)[3] = map->transform;
            Uvs at = transform_step(m, footprint->at);
            footprint->at = (Uvs){at.u + (m[0][1] + m[0][2]), at.v + (1 - m[1][1] - m[1][2])};
            for (int k = 0; k < 2; k++)
                footprint->sides[k] = transform_step(m, footprint->sides[k]);
        }
        reader->placed = map;
    }
    if (!own)
        return filter_of(sampler_for(reader->patch, map->texture));
    return (TextureFilter){map->texture, map->wrap_u, map->wrap_v, map->nearest, false};
}

// Reads the map, and the wanted ones that lie as it does.
OUTLINE void read_maps_like(MapReader *reader, MapKind first) {
    const WorldMaterial *material = reader->material;
    const MaterialMaps *maps = material->maps;
    unsigned kinds = 1u << first | (material->maps_alike[first] & reader->wanted & ~reader->known);
    TextureFilter filters[MAP_COUNT], filter = place_map(reader, &maps->maps[first]);
    int count = 0;
    for (unsigned left = kinds; left; left &= left - 1) {
        MapKind kind = (MapKind)__builtin_ctz(left);
        filter.texture = maps->maps[kind].texture;
        filter.ignores_alpha = !alpha_dims_map(maps, kind);
        int place = 0;
        while (place < count &&
               (filters[place].texture != filter.texture || filters[place].ignores_alpha != filter.ignores_alpha))
            place++;
        filters[place] = filter;
        count += place == count;
        reader->places[kind] = reader->count + place;
    }
    // Blur shows less in the others than in colour.
    int most_taps = kinds & 1 << MAP_COLOR ? ANISOTROPIC_TAPS : ANISOTROPIC_TAPS / 2;
    TapRow taps = taps_over(filter.texture, &reader->footprint, reader->blurred ? 1 : most_taps);
    taps.steepness = reader->blurred ? 1e6f : MAP_STEEPNESS;
    if (kinds & 1 << MAP_NORMAL)
        reader->normal_width = taps.width;
    taps.width *= MAP_FOOTPRINT;
    average_stack(filters, count, &taps, reader->patch->interaction->lanes, reader->texels + reader->count);
    reader->count += count;
    reader->known |= kinds;
}

INLINE const Texels *read_map(MapReader *reader, MapKind kind) {
    if (!(reader->known >> kind & 1))
        read_maps_like(reader, kind);
    return &reader->texels[reader->places[kind]];
}

INLINE Floats channel_of(const Texels *texels, int channel) {
    return channel == 0 ? texels->color.x
                        : (channel == 1 ? texels->color.y : (channel == 2 ? texels->color.z : texels->alpha));
}

// 1 where there is no such map.
INLINE Floats map_number(MapReader *reader, MapKind kind) {
    const TextureMap *map = &reader->material->maps->maps[kind];
    return map->texture ? channel_of(read_map(reader, kind), map->channel) : splat(1);
}

// The part of the footprint where alpha reaches the cutoff. Close up, that follows from alpha's slope across it; from
// afar, alpha's mean no longer tells, and the map of coverage does. `factor` is all of alpha but the picture's part.
OUTLINE Floats mask_coverage(MapReader *reader, const MaterialMaps *maps, Floats factor) {
    int channel;
    const TextureMap *map = alpha_map(maps, &channel);
    float cutoff = (float)maps->alpha_cutoff - ALPHA_TOLERANCE;
    if (!map)
        return only(at_most(splat(cutoff), factor), splat(1));
    TextureFilter filter = place_map(reader, map);
    filter.ignores_alpha = true;
    const UvFootprint *footprint = &reader->footprint;
    Floats width =
        vmax(length_in_texels(map->texture, footprint->sides[0]), length_in_texels(map->texture, footprint->sides[1]));
    Floats far = maps->coverage ? vclamp(2 * width - 1, 0, 1) : splat(0), alphas[3];
    Mask lanes = reader->patch->interaction->lanes, near = lanes & less(far, splat(1));
    Mask wide = near & positive(width);
    for (int k = 0; k < 3; k++) {
        Uvs at = footprint->at;
        if (k)
            at = (Uvs){at.u + footprint->sides[k - 1].u, at.v + footprint->sides[k - 1].v};
        Texels texels = texture_at(&filter, at, width, k ? wide : near);
        alphas[k] = factor * channel_of(&texels, channel);
    }
    Floats change = only(wide, vhypot(alphas[1] - alphas[0], alphas[2] - alphas[0]));
    Floats coverage = vclamp(0.5f + (alphas[0] - cutoff) / (change + 1e-9f), 0, 1);
    lanes &= positive(far);
    if (!any(lanes))
        return coverage;
    filter.texture = maps->coverage;
    Floats distant = texture_average(&filter, footprint, lanes).color.x;
    return mix(coverage, only(at_most(splat(cutoff), factor), distant), far);
}

// `vertex_alpha` is 1 where the vertices have none. The colour's map is read if `colored`, or for its alpha.
INLINE void apply_color_and_alpha(MapReader *reader, const MaterialMaps *maps, Floats vertex_alpha, bool colored,
                                  Coating *coating) {
    const TextureMap *color = &maps->maps[MAP_COLOR];
    bool clear = alpha_dims_map(maps, MAP_COLOR);
    Floats alpha = vertex_alpha * (float)maps->alpha, from_color = splat(1);
    if (color->texture && (colored || (clear && (maps->alpha_mode == ALPHA_BLEND || maps->maps[MAP_ALPHA].texture)))) {
        const Texels *texels = read_map(reader, MAP_COLOR);
        coating->color = times(coating->color, clear ? unpremultiplied(*texels) : texels->color);
        coating->mean = times(coating->mean, splat3(straight_mean(color->texture)));
        from_color = clear ? texels->alpha : splat(1);
    }
    if (maps->alpha_mode == ALPHA_BLEND)
        coating->alpha *= alpha * from_color * map_number(reader, MAP_ALPHA);
    else if (maps->alpha_mode == ALPHA_MASK)
        coating->alpha *= mask_coverage(reader, maps, maps->maps[MAP_ALPHA].texture ? alpha * from_color : alpha);
}

// From a mesh's own tangents, in its own space, so that a mirrored or stretched copy keeps its relief.
INLINE Vecs normal_by_tangents(const Patch *patch, Vecs mapped) {
    const Instance *instance = patch->interaction->instance;
    Floats given[4];
    interpolate_four(patch->triangles, instance->mesh->tangents, given);
    Vecs normal = patch->triangles->normal, tangent = {given[0], given[1], given[2]};
    tangent = vnormalize(along(tangent, normal, -dot(tangent, normal)));
    Vecs local = along(scaled(normal, mapped.z), tangent, mapped.x);
    return transform_normal(&instance->to_local, along(local, cross(normal, tangent), times_sign(mapped.y, given[3])));
}

// With tangents from how the coordinates change across the footprint.
INLINE Vecs normal_by_coordinates(const Patch *patch, const UvFootprint *footprint, Vecs mapped) {
    Uvs rates[2];
    for (int k = 0; k < 2; k++) {
        Floats inverse = safe_inverse(patch->lengths[k]);
        rates[k] = (Uvs){footprint->sides[k].u * inverse, footprint->sides[k].v * inverse};
    }
    Floats handedness = rates[0].u * rates[1].v - rates[1].u * rates[0].v;
    Vecs normal = patch->interaction->normal;
    Vecs tangent = times_sign3(along(scaled(patch->axes[0], rates[1].v), patch->axes[1], -rates[0].v), handedness);
    tangent = vnormalize(along(tangent, normal, -dot(tangent, normal)));
    Vecs bent = along(scaled(normal, mapped.z), tangent, mapped.x);
    return along(bent, cross(normal, tangent), times_sign(-mapped.y, handedness));
}

// The mean of normals that differ is short, by half their variance (Toksvig, "Mipmapping Normal Maps", 2005).
OUTLINE Vecs mapped_normal(MapReader *reader, const MaterialMaps *maps, Floats *slope_variance) {
    const Patch *patch = reader->patch;
    const TextureMap *map = &maps->maps[MAP_NORMAL];
    Vecs mapped = along(grey(splat(-1)), read_map(reader, MAP_NORMAL)->color, splat(2));
    float scale = (float)maps->normal_scale;
    Floats shortfall = vclamp(1 - NORMAL_ROUNDING - length(mapped), 0, 0.5f) * vclamp(reader->normal_width, 0, 1);
    *slope_variance += 2 * scale * scale * shortfall;
    mapped = (Vecs){mapped.x * scale, mapped.y * scale, vmax(mapped.z, splat(0.01f))};
    if (has_own_uvs(patch) && patch->interaction->instance->mesh->tangents)
        return vnormalize(normal_by_tangents(patch, mapped));
    place_map(reader, map);
    return vnormalize(normal_by_coordinates(patch, &reader->footprint, mapped));
}

// Those that matter only to how a surface is lit.
INLINE void apply_lighting_maps(MapReader *reader, const MaterialMaps *maps, Coating *coating) {
    coating->metallic *= map_number(reader, MAP_METALLIC);
    if (maps->maps[MAP_OCCLUSION].texture)
        coating->occlusion = mix(splat(1), map_number(reader, MAP_OCCLUSION), splat((float)maps->occlusion_strength));
    if (maps->maps[MAP_EMISSION].texture)
        coating->emission = times(coating->emission, read_map(reader, MAP_EMISSION)->color);
    if (maps->maps[MAP_NORMAL].texture && !reader->blurred)
        reader->patch->interaction->normal = mapped_normal(reader, maps, &coating->slope_variance);
}
