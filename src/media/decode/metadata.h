// What a picture's file holds beside its pixels.
#pragma once

#include <stddef.h>
#include <stdint.h>

// Each gives EXIF's orientation, from 1 to 8, and 1 (upright) where there is none or it makes no sense.
int tiff_orientation(const uint8_t *file, size_t length);
int jpeg_orientation(const uint8_t *file, size_t length);
int png_orientation(const uint8_t *file, size_t length);
int webp_orientation(const uint8_t *file, size_t length);

// libavcodec refuses a picture for a fault in its text or EXIF data. These take out, in place, all that the pixels do
// not depend on, and give the new length.
size_t png_strip(uint8_t *file, size_t length);
size_t jpeg_strip(uint8_t *file, size_t length);
