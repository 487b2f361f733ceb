// RGB to planar YUV of any depth and subsampling. libswscale takes two to three times as long, and is reported to
// overshoot white at 10 bits.
#pragma once

#include <libavutil/frame.h>

#include "base/image.h"

bool yuv_knows_matrix(enum AVColorSpace matrix);
size_t yuv_scratch_floats(int width);

// From PIXELS_RGBA8 or PIXELS_RGBA16, by the frame's own matrix and range. Subsampled chroma sits on the left pixel.
// Each sample is the nearest level, but for 8-bit chroma in dark gradients, which is dithered.
void fill_yuv_frame(AVFrame *frame, const Image *image, float *scratch);
