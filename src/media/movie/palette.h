// Fits one palette to many pictures, and dithers them to it. A pixel's index depends only on its colour and place, so
// whatever stands still in a movie stays still. Images are PIXELS_RGB8 or PIXELS_RGBA8.
#pragma once

#include "base/image.h"

// The clear entry comes first, where it stays when libavcodec drops repeated colours from a palette.
enum { PALETTE_SIZE = 256, PALETTE_CLEAR = 0 };

typedef struct Palette Palette;

Palette *palette_create(Report *report);
void palette_destroy(Palette *palette);

// Sample any number of pictures, then fit once.
bool palette_sample(Palette *palette, const Image *image, Report *report);
bool palette_fit(Palette *palette, Report *report);

// As 0xAARRGGBB. PALETTE_CLEAR is transparent; in an opaque movie, it is free to mean "as in the frame before".
void palette_colors(const Palette *palette, uint32_t colors[PALETTE_SIZE]);
void palette_apply(Palette *palette, const Image *image, uint8_t *indices, size_t stride);
