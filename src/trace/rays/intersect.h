// Finds what a packet of rays hits.
#pragma once

#include "trace/rays/spheres.h"
#include "trace/shapes/shapes.h"

enum { NO_INSTANCE = -1, NO_PART = -1 };

typedef struct {
    Floats distance;
    Ints instance;
    Ints part; // the ball, capsule or triangle, as the instance's leaves count them; NO_PART for `spheres` and `planes`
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

// Shadow rays, which are those that pass over what casts no shadow or stop at any hit, meet both sides of everything.
INLINE bool meets_backs(const RayFilter *filter, const Instance *instance, bool any_hit) {
    return !instance->one_sided || any_hit || (filter && filter->skipped & INSTANCE_NO_SHADOWS);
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

INLINE void offer_instances(Hits *hits, Floats distance, Ints instance, Ints part, bool any_hit) {
    Mask nearer = positive(distance) & less(distance, hits->distance);
    hits->distance = vselect(nearer, any_hit ? splat(-1) : distance, hits->distance);
    if (any_hit)
        return;
    hits->instance = vselect_int(nearer, instance, hits->instance);
    hits->part = vselect_int(nearer, part, hits->part);
}

INLINE void offer_instance(Hits *hits, Floats distance, uint32_t instance, Ints part, bool any_hit) {
    offer_instances(hits, distance, splat_int((int32_t)instance), part, any_hit);
}

// The rays that meet an instance's bounding sphere, with room for rounding.
INLINE Mask lanes_near(const Instance *instance, const Rays *rays, const RayFilter *filter, Floats limit) {
    if (!filter_admits(filter, instance))
        return no_lanes();
    Ball bound = {instance->bound.x, instance->bound.y, instance->bound.z,
                  instance->bound.radius * 1.001f + instance->ray_offset};
    Approach approach = ball_approach(*rays, bound);
    return meets_ahead(approach) & positive(limit) & less(approach.distance - bound.radius, limit) &
           ~lanes_without(filter, instance);
}

OUTLINE Floats distance_to_fronts(const Instance *mesh, const Rays *rays, Floats limit, Ints *part) {
    Floats stretch;
    PartSearch search = search_within(mesh, rays, limit, false, &stretch);
    search.backs = no_lanes();
    walk_triangles(&search);
    *part = search.part;
    return distance_found(&search, limit, stretch);
}

INLINE void try_instance_with(const World *world, uint32_t index, const Rays *rays, Mask lanes, const RayFilter *filter,
                              Hits *hits, bool any_hit) {
    const Instance *instance = &world->instances.items[index];
    Mask near = lanes & lanes_near(instance, rays, filter, hits->distance);
    if (!any(near))
        return;
    Ints part = splat_int(0);
    Floats limit = vselect(near, hits->distance, splat(-1)), distance;
    if (instance->kind == PRIMITIVE_ROUND_SPHERE)
        distance = first_crossing(ball_approach(*rays, instance->bound));
    else if (meets_backs(filter, instance, any_hit))
        distance = instance_distance(instance, rays, limit, any_hit, &part);
    else
        distance = distance_to_fronts(instance, rays, limit, &part);
    offer_instance(hits, only(near, distance), index, part, any_hit);
}

INLINE void try_instance(const World *world, uint32_t index, const Rays *rays, const RayFilter *filter, Hits *hits,
                         bool any_hit) {
    try_instance_with(world, index, rays, ~no_lanes(), filter, hits, any_hit);
}

// A leaf holds one instance, and the bundle is given one leaf at a time.
INLINE bool try_leaf_instance(void *context, const Bundle *bundle, UNUSED float limit, const BvhLink *leaf,
                              UNUSED unsigned chosen) {
    Search *search = context;
    try_instance_with(search->world, search->world->other_bvh.order.items[leaf_first(*leaf)], search->rays,
                      bundle->lanes, search->filter, search->hits, search->any_hit);
    return true;
}

// Each lane has an instance of its own to try. Those with meshes go through them side by side.
INLINE void try_own_instances(const Search *search, Ints indices, Mask left) {
    const Geometry *meshes[LANES];
    PartSearch within = {*search->rays, .part = splat_int(-1), .any_hit = search->any_hit};
    Floats limit = search->hits->distance, stretch = splat(1);
    Mask in_meshes = no_lanes();
    while (any(left)) {
        int index = indices[first_lane(left)];
        const Instance *instance = &search->world->instances.items[index];
        Mask lanes = left & equal(indices, splat_int(index));
        left &= ~lanes;
        if (instance->kind != PRIMITIVE_MESH) {
            try_instance_with(search->world, index, search->rays, lanes, search->filter, search->hits, search->any_hit);
            continue;
        }
        Floats own_stretch;
        Rays local = rays_into(instance, search->rays, &own_stretch);
        within.rays = (Rays){vselect3(lanes, local.origin, within.rays.origin),
                             vselect3(lanes, local.direction, within.rays.direction)};
        within.backs |= lanes & all_lanes_if(meets_backs(search->filter, instance, search->any_hit));
        stretch = vselect(lanes, own_stretch, stretch);
        in_meshes |= lanes & lanes_near(instance, search->rays, search->filter, limit);
        FOR_EACH_LANE (lane, lanes)
            meshes[lane] = instance->geometry;
    }
    if (!any(in_meshes))
        return;
    within.limit = vmin(limit * stretch, splat(FAR_AWAY));
    walk_strays(PARTS_TRIANGLES, &within, in_meshes, meshes);
    offer_instances(search->hits, distance_found(&within, limit, stretch), indices, within.part, search->any_hit);
}

OUTLINE void walk_instances_as_strays(const Search *search, Mask lanes) {
    const Bvh *bvh = &search->world->other_bvh;
    Stream stream;
    stream_start(&stream, search->rays, search->hits->distance);
    FOR_EACH_LANE (lane, lanes)
        stream_add(&stream, lane, bvh, NULL);
    for (unsigned tried = 0; stream_advance(&stream, tried, search->hits->distance); tried = stream.at_leaf) {
        Ints indices = splat_int(NO_INSTANCE);
        for (unsigned left = stream.at_leaf; left; left &= left - 1)
            indices[__builtin_ctz(left)] = (int32_t)bvh->order.items[leaf_first(stream.links[__builtin_ctz(left)])];
        try_own_instances(search, indices, ~equal(indices, splat_int(NO_INSTANCE)));
    }
}

OUTLINE Mask walk_instances_in_bundles(Search *search) {
    return walk_in_bundles(&search->world->other_bvh, search->rays, &search->hits->distance, 2, true, try_leaf_instance,
                           search);
}

// None before the `first` of the world's others is near the rays.
OUTLINE void walk_instances(Search *search, size_t first) {
    const World *world = search->world;
    Mask left = world->others.count > HANDFUL ? walk_instances_in_bundles(search) : ~no_lanes();
    if (!quicker_in_turn(2 * world->others.count, left) && any(left))
        walk_instances_as_strays(search, left);
    else if (any(left))
        for (size_t k = first; k < world->others.count; k++)
            try_instance_with(world, world->others.items[k], search->rays, left, search->filter, search->hits,
                              search->any_hit);
}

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
INLINE Hits search_world(const World *world, Rays rays, Floats limit, const RayFilter *filter, Shortlist *shortlist,
                         bool any_hit, bool simple) {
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
