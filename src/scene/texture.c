#include "scene/texture.h"

#include <stdlib.h>
#include <string.h>

#include "base/color.h"

enum { ENCODER_STEPS = 1 << 14, MEAN_TEXELS = 1024 };

// The weight of a clear texel's colour, which a material that ignores alpha still shows.
static const float CLEAR_WEIGHT = 1e-4f;

typedef struct {
    Texture *texture;
    void *texels;
    uint8_t encoded[ENCODER_STEPS + 2]; // the nearest byte to each step of linear light
} Builder;

// The source texels under one of a smaller level, along one axis. Shares go by area, so that odd sizes keep their mean
// and do not shift.
typedef struct {
    int first, count;
    float shares[3];
} Taps;

static inline Taps find_taps(int index, int source_size, int size) {
    if (source_size == 2 * size)
        return (Taps){2 * index, 2, {0.5f, 0.5f}};
    int64_t from = (int64_t)index * source_size, to = from + source_size; // in 1/size of a source texel
    Taps taps = {.first = (int)(from / size)};
    for (int64_t edge = (int64_t)taps.first * size; edge < to; edge += size)
        taps.shares[taps.count++] =
            (float)((edge + size < to ? edge + size : to) - (edge > from ? edge : from)) / (float)source_size;
    return taps;
}

static void fill_curves(Builder *builder) {
    bool srgb = builder->texture->format == TEXELS_SRGB;
    for (int byte = 0, step = 0; byte < 256; byte++) {
        builder->texture->decoded[byte] = (float)(srgb ? srgb_to_linear(byte / 255.0) : byte / 255.0);
        double next = srgb ? srgb_to_linear((byte + 0.5) / 255) : (byte + 0.5) / 255;
        for (; step < ENCODER_STEPS + 2 && step < next * ENCODER_STEPS; step++)
            builder->encoded[step] = (uint8_t)byte;
    }
}

static uint32_t encode(const Builder *builder, float value) {
    return builder->encoded[(int)(value * ENCODER_STEPS + 0.5f)];
}

static void *level_row(const Builder *builder, int level, int y) {
    const Texture *texture = builder->texture;
    size_t index = (size_t)texture->starts[level] + (size_t)y * (size_t)texture->levels[level].width;
    return (char *)builder->texels + index * (texture->format == TEXELS_FLOAT ? 16 : 4);
}

// Two channels at a time. Halves round up and down by turns, so that the levels do not drift.
static void halve_plain_row(const uint32_t *upper, const uint32_t *lower, int width, int y, uint32_t *out) {
    const uint32_t even = 0x00ff00ff;
    for (int x = 0; x < width; x++, upper += 2, lower += 2) {
        uint32_t half = 0x00010001U << ((x ^ y) & 1), sums[2];
        for (int k = 0; k < 2; k++)
            sums[k] = (upper[0] >> 8 * k & even) + (upper[1] >> 8 * k & even) + (lower[0] >> 8 * k & even) +
                      (lower[1] >> 8 * k & even) + half;
        out[x] = (sums[0] >> 2 & even) | (sums[1] >> 2 & even) << 8;
    }
}

static uint32_t mean_of_four(const Builder *builder, const uint32_t *upper, const uint32_t *lower, int shift) {
    const float *decoded = builder->texture->decoded;
    float sum = (decoded[upper[0] >> shift & 255] + decoded[upper[1] >> shift & 255]) +
                (decoded[lower[0] >> shift & 255] + decoded[lower[1] >> shift & 255]);
    return encode(builder, sum / 4) << shift;
}

static void halve_srgb_row(const Builder *builder, const uint32_t *upper, const uint32_t *lower, int width,
                           uint32_t *out) {
    for (int x = 0; x < width; x++, upper += 2, lower += 2)
        out[x] = mean_of_four(builder, upper, lower, 0) | mean_of_four(builder, upper, lower, 8) |
                 mean_of_four(builder, upper, lower, 16) | 0xff000000;
}

// Colours count by their alpha, lest what is clear darken the rim of what is not.
static uint32_t average_bytes(const Builder *builder, int source, Taps columns, Taps rows) {
    const float *decoded = builder->texture->decoded;
    float red = 0, green = 0, blue = 0, alpha = 0, weights = 0;
    for (int row = 0; row < rows.count; row++) {
        const uint32_t *texels = (const uint32_t *)level_row(builder, source, rows.first + row) + columns.first;
        for (int column = 0; column < columns.count; column++) {
            uint32_t texel = texels[column];
            float share = rows.shares[row] * columns.shares[column], covered = share * (float)(texel >> 24);
            float weight = covered + share * CLEAR_WEIGHT;
            red += weight * decoded[texel & 255];
            green += weight * decoded[texel >> 8 & 255];
            blue += weight * decoded[texel >> 16 & 255];
            alpha += covered;
            weights += weight;
        }
    }
    float scale = 1 / weights;
    return encode(builder, red * scale) | encode(builder, green * scale) << 8 | encode(builder, blue * scale) << 16 |
           (uint32_t)lrintf(alpha) << 24;
}

static void average_floats(const Builder *builder, int source, Taps columns, Taps rows, float *out) {
    float sum[4] = {0};
    for (int row = 0; row < rows.count; row++) {
        const float(*texels)[4] = level_row(builder, source, rows.first + row);
        for (int column = 0; column < columns.count; column++)
            for (int c = 0; c < 4; c++)
                sum[c] += rows.shares[row] * columns.shares[column] * texels[columns.first + column][c];
    }
    memcpy(out, sum, sizeof sum);
}

