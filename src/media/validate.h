// libavcodec paints in whatever a cut-short image lacks. These find out first whether a file runs to its end.
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool png_is_valid(const uint8_t *file, size_t length);
bool jpeg_is_valid(const uint8_t *file, size_t length);
bool exr_is_valid(const uint8_t *file, size_t length);
