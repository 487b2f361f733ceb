// The kind of track that blends between keys.
#pragma once

#include "timeline/track.h"

typedef struct {
    Key *items; // once finished, in order and with their times in seconds
    size_t count;
    Curve curve;
    After after;
    bool periodic;
    double (*slopes)[VALUE_WIDTH]; // a cubic's, at each key; NULL where the keys' values move
} Keys;

// The tracks of the keys' values are finished already.
bool keys_finish(Keys *keys, const TrackInfo *info, const Clock *clock, Arena *arena, Report *report);

// Finishing does this, but too early for keys whose values use symbols.
void keys_find_period(Keys *keys, const TrackInfo *info, const Clock *clock);

bool keys_sample(const Keys *keys, const TrackInfo *info, const Moment *moment, double out[VALUE_WIDTH],
                 Report *report);
