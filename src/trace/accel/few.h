// Searching a small set of balls or capsules. So few lie along a ray that it is quicker to list them all, in loops that
// wait for nothing, than to take them in order and stop at the first.
#pragma once

#include "trace/accel/strays.h"

INLINE Balls leaf_bounds(const Bvh *bvh, size_t first) {
    return load_balls((Runs){bvh->rows.items[first / BVH_WIDTH].balls[0] + first % BVH_WIDTH, BVH_WIDTH}, 0);
}

INLINE BvhLink leaf_number(const Bvh *bvh, uint32_t number) {
    return bvh->rows.items[number / BVH_WIDTH].links[number % BVH_WIDTH];
}

// The bundle tries every leaf's ball, with no walk at all. `touched` needs room for FEW_PARTS + LANES.
INLINE size_t list_touched_among_few(PartKind kind, const PartSearch *search, const Bundle *bundle, float limit,
                                     int32_t *touched) {
    int32_t leaves[FEW_PARTS + BVH_WIDTH], *last = leaves;
    size_t count = 0;
    for (size_t k = 0; k < search->bvh->rows.count * BVH_WIDTH; k += LANES)
        last = list_set_bits(last, mask_bits(touches_balls(bundle, limit, leaf_bounds(search->bvh, k))), (int32_t)k);
    for (const int32_t *leaf = leaves; leaf < last; leaf++)
        count += list_touched(kind, search, bundle, limit, leaf_number(search->bvh, (uint32_t)*leaf), touched + count);
    return count;
}

// Tries the rays as one bundle, and gives the lanes that are left: none, or all of them if they are too far apart.
INLINE Mask sift_together(PartKind kind, PartSearch *search, float width) {
    Mask active = positive(search->limit);
    if (!any(active))
        return active;
    Vecs lead = broadcast_lane3(search->rays.direction, lead_lane(active));
    if (any(active & less(dot(lead, search->rays.direction), splat(0.97f))))
        return active;
    Sorting sorting = start_sorting(search->bvh, &search->rays, search->limit, 1);
    if (!any(sorting.left))
        return no_lanes();
    Bundle bundle = gather_bundle(&search->rays, sorting.left, 0.3f * sorting.reach, width * search->bvh->leaf_reach);
    if (any(sorting.left & ~bundle.lanes) || count_lanes(bundle.lanes) < BUNDLE_MIN)
        return sorting.left;
    int32_t touched[FEW_PARTS + LANES];
    size_t count = list_touched_among_few(kind, search, &bundle, bundle_limit(&bundle, search->limit), touched);
    try_listed(kind, search, touched, count);
    return no_lanes();
}

// A bit for each part that one ray may meet, in the leaf of that number.
INLINE unsigned touched_alone(PartKind kind, const PartSearch *search, Rays ray, Floats limit, uint32_t number) {
    unsigned touched = 0;
    if (kind == PARTS_BALLS) {
        const PaddedLeaf *leaf = &search->bvh->padded.items[number];
        for (int k = 0; k < 16; k += LANES)
            touched |= mask_bits(meets_ahead(balls_approach(ray, load_balls((Runs){leaf->balls[0] + k, 16}, 0)))) << k;
        return touched;
    }
    BvhLink leaf = leaf_number(search->bvh, number);
    uint32_t count = (leaf & 15) + 1;
    for (uint32_t k = 0; k < (LANES == 16 ? 16 : count); k += LANES) {
        Runs runs = runs_of(kind, search->bvh, leaves_of(kind, search), leaf, k);
        Sweep sweep = sweep_of(ray, load_balls(runs, 0), load_balls(runs, 4));
        touched |= mask_bits(sweep_is_near(&sweep, splat(0), limit)) << k;
    }
    return touched & ((1u << count) - 1);
}

