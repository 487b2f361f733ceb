// Works out how pictures are to be stored, from the output's name and the user's settings.
#pragma once

#include "base/image.h"
#include "scene/scene.h"
#include "timeline/clock.h"

typedef enum {
    FORMAT_MP4,
    FORMAT_MKV,
    FORMAT_MOV,
    FORMAT_WEBM,
    FORMAT_GIF,
    FORMAT_WEBP,
    FORMAT_APNG,
    FORMAT_FSF,
    FORMAT_PNG,
    FORMAT_JPEG,
    FORMAT_TIFF,
    FORMAT_PPM,
    FORMAT_EXR,
    FORMAT_COUNT
} Format;

// The strings must outlive the encoding. Zero or NULL leaves a choice to the format.
typedef struct {
    const char *name; // of the output
    bool movie, alpha;
    int width, height, threads;
    FrameRate fps;
    Quality quality;
    const char *codec, *preset;
    bool has_crf;
    double crf;
    int bits;
    const char *const *options; // each KEY=VALUE
    size_t option_count;
} EncodingSettings;

typedef struct {
    EncodingSettings settings; // with the size, rate and bits as they will be
    Format format;
    const struct Codec *codec;
    const char *layout; // of the pixels that the encoder takes, by libav's name
    PixelFormat pixels; // of the images to hand over
    int thinning;       // only every so many frames are stored, where the format cannot play them all
    bool sound;         // whether the format holds any
    int png_level;
} Encoding;

// The rate that is left when only one frame in `step` is kept.
FrameRate frame_rate_divide(FrameRate fps, int64_t step);

// Refuses what the format cannot do, and warns of what it has to change.
bool encoding_choose(Encoding *encoding, const EncodingSettings *settings, Report *report);

// Starts the encoder, to refuse what only it can judge. Appends all that decides what it writes.
bool encoding_try(const Encoding *encoding, Buffer *identity, Report *report);
