// Reads textures, averaged over a footprint in linear light.
#pragma once

#include "scene/texture.h"
#include "trace/simd/maths.h"
#include "trace/simd/records.h"

enum { ANISOTROPIC_TAPS = 4 };

// How a picture lies on the simpler shapes: each axis wraps or is clamped.
typedef struct {
    const Texture *texture;
    bool wraps_u, wraps_v;
} TextureSampler;

// All the choices of a lookup.
typedef struct {
    const Texture *texture;
    Wrap wrap_u, wrap_v;
    bool nearest;       // magnified texels are squares, with anti-aliased edges
    bool ignores_alpha; // colours are not premultiplied, as they otherwise are
} TextureFilter;

INLINE TextureFilter filter_of(TextureSampler sampler) {
    return (TextureFilter){.texture = sampler.texture,
                           .wrap_u = sampler.wraps_u ? WRAP_REPEAT : WRAP_CLAMP,
                           .wrap_v = sampler.wraps_v ? WRAP_REPEAT : WRAP_CLAMP};
}

typedef struct {
    Vecs color;
    Floats alpha;
} Texels;

// A place in a texture, and the two sides of the footprint round it.
typedef struct {
    Uvs at, sides[2];
} UvFootprint;

// The two texels on either side of a coordinate, and the second one's share.
typedef struct {
    Ints first, second;
    Floats share;
} TexelPair;

INLINE TexelPair texel_pair(Floats coordinate, Floats size, Wrap wrap) {
    bool wraps = wrap == WRAP_REPEAT;
    if (wrap == WRAP_MIRROR)
        coordinate = 1 - vabs(2 * vfract(coordinate / 2) - 1);
    Floats at = vclamp(wraps ? vfract(coordinate) : coordinate, 0, 1) * size - 0.5f;
    Floats first = vfloor(at), second = first + 1;
    return (TexelPair){to_ints(vselect(negative(first), wraps ? size - 1 : splat(0), first)),
                       to_ints(vselect(less(second, size), second, wraps ? splat(0) : size - 1)), at - first};
}

// The four texels round a place: top left, top right, and then those below.
typedef struct {
    Ints indices[4];
    Floats weights[4];
    LaneIndices lefts[2];
    Mask apart; // the right ones are across the picture's edge; the others come in one load with the left
} Corners;

// Within a sixth of a level of the sRGB curve. `unit` takes a byte to between 0 and 1.
INLINE Floats decode_srgb(Floats x, float unit) {
    Floats curve = 0.49946446f * unit * unit * unit - x * (0.10176019f * unit * unit * unit * unit);
    curve = 0.00118452f + x * (0.02553104f * unit + x * (0.57558017f * unit * unit + x * curve));
    return vselect(less(x, splat(0.04045f / unit)), x * (unit / 12.92f), curve);
}

INLINE Floats sum_channel(const Bits texels[4], const Floats weights[4], int channel, bool srgb) {
    const float unit = 1.0f / (float)(255 << 8 * channel);
    Floats sum = splat(0);
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++) {
        Floats byte = to_floats((Ints)(texels[k] & 255u << 8 * channel));
        sum += weights[k] * (srgb ? decode_srgb(byte, unit) : byte);
    }
    return srgb ? sum : sum * unit;
}

INLINE Vecs sum_colors(const Bits texels[4], const Floats weights[4], bool srgb) {
    return (Vecs){sum_channel(texels, weights, 0, srgb), sum_channel(texels, weights, 1, srgb),
                  sum_channel(texels, weights, 2, srgb)};
}

