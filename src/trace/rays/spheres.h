// Keeps a shortlist of the world's `spheres` up to date.
#pragma once

#include "trace/accel/few.h"
#include "trace/world/shortlist.h"
#include "trace/world/world.h"

// A shortlist's radius, in leaves, and how that grows with distance.
#define SHORTLIST_RADIUS 0.2f
#define SHORTLIST_SPREAD 0.02f

INLINE bool shortlist_holds(const Shortlist *list, const Rays *rays, Mask active) {
    Vecs offset = minus(rays->origin, splat3(list->origin)), tilt = minus(rays->direction, splat3(list->direction));
    Floats ahead = dot(offset, splat3(list->direction));
    Vecs aside = along(offset, splat3(list->direction), -ahead);
    return !any(active & ~(less(dot(tilt, tilt), splat(list->spread * list->spread)) & positive(ahead) &
                           less(dot(aside, aside), splat(list->radius * list->radius))));
}

// Makes a list round the first of the rays, and says whether it serves them all.
OUTLINE bool renew_shortlist(Shortlist *list, const World *world, const Rays *rays, Mask active) {
    const Bvh *bvh = &world->sphere_bvh;
    int lead = lead_lane(active);
    list->radius = SHORTLIST_RADIUS * bvh->leaf_reach;
    list->spread = SHORTLIST_SPREAD;
    Bundle bundle = {.axis = {broadcast_lane3(rays->origin, lead), broadcast_lane3(rays->direction, lead)}};
    bundle.axis.origin = along(bundle.axis.origin, bundle.axis.direction, splat(-4 * list->radius));
    list->origin = first_lane3(bundle.axis.origin);
    list->direction = first_lane3(bundle.axis.direction);
    int32_t touched[FEW_PARTS + LANES];
    size_t count = SIZE_MAX;
    if (shortlist_holds(list, rays, active)) {
        // With room for rounding.
        bundle.radius = 1.001f * list->radius + 1e-6f * max_component(bundle.axis.origin);
        bundle.spread = splat(1.002f * list->spread + 1e-6f);
        count = list_touched_among_few(PARTS_BALLS, &(PartSearch){.bvh = bvh}, &bundle, FAR_AWAY, touched);
    }
    if (count > SHORTLIST_MAX) {
        list->spread = 0;
        return false;
    }
    list->count = (uint32_t)count;
    for (size_t k = 0; k < count; k++) {
        list->balls[k] = bvh_ball(bvh, (size_t)touched[k]);
        list->instances[k] = bvh->order.items[touched[k]];
    }
    return true;
}

// `list` may be NULL.
INLINE bool is_shortlisted(Shortlist *list, const World *world, Rays rays, Mask active) {
    if (!list || world->sphere_bvh.count > FEW_PARTS)
        return false;
    if (shortlist_holds(list, &rays, active))
        return true;
    Rays copy = rays; // so that the original can stay in registers
    return renew_shortlist(list, world, &copy, active);
}
