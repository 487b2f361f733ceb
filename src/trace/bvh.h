// A bounding volume hierarchy with four children to a node, quick enough to build that it can be done every frame.
#pragma once

#include "base/memory.h"
#include "trace/morton.h"

enum { BVH_DEPTH = 56, BVH_LEAF_MOST = 16 };

// A node's index, or a leaf: this flag, the first primitive, and the count less one in the lowest four bits.
typedef uint32_t BvhLink;
#define BVH_LEAF 0x80000000u

// Children 0 and 1 lie below 2 and 3 on axes[0]; axes[1] and axes[2] part each pair. A missing child's reach is
// negative.
typedef struct {
    struct {
        Float3 centre, reach;
    } boxes[4];
    BvhLink children[4];
    uint8_t axes[3];
} BvhNode;

// Starts zeroed, and keeps its memory from one build to the next.
typedef struct {
    size_t count;
    BvhLink root;
    Box box;
    LIST(BvhNode) nodes;
    LIST(uint32_t) order; // the primitives' indices, as the leaves count them
    LIST(Ball) balls;     // where the primitives are balls: those, in that order
} Bvh;

typedef LIST(MortonKey) BvhScratch;

bool bvh_build(Bvh *bvh, const Primitives *primitives, uint32_t leaf_size, BvhScratch *scratch, Pool *pool,
               Report *report);
void bvh_free(Bvh *bvh);
