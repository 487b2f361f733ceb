// An image with its ever smaller copies (mip levels), so that a lookup can average over any footprint.
#pragma once

#include "base/image.h"
#include "base/memory.h"
#include "base/vec.h"

enum { TEXTURE_LEVELS = 16 };

typedef enum {
    TEXELS_BYTES, // red, green, blue and straight alpha, from the lowest byte of a uint32_t up
    TEXELS_SRGB,  // the same, with the colours on the sRGB curve
    TEXELS_FLOAT, // four floats: linear light, premultiplied by alpha
} TexelFormat;

typedef struct {
    int width, height;
} TextureLevel;

typedef struct Texture {
    TexelFormat format;
    bool opaque; // its alpha is 1 everywhere
    int level_count;
    TextureLevel levels[TEXTURE_LEVELS];
    int32_t starts[TEXTURE_LEVELS]; // the index of each level's first texel
    const void *texels;             // top row first, with one to spare after the last level
    float mean[4];                  // as texture_texel gives them
    float decoded[256];             // what a colour's byte stands for
} Texture;

// Copies an image of PIXELS_RGBA8, PIXELS_RGBA16 or PIXELS_FLOAT into the arena. With `srgb`, integer colours are on
// the sRGB curve; else they are plain numbers, as in a map of normals.
const Texture *texture_create(Arena *arena, const Image *image, bool srgb, Report *report);

// Red, green and blue in linear light, premultiplied; then alpha.
static inline void texture_texel(const Texture *texture, int level, int x, int y, float rgba[4]) {
    size_t index = (size_t)texture->starts[level] + (size_t)y * (size_t)texture->levels[level].width + (size_t)x;
    if (texture->format == TEXELS_FLOAT) {
        for (int c = 0; c < 4; c++)
            rgba[c] = ((const float *)texture->texels)[4 * index + c];
        return;
    }
    uint32_t texel = ((const uint32_t *)texture->texels)[index];
    rgba[3] = (float)(texel >> 24) / 255;
    for (int c = 0; c < 3; c++)
        rgba[c] = texture->decoded[texel >> 8 * c & 255] * rgba[3];
}

static inline Vec3 texture_color(const Texture *texture, int level, int x, int y) {
    float rgba[4];
    texture_texel(texture, level, x, y, rgba);
    return vec3(rgba[0], rgba[1], rgba[2]);
}

static inline Vec3 texture_mean(const Texture *texture) {
    return vec3(texture->mean[0], texture->mean[1], texture->mean[2]);
}
