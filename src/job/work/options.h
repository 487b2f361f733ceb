#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// Zeroed, it asks for every frame with the defaults of the animation's quality.
typedef struct {
    const char *output;        // a file, or the pattern or folder of a sequence; "-" is standard output, for one image
    int64_t first, last, step; // `first` and `last`, both included, count where `ranged`; a step of 0 is 1
    int shard, shard_count;    // from 1; 0 for the whole job
    int threads, bits;
    const char *codec, *preset;
    double crf;                         // counts where `has_crf`
    const char *const *encoder_options; // each KEY=VALUE
    size_t encoder_option_count;
    bool ranged, has_crf, fresh;
} JobOptions;
