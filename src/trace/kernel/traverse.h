// Walks a packet through a hierarchy, nearest child first.
#pragma once

#include "trace/kernel/shapes.h"

// Tests the primitives from `first` up to `end`. It may lower the walk's limits; a negative one retires its lane.
typedef void LeafVisitor(void *context, uint32_t first, uint32_t end);

// A ray's distances to a box's sides are centre * inverse - shift -+ reach * stretch.
typedef struct {
    Vecs inverse, shift, stretch;
} Slabs;

INLINE Slabs slabs_of(const Rays *rays) {
    Vecs inverse = {safe_inverse(rays->direction.x), safe_inverse(rays->direction.y), safe_inverse(rays->direction.z)};
    return (Slabs){
        inverse, times(rays->origin, inverse), {magnitude(inverse.x), magnitude(inverse.y), magnitude(inverse.z)}};
}

// `entry` is infinite for a ray that does not enter within its limit.
INLINE Mask enter_box(const Slabs *slabs, Float3 centre, Float3 reach, Floats limit, Floats *entry) {
    Vecs middle = minus(times(splat3(centre), slabs->inverse), slabs->shift);
    Vecs near = minus(middle, times(splat3(reach), slabs->stretch));
    Vecs far = plus(middle, times(splat3(reach), slabs->stretch));
    Floats from = most_unsigned(most_unsigned(near.x, near.y), most_unsigned(near.z, splat(0)));
    Floats to = least_unsigned(least_unsigned(far.x, far.y), least_unsigned(far.z, limit));
    Mask entered = at_most(from, to);
    *entry = pick(entered, from, splat(INFINITY));
    return entered;
}

INLINE void visit_leaf(BvhLink link, LeafVisitor *visit, void *context) {
    uint32_t first = (link & ~BVH_LEAF) >> 4;
    visit(context, first, first + (link & 15) + 1);
}

// Inlined, so that the visitor is too.
INLINE void traverse(const Bvh *bvh, const Rays *rays, const Floats *limit, LeafVisitor *visit, void *context) {
    Mask active = positive(*limit);
    if (!any(active))
        return;
    Slabs slabs = slabs_of(rays);
    int lead = first_lane(active);
    unsigned backwards = (mask_bits(negative(rays->direction.x)) >> lead & 1) |
                         (mask_bits(negative(rays->direction.y)) >> lead & 1) << 1 |
                         (mask_bits(negative(rays->direction.z)) >> lead & 1) << 2;
    BvhLink links[3 * BVH_DEPTH + 4];
    Floats entries[3 * BVH_DEPTH + 4];
    size_t waiting = 0;
    const BvhNode *nodes = bvh->nodes.items;
    for (BvhLink link = bvh->root;; link = links[waiting]) {
        if (link & BVH_LEAF) {
            visit_leaf(link, visit, context);
        } else {
            const BvhNode *node = &nodes[link];
            unsigned far_half = (~backwards >> node->axes[0]) & 1;
#pragma GCC unroll 4
            for (unsigned turn = 0; turn < 4; turn++) {
                unsigned half = far_half ^ turn >> 1;
                unsigned slot = 2 * half + ((~backwards >> node->axes[1 + half] ^ turn) & 1);
                links[waiting] = node->children[slot];
                waiting += any(
                    enter_box(&slabs, node->boxes[slot].centre, node->boxes[slot].reach, *limit, &entries[waiting]));
            }
        }
        do {
            if (!waiting--)
                return;
        } while (!any(at_most(entries[waiting], *limit)));
    }
}
