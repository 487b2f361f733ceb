// From whatever layout a decoder gives to one of ours.
#pragma once

#include <libavutil/frame.h>

#include "base/image.h"

// Makes an image as picture_decode describes it, turned upright from EXIF's `orientation`.
bool unpack_frame(const AVFrame *frame, int orientation, Image *image, Report *report);
