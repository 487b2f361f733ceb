// RGB pixels from one arrangement to another.
#pragma once

#include "base/image.h"

struct AVFrame;

// Makes a new image in another format. With `srgb`, integer formats hold the sRGB curve of the light.
bool image_convert(const Image *image, PixelFormat format, bool srgb, Image *converted, Report *report);

// Into any RGB layout whose samples are as wide as the image's.
void fill_rgb_frame(struct AVFrame *frame, const Image *image);

// A row's first `channels` channels as PNG and PPM hold them, with the high byte first. Returns `room`, or the row
// itself where that is already so.
const uint8_t *pack_row(const Image *image, int y, int channels, uint8_t *room);

// Gives the clear pixels of a PIXELS_RGBA8 image the colour of visible ones nearby, so that subsampling and lossy
// coding do not darken the edge between them.
void spread_edge_colors(Image *image);