// For each leaf, writes a bit for each ray that may meet it. Measured from the middle of the hierarchy to each ray's
// nearest point, the textbook quadratic is precise enough for this, and has half the steps of ball_approach.
// `met` is volatile so that each mask goes straight to memory, where a compiler would first gather them into a vector.
INLINE void find_met_leaves(const PartSearch *search, Mask lanes, volatile uint16_t *met) {
    const Bvh *bvh = search->bvh;
    Vecs direction = search->rays.direction, middle = splat3(ball_centre(bvh->bound));
    Vecs origin = minus(search->rays.origin, middle);
    Floats start = dot(origin, direction), room = 2e-6f * (vabs(start) + bvh->bound.radius);
    Vecs nearest = along(origin, direction, -start), twice = plus(nearest, nearest);
    Floats least = vselect(lanes, dot(nearest, nearest) - 4 * room * bvh->bound.radius, splat(FAR_AWAY));
    start -= room;
    for (size_t row = 0; row < bvh->rows.count; row++) {
        const LeafRow *leaves = &bvh->rows.items[row];

#pragma GCC unroll 16
        for (int k = 0; k < BVH_WIDTH; k++) {
            if (k % 4 == 0 && !leaves->links[k])
                break;
            Vecs centre = splat3((Float3){leaves->offsets[0][k], leaves->offsets[1][k], leaves->offsets[2][k]});
            Floats onward = dot(centre, direction);
            Floats chord =
                onward * onward + (leaves->powers[k] + centre.x * twice.x + centre.y * twice.y + centre.z * twice.z);
            met[row * BVH_WIDTH + k] = mask_bits(less(least, chord) & less(start, onward + leaves->balls[3][k]));
        }
    }
}

// Lists the places of those that are not 0, and gives the end of the list.
INLINE int32_t *list_nonzero(int32_t *to, const uint16_t *values, size_t count) {
    for (size_t k = 0; k < count; k += LANES)
        to = list_set_bits(to, mask_bits(~equal(load_shorts(values + k), splat_int(0))), (int32_t)k);
    return to;
}

// The packet tries every leaf's ball, and each ray then the parts in those that it meets. The packet tries, once, each
// part that any of them touches.
INLINE void sift_strays(PartKind kind, PartSearch *search, Mask lanes) {
    const Bvh *bvh = search->bvh;
    float origins[3][LANES], directions[3][LANES], limits[LANES];
    store3(origins, search->rays.origin);
    store3(directions, search->rays.direction);
    store(limits, search->limit);
    uint16_t bits[FEW_PARTS]; // for each leaf: of the rays that meet it, and then of the parts that they touch
    int32_t leaves[FEW_PARTS + LANES], visits[(FEW_PARTS + 1) * LANES], touched[FEW_PARTS + LANES];
    memset(bits + (bvh->rows.count - 1) * BVH_WIDTH, 0, BVH_WIDTH * sizeof *bits); // the last row may not be full
    find_met_leaves(search, lanes, bits);
    int32_t *last_leaf = list_nonzero(leaves, bits, bvh->rows.count * BVH_WIDTH), *last_visit = visits, *end = touched;
    for (const int32_t *leaf = leaves; leaf < last_leaf; leaf++) {
        last_visit = list_set_bits(last_visit, bits[*leaf], *leaf * LANES);
        bits[*leaf] = 0;
    }
    for (const int32_t *visit = visits; visit < last_visit; visit++) {
        uint32_t leaf = (uint32_t)*visit / LANES, lane = (uint32_t)*visit % LANES;
        Rays ray = {splat_lane3(origins, lane), splat_lane3(directions, lane)};
        bits[leaf] |= touched_alone(kind, search, ray, splat(limits[lane]), leaf);
    }
    for (const int32_t *leaf = leaves; leaf < last_leaf; leaf++)
        end = list_set_bits(end, bits[*leaf], (int32_t)leaf_first(leaf_number(bvh, (uint32_t)*leaf)));
    try_listed(kind, search, touched, (size_t)(end - touched));
}
