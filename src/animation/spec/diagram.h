// The keys of arrows, curves and surfaces, as loaded.
#pragma once

#include "timeline/curves/path.h"
#include "timeline/track.h"

typedef struct {
    Value from, to;   // an arrow's
    Value at, draw;   // `at` is in p, or for a surface in p and q
    const Path *path; // a curve's `points`, or NULL
} DiagramSpec;
