// Reads textures, averaged over a footprint.
#pragma once

#include "scene/texture.h"
#include "trace/simd/maths.h"

enum { ANISOTROPIC_TAPS = 4 };

typedef struct {
    const Texture *texture;
    bool wraps_u, wraps_v;
} TextureSampler;

// The two texels on either side of a coordinate, and the second one's share.
INLINE Floats texel_pair(Floats coordinate, Floats size, bool wraps, Ints indices[2]) {
    Floats at = vclamp(wraps ? vfract(coordinate) : coordinate, 0, 1) * size - 0.5f;
    Floats first = vfloor(at), second = first + 1;
    indices[0] = to_ints(vselect(negative(first), wraps ? size - 1 : splat(0), first));
    indices[1] = to_ints(vselect(less(second, size), second, wraps ? splat(0) : size - 1));
    return at - first;
}

OUTLINE Vecs bilinear(TextureSampler sampler, Uvs at, Ints levels, Mask active) {
    Floats width = splat(1), height = splat(1);
    FOR_EACH_LANE (lane, active) {
        width[lane] = (float)sampler.texture->levels[levels[lane]].width;
        height[lane] = (float)sampler.texture->levels[levels[lane]].height;
    }
    Ints columns[2], rows[2];
    Floats right = texel_pair(at.u, width, sampler.wraps_u, columns);
    Floats down = texel_pair(at.v, height, sampler.wraps_v, rows);
    Vecs texels[4] = {0};
    FOR_EACH_LANE (lane, active) {
        for (int k = 0; k < 4; k++)
            set_lane(&texels[k], lane,
                     float3(texture_color(sampler.texture, levels[lane], columns[k % 2][lane], rows[k / 2][lane])));
    }
    return mix3(mix3(texels[0], texels[1], right), mix3(texels[2], texels[3], right), down);
}

// `width` is the footprint's, in texels of the full image.
INLINE Vecs trilinear(TextureSampler sampler, Uvs at, Floats width, Mask active) {
    Floats level = vclamp(vlog2(width), 0, (float)sampler.texture->level_count - 1), blend = vfract(level);
    Vecs color = bilinear(sampler, at, to_ints(level), active);
    active &= positive(blend);
    return any(active) ? mix3(color, bilinear(sampler, at, to_ints(level) + 1, active), blend) : color;
}

INLINE Floats length_in_texels(const Texture *texture, Uvs step) {
    Floats x = step.u * (float)texture->levels[0].width, y = step.v * (float)texture->levels[0].height;
    return vsqrt(x * x + y * y);
}

// A footprint with sides `a` and `b`. A long one is read as a row of small ones, which keeps a floor sharp.
OUTLINE Vecs texture_average(TextureSampler sampler, Uvs at, Uvs a, Uvs b, Mask active) {
    Floats length_a = length_in_texels(sampler.texture, a), length_b = length_in_texels(sampler.texture, b);
    Floats longer = vmax(length_a, length_b), shorter = vmin(length_a, length_b);
    Mask stretched = active & less(2 * vmax(shorter, splat(1)), longer);
    if (!any(stretched))
        return trilinear(sampler, at, longer, active);
    Mask a_leads = less(length_b, length_a);
    Uvs step = {only(stretched, vselect(a_leads, a.u, b.u)), only(stretched, vselect(a_leads, a.v, b.v))};
    Floats width = vselect(stretched, vmax(shorter, longer / (float)ANISOTROPIC_TAPS), longer);
    Vecs sum = zero3();
    for (int tap = 0; tap < ANISOTROPIC_TAPS; tap++) {
        float part = ((float)tap + 0.5f) / ANISOTROPIC_TAPS - 0.5f;
        sum = plus(sum, trilinear(sampler, (Uvs){at.u + step.u * part, at.v + step.v * part}, width, active));
    }
    return scaled(sum, splat(1.0f / ANISOTROPIC_TAPS));
}
