// Trying the balls, capsules or triangles in a hierarchy's leaves, for rays that keep together.
#pragma once

#include "trace/accel/traverse.h"

// A search among the parts in one hierarchy, in its space.
typedef struct {
    Rays rays;
    Floats limit;
    Ints part;  // -1 until one is hit
    Mask backs; // the lanes that meet the backs of triangles
    const Bvh *bvh;
    const Geometry *geometry; // not needed for balls
    const Capsule *capsules;
    bool any_hit;
} PartSearch;

typedef enum { PARTS_BALLS, PARTS_CAPSULES, PARTS_TRIANGLES } PartKind;

// The floats of some of a leaf's parts, from its `k`th on, are in runs that are `stride` apart.
typedef struct {
    const float *first;
    size_t stride;
} Runs;

INLINE Runs runs_of(PartKind kind, const Bvh *bvh, const float *leaves, BvhLink leaf, uint32_t k) {
    size_t first = leaf_first(leaf);
    if (kind == PARTS_BALLS)
        return (Runs){leaves + first + k, bvh->count};
    return (Runs){leaves + first * (kind == PARTS_CAPSULES ? CAPSULE_FLOATS : TRIANGLE_FLOATS) + k, (leaf & 15) + 1};
}

INLINE Balls load_balls(Runs runs, size_t run) {
    return (Balls){load3(runs.first + run * runs.stride, runs.stride), load(runs.first + (run + 3) * runs.stride)};
}

INLINE Triangles load_triangles(Runs runs) {
    size_t stride = runs.stride;
    return (Triangles){
        {load3(runs.first, stride), load3(runs.first + 3 * stride, stride), load3(runs.first + 6 * stride, stride)}};
}

INLINE Triangles splat_triangle(Runs runs) {
    Triangles triangle;
    for (size_t k = 0; k < 3; k++) {
        const float *x = runs.first + 3 * k * runs.stride;
        triangle.corners[k] = splat3((Float3){x[0], x[runs.stride], x[2 * runs.stride]});
    }
    return triangle;
}

INLINE const float *leaves_of(PartKind kind, const PartSearch *search) {
    return kind == PARTS_BALLS ? search->bvh->balls.items : search->geometry->leaves.items;
}

// A bundle tries all of a leaf's parts at once, and the packet only those it touches.

INLINE Floats thickness_at(const Bundle *bundle, Floats distance) {
    return bundle->radius + bundle->spread * distance;
}

INLINE Mask touches_balls(const Bundle *bundle, float limit, Balls balls) {
    Vecs to_centre = minus(balls.centre, bundle->axis.origin);
    Floats radius = balls.radius, onward = dot(to_centre, bundle->axis.direction);
    Vecs aside = along(to_centre, bundle->axis.direction, -onward);
    Floats reach = radius + thickness_at(bundle, onward + radius);
    return less(dot(aside, aside), reach * reach) & positive(onward + radius) & less(onward - radius, splat(limit));
}

INLINE Mask touches_capsules(const Bundle *bundle, float limit, Balls from, Balls to) {
    Sweep sweep = sweep_of(bundle->axis, from, to);
    Floats farthest = sweep.onward + vmax(sweep.advance, splat(0)) + vmax(from.radius, to.radius);
    return sweep_is_near(&sweep, thickness_at(bundle, farthest), splat(limit));
}

// Seen along the bundle, its axis must be near both the triangle's box and the inner side of each edge.
INLINE Mask touches_triangles(const Bundle *bundle, float limit, const Vecs across[2], const Triangles *triangles,
                              bool from_behind) {
    Floats x[3], y[3], z[3];
    for (int k = 0; k < 3; k++) {
        Vecs seen = minus(triangles->corners[k], bundle->axis.origin);
        x[k] = dot(seen, across[0]);
        y[k] = dot(seen, across[1]);
        z[k] = dot(seen, bundle->axis.direction);
    }
    Vecs low = {vmin(vmin(x[0], x[1]), x[2]), vmin(vmin(y[0], y[1]), y[2]), vmin(vmin(z[0], z[1]), z[2])};
    Vecs high = {vmax(vmax(x[0], x[1]), x[2]), vmax(vmax(y[0], y[1]), y[2]), vmax(vmax(z[0], z[1]), z[2])};
    Floats room = 1e-6f * vmax(max_component(low), max_component(high));
    Floats thickness = thickness_at(bundle, high.z) + room;
    Mask near = at_most(vmax(vmax(low.x, -high.x), vmax(low.y, -high.y)), thickness) & at_most(-room, high.z) &
                at_most(low.z - room, splat(limit));
    Mask fronts = near, backs = near & all_lanes_if(from_behind);
    for (int k = 0; k < 3; k++) {
        Floats dx = x[(k + 1) % 3] - x[k], dy = y[(k + 1) % 3] - y[k];
        Floats side = x[k] * dy - y[k] * dx, margin = (vabs(dx) + vabs(dy)) * thickness;
        fronts &= at_most(side, margin);
        backs &= at_most(-margin, side);
    }
    return fronts | backs;
}

