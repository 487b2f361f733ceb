// Turns images into the bytes of image files.
#pragma once

#include "media/encode/encoding.h"
#include "media/encode/png.h"

// A file in two pieces, so that raw pixels need no copy.
typedef struct {
    Bytes header, body;
} StillFile;

// One thread at a time. It keeps its memory from image to image.
typedef struct StillEncoder StillEncoder;

// The encoding must outlive it. For GIF and animated PNG it makes PNG files, as their parts hold.
StillEncoder *still_encoder_create(const Encoding *encoding, Report *report);
void still_encoder_destroy(StillEncoder *encoder);

// The image is of the encoding's size and pixels. The file lasts until it changes, or the encoder is used again.
bool still_encode(StillEncoder *encoder, Image *image, StillFile *file, Report *report);

enum { FSF_HEADER_BYTES = 16 };

void fsf_write_header(uint8_t header[FSF_HEADER_BYTES], int width, int height, int64_t frames);
