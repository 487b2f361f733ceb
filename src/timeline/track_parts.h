// What tracks and timelines are made of.
#pragma once

#include "timeline/curves/path.h"
#include "timeline/keys.h"
#include "timeline/symbol.h"

typedef enum { TRACK_KEYS, TRACK_FORMULA, TRACK_COMPONENTS, TRACK_PATH } TrackKind;

struct Track {
    TrackKind kind;
    unsigned varies;
    bool uses_symbols; // then `varies` is whole only once it is linked
    TrackInfo info;
    size_t number;
    union {
        Keys keys;
        const Formula *formula;
        const Value *components;
        struct {
            const Path *curve;
            const Value *progress; // NULL for u
        } path;
    };
    const double *key_times;
    size_t key_time_count;
    Track *next;
};

// A track is added after its parts, so in this order they are also finished before it.
struct Timeline {
    Arena *arena;
    Track *first, *last;
    Symbols symbols;
    bool has_absolute_key;
    double last_key;
};

static inline size_t part_count(const Track *track) {
    if (track->kind == TRACK_KEYS)
        return track->keys.count;
    return track->kind == TRACK_COMPONENTS ? (size_t)track->info.width
                                           : track->kind == TRACK_PATH && track->path.progress;
}

static inline const Value *part_of(const Track *track, size_t index) {
    if (track->kind == TRACK_KEYS)
        return &track->keys.items[index].value;
    return track->kind == TRACK_COMPONENTS ? &track->components[index] : track->path.progress;
}
