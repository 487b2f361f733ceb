// Finds what a packet of rays hits.
#pragma once

#include "trace/shapes/shapes.h"

enum { NO_INSTANCE = -1 };

typedef struct {
    Floats distance;
    Ints instance;
    Ints part; // the ball, capsule or triangle, as the instance's leaves count them
} Hits;

enum { ABSENT_MAX = 8 };

// Which instances rays meet. Where one may be given, NULL means all.
typedef struct {
    unsigned skipped, needed; // instances' flags: they must have none of the first, and all of the second
    int absent_count;
    Ints absent[ABSENT_MAX]; // for each lane, groups that have faded out of its way; 0 for none
} RayFilter;

INLINE bool filter_admits(const RayFilter *filter, const Instance *instance) {
    return !filter || (!(instance->flags & filter->skipped) && (instance->flags & filter->needed) == filter->needed);
}

INLINE Mask lanes_without(const RayFilter *filter, const Instance *instance) {
    Mask absent = no_lanes();
    for (int k = 0; filter && instance->group && k < filter->absent_count && k < ABSENT_MAX; k++)
        absent |= equal(filter->absent[k], splat_int(instance->group));
    return absent;
}

// A search for the nearest hit, or for any. In the second kind a lane's limit turns negative once it is blocked, and
// `hits` tells nothing more.
typedef struct {
    const World *world;
    const Rays *rays;
    const RayFilter *filter;
    Hits *hits; // the distance is the limit so far
    bool any_hit;
} Search;

INLINE void offer_instance(Hits *hits, Floats distance, uint32_t instance, Ints part, bool any_hit) {
    Mask nearer = positive(distance) & less(distance, hits->distance);
    hits->distance = vselect(nearer, any_hit ? splat(-1) : distance, hits->distance);
    if (any_hit)
        return;
    hits->instance = vselect_int(nearer, splat_int((int32_t)instance), hits->instance);
    hits->part = vselect_int(nearer, part, hits->part);
}

// An instance is first met as its bounding sphere, with room for rounding.
INLINE void try_instance(const World *world, uint32_t index, const Rays *rays, const RayFilter *filter, Hits *hits,
                         bool any_hit) {
    const Instance *instance = &world->instances.items[index];
    if (!filter_admits(filter, instance))
        return;
    Ball bound = {instance->bound.x, instance->bound.y, instance->bound.z,
                  instance->bound.radius * 1.001f + instance->ray_offset};
    Approach approach = ball_approach(*rays, bound);
    Mask near =
        meets_ahead(approach) & positive(hits->distance) & less(approach.distance - bound.radius, hits->distance);
    near &= ~lanes_without(filter, instance);
    if (!any(near))
        return;
    Ints part = splat_int(0);
    Floats distance = instance->kind == PRIMITIVE_ROUND_SPHERE
                          ? first_crossing(ball_approach(*rays, instance->bound))
                          : instance_distance(instance, rays, vselect(near, hits->distance, splat(-1)), any_hit, &part);
    offer_instance(hits, only(near, distance), index, part, any_hit);
}

INLINE void try_instances(void *context, uint32_t first, uint32_t end) {
    Search *search = context;
    for (uint32_t k = first; k < end; k++)
        try_instance(search->world, search->world->other_bvh.order.items[k], search->rays, search->filter, search->hits,
                     search->any_hit);
}

OUTLINE void walk_instances(Search *search) {
    const Bvh *bvh = &search->world->other_bvh;
    if (bvh->count <= HANDFUL)
        try_instances(search, 0, (uint32_t)bvh->count);
    else
        walk_as_packet(bvh, search->rays, &search->hits->distance, try_instances, search);
}

INLINE void try_spheres(const World *world, Rays rays, Hits *hits, bool any_hit, bool simple) {
    const Bvh *bvh = &world->sphere_bvh;
    if (simple || bvh->count <= HANDFUL) {
        for (uint32_t k = 0; k < bvh->count; k++) {
            Approach approach = ball_approach(rays, world->sphere_balls.items[k]);
            if (any(meets_ahead(approach)))
                offer_instance(hits, first_crossing(approach), world->spheres.items[k], splat_int(0), any_hit);
        }
        return;
    }
    PartSearch search = {rays, hits->distance, splat_int(-1), bvh, NULL, NULL, any_hit};
    walk_balls(&search);
    hits->distance = search.limit;
    if (any_hit)
        return;
    Ints instances = hits->instance;
    FOR_EACH_LANE (lane, ~equal(search.part, splat_int(-1)))
        instances[lane] = (int32_t)bvh->order.items[search.part[lane]];
    hits->instance = instances;
}

// `simple`, here and elsewhere, is a constant that says the world is known to be so.
INLINE Hits search_world(const World *world, Rays rays, Floats limit, const RayFilter *filter, bool any_hit,
                         bool simple) {
    Hits hits = {limit, splat_int(NO_INSTANCE), splat_int(0)};
    for (size_t k = 0; k < world->planes.count; k++) {
        uint32_t index = world->planes.items[k];
        const Instance *instance = &world->instances.items[index];
        Floats height = height_over(instance, rays.origin),
               descent = -dot(splat3(flat_normal(instance)), rays.direction);
        if (any(positive(times_sign(descent, height))) && filter_admits(filter, instance))
            offer_instance(&hits, only(~lanes_without(filter, instance), height / descent), index, splat_int(0),
                           any_hit);
    }
    if (!filter || !filter->needed)
        try_spheres(world, rays, &hits, any_hit, simple);
    if (simple || !world->other_bvh.count)
        return hits;
    // Copies, so that the originals can stay in registers.
    Rays own_rays = rays;
    Hits own_hits = hits;
    walk_instances(&(Search){world, &own_rays, filter, &own_hits, any_hit});
    return own_hits;
}

// Lanes that take no part have a negative limit, here and below.
INLINE Hits nearest_hits(const World *world, Rays rays, Floats limit, const RayFilter *filter) {
    return search_world(world, rays, limit, filter, false, false);
}

INLINE Mask unblocked(const World *world, Rays rays, Floats limit, const RayFilter *filter, bool simple) {
    return ~negative(search_world(world, rays, limit, filter, true, simple).distance);
}

INLINE Floats limit_for(Mask active, Floats limit) {
    return vselect(active, limit, splat(-1));
}

// Far enough for any scene, and near enough that a hit's squares stay finite.
INLINE Floats no_limit(Mask active) {
    return limit_for(active, splat(1e18f));
}

INLINE Mask did_hit(Hits hits) {
    return ~equal(hits.instance, splat_int(NO_INSTANCE));
}
