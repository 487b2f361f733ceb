// The tables of file formats and of the encoders that fill them.
#pragma once

#include "media/encode/encoding.h"

typedef struct {
    const char *extension, *other_extension;
    const char *muxer, *muxer_options; // NULL where we write the file ourselves
    const char *sound_encoders[2];     // the better first
    int fastest;                       // frames a second, where players slow down anything above
    bool movie, image;
} FileFormat;

enum { DEPTH_8, DEPTH_10, DEPTH_16, DEPTH_32, DEPTH_COUNT };
enum { SPEED_PRESETS = 10 };

// Options are written KEY=VALUE, with spaces between.
typedef struct Codec {
    const char *name, *alias; // for --codec
    const char *encoder;      // libavcodec's, or NULL for our own
    unsigned formats, alpha_formats;
    const char *layouts[DEPTH_COUNT], *alpha_layouts[DEPTH_COUNT];
    const char *options, *alpha_options, *quality_options[3];
    const char *good_deep_options; // in place of those for good quality, where these do badly above 8 bits
    const char *preset_option;     // where --preset goes
    const char *preset_digits;     // each preset's value there; NULL for its name
    int highest_crf;               // 0 where there is no such thing
    int usual_depth;
    int longest_side; // where the encoder would tell only at its first frame
    bool even;        // whether the width and height must be
} Codec;

extern const FileFormat file_formats[FORMAT_COUNT];
extern const int depth_bits[DEPTH_COUNT];
extern const char *const preset_names[SPEED_PRESETS];

// In order of preference.
extern const Codec codecs[];
extern const size_t codec_count;

// Below SPEED_PRESETS, or -1.
int preset_index(const char *name);
