// Finds the nearest ball, capsule or triangle in one hierarchy.
#pragma once

#include "trace/accel/traverse.h"

// A search among the parts in one hierarchy, in its space.
typedef struct {
    Rays rays;
    Floats limit;
    Ints part; // -1 until one is hit
    const Bvh *bvh;
    const Triangle *triangles;
    const Capsule *capsules;
    bool any_hit;
} PartSearch;

INLINE bool offer_part(PartSearch *search, Floats distance, uint32_t part) {
    Mask nearer = positive(distance) & less(distance, search->limit);
    search->limit = vselect(nearer, search->any_hit ? splat(-1) : distance, search->limit);
    search->part = vselect_int(nearer, splat_int((int32_t)part), search->part);
    return any(nearer);
}

// Lists the leaf's balls that the bundle touches, from `listed` on, and gives the list's new end.
INLINE int32_t *list_touched(const Bvh *bvh, const Bundle *bundle, float limit, BvhLink leaf, int32_t *listed) {
    uint32_t first = leaf_first(leaf), count = leaf_end(leaf) - first;
    const float *x = bvh->balls.items + first, *y = x + bvh->count, *z = y + bvh->count, *r = z + bvh->count;
    unsigned touched = 0;
    for (int k = 0; k < BALL_LEAF_SIZE; k += LANES) {
        Vecs to_centre = minus((Vecs){load(x + k), load(y + k), load(z + k)}, bundle->axis.origin);
        Floats radius = load(r + k), onward = dot(to_centre, bundle->axis.direction);
        Vecs aside = along(to_centre, bundle->axis.direction, -onward);
        Floats reach = radius + bundle->radius + bundle->spread * (onward + radius);
        touched |= mask_bits(less(dot(aside, aside), reach * reach) & positive(onward + radius) &
                             less(onward - radius, splat(limit)))
                   << k;
    }
    return list_set_bits(listed, touched & ((1u << count) - 1), (int32_t)first);
}

// The bundle tries all of a leaf's balls at once, and the packet only those that it touches.
INLINE bool try_balls(void *context, const Bundle *bundle, float limit, const BvhLink *leaves, unsigned chosen) {
    PartSearch *search = context;
    int32_t touched[BVH_WIDTH * BALL_LEAF_SIZE + LANES], *end = touched;
    for (; chosen; chosen &= chosen - 1)
        end = list_touched(search->bvh, bundle, limit, leaves[__builtin_ctz(chosen)], end);
    for (const int32_t *part = touched; part < end; part++)
        offer_part(search, first_crossing(ball_approach(search->rays, bvh_ball(search->bvh, *part))), *part);
    return end > touched;
}

OUTLINE void walk_balls(PartSearch *outer) {
    PartSearch search = *outer;
    walk_in_bundles(search.bvh, &search.rays, &search.limit, try_balls, &search);
    outer->limit = search.limit;
    outer->part = search.part;
}

INLINE bool try_capsule_or_triangle(PartSearch *search, uint32_t part) {
    return offer_part(search,
                      search->capsules
                          ? span_first(capsule_span(search->rays, &search->capsules[search->bvh->order.items[part]]))
                          : triangle_distance(search->rays, &search->triangles[part]),
                      part);
}

INLINE bool try_capsules_or_triangles(void *context, const Bundle *bundle, float limit, const BvhLink *leaves,
                                      unsigned chosen) {
    (void)bundle;
    (void)limit;
    bool hit = false;
    for (; chosen; chosen &= chosen - 1) {
        BvhLink leaf = leaves[__builtin_ctz(chosen)];
        for (uint32_t part = leaf_first(leaf); part < leaf_end(leaf); part++)
            hit |= try_capsule_or_triangle(context, part);
    }
    return hit;
}

OUTLINE void walk_capsules_or_triangles(PartSearch *search) {
    walk_in_bundles(search->bvh, &search->rays, &search->limit, try_capsules_or_triangles, search);
}
