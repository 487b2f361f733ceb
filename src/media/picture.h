// Single images, to and from libavcodec.
#pragma once

#include "base/image.h"

// Decodes a local file into a new PIXELS_FLOAT image. With `srgb`, integer samples are taken to linear light.
// `asked` is where the file was named.
bool picture_read(const char *path, bool srgb, Place asked, Image *image, Report *report);

// Appends the image as a PNG file, the same one that `orrery preview` would write.
bool picture_encode_png(const Image *image, Buffer *out, Report *report);

// Appends the libav libraries' names and versions, as loaded.
void media_describe_versions(Buffer *out);
