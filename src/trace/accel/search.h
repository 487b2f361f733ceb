// Finds the nearest ball, capsule or triangle in a hierarchy, by whichever way suits the rays.
#pragma once

#include "trace/accel/few.h"

// How many leaves thick a bundle may be, before its rays are quicker alone.
#define BALLS_BUNDLE_WIDTH 1.25f
#define CAPSULES_BUNDLE_WIDTH 1
#define TRIANGLES_BUNDLE_WIDTH 1

// Whether the packet tries so many balls, one after another, in less time than its strays would take to walk.
INLINE bool quicker_in_turn(size_t balls, Mask strays) {
    return balls <= 24 + 4 * (size_t)count_lanes(strays);
}

INLINE void try_balls_in_turn(PartSearch *search, Mask lanes) {
    for (uint32_t part = 0; part < search->bvh->count; part++) {
        Approach approach = ball_approach(search->rays, bvh_ball(search->bvh, part));
        if (any(lanes & meets_ahead(approach)))
            offer_part(search, first_crossing(approach), part);
    }
}

INLINE void keep_found(PartSearch *outer, const PartSearch *search) {
    outer->limit = search->limit;
    outer->part = search->part;
}

// Here and below, a copy of the search can stay in registers.
OUTLINE void find_for_strays(PartKind kind, PartSearch *outer, Mask strays) {
    if (outer->bvh->count > FEW_PARTS || outer->bvh->root & BVH_LEAF) {
        walk_strays(kind, outer, strays, NULL);
        return;
    }
    PartSearch search = *outer;
    if (kind == PARTS_CAPSULES)
        sift_strays(PARTS_CAPSULES, &search, strays);
    else if (quicker_in_turn(search.bvh->count, strays))
        try_balls_in_turn(&search, strays);
    else
        sift_strays(PARTS_BALLS, &search, strays);
    keep_found(outer, &search);
}

OUTLINE void walk_balls(PartSearch *outer) {
    PartSearch search = *outer;
    const Bvh *bvh = search.bvh;
    Mask strays = no_lanes();
    if (bvh->count <= BALL_LEAF_SIZE)
        try_balls_in_turn(&search, positive(search.limit));
    else if (bvh->count <= FEW_PARTS)
        strays = sift_together(PARTS_BALLS, &search, BALLS_BUNDLE_WIDTH);
    else
        strays = walk_in_bundles(bvh, &search.rays, &search.limit, BALLS_BUNDLE_WIDTH, false, try_balls, &search);
    keep_found(outer, &search);
    if (any(strays))
        find_for_strays(PARTS_BALLS, outer, strays);
}

OUTLINE void walk_capsules(PartSearch *outer) {
    PartSearch search = *outer;
    Mask strays = search.bvh->count <= FEW_PARTS ? sift_together(PARTS_CAPSULES, &search, CAPSULES_BUNDLE_WIDTH)
                                                 : walk_in_bundles(search.bvh, &search.rays, &search.limit,
                                                                   CAPSULES_BUNDLE_WIDTH, false, try_capsules, &search);
    keep_found(outer, &search);
    if (any(strays))
        find_for_strays(PARTS_CAPSULES, outer, strays);
}

OUTLINE void walk_triangles(PartSearch *outer) {
    PartSearch search = *outer;
    Mask strays =
        walk_in_bundles(search.bvh, &search.rays, &search.limit, TRIANGLES_BUNDLE_WIDTH, false, try_triangles, &search);
    keep_found(outer, &search);
    if (any(strays))
        walk_strays(PARTS_TRIANGLES, outer, strays, NULL);
}
