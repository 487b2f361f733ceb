// Follows a path from surface to surface, and sums the light that comes back along it.
#pragma once

#include "trace/integrator/direct.h"

// Objects that fade or have holes spend no depth, so these bound how many a path may pass.
enum { LEGS_MAX = 1 << 15, NESTED_LEGS_MAX = 128 };

// Below this weight, a path that has scattered goes on only now and then (Russian roulette).
#define ROULETTE_WEIGHT 0.25f

// Where a pinhole camera would see the point, in the G-buffer's samples.
INLINE Uvs place_on_gbuffer(const Picture *picture, Vecs point) {
    const Optics *optics = &picture->shared_view.optics;
    const Image *image = picture->image;
    if (picture->shared_view.moved)
        point = transform_point(&picture->shared_view.from_world, point);
    float first = shared_origin(picture->shared), step = (float)picture->shared->step;
    Floats scale = (float)image->height / (2 * step) / (optics->spot - optics->slope * point.z);
    return (Uvs){point.x * scale + (((float)(image->width - 1) / 2 - first) / step + 1e-3f),
                 (((float)(image->height - 1) / 2 - first) / step + 1e-3f) - point.y * scale};
}

// A path's later hits are in the deeper layers, under its first.
INLINE void find_shared_light(const Packet *packet, Path *path, const Surface *surface, Ints instance, Taps *taps) {
    const Picture *picture = packet->picture;
    taps->found = no_lanes();
    if (!picture->shared || path->scattered || path->legs >= picture->shared->layer_count || !any(surface->hit))
        return;
    SharedQuery query = {
        .id = surface_id(path, instance), .point = surface->point, .normal = surface->smooth, .width = surface->width};
    if (picture->shared_view.moved) {
        query.point = transform_point(&picture->shared_view.from_world, query.point);
        query.normal = vnormalize(transform_vector(&picture->shared_view.from_world, query.normal));
    }
    if (!path->legs)
        path->shared_place = place_on_gbuffer(picture, surface->point);
    query.place = path->shared_place;
    int first = first_of(instance, surface->hit);
    query.flat = !path->legs && !any(surface->hit & ~equal(instance, splat_int(first))) &&
                 is_flat_instance(&packet->world->instances.items[first]);
    // Among meshes, the few rays of a rim that no sample falls on would cost as much as a full packet's.
    query.any_part = packet->world->has_meshes && !path->legs ? positive(surface->curvature) : no_lanes();
    query.nearby = surface->width * (float)(4 * picture->shared->step);
    if (any(query.any_part))
        query.nearby = vselect(query.any_part, 2 * query.nearby / vsqrt(packet->share), query.nearby);
    find_taps(taps, picture->shared, path->legs, &query, surface->hit);
}

OUTLINE void play_roulette(const Packet *packet, Path *path) {
    Floats chance = vmin(max_component(path->weight) * (1 / ROULETTE_WEIGHT), splat(1));
    SobolPoint point = sobol_point(path_number(packet, path), path_dimension(path, DIMENSION_ROULETTE));
    path->active &= less(sobol_nth(point, 0).u, chance);
    path->weight = scaled(path->weight, 1 / (chance + 1e-20f));
}

OUTLINE Vecs refracted_light(const Site *site) {
    Path path = *site->path;
    turn_into_refracted_ray(site->packet->world, &path, site->surface, site->bsdf, site->instance);
    if (path.scattered)
        play_roulette(site->packet, &path);
    site->packet->thread->rays[RAYS_REFRACTED] += count_lanes(path.active);
    return any(path.active) ? follow(site->packet, &path, NULL) : zero3();
}

