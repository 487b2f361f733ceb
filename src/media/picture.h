// Single images and sounds, for those who need no more of src/media.
#pragma once

#include "base/image.h"

// Decodes a local file into a new PIXELS_FLOAT image. With `srgb`, integer samples are taken to linear light.
// `asked` is where the file was named.
bool picture_read(const char *path, bool srgb, Place asked, Image *image, Report *report);

// Refuses a file that is not a local, plain sound file which can be decoded.
bool sound_check(const char *path, Place asked, Report *report);

// Appends the image as a PNG file, the same one that `orrery preview` would write from those pixels: give it
// PIXELS_RGB8, or PIXELS_RGBA8 for a transparent background.
bool picture_encode_png(const Image *image, Buffer *out, Report *report);

// Appends the libav libraries' names and versions, as loaded.
void media_describe_versions(Buffer *out);
