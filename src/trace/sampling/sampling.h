// The state of a packet of samples, and the evenly spread numbers that it draws. They depend on the pixel and the
// sample alone, never on the thread or the frame.
#pragma once

#include "trace/sampling/sobol.h"
#include "trace/world/picture.h"

typedef struct {
    Floats x, y, index;  // the pixel, and which of its samples this is
    Floats share;        // of the pixel that each sample stands for
    Floats transparency; // how much of a transparent background shows
    Vecs detail;         // what patterns that were already filtered add to the light
    const World *world;
    const Picture *picture;
    uint64_t *rays;
    float lens_part;    // how much of the lens's blur a sample's ray cone takes in, so that patterns leave no grain
    float budget_share; // the part of the ray budgets to spend
    int rays_left;      // bounds the tree of rays where weights do not shrink
} Packet;

// Where a sample's rays start on a spiral (below), and how many turns apart they are.
typedef struct {
    Floats u, v, turn;
} Draw;

// Two patterns in which neighbouring pixels differ most, so that what error is left looks smooth: Roberts's R2
// sequence and Jimenez's interleaved gradient.
INLINE Draw pixel_draw(Floats x, Floats y) {
    return (Draw){vfract(x * 0.75487767f + y * 0.56984029f),
                  vfract(52.9829189f * vfract(x * 0.06711056f + y * 0.00583715f)), splat(GOLDEN)};
}