// Adds the surface's light, times the path's weight, to `sum`, and turns the path into its mirror ray. Says whether
// that is worth following.
INLINE bool shade_surface(Packet *packet, Path *path, Surface *surface, Ints instance, Vecs *sum, bool simple) {
    const World *world = packet->world;
    Bsdf bsdf;
    Taps taps;
    make_bsdf(world, surface, path->cones.rays.direction, &bsdf, simple);
    if (!simple)
        find_shared_light(packet, path, surface, instance, &taps);
    Site site = {packet, path, surface, &bsdf, instance};
    bool last = path->depth >= world->depth || --packet->rays_left <= 0;
    Scatter scatter = scatter_all_light(&site, simple ? NULL : &taps, simple);
    if (!simple && world->has_patterns) {
        Vecs detail = times(times(scatter.tinted, surface->detail), path->weight);
        packet->detail = plus(packet->detail, only3(path->sharp & surface->hit, scaled(detail, bsdf.undimmed)));
    }
    Vecs radiance = scaled(plus(times(scatter.tinted, surface->color), scatter.highlights), bsdf.undimmed);
    if (!simple && world->fancy) {
        radiance = plus(radiance, color_at(surface->terms + TERM_EMISSION));
        if (!last && any(bsdf.transmits))
            *sum = plus(*sum, refracted_light(&site));
        // A polished physical surface that may cast no more rays still shows the surroundings.
        Mask polished = last ? bsdf.physical & ~bsdf.glossy : no_lanes();
        if (any(polished))
            radiance = plus(
                radiance,
                only3(polished, times(bsdf.mirror,
                                      surroundings_blurred(world, bsdf.lobe_direction,
                                                           roughness_of_cone(path->cones.spread +
                                                                             2 * surface->curvature * surface->width),
                                                           polished))));
    }
    *sum = plus(*sum, only3(surface->hit, times(path->weight, radiance)));
    if (simple ? world->fancy : !path->scattered)
        packet->found = vmax(packet->found, vmin(vmin(sum->x, sum->y), sum->z));
    if (last || !any(surface->hit & positive(max_component(bsdf.mirror))))
        return false;
    turn_into_mirror_ray(world, path, surface, &bsdf, instance, simple);
    if (!simple && path->scattered)
        play_roulette(packet, path);
    else if (!simple && path->depth > 1)
        path->active &= less(masked_light(packet), max_component(path->weight));
    packet->thread->rays[RAYS_MIRROR] += count_lanes(path->active);
    return any(path->active);
}

OUTLINE bool shade_any_surface(Packet *packet, Path *path, Surface *surface, Ints instance, Vecs *sum) {
    return shade_surface(packet, path, surface, instance, sum, false);
}

// Makes those lanes plain matte white.
INLINE void whiten(const World *world, Surface *surface, Mask lanes) {
    surface->color = vselect3(lanes, grey(splat(1)), surface->color);
    for (int term = 0; term < TERM_COUNT; term++)
        if (is_plain_term(term) || world->fancy)
            surface->terms[term] = vselect(lanes, splat(world->matte_white.terms[term]), surface->terms[term]);
}

// The part of its light that the shade on a shadow-only surface leaves.
OUTLINE Vecs caught_shade(Packet *packet, const Path *from, const Surface *whole, Ints instance, Mask lanes) {
    const World *world = packet->world;
    Path path = *from;
    Surface surface = *whole;
    surface.hit = lanes;
    whiten(world, &surface, lanes);
    path.catches_shade = true;
    path.bounces = world->indirect; // other surfaces' light is not shade
    Bsdf bsdf;
    Taps taps;
    make_bsdf(world, &surface, path.cones.rays.direction, &bsdf, true);
    find_shared_light(packet, &path, &surface, instance, &taps);
    Vecs lit = scatter_all_light(&(Site){packet, &path, &surface, &bsdf, instance}, &taps, false).tinted;
    Vecs all = unshaded_light(world, &surface);
    if (world->sky.kind == BACKGROUND_TRANSPARENT)
        return grey(ratio_of(luminance(lit), luminance(all)));
    return (Vecs){ratio_of(lit.x, all.x), ratio_of(lit.y, all.y), ratio_of(lit.z, all.z)};
}

// How much of a surface is there, where that is not simply all of it.
typedef struct {
    Presence presence;
    Floats alpha;
    Mask holed;
} Coverage;

INLINE bool is_partly_there(const World *world, const Path *path, const Surface *surface, Hits hits,
                            Coverage *coverage) {
    coverage->presence = (Presence){no_lanes(), no_lanes(), splat(1), splat_int(0)};
    if (world->has_fades || world->flags & INSTANCE_SHADOW_ONLY)
        coverage->presence = presence_of(world, hits, path->fades.present);
    coverage->alpha = only(~coverage->presence.shadow_only, world->fancy ? surface->terms[TERM_ALPHA] : splat(1));
    coverage->holed = surface->hit & less(coverage->alpha, splat(1));
    return any(coverage->presence.fading | coverage->holed);
}

INLINE void settle_as_present(Path *path, const Presence *presence) {
    path->weight = scaled(path->weight, presence->opacity);
    path->fades.present = vselect_int(presence->fading, presence->group, path->fades.present);
}

INLINE void settle_as_absent(const World *world, Path *path, const Surface *surface, Ints instance,
                             const Presence *presence) {
    make_absent(&path->fades.filter, presence->group);
    turn_into_passing_ray(world, path, surface, instance, grey(1 - presence->opacity), BRANCH_FADED);
}

