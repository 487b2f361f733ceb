// A tile's soft light, smoothed (see field.h), and how a camera ray finds its share of it.
#pragma once

#include "trace/kernel/meet.h"
#include "trace/kernel/sampling.h"

enum { TILE_PIXELS = TILE_SIDE * TILE_SIDE, SUPPORT_LEAST = 5 };

// Normals within about 37 degrees see much the same.
#define ALIKE_NORMALS 0.8f

// Light that changes slowly across a surface, and takes many rays to find.
typedef struct {
    Floats openness;
    Vecs bounced;
} SoftLight;

struct SoftTile {
    int x, y;
    float values[4][TILE_PIXELS]; // openness, then the bounced colour
    float support[TILE_PIXELS];   // how many pixels went into them, about
};

// Each ball is a surface of its own, where a mesh or a string of rods is one.
INLINE Ints surface_ids(const World *world, Hits hits) {
    Ints ids = hits.body;
    if (world->other_bvh.count)
        FOR_EACH_LANE (lane, did_hit(hits))
            if (world->bodies.items[ids[lane]].kind == BODY_BALLS)
                ids[lane] = (int32_t)((uint32_t)ids[lane] + ((uint32_t)hits.part[lane] + 1) * 0x9e3779b1u);
    return ids;
}

INLINE bool is_alike(const Field *field, int at, int32_t id, Float3 normal) {
    float *const *planes = field->planes;
    int32_t there;
    memcpy(&there, &planes[FIELD_SURFACE][at], sizeof there);
    return there == id && planes[FIELD_NORMAL][at] * normal.x + planes[FIELD_NORMAL + 1][at] * normal.y +
                                  planes[FIELD_NORMAL + 2][at] * normal.z >
                              ALIKE_NORMALS - 0.2f;
}

// Something only a few pixels across has few neighbours to share with.
INLINE Mask is_small(const Surface *surface, int period) {
    return less(splat(1), surface->curvature * surface->width * (float)period);
}

// Takes the light of the sample's own pixel or, where its centre lies on another surface, of a neighbour that is on
// this one. Gives the lanes that found one. A sliver of something large finds none: its few rays would leave a speck.
OUTLINE Mask look_up_soft_light(const Packet *packet, const Surface *surface, Hits hits, SoftLight *light) {
    static const int steps[][2] = {{0, 0}, {1, 0}, {-1, 0}, {0, 1}, {0, -1}, {1, 1}, {-1, -1}, {1, -1}, {-1, 1}};
    const SoftTile *tile = packet->soft;
    const Field *field = packet->picture->field;
    Ints ids = surface_ids(packet->world, hits), xs = to_ints(packet->x), ys = to_ints(packet->y);
    Floats found = splat(0), needed = only(~is_small(surface, field->period), splat(SUPPORT_LEAST));
    FOR_EACH_LANE (lane, surface->hit) {
        Float3 face = {surface->face.x[lane], surface->face.y[lane], surface->face.z[lane]};
        for (size_t k = 0; k < COUNT_OF(steps); k++) {
            int x = xs[lane] + steps[k][0], y = ys[lane] + steps[k][1];
            unsigned column = (unsigned)(x - tile->x), row = (unsigned)(y - tile->y), at = row * TILE_SIDE + column;
            if (column >= TILE_SIDE || row >= TILE_SIDE || tile->support[at] < needed[lane] ||
                !is_alike(field, y * field->stride + x, ids[lane], face))
                continue;
            light->openness[lane] = tile->values[0][at];
            if (packet->world->indirect)
                set_lane(&light->bounced, lane,
                         (Float3){tile->values[1][at], tile->values[2][at], tile->values[3][at]});
            found[lane] = 1;
            break;
        }
    }
    return positive(found);
}
