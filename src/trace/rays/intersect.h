// Finds what a packet of rays hits.
#pragma once

#include "trace/rays/instances.h"
#include "trace/rays/spheres.h"

INLINE void try_spheres(const World *world, Rays rays, Hits *hits, Shortlist *shortlist, bool any_hit, bool simple) {
    const Bvh *bvh = &world->sphere_bvh;
    bool few = simple ? __builtin_expect(bvh->count <= HANDFUL, 1) : bvh->count <= HANDFUL;
    if (few || is_shortlisted(shortlist, world, rays, positive(hits->distance))) {
        const Ball *balls = few ? world->sphere_balls.items : shortlist->balls;
        const uint32_t *instances = few ? world->spheres.items : shortlist->instances;
        for (size_t k = 0, count = few ? bvh->count : shortlist->count; k < count; k++) {
            Approach approach = ball_approach(rays, balls[k]);
            if (any(meets_ahead(approach)))
                offer_instance(hits, first_crossing(approach), instances[k], hits->part, any_hit);
        }
        return;
    }
    PartSearch search = {rays, hits->distance, splat_int(-1), .bvh = bvh, .any_hit = any_hit};
    walk_balls(&search);
    hits->distance = search.limit;
    if (any_hit)
        return;
    Mask hit = ~equal(search.part, splat_int(-1));
    if (any(hit))
        hits->instance = vselect_int(hit, (Ints)gather(bvh->order.items, search.part, hit), hits->instance);
}

// `simple`, here and elsewhere, is a constant that says the world is known to be so. Searches take it only as a hint.
INLINE Hits search_planes_and_spheres(const World *world, Rays rays, Floats limit, const RayFilter *filter,
                                      Shortlist *shortlist, bool any_hit, bool simple) {
    Hits hits = {limit, splat_int(NO_INSTANCE), splat_int(NO_PART)};
    for (size_t k = 0; k < world->planes.count; k++) {
        uint32_t index = world->planes.items[k];
        const Instance *instance = &world->instances.items[index];
        Floats height = height_over(instance, rays.origin),
               descent = -dot(splat3(flat_normal(instance)), rays.direction);
        if (any(positive(times_sign(descent, height))) && filter_admits(filter, instance))
            offer_instance(&hits, only(~lanes_without(filter, instance), height / descent), index, hits.part, any_hit);
    }
    if (!filter || !filter->needed)
        try_spheres(world, rays, &hits, shortlist, any_hit, simple);
    return hits;
}

INLINE Hits search_world(const World *world, Rays rays, Floats limit, const RayFilter *filter, Shortlist *shortlist,
                         bool any_hit, bool simple) {
    Hits hits = search_planes_and_spheres(world, rays, limit, filter, shortlist, any_hit, simple);
    // Rays that come near none of a few instances make no call.
    size_t first = 0, others = world->others.count;
    while (others <= HANDFUL && first < others &&
           !any(lanes_near(&world->instances.items[world->others.items[first]], &rays, filter, hits.distance)))
        first++;
    if (simple ? __builtin_expect(first == others, 1) : first == others)
        return hits;
    // Copies, so that the originals can stay in registers.
    Rays own_rays = rays;
    Hits own_hits = hits;
    walk_instances(&(Search){world, &own_rays, filter, &own_hits, any_hit}, first);
    return own_hits;
}

// Lanes that take no part have a negative limit, here and below.
OUTLINE Hits nearest_hits(const World *world, Rays rays, Floats limit, const RayFilter *filter) {
    return search_world(world, rays, limit, filter, NULL, false, false);
}

INLINE Mask unblocked(const World *world, Rays rays, Floats limit, const RayFilter *filter, Shortlist *shortlist,
                      bool simple) {
    return ~negative(search_world(world, rays, limit, filter, shortlist, true, simple).distance);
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

// Whether anything was hit that is not among the world's `spheres` and `planes`.
INLINE bool hit_others(Hits hits) {
    return any(~equal(hits.part, splat_int(NO_PART)));
}
