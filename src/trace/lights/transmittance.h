// How much of a shadow ray gets through.
#pragma once

#include "trace/materials/bsdf.h"

enum { TRANSLUCENT_LAYERS_MAX = 1024 };

// Shadow rays stop just short, so that a light may lie on a wall.
#define SHORT_OF_LIGHT 0.9999f

static const RayFilter ALL_BUT_CROWD = {.skipped = INSTANCE_CROWD};
static const RayFilter OPAQUE_CASTERS = {.skipped = INSTANCE_TRANSLUCENT | INSTANCE_NO_SHADOWS};
static const RayFilter OPAQUE_BUT_CROWD = {.skipped = INSTANCE_TRANSLUCENT | INSTANCE_NO_SHADOWS | INSTANCE_CROWD};

// What a path has settled about the objects that fade: it is either in the picture with one, or in that without it.
typedef struct {
    RayFilter filter;   // lists the absent
    Ints present;       // the group that it last took to be there
    bool without_crowd; // the crowd casts no shade on it, since that is worked out without rays
} Fades;

// Nothing is settled yet. Unlike an initialiser, this leaves the long list alone.
INLINE void start_fades(Fades *fades, bool without_crowd) {
    fades->filter.skipped = fades->filter.needed = 0;
    fades->filter.absent_count = 0;
    fades->present = splat_int(0);
    fades->without_crowd = without_crowd;
}

INLINE void make_absent(RayFilter *filter, Ints groups) {
    filter->absent[filter->absent_count++ % ABSENT_MAX] = groups;
}

// Of what was hit: the lanes where it fades and that is not yet settled, and there its opacity and group.
typedef struct {
    Mask fading, shadow_only;
    Floats opacity;
    Ints group;
} Presence;

OUTLINE Presence presence_of(const World *world, Hits hits, Ints present) {
    Presence presence = {no_lanes(), no_lanes(), splat(1), splat_int(0)};
    for (Mask left = did_hit(hits); any(left);) {
        int index = first_of(hits.instance, left);
        const Instance *instance = &world->instances.items[index];
        Mask lanes = equal(hits.instance, splat_int(index));
        left &= ~lanes;
        if (instance->flags & INSTANCE_SHADOW_ONLY)
            presence.shadow_only |= lanes;
        if (!instance->group)
            continue;
        lanes &= ~equal(present, splat_int(instance->group));
        presence.fading |= lanes;
        presence.opacity = vselect(lanes, splat(instance->opacity), presence.opacity);
        presence.group = vselect_int(lanes, splat_int(instance->group), presence.group);
    }
    return presence;
}

OUTLINE void find_geometry(const World *world, const Rays *rays, const Hits *hits, Surface *surface) {
    surface_at(world, &(RayCones){.rays = *rays}, *hits, SURFACE_GEOMETRY, surface);
}

// Each surface on the way dims the ray; an opaque object that fades does so only once.
OUTLINE Floats through_translucent(const World *world, const Fades *fades, Rays rays, Floats limit, Floats *distance) {
    RayFilter filter = {INSTANCE_NO_SHADOWS, INSTANCE_TRANSLUCENT, fades ? fades->filter.absent_count : 0, {{0}}};
    if (filter.absent_count)
        memcpy(filter.absent, fades->filter.absent, sizeof filter.absent);
    Floats passed = only(positive(limit), splat(1));
    for (int layer = 0; layer < TRANSLUCENT_LAYERS_MAX && any(positive(limit)); layer++) {
        Hits hits = nearest_hits(world, rays, limit, &filter);
        if (!any(did_hit(hits)))
            break;
        if (distance && !layer)
            *distance = vselect(did_hit(hits), hits.distance, *distance);
        Surface surface;
        find_geometry(world, &rays, &hits, &surface);
        Floats through = world->fancy ? surface_transmittance(&surface, rays.direction) : splat(0);
        if (world->has_fades) {
            Presence presence = presence_of(world, hits, fades ? fades->present : splat_int(0));
            Mask gone = presence.fading & ~positive(through);
            through = mix(splat(1), through, presence.opacity);
            if (any(gone))
                make_absent(&filter, vselect_int(gone, presence.group, splat_int(0)));
        }
        passed *= vselect(surface.hit, through, splat(1));
        rays.origin = just_beyond(&surface);
        limit = limit_for(surface.hit & less(splat(1e-5f), passed), limit - hits.distance);
    }
    return passed;
}

// 0 in lanes that take no part. `fades` and `shortlist` may be NULL. So may `distance`, which costs more; it gets how
// far off the ray was first dimmed.
OUTLINE Floats transmittance(const World *world, const Fades *fades, Rays rays, Floats limit, Shortlist *shortlist,
                             Floats *distance) {
    const RayFilter *filter =
        fades && fades->without_crowd ? &OPAQUE_BUT_CROWD : (world->flags || distance ? &OPAQUE_CASTERS : NULL);
    Mask open;
    if (distance) {
        Hits hits = nearest_hits(world, rays, limit, filter);
        open = ~negative(limit) & ~did_hit(hits);
        *distance = hits.distance;
    } else {
        open = unblocked(world, rays, limit, filter, shortlist, false);
    }
    if (world->flags & INSTANCE_TRANSLUCENT && any(open))
        return through_translucent(world, fades, rays, limit_for(open, limit), distance);
    return only(open, splat(1));
}