INLINE void add_bytes(Texels *sum, const TextureFilter *filter, const Corners *corners, Floats weight) {
    const Texture *texture = filter->texture;
    Bits texels[4];
    Floats weights[4];
#pragma GCC unroll 2
    for (int k = 0; k < 4; k += 2) {
        Floats pair[2];
        load_pairs_at(texture->texels, sizeof(uint32_t), &corners->lefts[k / 2], pair);
        if (any(corners->apart))
            pair[1] =
                vselect(corners->apart, gather(texture->texels, corners->indices[k + 1], corners->apart), pair[1]);
        texels[k] = (Bits)pair[0];
        texels[k + 1] = (Bits)pair[1];
    }
    memcpy(weights, corners->weights, sizeof weights);
    sum->alpha += texture->opaque ? weight : splat(0);
    for (int k = 0; k < 4 && !texture->opaque; k++) {
        Floats covered = weights[k] * to_floats((Ints)(texels[k] >> 24)) * (1.0f / 255);
        sum->alpha += covered;
        weights[k] = filter->ignores_alpha ? weights[k] : covered;
    }
    sum->color = plus(sum->color, texture->format == TEXELS_SRGB ? sum_colors(texels, weights, true)
                                                                 : sum_colors(texels, weights, false));
}

INLINE void add_floats(Texels *sum, const Texture *texture, const Corners *corners) {
    for (int k = 0; k < 4; k++) {
        Floats fields[4];
        load_records(texture->texels, 4, corners->indices[k], fields);
        sum->color = along(sum->color, (Vecs){fields[0], fields[1], fields[2]}, corners->weights[k]);
        sum->alpha += fields[3] * corners->weights[k];
    }
}

// Each lane's own mip level.
typedef struct {
    Floats width, height;
    Ints start;
} LevelLanes;

INLINE LevelLanes levels_at(const Texture *texture, Ints level) {
    Floats shrink = (Floats)((127 - level) << 23);
    return (LevelLanes){-vfloor(shrink * -(float)texture->levels[0].width),
                        -vfloor(shrink * -(float)texture->levels[0].height), look_up_in_16(texture->starts, level)};
}

// `sharpness` is above 1 only where texels are to be squares.
INLINE void find_corners(Corners *corners, const TextureFilter *filter, LevelLanes level, Uvs at, Floats sharpness,
                         Floats weight, Mask active) {
    TexelPair columns = texel_pair(at.u, level.width, filter->wrap_u);
    TexelPair rows = texel_pair(at.v, level.height, filter->wrap_v);
    if (filter->nearest) {
        columns.share = vclamp(0.5f + (columns.share - 0.5f) * sharpness, 0, 1);
        rows.share = vclamp(0.5f + (rows.share - 0.5f) * sharpness, 0, 1);
    }
#pragma GCC unroll 2
    for (int k = 0; k < 2; k++) {
        Ints row = level.start + (k ? rows.second : rows.first) * to_ints(level.width);
        Floats share = only(active, weight * (k ? rows.share : 1 - rows.share));
        corners->indices[2 * k] = (Ints)only(active, (Floats)(row + columns.first));
        corners->indices[2 * k + 1] = (Ints)only(active, (Floats)(row + columns.second));
        corners->weights[2 * k + 1] = only(active, share * columns.share);
        corners->weights[2 * k] = share - corners->weights[2 * k + 1];
        spill_indices(&corners->lefts[k], corners->indices[2 * k]);
    }
    corners->apart = active & ~equal(columns.second, columns.first + 1);
}

// Where nothing is left of a colour, it is black.
INLINE Vecs unpremultiplied(Texels texels) {
    return scaled(texels.color, 1 / vmax(texels.alpha, splat(1e-6f)));
}

INLINE Float3 straight_mean(const Texture *texture) {
    float scale = 1 / maxf(texture->mean[3], 1e-3f);
    return (Float3){texture->mean[0] * scale, texture->mean[1] * scale, texture->mean[2] * scale};
}

// Round lookups, spread evenly along a line.
typedef struct {
    Uvs middle, line;
    Floats count;
    Floats width;    // of each, in texels of the full image
    float steepness; // how many times quicker than evenly one level gives way to the next; 0 for evenly
} TapRow;

