// Paths that scatter, and two of the signals that they find: diffuse bounces and frosted glass.
#pragma once

#include "trace/integrator/signal.h"
#include "trace/integrator/sky.h"

// How wide a diffuse bounce's ray cone grows: it needs only a pattern's average.
#define BOUNCE_SPREAD 0.1f

// How much wider than its alpha a lobe blurs.
#define LOBE_WIDTH 3.0f

// Ray number `k` of a lobe that has `weight`. Its own weight starts at 1.
OUTLINE void start_scattered_path(Path *path, const Site *site, const Draws *draws, uint32_t k, Floats weight,
                                  const RayCones *cones, Mask active) {
    const Path *from = site->path;
    start_path(path, active);
    path->cones = *cones;
    path->importance = path_weight(from) * weight;
    path->number = draws->number + k;
    path->sharp = no_lanes();
    path->sees_surroundings = ~no_lanes();
    path->depth = from->depth;
    path->bounces = from->bounces;
    path->legs = from->legs + 1;
    path->sees_backdrop = false;
    path->scattered = true;
    if (site->packet->world->has_fades)
        path->fades = from->fades;
    path->fades.filter.skipped = INSTANCE_SHADOW_ONLY;
}

INLINE Hits first_hits(const Site *site, const Path *path, RayKind kind, Floats spread, Estimate *estimate) {
    const World *world = site->packet->world;
    Hits hits = nearest_hits(world, path->cones.rays, no_limit(path->active), &path->fades.filter);
    site->packet->thread->rays[kind] += count_lanes(path->active);
    note_blocked(estimate, did_hit(hits), spread * hits.distance);
    return hits;
}

// Each of a lobe's rays may spend all that the sample has left.
INLINE Vecs follow_scattered(const Site *site, Path *path, const Hits *hits) {
    Mask active = path->active;
    int rays_left = site->packet->rays_left;
    Vecs radiance = only3(active, follow(site->packet, path, hits));
    site->packet->rays_left = site->path->scattered ? site->packet->rays_left : rays_left;
    return radiance;
}

static Mask bounce_applies(const Site *site, UNUSED const WorldLight *light, Floats *weight) {
    *weight = max_component(site->surface->color) * site->surface->terms[TERM_DIFFUSE];
    return site->surface->hit & positive(site->surface->terms[TERM_DIFFUSE]);
}

// The mean light that diffuse bounces bring.
static void estimate_bounce(const Site *site, UNUSED const WorldLight *light, const Draws *draws, Estimate *estimate) {
    const Surface *surface = site->surface;
    Mask going = draws->active;
    FOR_EACH_DRAW (k, going, draws) {
        RayCones cones = {{just_outside(surface), sample_hemisphere(surface, sobol_nth(draws->first, k))},
                          surface->width,
                          splat(BOUNCE_SPREAD)};
        Path path;
        start_scattered_path(&path, site, draws, k, max_component(surface->color), &cones, going);
        path.bounces++;
        path.diffused = true;
        Hits hits = first_hits(site, &path, RAYS_INDIRECT, splat(1), estimate);
        add_color(estimate->values, follow_scattered(site, &path, &hits));
    }
}

static Mask frosted_applies(const Site *site, UNUSED const WorldLight *light, Floats *weight) {
    *weight = any(site->bsdf->frosted) ? max_component(site->bsdf->frosting) : splat(0);
    return site->bsdf->frosted;
}

// The mean light through the facets. A thin sheet blurs as if it reflected, toward the other side.
static void estimate_frosted(const Site *site, UNUSED const WorldLight *light, const Draws *draws, Estimate *estimate) {
    const Surface *surface = site->surface;
    Floats alpha = site->bsdf->alpha;
    Vecs direction = site->path->cones.rays.direction, view = scaled(direction, splat(-1));
    Mask going = draws->active, thin = positive(surface->terms[TERM_THIN]);
    SobolPoint choices = sobol_point(draws->number, path_dimension(site->path, DIMENSION_ROULETTE));
    FOR_EACH_DRAW (k, going, draws) {
        Vecs facet = ggx_sample_normal(surface->smooth, view, alpha, sobol_nth(draws->first, k));
        Floats reflectance;
        Vecs through = refract(direction, facet, index_ratio(surface), &reflectance), back = reflect(direction, facet);
        Mask turned = surface->from_inside & ~thin & less(sobol_nth(choices, k).v, reflectance);
        Vecs out = vselect3(turned, back, vselect3(thin, reflect(back, surface->smooth), through));
        out = vnormalize(kept_above(out, vselect3(turned, surface->face, scaled(surface->face, splat(-1)))));
        RayCones cones = {{vselect3(turned, just_outside(surface), just_beyond(surface)), out},
                          surface->width,
                          site->path->cones.spread + 1.5f * alpha};
        Path path;
        start_scattered_path(&path, site, draws, k, max_component(site->bsdf->frosting), &cones, going);
        path.depth++;
        Hits hits = first_hits(site, &path, RAYS_REFRACTED, LOBE_WIDTH * alpha, estimate);
        add_color(estimate->values, follow_scattered(site, &path, &hits));
    }
}