// A bit for each of the leaf's parts that the bundle touches.
INLINE unsigned touched_parts(PartKind kind, const PartSearch *search, const Bundle *bundle, float limit,
                              BvhLink leaf) {
    uint32_t count = (leaf & 15) + 1, touched = 0;
    for (uint32_t k = 0; k < (kind == PARTS_BALLS || LANES == 16 ? 16 : count); k += LANES) {
        Runs runs = runs_of(kind, search->bvh, leaves_of(kind, search), leaf, k);
        if (kind == PARTS_TRIANGLES) {
            Triangles triangles = load_triangles(runs);
            Vecs across[2];
            orthonormal_basis(bundle->axis.direction, &across[0], &across[1]);
            touched |= mask_bits(touches_triangles(bundle, limit, across, &triangles, any(search->backs))) << k;
        } else if (kind == PARTS_CAPSULES) {
            touched |= mask_bits(touches_capsules(bundle, limit, load_balls(runs, 0), load_balls(runs, 4))) << k;
        } else {
            touched |= mask_bits(touches_balls(bundle, limit, load_balls(runs, 0))) << k;
        }
    }
    return touched & ((1u << count) - 1);
}

// Lists those from `listed` on, and gives how many.
INLINE size_t list_touched(PartKind kind, const PartSearch *search, const Bundle *bundle, float limit, BvhLink leaf,
                           int32_t *listed) {
    return (size_t)(list_set_bits(listed, touched_parts(kind, search, bundle, limit, leaf), (int32_t)leaf_first(leaf)) -
                    listed);
}

INLINE void offer_part(PartSearch *search, Floats distance, uint32_t part) {
    Mask nearer = positive(distance) & less(distance, search->limit);
    search->limit = vselect(nearer, search->any_hit ? splat(-1) : distance, search->limit);
    search->part = vselect_int(nearer, splat_int((int32_t)part), search->part);
}

// A ball or a capsule.
INLINE void try_part(PartKind kind, PartSearch *search, uint32_t part) {
    if (kind == PARTS_BALLS) {
        offer_part(search, first_crossing(ball_approach(search->rays, bvh_ball(search->bvh, part))), part);
    } else {
        const Capsule *capsule = &search->capsules[search->bvh->order.items[part]];
        Sweep sweep = sweep_of(search->rays, splat_ball(capsule->from), splat_ball(capsule->to));
        Mask near = sweep_is_near(&sweep, splat(0), search->limit) & positive(search->limit);
        if (any(near))
            offer_part(search, sweep_distance(&sweep, near), part);
    }
}

INLINE void try_listed(PartKind kind, PartSearch *search, const int32_t *parts, size_t count) {
    for (size_t k = 0; k < count; k++)
        try_part(kind, search, (uint32_t)parts[k]);
}

INLINE bool try_touched(PartKind kind, PartSearch *search, const Bundle *bundle, float limit, const BvhLink *leaves,
                        unsigned chosen) {
    int32_t touched[BVH_WIDTH * 16 + LANES];
    size_t count = 0;
    for (; chosen; chosen &= chosen - 1)
        count += list_touched(kind, search, bundle, limit, leaves[__builtin_ctz(chosen)], touched + count);
    try_listed(kind, search, touched, count);
    return count;
}

INLINE bool try_balls(void *search, const Bundle *bundle, float limit, const BvhLink *leaves, unsigned chosen) {
    return try_touched(PARTS_BALLS, search, bundle, limit, leaves, chosen);
}

INLINE bool try_capsules(void *search, const Bundle *bundle, float limit, const BvhLink *leaves, unsigned chosen) {
    return try_touched(PARTS_CAPSULES, search, bundle, limit, leaves, chosen);
}

// Each is read from its leaf, which is by then in the cache.
INLINE bool try_triangles(void *context, const Bundle *bundle, float limit, const BvhLink *leaves, unsigned chosen) {
    PartSearch *search = context;
    int32_t touched[BVH_WIDTH * 16 + LANES];
    ptrdiff_t count = 0;
    for (; chosen; chosen &= chosen - 1) {
        int leaf = __builtin_ctz(chosen);
        unsigned parts = touched_parts(PARTS_TRIANGLES, search, bundle, limit, leaves[leaf]);
        count = list_set_bits(touched + count, parts, 16 * leaf) - touched;
    }
    for (ptrdiff_t at = 0; at < count; at++) {
        BvhLink leaf = leaves[(uint32_t)touched[at] / 16];
        uint32_t k = (uint32_t)touched[at] % 16;
        Triangles triangle =
            splat_triangle(runs_of(PARTS_TRIANGLES, search->bvh, search->geometry->leaves.items, leaf, k));
        Mask inside = passes_through(search->rays, &triangle, search->backs);
        offer_part(search, only(inside, plane_distance(search->rays, &triangle)), leaf_first(leaf) + k);
    }
    return count;
}
