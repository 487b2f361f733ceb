// Trying the parts in a hierarchy's leaves, for rays that have scattered: each tries all of a leaf's parts at once.
#pragma once

#include "trace/accel/parts.h"
#include "trace/accel/stream.h"

typedef struct {
    float origins[3][LANES], directions[3][LANES];
    int32_t parts[LANES];
    unsigned backs;
    const PartSearch *search;
} Strays;

INLINE Floats distances_in_leaf(const Strays *strays, PartKind kind, unsigned lane, Runs runs, Mask filled,
                                Floats limit) {
    Rays ray = {splat_lane3(strays->origins, lane), splat_lane3(strays->directions, lane)};
    if (kind == PARTS_BALLS)
        return only(filled, first_crossing(balls_approach(ray, load_balls(runs, 0))));
    if (kind == PARTS_CAPSULES) {
        Sweep sweep = sweep_of(ray, load_balls(runs, 0), load_balls(runs, 4));
        Mask near = filled & sweep_is_near(&sweep, splat(0), limit);
        return any(near) ? sweep_distance(&sweep, near) : splat(0);
    }
    Triangles triangles = load_triangles(runs);
    Mask inside = filled & passes_through(ray, &triangles, all_lanes_if(strays->backs >> lane & 1));
    return only(inside, plane_distance(ray, &triangles));
}

INLINE Floats try_leaf_alone(Strays *strays, PartKind kind, bool any_hit, unsigned lane, const float *leaves,
                             BvhLink leaf, Floats limit) {
    uint32_t count = (leaf & 15) + 1;
    for (uint32_t k = 0; k < (LANES == 16 ? 16 : count); k += LANES) {
        Mask filled = first_lanes((int)(count - k));
        Floats distance =
            distances_in_leaf(strays, kind, lane, runs_of(kind, strays->search->bvh, leaves, leaf, k), filled, limit);
        Mask nearer = positive(distance) & less(distance, limit);
        if (any_hit) {
            limit = vselect(all_lanes_if(any(nearer)), splat(-1), limit);
            continue;
        }
        limit = splat(-reduce_max(-vselect(nearer, distance, limit)));
        unsigned nearest = mask_bits(nearer & at_most(distance, limit));
        int32_t part = (int32_t)(leaf_first(leaf) + k + __builtin_ctz(nearest | 1u << LANES));
        strays->parts[lane] ^= (strays->parts[lane] ^ part) & -(int32_t)(nearest != 0);
    }
    return limit;
}

#define DEFINE_RAY_VISITOR(name, kind, any_hit) \
    INLINE Floats name(void *strays, unsigned lane, const float *leaves, BvhLink leaf, Floats limit) { \
        return try_leaf_alone(strays, kind, any_hit, lane, leaves, leaf, limit); \
    }
DEFINE_RAY_VISITOR(nearest_ball, PARTS_BALLS, false)
DEFINE_RAY_VISITOR(any_ball, PARTS_BALLS, true)
DEFINE_RAY_VISITOR(nearest_capsule, PARTS_CAPSULES, false)
DEFINE_RAY_VISITOR(any_capsule, PARTS_CAPSULES, true)
DEFINE_RAY_VISITOR(nearest_triangle, PARTS_TRIANGLES, false)
DEFINE_RAY_VISITOR(any_triangle, PARTS_TRIANGLES, true)
#undef DEFINE_RAY_VISITOR

// `meshes` is NULL, or gives each lane a mesh of its own in place of the search's.
OUTLINE void walk_strays(PartKind kind, PartSearch *search, Mask lanes, const Geometry *const *meshes) {
    Stream stream;
    Strays strays;
    stream_start(&stream, &search->rays, search->limit);
    FOR_EACH_LANE (lane, lanes)
        stream_add(&stream, lane, meshes ? &meshes[lane]->bvh : search->bvh,
                   meshes ? meshes[lane]->leaves.items : leaves_of(kind, search));
    store3(strays.origins, search->rays.origin);
    store3(strays.directions, search->rays.direction);
    memcpy(strays.parts, &search->part, sizeof strays.parts);
    strays.backs = mask_bits(search->backs);
    strays.search = search;
    if (kind == PARTS_BALLS && search->any_hit)
        walk_stream(&stream, false, 0, any_ball, &strays);
    else if (kind == PARTS_BALLS)
        walk_stream(&stream, true, 0, nearest_ball, &strays);
    else if (kind == PARTS_CAPSULES && search->any_hit)
        walk_stream(&stream, false, 0, any_capsule, &strays);
    else if (kind == PARTS_CAPSULES)
        walk_stream(&stream, true, 0, nearest_capsule, &strays);
    else if (search->any_hit)
        walk_stream(&stream, false, TRIANGLE_FLOATS, any_triangle, &strays);
    else
        walk_stream(&stream, true, TRIANGLE_FLOATS, nearest_triangle, &strays);
    search->limit = load(stream.limits);
    memcpy(&search->part, strays.parts, sizeof strays.parts);
    if (search->any_hit)
        search->part = vselect_int(lanes & negative(search->limit), splat_int(0), search->part);
}
