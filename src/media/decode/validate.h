// libavcodec paints in whatever a cut-short image lacks. These find out first whether a file runs to its end.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool png_is_valid(const uint8_t *file, size_t length);
bool jpeg_is_valid(const uint8_t *file, size_t length);
bool exr_is_valid(const uint8_t *file, size_t length);
bool gif_is_valid(const uint8_t *file, size_t length);
bool webp_is_valid(const uint8_t *file, size_t length);
bool bmp_is_valid(const uint8_t *file, size_t length);
bool tga_is_valid(const uint8_t *file, size_t length);

// TGA has no signature, so this asks whether the header makes sense.
bool tga_recognize(const uint8_t *file, size_t length);