// `columns` is room for a row.
static void shrink(const Builder *builder, int level, Taps *columns) {
    const Texture *texture = builder->texture;
    TextureLevel source = texture->levels[level - 1], size = texture->levels[level];
    bool halved = texture->opaque && source.width == 2 * size.width && source.height == 2 * size.height;
    for (int x = 0; x < size.width && (!halved || texture->format == TEXELS_FLOAT); x++)
        columns[x] = find_taps(x, source.width, size.width);
    for (int y = 0; y < size.height; y++) {
        Taps rows = find_taps(y, source.height, size.height);
        void *out = level_row(builder, level, y);
        const uint32_t *upper = level_row(builder, level - 1, rows.first);
        if (texture->format == TEXELS_FLOAT)
            for (int x = 0; x < size.width; x++)
                average_floats(builder, level - 1, columns[x], rows, ((float(*)[4])out)[x]);
        else if (!halved)
            for (int x = 0; x < size.width; x++)
                ((uint32_t *)out)[x] = average_bytes(builder, level - 1, columns[x], rows);
        else if (texture->format == TEXELS_SRGB)
            halve_srgb_row(builder, upper, upper + source.width, size.width, out);
        else
            halve_plain_row(upper, upper + source.width, size.width, y, out);
    }
}

// The three copy_ functions tell whether the image is opaque.
static bool copy_bytes(const uint8_t *pixels, size_t count, uint32_t *texels) {
    uint32_t common = UINT32_MAX;
    for (size_t k = 0; k < count; k++, pixels += 4)
        common &= texels[k] = pixels[0] | pixels[1] << 8 | pixels[2] << 16 | (uint32_t)pixels[3] << 24;
    return common >> 24 == 255;
}

static bool copy_words(const uint16_t *pixels, size_t count, bool srgb, float (*texels)[4]) {
    bool opaque = true;
    for (size_t k = 0; k < count; k++, pixels += 4) {
        opaque &= pixels[3] == UINT16_MAX;
        texels[k][3] = (float)pixels[3] / UINT16_MAX;
        for (int c = 0; c < 3; c++) {
            double value = (double)pixels[c] / UINT16_MAX;
            texels[k][c] = (float)(srgb ? srgb_to_linear(value) : value) * texels[k][3];
        }
    }
    return opaque;
}

// One infinite or NaN texel would otherwise spread through every smaller level. An alpha that is 0 everywhere
// was never filled in, or could not be decoded.
static bool copy_floats(const float *pixels, size_t count, float (*texels)[4]) {
    static const float most[4] = {1e9f, 1e9f, 1e9f, 1};
    bool opaque = true, unused = true;
    for (size_t k = 0; k < count; k++, pixels += 4) {
        for (int c = 0; c < 4; c++) {
            float value = pixels[c] > 0 ? pixels[c] : 0;
            texels[k][c] = value < most[c] ? value : most[c];
        }
        opaque &= texels[k][3] == 1;
        unused &= texels[k][3] == 0;
    }
    for (size_t k = 0; unused && k < count; k++)
        texels[k][3] = 1;
    return opaque || unused;
}

// Gives the number of texels in all.
static size_t lay_out_levels(Texture *texture, int width, int height) {
    for (size_t total = 0;; width = (width + 1) / 2, height = (height + 1) / 2) {
        texture->starts[texture->level_count] = (int32_t)total;
        texture->levels[texture->level_count++] = (TextureLevel){width, height};
        total += (size_t)width * (size_t)height;
        if ((width == 1 && height == 1) || texture->level_count == TEXTURE_LEVELS)
            return total;
    }
}

// From a small level rather than the last, whose one texel is rounded to a byte.
static void find_mean(Texture *texture) {
    int level = 0;
    while (level + 1 < texture->level_count &&
           (int64_t)texture->levels[level].width * texture->levels[level].height > MEAN_TEXELS)
        level++;
    TextureLevel size = texture->levels[level];
    double sum[4] = {0};
    for (int k = 0; k < size.width * size.height; k++) {
        float rgba[4];
        texture_texel(texture, level, k % size.width, k / size.width, rgba);
        for (int c = 0; c < 4; c++)
            sum[c] += rgba[c];
    }
    for (int c = 0; c < 4; c++)
        texture->mean[c] = (float)(sum[c] / (size.width * size.height));
}

const Texture *texture_create(Arena *arena, const Image *image, bool srgb, Report *report) {
    Texture *texture = arena_allocate(arena, 1, sizeof *texture, report);
    if (!texture)
        return NULL;
    bool bytes = image->format == PIXELS_RGBA8;
    texture->format = bytes ? (srgb ? TEXELS_SRGB : TEXELS_BYTES) : TEXELS_FLOAT;
    size_t total = lay_out_levels(texture, image->width, image->height);
    Builder builder = {.texture = texture, .texels = arena_allocate(arena, total + 1, bytes ? 4 : 16, report)};
    Taps *columns = builder.texels ? allocate((size_t)image->width, sizeof *columns, report) : NULL;
    if (!columns)
        return NULL;
    texture->texels = builder.texels;
    size_t count = (size_t)image->width * (size_t)image->height;
    if (bytes) {
        fill_curves(&builder);
        texture->opaque = copy_bytes(image->pixels, count, builder.texels);
    } else if (image->format == PIXELS_RGBA16) {
        texture->opaque = copy_words((const uint16_t *)image->pixels, count, srgb, builder.texels);
    } else {
        texture->opaque = copy_floats((const float *)image->pixels, count, builder.texels);
    }
    for (int level = 1; level < texture->level_count; level++)
        shrink(&builder, level, columns);
    free(columns);
    find_mean(texture);
    return texture;
}
