// The state of a packet of camera samples.
#pragma once

#include "trace/sampling/sobol.h"
#include "trace/world/picture.h"

// The width of the ray cone of one of an edge pixel's samples, as a part of that of the area which it stands for.
#define EDGE_CONE_WIDTH 0.8f

typedef struct {
    Floats x, y, index;  // the pixel, and which of its samples this is
    Floats share;        // of the pixel that each sample stands for
    Floats transparency; // how much of a transparent background shows
    Floats found;        // each of the sample's channels is at least this, by the light found so far
    Vecs detail;         // what patterns that were already filtered add to the light
    const World *world;
    const Picture *picture;
    ThreadState *thread;
    float lens_part;    // how much of the lens's blur a sample's ray cone takes in, so that patterns leave no grain
    float budget_share; // the part of the ray budgets to spend
    int rays_left;      // bounds the tree of rays where weights do not shrink
} Packet;
