// What the keys of `shape: particles` are read into.
#pragma once

#include "load/keys/keys.h"

typedef struct {
    ParticlesSpec spec;
    ParticleOptions options;
    const Node *file, *color_by, *colormap, *select;
    struct {
        const Node *time, *id, *x, *y, *z, *radius;
    } columns;
} ParticlesDraft;

extern const Rows PARTICLES_ROWS;
