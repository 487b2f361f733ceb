// The keys of a particles object, as loaded.
#pragma once

#include "particles/particles.h"

typedef struct {
    const ParticleData *data;
    Value snapshot; // first to last over the movie unless given
    Value radius, radius_scale, color_range, bond_cutoff, bond_radius, min_pixels;
} ParticlesSpec;