// Reads `count` textures of one size at once. Of the filters, only `texture` and `ignores_alpha` may differ. Lanes that
// are not active give 0.
OUTLINE void average_stack(const TextureFilter *filters, int count, const TapRow *taps, Mask active, Texels *sums) {
    const TextureFilter *filter = filters;
    const Texture *texture = filter->texture;
    Floats level = vclamp(vlog2(taps->width), 0, (float)texture->level_count - 1);
    if (taps->steepness > 0)
        level = vfloor(level) + vclamp(0.5f + (vfract(level) - 0.5f) * taps->steepness, 0, 1);
    Floats blend = vfract(level);
    Floats each = 1 / taps->count, sharpness = filter->nearest ? 1 / vclamp(taps->width, 1e-6f, 1) : splat(1);
    for (int k = 0; k < count; k++)
        sums[k] = (Texels){zero3(), splat(0)};
    for (int coarser = 0; coarser < 2 && any(active); coarser++, active &= positive(blend)) {
        LevelLanes levels = levels_at(texture, to_ints(level) + coarser);
        Floats weight = each * (coarser ? blend : 1 - blend);
        Mask left = active;
        for (int tap = 0; any(left &= less(splat((float)tap), taps->count)); tap++) {
            Floats part = ((float)tap + 0.5f) * each - 0.5f;
            Uvs at = {taps->middle.u + taps->line.u * part, taps->middle.v + taps->line.v * part};
            Corners corners;
            find_corners(&corners, filter, levels, at, sharpness, weight, left);
            for (int k = 0; k < count; k++)
                if (filters[k].texture->format == TEXELS_FLOAT)
                    add_floats(&sums[k], filters[k].texture, &corners);
                else
                    add_bytes(&sums[k], &filters[k], &corners, only(left, weight));
        }
    }
    for (int k = 0; k < count; k++)
        if (filters[k].ignores_alpha && filters[k].texture->format == TEXELS_FLOAT && !filters[k].texture->opaque)
            sums[k].color = unpremultiplied(sums[k]);
}

INLINE Texels average_taps(const TextureFilter *filter, const TapRow *taps, Mask active) {
    Texels sum;
    average_stack(filter, 1, taps, active, &sum);
    return sum;
}

// `width` is a round footprint's, in texels of the full image.
INLINE Texels texture_at(const TextureFilter *filter, Uvs at, Floats width, Mask active) {
    return average_taps(filter, &(TapRow){at, {splat(0), splat(0)}, splat(1), width, 0}, active);
}

INLINE Vecs trilinear(TextureSampler sampler, Uvs at, Floats width, Mask active) {
    TextureFilter filter = filter_of(sampler);
    return texture_at(&filter, at, width, active).color;
}

INLINE Floats length_in_texels(const Texture *texture, Uvs step) {
    return vhypot(step.u * (float)texture->levels[0].width, step.v * (float)texture->levels[0].height);
}

// A long footprint is read as a row of small ones, which keeps a floor sharp.
INLINE TapRow taps_over(const Texture *texture, const UvFootprint *footprint, int most) {
    Uvs a = footprint->sides[0], b = footprint->sides[1];
    Floats length_a = length_in_texels(texture, a), length_b = length_in_texels(texture, b);
    Floats longer = vmax(length_a, length_b), shorter = vmin(length_a, length_b);
    Floats count = vclamp(vfloor(0.7f * longer / vmax(shorter, splat(1))) + 1, 1, (float)most);
    Mask a_leads = less(length_b, length_a);
    Uvs line = {vselect(a_leads, a.u, b.u), vselect(a_leads, a.v, b.v)};
    return (TapRow){footprint->at, line, count, vmax(shorter, longer / count), 0};
}

OUTLINE Texels texture_average(const TextureFilter *filter, const UvFootprint *footprint, Mask active) {
    TapRow taps = taps_over(filter->texture, footprint, ANISOTROPIC_TAPS);
    return average_taps(filter, &taps, active);
}
