// A bounding volume hierarchy with sixteen children to a node.
#pragma once

#include "base/memory.h"
#include "trace/accel/morton.h"

enum { BVH_WIDTH = 16, BVH_DEPTH = 28, FEW_PARTS = 1024 };

// A node's index, or a leaf: this flag, the first primitive, and the count less one in the lowest four bits.
typedef uint32_t BvhLink;
#define BVH_LEAF 0x80000000u

static inline uint32_t leaf_first(BvhLink link) {
    return (link & ~BVH_LEAF) >> 4;
}

static inline uint32_t leaf_end(BvhLink link) {
    return leaf_first(link) + (link & 15) + 1;
}

// The children come first, and then links of 0. An empty box has a negative reach.
typedef struct {
    _Alignas(64) float centre[3][BVH_WIDTH];
    float reach[3][BVH_WIDTH];
    BvhLink children[BVH_WIDTH];
} BvhNode;

// Leaves, each with a ball round it. A spare place has a radius of NaN.
typedef struct {
    _Alignas(64) float balls[4][BVH_WIDTH];
    float offsets[3][BVH_WIDTH]; // of the centres, from that of the hierarchy's `bound`
    float powers[BVH_WIDTH];     // the square of the radius, less that of the offset
    BvhLink links[BVH_WIDTH];
} LeafRow;

// A leaf's balls again, in whole lines of the cache. A spare place has a radius of NaN.
typedef struct {
    _Alignas(64) float balls[4][16];
} PaddedLeaf;

// Starts zeroed, and keeps its memory from one build to the next.
typedef struct {
    size_t count;
    BvhLink root;
    Aabb box;
    Ball bound;       // round the box, with room for rounding
    float leaf_reach; // half a typical leaf's size
    LIST(BvhNode) nodes;
    LIST(uint32_t) order;    // the primitives' indices, as the leaves count them
    LIST(float) balls;       // where the primitives are balls: all their xs in that order, then ys, zs and radii
    LIST(LeafRow) rows;      // all the leaves, where they hold several primitives and there are FEW_PARTS at most
    LIST(PaddedLeaf) padded; // for each leaf in the rows, where the primitives are balls
} Bvh;

static inline Ball bvh_ball(const Bvh *bvh, size_t part) {
    const float *x = bvh->balls.items + part;
    return (Ball){x[0], x[bvh->count], x[2 * bvh->count], x[3 * bvh->count]};
}

typedef LIST(MortonKey) BvhScratch;

// Told of each leaf, on any thread, once its part of `order` is there.
typedef void LeafFiller(void *context, uint32_t first, uint32_t end);

typedef struct {
    uint32_t leaf_size; // 16 at most
    bool by_area;       // by the surface area heuristic, which rays repay; else by Morton codes, several times as fast
    LeafFiller *fill;   // or NULL
    void *context;
} BvhOptions;

bool bvh_build(Bvh *bvh, const Primitives *primitives, BvhOptions options, BvhScratch *scratch, Pool *pool,
               Report *report);
void bvh_free(Bvh *bvh);

// By a line through its box, on average.
float bvh_leaves_met(const Bvh *bvh);
