// What the keys of `shape: particles` are read into.
#pragma once

#include "load/keys/keys.h"

typedef struct {
    ParticlesSpec spec;
    ParticleOptions options;
    const Node *file, *topology, *types, *color_by, *colormap, *select, *center, *align;
    struct {
        const Node *time, *id, *x, *y, *z, *radius;
    } columns;
} ParticlesDraft;

typedef struct {
    const Node *element, *name;
    Value color;
    double radius;
} TypeDraft;

extern const Section TYPE_KEYS;
extern const Rows PARTICLES_ROWS;
