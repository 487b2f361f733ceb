// What a packet of rays has hit so far, and how it tries one more instance.
#pragma once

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
