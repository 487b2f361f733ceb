// Patterns and bumps, in each object's own space and averaged over the pixel's footprint.
#pragma once

#include "trace/textures/footprint.h"
#include "trace/textures/noise.h"

// About that of the slopes of `rough` and `dimples`, at a strength of 1.
#define MADE_BUMP_VARIANCE 0.15f

// A wave that is 1 from 0 to 1 and -1 from 1 to 2, averaged over `width`, and gone by the time that it would alias.
INLINE Floats square_wave(Floats phase, Floats width) {
    Floats to_edge = 0.5f - vabs(2 * vfract(phase / 2 + 0.25f) - 1);
    return vclamp(2 * to_edge / (width + 1e-7f), -1, 1) * smoothstep(2 - 2 * width);
}

// In cells of `size`, in the object's own space.
INLINE Footprint in_cells(const Instance *instance, Footprint at, float size) {
    Vecs scale = splat3((Float3){instance->half.x / size, instance->half.y / size, instance->half.z / size});
    if (is_flat_instance(instance))
        scale.y = splat(0);
    Vecs offset = splat3((Float3){instance->offset.x / size, instance->offset.y / size, instance->offset.z / size});
    return (Footprint){plus(times(at.point, scale), offset), {times(at.sides[0], scale), times(at.sides[1], scale)}};
}

// A face that lies just between two cells takes the one inside the instance.
INLINE Floats checker(const Interaction *interaction, Footprint at, float size) {
    at = in_cells(interaction->instance, at, size);
    Vecs a = at.sides[0], b = at.sides[1];
    if (is_flat_instance(interaction->instance))
        return square_wave(at.point.x, vhypot(a.x, b.x)) * square_wave(at.point.z, vhypot(a.z, b.z));
    Vecs outward = vnormalize(transform_vector(&interaction->instance->to_local, interaction->face));
    Vecs p = along(at.point, outward, splat(-1e-3f));
    return square_wave(p.x, vhypot(a.x, b.x)) * square_wave(p.y, vhypot(a.y, b.y)) * square_wave(p.z, vhypot(a.z, b.z));
}

INLINE Floats stripes(const Interaction *interaction, Footprint at, float count) {
    Vecs p = from_own_centre(interaction, at.point);
    Floats phase = vfract(vatan2(p.x, p.z) / (2 * PI)) * count;
    Floats turning = vhypot(at.sides[0].x * p.z - at.sides[0].z * p.x, at.sides[1].x * p.z - at.sides[1].z * p.x);
    // With an odd count, the first and last stripes are one.
    if (fmodf(count, 2) != 0)
        phase = vclamp(phase, 0.5f, maxf(0.5f, ceilf(count) - 0.5f));
    return square_wave(phase, turning * (count / (2 * PI)) / (p.x * p.x + p.z * p.z + 1e-30f));
}

// Where latitude would say little, bands go by height, or on a flat shape by radius.
INLINE Floats bands(const Interaction *interaction, Footprint at, float count) {
    Primitive kind = interaction->instance->kind;
    Vecs p = from_own_centre(interaction, at.point), slope;
    Floats ring = vhypot(p.x, p.z) + 1e-15f, part;
    if (is_flat_instance(interaction->instance)) {
        float inner = kind == PRIMITIVE_DISC ? interaction->instance->inner : 0;
        part = (ring - inner) / (1 - inner);
        slope = scaled((Vecs){p.x, splat(0), p.z}, 1 / (ring * (1 - inner)));
    } else if (traits_of(interaction->instance)->upright) {
        part = (1 - p.y) / 2;
        slope = splat3((Float3){0, 0.5f, 0});
    } else {
        part = vatan2(ring, p.y) / PI;
        slope = scaled((Vecs){p.x * p.y / ring, -ring, p.z * p.y / ring}, 1 / (PI * dot(p, p)));
    }
    Floats phase = part * count;
    if (kind != PRIMITIVE_ENDLESS_PLANE && kind != PRIMITIVE_PLANE)
        phase = vclamp(phase, 0.5f, maxf(0.5f, ceilf(count) - 0.5f));
    return square_wave(phase, count * vhypot(dot(slope, at.sides[0]), dot(slope, at.sides[1])));
}

INLINE Floats longer_side(Footprint at) {
    return vsqrt(vmax(dot(at.sides[0], at.sides[0]), dot(at.sides[1], at.sides[1])));
}

// The part of the footprint that has the pattern's own colour. Not for an image.
OUTLINE Floats pattern_share(const Patch *patch, const WorldMaterial *material) {
    const Interaction *interaction = patch->interaction;
    Footprint at = patch->local;
    Floats wave;
    if (material->pattern == PATTERN_STRIPES) {
        wave = stripes(interaction, at, material->pattern_count);
    } else if (material->pattern == PATTERN_BANDS) {
        wave = bands(interaction, at, material->pattern_count);
    } else if (material->pattern == PATTERN_CHECKER) {
        wave = checker(interaction, at, material->pattern_size);
    } else {
        at = in_cells(interaction->instance, at, material->pattern_size);
        wave =
            2 * smoothstep(0.5f + 0.7f * layered_noise(at.point, longer_side(at), 0.5f, interaction->lanes).value) - 1;
    }
    return vclamp(0.5f - wave / 2, 0, 1);
}

