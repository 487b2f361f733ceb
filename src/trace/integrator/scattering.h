// The signals that whole paths find: diffuse bounces, blurred reflections and frosted glass.
#pragma once

#include "trace/integrator/signal.h"
#include "trace/integrator/sky.h"

// How wide a diffuse bounce's ray cone grows: it needs only a pattern's average.
#define BOUNCE_SPREAD 0.1f

// How much wider than its alpha a lobe blurs.
#define LOBE_WIDTH 3.0f

// The most that one ray of a blurred reflection may bring, in whites.
#define SPARK_LIMIT 48.0f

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

// How far a blurred reflection is worth rays of its own. One that is faint and wide shows nothing of other surfaces,
// and is shaded just as the diffuse light is.
INLINE Floats glossy_distinctness(const Site *site) {
    const World *world = site->packet->world;
    if (world->converges || !world->surroundings.shadows)
        return splat(1);
    return vclamp(max_component(site->bsdf->albedo) / site->bsdf->alpha * 3 - 1, 0, 1);
}

static Mask glossy_applies(const Site *site, UNUSED const WorldLight *light, Floats *weight) {
    *weight = splat(0);
    if (!any(site->bsdf->glossy))
        return no_lanes();
    *weight = max_component(site->bsdf->albedo) * glossy_distinctness(site);
    return site->bsdf->glossy & positive(*weight);
}

// The maps are blurred by a round lobe, where the true one is drawn out at a slant. That shows on a bright, rough
// metal, so there this much of the ratio is of what the rays see to what the maps say, which corrects them.
INLINE Floats lobe_correction(const Site *site) {
    if (!site->packet->world->surroundings.count)
        return splat(0);
    return only(site->bsdf->glossy, smoothstep(8 * vsqrt(site->bsdf->alpha) - 1.2f) *
                                        smoothstep(5 * max_component(site->bsdf->albedo) - 1));
}

// A glint that only a few of a lobe's rays find would be a spark.
INLINE Vecs without_sparks(const World *world, Vecs radiance) {
    return world->converges
               ? radiance
               : scaled(radiance, SPARK_LIMIT / vmax(max_component(radiance) * world->gain, splat(SPARK_LIMIT)));
}

// The light from other surfaces and the sum of the rays' weights; then how much of the surroundings was seen, and how
// much would have been.
static void estimate_glossy(const Site *site, UNUSED const WorldLight *light, const Draws *draws, Estimate *estimate) {
    const World *world = site->packet->world;
    const Surface *surface = site->surface;
    Floats alpha = site->bsdf->alpha, *values = estimate->values;
    Vecs direction = site->path->cones.rays.direction, view = scaled(direction, splat(-1));
    Floats view_cosine = vmax(dot(view, surface->smooth), splat(1e-3f));
    Floats correction = draws->shared ? lobe_correction(site) : splat(0), mapped = splat(0);
    Floats blur = site->bsdf->lobe_roughness * (1 - 0.62f * correction);
    if (any(positive(correction)))
        mapped = luminance(
            surroundings_blurred(world, site->bsdf->lobe_direction, site->bsdf->lobe_roughness, draws->active));
    Mask going = draws->active;
    FOR_EACH_DRAW (k, going, draws) {
        Vecs out = reflect(direction, ggx_sample_normal(surface->smooth, view, alpha, sobol_nth(draws->first, k)));
        Floats weight = only(going, ggx_sample_weight(view_cosine, dot(out, surface->smooth), alpha));
        RayCones cones = {{just_outside(surface), renormalize(kept_above(out, surface->face))},
                          surface->width,
                          site->path->cones.spread + alpha / 2};
        Path path;
        start_scattered_path(&path, site, draws, k, max_component(site->bsdf->albedo), &cones, positive(weight));
        path.depth++;
        path.left_physical = ~no_lanes();
        Hits hits = first_hits(site, &path, RAYS_MIRROR, LOBE_WIDTH * alpha, estimate);
        Mask escaped = path.active & ~did_hit(hits);
        if (draws->unbiased && any(escaped))
            add_color(values,
                      only3(escaped,
                            scaled(surroundings_blurred(world, out, roughness_of_cone(alpha / 4), escaped), weight)));
        Floats sky = draws->unbiased ? splat(1) : weight * surroundings_luminance(world, out, blur, path.active);
        values[3] += draws->unbiased ? only(going, site->bsdf->unit_albedo) : weight;
        values[4] += draws->unbiased ? splat(0) : only(escaped, sky);
        values[5] += only(going & (draws->unbiased ? going : path.active), mix(sky, weight * mapped, correction));
        path.active = did_hit(hits);
        if (any(path.active))
            add_color(values, only3(did_hit(hits),
                                    scaled(without_sparks(world, follow_scattered(site, &path, &hits)), weight)));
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
