#include "scene/material.h"

#include <stdlib.h>

// One channel of the full picture, as plain numbers, with a border that repeats its edges.
static float *bordered_channel(const Texture *texture, int channel, Report *report) {
    int width = texture->levels[0].width, height = texture->levels[0].height;
    float *values = allocate((size_t)(width + 2) * (size_t)(height + 2), sizeof *values, report), *next = values;
    for (int y = -1; values && y <= height; y++)
        for (int x = -1; x <= width; x++) {
            float rgba[4];
            texture_texel(texture, 0, x + (x < 0) - (x == width), y + (y < 0) - (y == height), rgba);
            *next++ = rgba[channel];
        }
    return values;
}

// How many of a texel's quarters pass, as bilinear filtering would have their middles.
static int passing_quarters(const float *texel, ptrdiff_t stride, float least) {
    int count = 0;
    for (ptrdiff_t down = -stride; down <= stride; down += 2 * stride)
        for (int right = -1; right <= 1; right += 2)
            count += 9 * texel[0] + 3 * (texel[right] + texel[down]) + texel[down + right] >= 16 * least;
    return count;
}

bool material_maps_finish(MaterialMaps *maps, Arena *arena, Report *report) {
    int channel;
    const TextureMap *map = alpha_map(maps, &channel);
    if (maps->alpha_mode != ALPHA_MASK || !map || !(maps->alpha > 0))
        return true;
    int width = map->texture->levels[0].width, height = map->texture->levels[0].height;
    float least = (float)((maps->alpha_cutoff - ALPHA_TOLERANCE) / maps->alpha);
    float *values = bordered_channel(map->texture, channel, report);
    Image image = {0};
    if (values && image_create(&image, width, height, PIXELS_RGBA8, report)) {
        uint8_t *pixel = image.pixels;
        for (ptrdiff_t y = 0, stride = width + 2; y < height; y++)
            for (int x = 0; x < width; x++, pixel += 4) {
                pixel[0] =
                    (uint8_t)((255 * passing_quarters(values + (y + 1) * stride + x + 1, stride, least) + 2) / 4);
                pixel[3] = 255;
            }
        maps->coverage = texture_create(arena, &image, false, report);
    }
    free(values);
    image_free(&image);
    return maps->coverage;
}
