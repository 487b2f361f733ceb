// The state of a packet of samples, and the evenly spread numbers that it draws. They depend on the pixel and the
// sample alone, never on the thread or the frame.
#pragma once

#include "trace/sampling/sobol.h"
#include "trace/world/picture.h"

typedef struct SoftTile SoftTile;

typedef struct {
    Floats x, y, index;  // the pixel, and which of its samples this is
    Floats share;        // of the pixel that each sample stands for
    Floats transparency; // how much of a transparent background shows
    Vecs detail;         // what patterns that were already filtered add to the light
    const World *world;
    const Picture *picture;
    const SoftTile *soft; // or NULL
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

// Every `hands`th point of a spiral, from point number `hand`.
INLINE Draw deal(Draw draw, Floats hand, Floats hands) {
    return (Draw){(hand + draw.u) / hands, draw.v + hand * draw.turn, vfract(draw.turn * hands)};
}

// A pixel's samples share one spiral between them. `purpose` keeps two uses in one sample from drawing the same.
INLINE Draw even_draw(const Packet *packet, int purpose) {
    Floats hands = vfloor(1 / packet->share + 0.5f), lap = vfloor((packet->index + 0.5f) * packet->share);
    Draw draw = pixel_draw(packet->x, packet->y);
    draw.u = vfract(draw.u + lap * 0.41421356f + (float)purpose * 0.31830989f);
    draw.v += lap * 0.73205081f + (float)purpose * 0.69314718f;
    return deal(draw, packet->index - lap * hands, hands);
}

// For bounce after bounce, where even draws would march in step. The seed is the last bounce's place on its spiral,
// so patches of pixels that share their first bounces share the later ones too.
INLINE Draw random_draw(Bits seed) {
    Bits hash = hash_bits(seed);
    return (Draw){bits_to_fraction(hash), bits_to_fraction(hash_bits(hash)), splat(GOLDEN)};
}

// Points of a sunflower's spiral, which cover the unit disc evenly for any count.
typedef struct {
    Floats area, area_step, cosine, sine, turn_cosine, turn_sine;
} Spiral;

INLINE Spiral spiral_start(Draw draw, Floats count) {
    return (Spiral){
        draw.u / count,          1 / count, cosine_of_turns(draw.v), sine_of_turns(draw.v), cosine_of_turns(draw.turn),
        sine_of_turns(draw.turn)};
}

// In x and y; z lifts the point to the hemisphere, which makes it a direction weighted by its cosine.
INLINE Vecs spiral_next(Spiral *spiral) {
    Floats radius = vsqrt(spiral->area), cosine = spiral->cosine, sine = spiral->sine;
    Vecs point = {radius * cosine, radius * sine, vsqrt(vmax(1 - spiral->area, splat(1e-6f)))};
    spiral->area += spiral->area_step;
    spiral->cosine = cosine * spiral->turn_cosine - sine * spiral->turn_sine;
    spiral->sine = sine * spiral->turn_cosine + cosine * spiral->turn_sine;
    return point;
}

// A budget for a whole pixel, shared out by how much this sample's ray counts in it.
INLINE Floats rays_for(const Packet *packet, float budget, Floats weight) {
    return vclamp(vfloor(budget * packet->budget_share * packet->share * weight + 0.75f), 1, budget);
}
