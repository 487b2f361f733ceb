// A tile of the G-buffer in the making.
#pragma once

#include "trace/integrator/camera.h"

enum {
    CELL_SIDE = 4, // samples that get the same count of rays
    TILE_CELLS = SHARED_TILE / CELL_SIDE,
    PACKETS_ACROSS = SHARED_TILE / PACKET_WIDTH,
    TILE_PACKETS = SHARED_TILE * SHARED_TILE / LANES,
};

typedef struct {
    Path path;
    Surface surface;
    Bsdf bsdf;
    Coverage coverage;
    Estimate pilot;
    Ints instance;
    Floats weight, reach; // the latter is the filter's, in samples
    Mask applies;
    Mask floor; // the sample is on an endless plane
    Mask crack; // its pilot ray was stopped at once
    bool partly_there;
} GBufferPacket;

// Sums over a cell's samples.
typedef struct {
    float rays, blocked, nearness; // the last is of the roots, in samples as seen head on
    float hits;
    float count; // of each sample's rays: the most that any needs, so that it does not depend on the packets' size
    Float3 normal;
} Cell;

// A floor's samples are summed apart from the rest: the shade on a thing says nothing of the floor that lies behind it.
typedef enum { ON_THINGS, ON_FLOOR, GROUNDS } Ground;

typedef struct {
    GBufferPacket packets[TILE_PACKETS];
    Cell cells[GROUNDS][TILE_CELLS][TILE_CELLS];
    Packet packet;
    Backlog backlog;
    const SharedLight *shared;
    int x, y, layer;
} GBufferTile;

_Static_assert(sizeof(GBufferTile) <= SHARED_TILE_BYTES, "the pass must allocate enough");

INLINE int packet_left(int index) {
    return index % PACKETS_ACROSS * PACKET_WIDTH;
}

INLINE int packet_top(int index) {
    return index / PACKETS_ACROSS * PACKET_HEIGHT;
}

INLINE Mask lanes_on(const GBufferPacket *at, Ground ground) {
    return ground == ON_FLOOR ? at->floor : at->surface.hit & ~at->floor;
}

INLINE Cell *cell_of(GBufferTile *tile, int index, Ground ground) {
    return &tile->cells[ground][packet_top(index) / CELL_SIDE][packet_left(index) / CELL_SIDE];
}

INLINE void store_samples(const GBufferTile *tile, int index, int plane, Floats values) {
    int stride = tile->shared->stride;
    store_packet(shared_plane(tile->shared, tile->layer, plane) + (tile->y + packet_top(index)) * stride + tile->x +
                     packet_left(index),
                 stride, values);
}

INLINE Site site_of(GBufferTile *tile, int index) {
    GBufferPacket *at = &tile->packets[index];
    tile->packet.rays_left = RAYS_PER_SAMPLE_MAX;
    return (Site){&tile->packet, &at->path, &at->surface, &at->bsdf, at->instance};
}
