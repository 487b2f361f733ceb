// Every stretch that parallel rays spend inside the instances, for measuring them.
#pragma once

#include "trace/rays/intersect.h"
#include "trace/rays/interval_query.h"

enum { CROSSINGS_MAX = 4096 };

typedef struct {
    Rays rays, local; // the second are in the space of `instance`, the one in hand
    Floats stretch;
    Mask active;
    const World *world;
    IntervalQuery *query;
    Report *report;
    uint32_t first_ray, instance;
    bool failed;
} IntervalSearch;

OUTLINE void note_intervals(IntervalSearch *search, Span span, Mask lanes) {
    FOR_EACH_LANE (lane, lanes & search->active & less(span.from, span.to)) {
        Interval interval = {search->first_ray + lane, span.from[lane], span.to[lane],
                             search->instance == search->query->instance};
        search->failed = search->failed || !list_push(&search->query->intervals, interval, search->report);
    }
}

INLINE void note_local_intervals(IntervalSearch *search, Span span) {
    note_intervals(search, (Span){span.from / search->stretch, span.to / search->stretch}, search->active);
}

INLINE void intervals_of_balls(void *context, uint32_t first, uint32_t end) {
    IntervalSearch *search = context;
    const Geometry *geometry = search->world->instances.items[search->instance].geometry;
    for (uint32_t k = first; k < end; k++)
        note_local_intervals(search, ball_span(search->local, bvh_ball(&geometry->bvh, k)));
}

// A ray is inside from each odd crossing to the next, whichever way a mesh's triangles face.
INLINE void intervals_by_crossings(IntervalSearch *search, const Instance *instance) {
    // Starting outside the instance, wherever the rays themselves start.
    Floats reached = search->rays.origin.z - (instance->bound.z + 1.01f * instance->bound.radius), entry = reached;
    Mask going = search->active;
    for (int crossing = 0; crossing < CROSSINGS_MAX; crossing++) {
        Rays rays = {along(search->rays.origin, search->rays.direction, reached), search->rays.direction};
        Ints part;
        Floats distance = instance_distance(instance, &rays, no_limit(going), false, &part);
        going &= positive(distance);
        if (!any(going))
            return;
        if (crossing % 2)
            note_intervals(search, (Span){entry, reached + distance}, going);
        entry = reached + distance;
        reached = entry + 16 * instance->ray_offset;
    }
}

OUTLINE void intervals_of_instance(IntervalSearch *search, uint32_t index) {
    const Instance *instance = &search->world->instances.items[index];
    if (index > search->query->instance || !instance_has_volume(instance))
        return;
    search->instance = index;
    search->local = rays_into(instance, &search->rays, &search->stretch);
    Floats limit = no_limit(search->active);
    if (instance->kind == PRIMITIVE_BALLS)
        walk_as_packet(&instance->geometry->bvh, &search->local, &limit, intervals_of_balls, search);
    else if (!SHAPE_METHODS[instance->kind]->span)
        intervals_by_crossings(search, instance);
    else
        note_local_intervals(search, SHAPE_METHODS[instance->kind]->span(&search->local));
}

INLINE void intervals_of_spheres(void *context, uint32_t first, uint32_t end) {
    IntervalSearch *search = context;
    for (uint32_t k = first; k < end; k++)
        intervals_of_instance(search, search->world->sphere_bvh.order.items[k]);
}

INLINE void intervals_of_others(void *context, uint32_t first, uint32_t end) {
    IntervalSearch *search = context;
    for (uint32_t k = first; k < end; k++)
        intervals_of_instance(search, search->world->other_bvh.order.items[k]);
}

static bool find_intervals(const World *world, IntervalQuery *query, Report *report) {
    IntervalSearch search = {.world = world, .query = query, .report = report};
    float depth = 2.1f * world->instances.items[query->instance].bound.radius;
    for (uint32_t first = 0; first < query->count && !search.failed; first += LANES) {
        search.first_ray = first;
        search.active = first_lanes((int)(query->count - first));
        search.rays =
            (Rays){{load(query->x + first), load(query->y + first), splat(query->z)}, splat3((Float3){0, 0, -1})};
        Floats limit = limit_for(search.active, splat(depth));
        if (world->sphere_bvh.count)
            walk_as_packet(&world->sphere_bvh, &search.rays, &limit, intervals_of_spheres, &search);
        if (world->other_bvh.count)
            walk_as_packet(&world->other_bvh, &search.rays, &limit, intervals_of_others, &search);
    }
    return !search.failed;
}