// Splits the path three ways: it meets the surface, goes through a hole in it, or is in the picture without the
// object. One of the last two is left in `path`, so that any number of layers needs no deeper stack.
OUTLINE bool shade_partly(Packet *packet, Path *path, const Surface *surface, Ints instance, const Coverage *coverage,
                          Vecs *sum) {
    const World *world = packet->world;
    const Presence *presence = &coverage->presence;
    if (!path->legs && packet->picture->shared && !path->scattered)
        path->shared_place = place_on_gbuffer(packet->picture, surface->point);
    Path there = *path;
    settle_as_present(&there, presence);
    if (any(surface->hit & positive(coverage->alpha))) {
        Path front = there;
        Surface shaded = *surface;
        int rays_left = packet->rays_left;
        front.weight = scaled(front.weight, coverage->alpha);
        shaded.hit &= positive(coverage->alpha);
        if (shade_any_surface(packet, &front, &shaded, instance, sum))
            *sum = plus(*sum, follow(packet, &front, NULL));
        packet->rays_left = path->depth ? packet->rays_left : rays_left;
    }
    if (any(coverage->holed)) {
        Vecs part = grey(1 - coverage->alpha);
        if (any(presence->shadow_only))
            part = vselect3(presence->shadow_only,
                            caught_shade(packet, &there, surface, instance, presence->shadow_only), part);
        turn_into_passing_ray(world, &there, surface, instance, part, BRANCH_CUT_OUT);
    }
    if (!any(presence->fading)) {
        *path = there;
    } else {
        if (any(coverage->holed) && any(there.active) && path->legs < NESTED_LEGS_MAX)
            *sum = plus(*sum, follow(packet, &there, NULL));
        settle_as_absent(world, path, surface, instance, presence);
    }
    return any(path->active) && path->legs < LEGS_MAX;
}

OUTLINE void find_full_surface(const World *world, const RayCones *cones, const Hits *hits, Surface *surface) {
    surface_at(world, cones, *hits, SURFACE_FULL, surface);
}

// Adds the light of the rays that hit nothing, and says whether any did hit.
INLINE bool add_escaped(Packet *packet, const Path *path, Hits hits, Vecs *sum, bool simple) {
    Mask escaped = path->active & ~did_hit(hits);
    if (any(escaped))
        *sum = plus(*sum, light_from_sky(packet, path, escaped, simple));
    return any(did_hit(hits));
}

INLINE Hits hits_of(const Packet *packet, const Path *path, bool simple) {
    return search_world(packet->world, path->cones.rays, no_limit(path->active), simple ? NULL : &path->fades.filter,
                        shortlist_for(packet, path, 0), false, simple);
}

// Adds the light from where the path ends, times its weight, to `sum`, and turns the path into the ray that goes on.
// Says whether that is worth following. `known` is what the path is already known to hit, or NULL.
OUTLINE bool follow_any_leg(Packet *packet, Path *path, const Hits *known, Vecs *sum) {
    const World *world = packet->world;
    Hits hits = known ? *known : hits_of(packet, path, false);
    if (!add_escaped(packet, path, hits, sum, false))
        return false;
    if (packet->lens_part > 0 && !path->legs && !path->depth)
        path->cones.width +=
            packet->lens_part *
            vabs(world->optics.lens_shift + world->optics.lens_tilt * path->cones.rays.direction.z * hits.distance);
    Surface surface;
    find_full_surface(world, &path->cones, &hits, &surface);
    Coverage coverage;
    if (world->flags && is_partly_there(world, path, &surface, hits, &coverage))
        return shade_partly(packet, path, &surface, hits.instance, &coverage, sum);
    return shade_any_surface(packet, path, &surface, hits.instance, sum);
}

// The same in a simple world. Only the packets that hit something less simple pay for it.
INLINE bool follow_simple_leg(Packet *packet, Path *path, const Hits *known, Vecs *sum) {
    Hits hits = known ? *known : hits_of(packet, path, true);
    if (__builtin_expect(!are_simple(packet->world, hits), 0)) {
        Hits found = hits; // a copy, so that the original can stay in registers
        return follow_any_leg(packet, path, &found, sum);
    }
    if (!add_escaped(packet, path, hits, sum, true))
        return false;
    Surface surface;
    surface_at(packet->world, &path->cones, hits, SURFACE_SIMPLE, &surface);
    return shade_surface(packet, path, &surface, hits.instance, sum, true);
}

static Vecs follow(Packet *packet, Path *path, const Hits *known) {
    Vecs sum = zero3();
    while (follow_any_leg(packet, path, known, &sum))
        known = NULL;
    return sum;
}