// From the nearest dimple's centre, in cells. A sphere's lie in rings of latitude, as on a golf ball.
INLINE Vecs from_ring_dimple(Vecs point) {
    Floats radius = length(point), rings = vmax(vfloor(radius * (PI / 0.9f) + 0.5f), splat(2));
    Uvs at = latitude_longitude(point);
    Floats ring = vfloor(at.v * rings + 0.5f), polar = ring / rings / 2, girth = sine_of_turns(polar);
    Floats count = vmax(vfloor(girth * rings * 1.9f + 0.25f), splat(1)), stagger = vfract(ring / 2);
    Floats turn = (vfloor(at.u * count + stagger) + 0.5f - stagger) / count - 0.5f;
    Vecs centre = {girth * sine_of_turns(turn), cosine_of_turns(polar), girth * cosine_of_turns(turn)};
    return along(point, centre, -radius);
}

// Any other shape's lie on an instance-centred cubic lattice.
INLINE Vecs from_lattice_dimple(Vecs p) {
    p = scaled(p, splat(0.95f));
    Vecs a = {vfract(p.x + 0.5f) - 0.5f, vfract(p.y + 0.5f) - 0.5f, vfract(p.z + 0.5f) - 0.5f};
    Vecs b = {vfract(p.x) - 0.5f, vfract(p.y) - 0.5f, vfract(p.z) - 0.5f};
    return vselect3(less(dot(a, a), dot(b, b)), a, b);
}

// The height's gradient in the object's own space, for bumps that are made and not read.
INLINE Vecs made_bump_slope(const Interaction *interaction, Footprint cells, BumpKind kind) {
    Floats width = longer_side(cells);
    if (kind == BUMP_ROUGH)
        return scaled(layered_noise(cells.point, width, 0.35f, interaction->lanes).gradient, splat(0.3f));
    Vecs offset = interaction->instance->kind == PRIMITIVE_ROUND_SPHERE ? from_ring_dimple(cells.point)
                                                                        : from_lattice_dimple(cells.point);
    Floats rim = smoothstep((0.44f - length(offset)) / (0.06f + width)) * smoothstep(2 - 4 * width);
    return scaled(offset, 2.2f * rim);
}

// White stands `size` above black. Slopes are taken over at least a texel, and at least the footprint.
INLINE Floats image_bump_slope(const Patch *patch, const UvFootprint *footprint, int side, Vecs side_in_cells,
                               const Texture *image) {
    TextureSampler sampler = sampler_for(patch, image);
    Uvs middle = footprint->at, step = footprint->sides[side];
    Floats texels = length_in_texels(image, step), reach = 0.5f * vmax(1 / (texels + 1e-9f), splat(1));
    Uvs ahead = {middle.u + step.u * reach, middle.v + step.v * reach};
    Uvs behind = {middle.u - step.u * reach, middle.v - step.v * reach};
    Mask lanes = patch->interaction->lanes;
    Vecs rise = minus(trilinear(sampler, ahead, texels, lanes), trilinear(sampler, behind, texels, lanes));
    return luminance(rise) / (2 * reach * length(side_in_cells) + 1e-20f);
}

// Bumps too small to see are flattened, and add to the variance of the slopes instead.
OUTLINE Vecs bumped_normal(const Patch *patch, const WorldMaterial *material, Floats *slope_variance) {
    const Interaction *interaction = patch->interaction;
    Footprint cells = in_cells(interaction->instance, patch->local, material->bump_size);
    Floats rises[2];
    if (material->bump == BUMP_IMAGE) {
        UvFootprint footprint = uv_footprint(patch, 0, material->bump_size);
        for (int side = 0; side < 2; side++)
            rises[side] = image_bump_slope(patch, &footprint, side, cells.sides[side], material->bump_image);
    } else {
        Vecs slope = made_bump_slope(interaction, cells, material->bump);
        for (int side = 0; side < 2; side++)
            rises[side] = dot(slope, vnormalize(cells.sides[side]));
        Floats lost = material->bump_strength * vclamp(2 * longer_side(cells), 0, 1);
        *slope_variance += MADE_BUMP_VARIANCE * lost * lost;
    }
    Vecs normal = interaction->normal;
    for (int side = 0; side < 2; side++)
        normal = along(normal, patch->axes[side], -material->bump_strength * vclamp(rises[side], -1e3f, 1e3f));
    return vnormalize(normal);
}
