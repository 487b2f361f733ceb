// Single images and sounds, for those who need no more of src/media.
#pragma once

#include "base/image.h"

enum { PICTURE_MOST_BYTES = 2047 << 20 };

// The bytes of a PNG, JPEG, WebP, GIF, TIFF, BMP, TGA, EXR, HDR or PPM file.
typedef struct {
    const char *name; // for messages
    Place asked;      // where it was named
    const void *bytes;
    size_t length;
    bool as_stored; // pay no heed to EXIF's orientation, as a model's texture coordinates do not
} PictureFile;

// Makes a new image with the samples as the file has them, and no transfer curve undone: PIXELS_RGBA8, PIXELS_RGBA16
// for more than 8 bits, or PIXELS_FLOAT for floating point. Where the file has no alpha, it is opaque.
bool picture_decode(const PictureFile *file, Image *image, Report *report);

// Refuses a file that is not a local, plain sound file which can be decoded.
bool sound_check(const char *path, Place asked, Report *report);

// Appends the image as a PNG file, the same one that `orrery preview` would write from those pixels: give it
// PIXELS_RGB8, or PIXELS_RGBA8 for a transparent background.
bool picture_encode_png(const Image *image, Buffer *out, Report *report);

// Appends the libav libraries' names and versions, as loaded.
void media_describe_versions(Buffer *out);
