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

// Within a sixth of a level of the sRGB curve.
INLINE Floats decode_byte(Bits texels, int channel, bool srgb) {
    Floats x = to_floats((Ints)(texels >> 8 * channel & 255)) * (1.0f / 255);
    if (!srgb)
        return x;
    Floats curve = 0.00118452f + x * (0.02553104f + x * (0.57558017f + x * (0.49946446f - x * 0.10176019f)));
    return vselect(less(x, splat(0.04045f)), x * (1 / 12.92f), curve);
}

INLINE void add_bytes(Texels *sum, Bits texels, Floats weight, bool srgb, bool premultiply) {
    Floats covered = weight * decode_byte(texels, 3, false);
    Vecs color = {decode_byte(texels, 0, srgb), decode_byte(texels, 1, srgb), decode_byte(texels, 2, srgb)};
    sum->color = along(sum->color, color, premultiply ? covered : weight);
    sum->alpha += covered;
}

// Neighbours come in one load, but for those on either side of the picture's edge.
INLINE void add_row_of_bytes(Texels *sum, const TextureFilter *filter, Ints row, TexelPair columns, Floats weight,
                             Mask active) {
    const Texture *texture = filter->texture;
    Floats pair[2], right = weight * columns.share;
    load_pairs(texture->texels, sizeof(uint32_t), (Ints)only(active, (Floats)(row + columns.first)), pair);
    Mask apart = active & ~equal(columns.second, columns.first + 1);
    if (any(apart))
        pair[1] = vselect(apart, gather(texture->texels, row + columns.second, apart), pair[1]);
    bool premultiply = !filter->ignores_alpha;
    if (texture->format == TEXELS_SRGB) {
        add_bytes(sum, (Bits)pair[0], weight - right, true, premultiply);
        add_bytes(sum, (Bits)pair[1], right, true, premultiply);
    } else {
        add_bytes(sum, (Bits)pair[0], weight - right, false, premultiply);
        add_bytes(sum, (Bits)pair[1], right, false, premultiply);
    }
}

INLINE void add_floats(Texels *sum, const Texture *texture, Ints indices, Floats weight, Mask active) {
    Floats fields[4];
    load_records(texture->texels, 4, (Ints)only(active, (Floats)indices), fields);
    sum->color = along(sum->color, (Vecs){fields[0], fields[1], fields[2]}, weight);
    sum->alpha += fields[3] * weight;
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
INLINE void add_bilinear(Texels *sum, const TextureFilter *filter, LevelLanes level, Uvs at, Floats sharpness,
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
        if (filter->texture->format == TEXELS_FLOAT) {
            add_floats(sum, filter->texture, row + columns.first, share * (1 - columns.share), active);
            add_floats(sum, filter->texture, row + columns.second, share * columns.share, active);
        } else {
            add_row_of_bytes(sum, filter, row, columns, share, active);
        }
    }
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

// Lanes that are not active give 0.
OUTLINE Texels average_taps(const TextureFilter *filter, const TapRow *taps, Mask active) {
    const Texture *texture = filter->texture;
    Floats level = vclamp(vlog2(taps->width), 0, (float)texture->level_count - 1);
    if (taps->steepness > 0)
        level = vfloor(level) + vclamp(0.5f + (vfract(level) - 0.5f) * taps->steepness, 0, 1);
    Floats blend = vfract(level);
    Floats each = 1 / taps->count, sharpness = filter->nearest ? 1 / vclamp(taps->width, 1e-6f, 1) : splat(1);
    Texels sum = {zero3(), splat(0)};
    for (int coarser = 0; coarser < 2 && any(active); coarser++, active &= positive(blend)) {
        LevelLanes levels = levels_at(texture, to_ints(level) + coarser);
        Floats weight = each * (coarser ? blend : 1 - blend);
        Mask left = active;
        for (int tap = 0; any(left &= less(splat((float)tap), taps->count)); tap++) {
            Floats part = ((float)tap + 0.5f) * each - 0.5f;
            Uvs at = {taps->middle.u + taps->line.u * part, taps->middle.v + taps->line.v * part};
            add_bilinear(&sum, filter, levels, at, sharpness, weight, left);
        }
    }
    if (filter->ignores_alpha && texture->format == TEXELS_FLOAT && !texture->opaque)
        sum.color = unpremultiplied(sum);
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
