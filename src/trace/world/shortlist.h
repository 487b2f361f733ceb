// The spheres that touch a thick ray. One packet's rays are mostly close to the last one's, and while they stay within
// that thickness there is nothing else for them to try. See rays/spheres.h.
#pragma once

#include "trace/simd/floats.h"

enum {
    SHORTLIST_MAX = 32,
    SHORTLIST_DEPTHS = 2, // a thread keeps one for the paths at each of the first depths,
    SHORTLIST_LIGHTS = 3, // and there one for the shadow rays to each of the first lights
};

typedef struct {
    Float3 origin, direction;
    float radius, spread; // the second is 0 where there is no list
    uint32_t count;
    Ball balls[SHORTLIST_MAX];
    uint32_t instances[SHORTLIST_MAX];
} Shortlist;
