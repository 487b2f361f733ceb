// Rays to the environments that wait until they fill a packet. Most of a floor's pass far from anything, and a search
// among meshes takes about as long to start for a few rays as for all.
#pragma once

#include "trace/integrator/signal.h"
#include "trace/simd/queue.h"

enum { BACKLOG_ESTIMATES = SHARED_TILE * SHARED_TILE / LANES };

typedef struct {
    Rays rays;
    Vecs light; // its part in its estimate's mean
    Ints place; // that estimate's index times LANES, and its lane there
} WaitingRays;

// Each ray has already been counted as seen, and takes that back if it is blocked.
typedef struct Backlog {
    Vecs lost[BACKLOG_ESTIMATES];
    Estimate *estimates[BACKLOG_ESTIMATES];
    LaneQueue queue;
    int estimate_count;
    bool measures; // as in Draws
} Backlog;

// Where nothing fades, rays differ in nothing but what is kept of them.
INLINE bool rays_may_wait(const World *world) {
    return world->has_meshes && !world->has_fades;
}

INLINE void start_backlog(Backlog *backlog, bool measures) {
    backlog->queue.count = backlog->estimate_count = 0;
    backlog->measures = measures;
}

INLINE Mask may_be_blocked(const World *world, const Rays *rays) {
    Mask near = span_exists(root_span(&world->other_bvh, rays, splat(FAR_AWAY)));
    if (world->sphere_bvh.count)
        near |= span_exists(root_span(&world->sphere_bvh, rays, splat(FAR_AWAY)));
    for (size_t k = 0; k < world->planes.count; k++) {
        const Instance *plane = &world->instances.items[world->planes.items[k]];
        if (!(plane->flags & INSTANCE_NO_SHADOWS))
            near |= negative(height_over(plane, rays->origin) * dot(splat3(flat_normal(plane)), rays->direction));
    }
    return near;
}

OUTLINE void cast_waiting_rays(Backlog *backlog, const World *world) {
    WaitingRays waiting;
    Mask lanes = queue_pop(&backlog->queue, &waiting);
    Floats distance = splat(0);
    Floats dimming =
        1 - transmittance(world, NULL, waiting.rays, no_limit(lanes), NULL, backlog->measures ? &distance : NULL);
    Vecs lost = scaled(waiting.light, dimming);
    FOR_EACH_LANE (k, lanes & positive(dimming)) {
        unsigned index = (unsigned)waiting.place[k] / LANES, lane = (unsigned)waiting.place[k] % LANES;
        add_to_lane(&backlog->lost[index], lane, &lost, k);
        if (backlog->measures) {
            backlog->estimates[index]->blocked[lane] += 1;
            backlog->estimates[index]->nearness[lane] += 1 / (distance[k] + 1e-20f);
        }
    }
}

// An estimate's rays must all come before the next one's.
OUTLINE void add_to_backlog(Backlog *backlog, const World *world, const Rays *rays, Vecs light, Mask lanes,
                            Estimate *estimate) {
    lanes &= may_be_blocked(world, rays);
    if (!any(lanes))
        return;
    if (!backlog->estimate_count || backlog->estimates[backlog->estimate_count - 1] != estimate) {
        backlog->lost[backlog->estimate_count] = zero3();
        backlog->estimates[backlog->estimate_count++] = estimate;
    }
    WaitingRays waiting = {*rays, light, to_ints(lane_numbers()) + (backlog->estimate_count - 1) * LANES};
    queue_push(&backlog->queue, &waiting, lanes);
    if (backlog->queue.count >= LANES)
        cast_waiting_rays(backlog, world);
}

// After this the estimates are whole.
OUTLINE void clear_backlog(Backlog *backlog, const World *world) {
    if (backlog->queue.count)
        cast_waiting_rays(backlog, world);
    for (int k = 0; k < backlog->estimate_count; k++) {
        Floats *seen = backlog->estimates[k]->values;
        Vecs lost = backlog->lost[k];
        add_color(seen, (Vecs){-vmin(lost.x, seen[0]), -vmin(lost.y, seen[1]), -vmin(lost.z, seen[2])});
    }
}
