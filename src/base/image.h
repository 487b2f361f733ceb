// Pixels in memory: top row first, rows packed.
#pragma once

#include "base/report.h"

typedef enum {
    PIXELS_RGB8,   // after the transfer curve
    PIXELS_RGBA8,  // the same, with straight alpha
    PIXELS_RGBA16, // the same, in native byte order
    PIXELS_FLOAT,  // RGBA in linear light, premultiplied
} PixelFormat;

typedef struct {
    int width, height;
    PixelFormat format;
    size_t stride; // bytes from row to row
    uint8_t *pixels;
} Image;

size_t pixel_bytes(PixelFormat format);

// Zeroed, aligned to 64 bytes, and with room after the last row for vector code to read.
bool image_create(Image *image, int width, int height, PixelFormat format, Report *report);
void image_free(Image *image);

static inline uint8_t *image_row(const Image *image, int y) {
    return image->pixels + (size_t)y * image->stride;
}
