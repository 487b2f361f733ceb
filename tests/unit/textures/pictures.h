// Pictures of noise, and what their pixels stand for.
#pragma once

#include "check.h"

#include "base/color.h"
#include "scene/texture.h"

static inline Image random_image(uint64_t *seed, int width, int height, PixelFormat format, bool opaque) {
    Image image;
    assert_true(image_create(&image, width, height, format, &(Report){0}));
    for (int k = 0; k < 4 * width * height; k++) {
        double value = k % 4 == 3 && opaque ? 1 : random_between(seed, 0, 1);
        if (format == PIXELS_RGBA8)
            image.pixels[k] = (uint8_t)lrint(255 * value);
        else if (format == PIXELS_RGBA16)
            ((uint16_t *)image.pixels)[k] = (uint16_t)lrint(65535 * value);
        else
            ((float *)image.pixels)[k] = (float)value;
    }
    return image;
}

// In linear light, premultiplied.
static inline double pixel_light(const Image *image, bool srgb, int x, int y, int channel) {
    int at = 4 * (y * image->width + x);
    if (image->format == PIXELS_FLOAT)
        return ((const float *)image->pixels)[at + channel];
    const uint16_t *words = (const uint16_t *)image->pixels;
    bool bytes = image->format == PIXELS_RGBA8;
    double value = bytes ? image->pixels[at + channel] / 255.0 : words[at + channel] / 65535.0;
    double alpha = bytes ? image->pixels[at + 3] / 255.0 : words[at + 3] / 65535.0;
    return channel == 3 ? alpha : (srgb ? srgb_to_linear(value) : value) * alpha;
}
