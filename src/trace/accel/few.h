// Searching a small set of balls or capsules. So few lie along a ray that it is quicker to list them all, in loops that
// wait for nothing, than to take them in order and stop at the first.
#pragma once

#include "trace/accel/strays.h"

enum { FEW_NODES = FEW_PARTS / 4 };

// The bundle tries every leaf's ball, with no walk at all.
INLINE void sift_bundle(PartKind kind, PartSearch *search, const Bundle *bundle) {
    int32_t leaves[FEW_PARTS + BVH_WIDTH], *last = leaves, touched[FEW_PARTS + LANES];
    size_t count = 0;
    float limit = bundle_limit(bundle, search->limit);
    const LeafRow *rows = search->bvh->rows.items;
    for (size_t row = 0; row < search->bvh->rows.count; row++)
        for (int k = 0; k < BVH_WIDTH; k += LANES) {
            Mask near = touches_balls(bundle, limit, load_balls((Runs){rows[row].balls[0] + k, BVH_WIDTH}, 0));
            last = list_set_bits(last, mask_bits(near), (int32_t)row * BVH_WIDTH + k);
        }
    for (const int32_t *leaf = leaves; leaf < last; leaf++)
        count += list_touched(kind, search, bundle, limit,
                              rows[(uint32_t)*leaf / BVH_WIDTH].links[(uint32_t)*leaf % BVH_WIDTH], touched + count);
    try_listed(kind, search, touched, count);
}

// Gives the lanes that are left to go alone.
INLINE Mask sift_bundles(PartKind kind, PartSearch *search, float width) {
    Sorting sorting = start_sorting(search->bvh, &search->rays, search->limit, 1);
    for (Bundle bundle; next_bundle(&sorting, &search->rays, search->limit, width * search->bvh->leaf_reach, &bundle);)
        sift_bundle(kind, search, &bundle);
    return sorting.strays;
}

// A ray that has entered a node's child is listed as one number: the node, the lane and the child's place.
INLINE unsigned lane_of_visit(int32_t visit) {
    return (unsigned)visit / BVH_WIDTH % LANES;
}

INLINE BvhLink link_of_visit(const Bvh *bvh, int32_t visit) {
    return bvh->nodes.items[(unsigned)visit / BVH_WIDTH / LANES].children[(unsigned)visit % BVH_WIDTH];
}

typedef struct {
    int32_t *nodes, *leaves; // the ends of the two lists
} Visits;

INLINE void list_children(const Bvh *bvh, BvhLink link, const StoredSlabs *slabs, unsigned lane, float limit,
                          Visits *visits) {
    const BvhNode *node = &bvh->nodes.items[link];
    Floats entries[BVH_WIDTH / LANES];
    unsigned entered = enter_alone(node, slabs, lane, splat(limit), entries), leaves = 0;
    for (int k = 0; k < BVH_WIDTH; k += LANES)
        leaves |= sign_bits(load((const float *)node->children + k)) << k;
    int32_t first = (int32_t)((link * LANES + lane) * BVH_WIDTH);
    visits->nodes = list_set_bits(visits->nodes, entered & ~leaves, first);
    visits->leaves = list_set_bits(visits->leaves, entered & leaves, first);
}

// A bit for each of the leaf's parts that one ray may meet.
INLINE unsigned touched_alone(PartKind kind, const PartSearch *search, Rays ray, Floats limit, BvhLink leaf) {
    uint32_t count = (leaf & 15) + 1, touched = 0;
    for (uint32_t k = 0; k < (LANES == 16 ? 16 : count); k += LANES) {
        Runs runs = runs_of(kind, search, leaves_of(kind, search), leaf, k);
        Balls balls = load_balls(runs, 0);
        if (kind == PARTS_BALLS) {
            Approach approach = balls_approach(ray, balls);
            touched |= mask_bits(meets_ahead(approach) & less(approach.distance - balls.radius, limit)) << k;
        } else {
            Sweep sweep = sweep_of(ray, balls, load_balls(runs, 4));
            touched |= mask_bits(sweep_is_near(&sweep, splat(0), limit)) << k;
        }
    }
    return touched & ((1u << count) - 1);
}

// Breadth first, for FEW_PARTS at most. The packet then tries, once, each part that any of the rays touches.
INLINE void sift_strays(PartKind kind, PartSearch *search, Mask lanes) {
    const Bvh *bvh = search->bvh;
    StoredSlabs slabs;
    float origins[3][LANES], directions[3][LANES], limits[LANES];
    store_slabs(&slabs, &search->rays);
    store3(origins, search->rays.origin);
    store3(directions, search->rays.direction);
    store(limits, search->limit);
    int32_t nodes[(FEW_NODES + 1) * LANES], leaves[(FEW_PARTS + 1) * LANES], touched[FEW_PARTS + LANES], *end = touched;
    uint16_t listed[FEW_PARTS]; // for each leaf, at its first part
    memset(listed, 0, bvh->count * sizeof *listed);
    Visits visits = {nodes, leaves};
    FOR_EACH_LANE (lane, lanes)
        list_children(bvh, bvh->root, &slabs, lane, limits[lane], &visits);
    for (const int32_t *visit = nodes; visit < visits.nodes; visit++)
        list_children(bvh, link_of_visit(bvh, *visit), &slabs, lane_of_visit(*visit), limits[lane_of_visit(*visit)],
                      &visits);
    for (const int32_t *visit = leaves; visit < visits.leaves; visit++) {
        unsigned lane = lane_of_visit(*visit);
        BvhLink leaf = link_of_visit(bvh, *visit);
        Rays ray = {splat_lane3(origins, lane), splat_lane3(directions, lane)};
        unsigned bits = touched_alone(kind, search, ray, splat(limits[lane]), leaf);
        end = list_set_bits(end, bits & ~listed[leaf_first(leaf)], (int32_t)leaf_first(leaf));
        listed[leaf_first(leaf)] |= bits;
    }
    try_listed(kind, search, touched, (size_t)(end - touched));
}
