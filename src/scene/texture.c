#include "scene/texture.h"

// The share of source texel `index` in the span [from, to).
static float overlap(int index, double from, double to) {
    return (float)((fmin(index + 1, to) - fmax(index, from)) / (to - from));
}

// Averages by area, so that odd sizes keep their mean and do not shift.
static void shrink(const TextureLevel *source, int width, int height, float (*texels)[3]) {
    double step_x = (double)source->width / width, step_y = (double)source->height / height;
    for (int y = 0; y < height; y++)
        for (int x = 0; x < width; x++, texels++)
            for (int row = (int)(y * step_y); row < (y + 1) * step_y && row < source->height; row++)
                for (int column = (int)(x * step_x); column < (x + 1) * step_x && column < source->width; column++) {
                    float share =
                        overlap(row, y * step_y, (y + 1) * step_y) * overlap(column, x * step_x, (x + 1) * step_x);
                    for (int c = 0; c < 3; c++)
                        (*texels)[c] += share * source->texels[(size_t)row * source->width + column][c];
                }
}

// One infinite or NaN texel of an EXR file would otherwise spread through every smaller level.
static void copy_finite(const Image *image, float (*texels)[3]) {
    const float *pixel = (const float *)image->pixels;
    for (size_t k = 0; k < (size_t)image->width * image->height; k++)
        for (int c = 0; c < 3; c++)
            texels[k][c] = pixel[4 * k + c] > 0 ? fminf(pixel[4 * k + c], 1e9f) : 0;
}

const Texture *texture_create(Arena *arena, const Image *image, Report *report) {
    Texture *texture = arena_allocate(arena, 1, sizeof *texture, report);
    if (!texture)
        return NULL;
    for (int width = image->width, height = image->height;; width = (width + 1) / 2, height = (height + 1) / 2) {
        float(*texels)[3] = arena_allocate(arena, (size_t)width * height, sizeof *texels, report);
        if (!texels)
            return NULL;
        if (texture->level_count)
            shrink(&texture->levels[texture->level_count - 1], width, height, texels);
        else
            copy_finite(image, texels);
        texture->levels[texture->level_count++] = (TextureLevel){width, height, (const float(*)[3])texels};
        if ((width == 1 && height == 1) || texture->level_count == TEXTURE_LEVELS)
            return texture;
    }
}
