// A packet of rays, with all that it has come through.
#pragma once

#include "trace/lights/transmittance.h"
#include "trace/sampling/packet.h"

enum { RAYS_PER_SAMPLE_MAX = 4096 };

typedef struct {
    RayCones cones;
    Vecs weight;       // what the light along it is multiplied by
    Floats importance; // of that product in the pixel
    Floats backdrop;   // where on a gradient backdrop it would land if it were level
    Bits number;       // its place in the sampler's sequence, once it has scattered
    Bits chain;        // a hash of the instances that it has met, and of the way that it left each
    Uvs shared_place;  // its first hit on the G-buffer, once it has had one
    Mask active;
    Mask sharp;             // it has met only flat mirrors, so its ray cone filters a pattern just as the pixel would
    Mask sees_surroundings; // it has been turned, so environments take the background's place
    Mask left_physical;     // and last by a physical surface, which has the suns as highlights and ambient light as sky
    int depth, bounces, legs;
    bool sees_backdrop; // it has come straight from the camera, if through glass
    bool scattered;     // it is one of many from a diffuse or blurred lobe, so one ray will do for anything further
    bool diffused;      // its last turn was a diffuse bounce
    bool catches_shade; // what it finds becomes an alpha, which no single sample may overshoot
    Fades fades;
} Path;

// Starts all but the cones and the backdrop.
INLINE void start_path(Path *path, Mask active) {
    path->active = path->sharp = active;
    path->weight = grey(splat(1));
    path->importance = splat(1);
    path->chain = splat_bits(0);
    path->sees_surroundings = path->left_physical = no_lanes();
    path->depth = path->bounces = path->legs = 0;
    path->sees_backdrop = true;
    path->scattered = path->diffused = path->catches_shade = false;
    start_fades(&path->fades, false);
}

// All the light along a path, times its weight. The path is used up. `known` is its first hits, or NULL.
static Vecs follow(Packet *packet, Path *path, const Hits *known);

// A place that is being shaded.
typedef struct {
    Packet *packet;
    const Path *path;
    const Surface *surface;
    const Bsdf *bsdf;
    Ints instance;
} Site;

// Never 0.
INLINE Bits surface_id(const Path *path, Ints instance) {
    return (path->chain + (Bits)instance) | 0x80000000u;
}

typedef enum { BRANCH_MIRROR = 1, BRANCH_REFRACTED, BRANCH_FADED, BRANCH_CUT_OUT } Branch;

INLINE void extend_chain(Path *path, Ints instance, Branch branch) {
    path->chain = (surface_id(path, instance) + (uint32_t)branch * 0x3c6ef372u) * 0x9e3779b1u;
    path->legs++;
}

INLINE Bits path_number(const Packet *packet, const Path *path) {
    return path->scattered ? path->number
                           : sample_number(packet->x, packet->y, packet->index, 1 / packet->share - 0.25f);
}

INLINE uint32_t path_dimension(const Path *path, uint32_t dimension) {
    return dimension + (uint32_t)path->legs * DIMENSION_COUNT;
}

// `role` is 0 for the path's own rays, and else a light's number from 1. NULL where there is none.
INLINE Shortlist *shortlist_for(const Packet *packet, const Path *path, size_t role) {
    return path->depth < SHORTLIST_DEPTHS && role <= SHORTLIST_LIGHTS && !path->scattered
               ? &packet->thread->shortlists[path->depth][role]
               : NULL;
}

// A reflection that adds less than this is hidden by the light that the sample already has.
INLINE Floats masked_light(const Packet *packet) {
    return packet->world->masking * vmin(packet->found, splat(1 / packet->world->gain));
}

INLINE Mask worth_following(const World *world, const Path *path, Mask active) {
    return active & less(splat(path->depth ? world->min_deep_weight : world->min_weight), max_component(path->weight));
}

// A convex mirror spreads a ray cone by twice the turn of its normal.
INLINE void turn_into_mirror_ray(const World *world, Path *path, const Surface *surface, const Bsdf *bsdf,
                                 Ints instance, bool simple) {
    Vecs direction = reflect(path->cones.rays.direction, surface->normal);
    path->cones.width = surface->width;
    path->cones.spread += 2 * surface->curvature * surface->width;
    path->sharp &= ~positive(surface->curvature);
    if (!simple) {
        direction = kept_above(direction, surface->face);
        path->sees_surroundings = ~no_lanes();
        path->left_physical = bsdf->physical;
        path->diffused = false;
        path->fades.filter.skipped &= INSTANCE_SHADOW_ONLY;
        extend_chain(path, instance, BRANCH_MIRROR);
    }
    path->cones.rays = (Rays){just_outside(surface), renormalize(direction)};
    path->weight = times(path->weight, bsdf->mirror);
    path->active = worth_following(world, path, surface->hit);
    path->depth++;
    path->sees_backdrop = false;
}

// A lens focuses a ray cone, which then spreads as fast again. All of a ball's power is added on the way out.
INLINE void turn_into_refracted_ray(const World *world, Path *path, const Surface *surface, const Bsdf *bsdf,
                                    Ints instance) {
    Floats ratio = index_ratio(surface),
           power = only(surface->from_inside, 2 * vabs(1 - 1 / ratio) * surface->curvature);
    path->cones = (RayCones){
        {just_beyond(surface), bsdf->refracted}, surface->width, path->cones.spread * ratio + power * surface->width};
    path->weight = times(path->weight, bsdf->transmitted);
    path->active = worth_following(world, path, bsdf->transmits & surface->hit);
    path->sharp = path->left_physical = no_lanes();
    path->sees_surroundings |= ~positive(surface->terms[TERM_THIN]);
    path->fades.filter.skipped &= INSTANCE_SHADOW_ONLY;
    path->depth++;
    extend_chain(path, instance, BRANCH_REFRACTED);
}

// Goes on as if the surface were not there, with `part` of the weight. That spends no depth.
INLINE void turn_into_passing_ray(const World *world, Path *path, const Surface *surface, Ints instance, Vecs part,
                                  Branch branch) {
    // What has faded out is skipped, so its ray may start short of it and still meet what lies in the same plane.
    bool skipped = branch == BRANCH_FADED && path->fades.filter.absent_count <= ABSENT_MAX;
    path->cones.rays.origin =
        skipped ? along(surface->point, surface->face, surface->ray_offset) : just_beyond(surface);
    path->cones.width = surface->width;
    path->weight = times(path->weight, part);
    path->active = worth_following(world, path, surface->hit);
    extend_chain(path, instance, branch);
}
