// PNG and animated PNG. They are written here, with libdeflate, because libavcodec's encoders are several times slower.
#pragma once

#include "base/image.h"
#include "timeline/clock.h"

enum { PNG_QUICK = 1, PNG_THOROUGH = 6, PNG_UTMOST = 12 };

typedef struct {
    const uint8_t *data;
    size_t length;
} Bytes;

// Zeroed but for `level`, it is ready. It keeps its memory for the next image, which must be of the same kind.
typedef struct {
    int level;
    struct libdeflate_compressor *compressor;
    uint8_t *memory;
} PngEncoder;

// From any integer format; PIXELS_RGBA8 always keeps its alpha. The file lasts until the encoder's next use.
bool png_encode(PngEncoder *encoder, const Image *image, bool alpha, Bytes *file, Report *report);
void png_encoder_free(PngEncoder *encoder);

// Appends one of png_encode's files as frame `index` of an endless animation, with its start or end where those are
// due.
void apng_append_frame(Buffer *out, Bytes file, int64_t index, int64_t frames, FrameRate fps);
