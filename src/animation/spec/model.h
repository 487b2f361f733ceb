// The keys of `shape: model`, as loaded.
#pragma once

#include "animation/model/reach.h"
#include "timeline/track.h"

typedef struct ModelSpec {
    Motion motion;
    Affine to_object;   // from the file's space: what `up` and `fit` do
    Reach reach;        // in the object's space
    Value clip_time;    // where not given, the movie's time, repeating
    bool own_materials; // else the object's material replaces them
} ModelSpec;
