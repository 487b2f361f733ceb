// A tile's soft light, smoothed (see integrator/gbuffer.h), and how a camera ray finds its share of it.
#pragma once

#include "trace/materials/surface.h"
#include "trace/sampling/sampling.h"

enum { TILE_PIXELS = TILE_SIDE * TILE_SIDE, SUPPORT_MIN = 5 };

// Normals within about 37 degrees see much the same.
#define ALIKE_NORMALS 0.8f

// Light that changes slowly across a surface, and takes many rays to find.
typedef struct {
    Floats ambient_occlusion;
    Vecs bounced;
} SoftLight;

struct SoftTile {
    int x, y;
    float values[4][TILE_PIXELS]; // occlusion, then the bounced colour
    float support[TILE_PIXELS];   // how many pixels went into them, about
};

// Each ball is a surface of its own, where a mesh or a string of capsules is one.
INLINE Ints surface_ids(const World *world, Hits hits) {
    Ints ids = hits.instance;
    if (world->other_bvh.count)
        FOR_EACH_LANE (lane, did_hit(hits))
            if (world->instances.items[ids[lane]].kind == PRIMITIVE_BALLS)
                ids[lane] = (int32_t)((uint32_t)ids[lane] + ((uint32_t)hits.part[lane] + 1) * 0x9e3779b1u);
    return ids;
}

INLINE Mask is_alike(const GBuffer *gbuffer, Ints at, Ints ids, Vecs normal, Mask lanes) {
    float *const *planes = gbuffer->planes;
    lanes &= equal((Ints)gather(planes[GBUFFER_SURFACE], at, lanes), ids);
    if (!any(lanes))
        return lanes;
    Vecs there = {gather(planes[GBUFFER_NORMAL], at, lanes), gather(planes[GBUFFER_NORMAL + 1], at, lanes),
                  gather(planes[GBUFFER_NORMAL + 2], at, lanes)};
    return lanes & less(splat(ALIKE_NORMALS - 0.2f), dot(there, normal));
}

// Something only a few pixels across has few neighbours to share with.
INLINE Mask is_small(const Surface *surface, int period) {
    return less(splat(1), surface->curvature * surface->width * (float)period);
}

// Takes the light of the sample's own pixel or, where its centre lies on another surface, of a neighbour that is on
// this one. Gives the lanes that found one. A sliver of something large finds none: its few rays would leave a speck.
OUTLINE Mask look_up_soft_light(const Packet *packet, const Surface *surface, Hits hits, SoftLight *radiance) {
    static const int steps[][2] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}, {1, -1}, {-1, 1}};
    const SoftTile *tile = packet->soft;
    const GBuffer *gbuffer = packet->picture->gbuffer;
    Ints ids = surface_ids(packet->world, hits), xs = to_ints(packet->x), ys = to_ints(packet->y);
    Mask left = surface->hit, large = ~is_small(surface, gbuffer->period);
    Ints source = {0};
    for (size_t k = 0; k < COUNT_OF(steps) && any(left); k++) {
        Ints x = xs + steps[k][0], y = ys + steps[k][1], column = x - tile->x, row = y - tile->y;
        Ints at = row * TILE_SIDE + column;
        Mask inside = equal((column | row) & -TILE_SIDE, splat_int(0));
        Mask found = is_alike(gbuffer, y * gbuffer->stride + x, ids, surface->face, left & inside);
        if (any(found & large))
            found &= ~(large & less(gather(tile->support, at, found), splat(SUPPORT_MIN)));
        source = vselect_int(found, at, source);
        left &= ~found;
    }
    Mask found = surface->hit & ~left;
    radiance->ambient_occlusion = vselect(found, gather(tile->values[0], source, found), radiance->ambient_occlusion);
    if (packet->world->indirect)
        radiance->bounced = (Vecs){gather(tile->values[1], source, found), gather(tile->values[2], source, found),
                                   gather(tile->values[3], source, found)};
    return found;
}
