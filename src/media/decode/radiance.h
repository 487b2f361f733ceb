// Radiance's RGBE pictures (.hdr), for which FFmpeg 5.1 has no decoder.
#pragma once

#include "base/image.h"

// Makes a PIXELS_FLOAT image. On failure `problem` says what is wrong with the file, unless the report already has.
bool radiance_decode(const uint8_t *file, size_t length, Image *image, const char **problem, Report *report);

#define IMAGE_CUT_SHORT "it is cut short"
#define IMAGE_TOO_LARGE "it is over the limit of 16384 pixels a side"
