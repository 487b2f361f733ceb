// The signal of a blurred reflection.
#pragma once

#include "trace/integrator/scattering.h"
#include "trace/simd/queue.h"

// A sample traces at least this many of its rays, if it has them.
enum { LOBE_RAYS_MIN = 16 };

// The most that one ray of a blurred reflection may bring, in whites.
#define SPARK_LIMIT 48.0f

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

// What a site's rays have in common.
typedef struct {
    Vecs view;
    Floats view_cosine;
    Floats correction, mapped; // the second is the luminance that the maps give the lobe
    Floats blur;               // of the surroundings, as one ray sees them
} Lobe;

typedef struct {
    Vecs out;
    Floats weight;
    Floats sky, expected; // its part in how much of the surroundings was seen if it escapes, and would have been
} LobeRays;

INLINE Lobe lobe_of(const Site *site, const Draws *draws) {
    const Bsdf *bsdf = site->bsdf;
    Lobe lobe = {.view = scaled(site->path->cones.rays.direction, splat(-1)),
                 .correction = draws->shared ? lobe_correction(site) : splat(0),
                 .mapped = splat(0)};
    lobe.view_cosine = vmax(dot(lobe.view, site->surface->smooth), splat(1e-3f));
    lobe.blur = bsdf->lobe_roughness * (1 - 0.62f * lobe.correction);
    if (any(positive(lobe.correction)))
        lobe.mapped = luminance(
            surroundings_blurred(site->packet->world, bsdf->lobe_direction, bsdf->lobe_roughness, draws->active));
    return lobe;
}

INLINE LobeRays draw_lobe_rays(const Site *site, const Lobe *lobe, const Draws *draws, uint32_t k, Mask going) {
    Vecs normal = site->surface->smooth;
    Floats alpha = site->bsdf->alpha;
    LobeRays rays;
    rays.out = reflect(site->path->cones.rays.direction,
                       ggx_sample_normal(normal, lobe->view, alpha, sobol_nth(draws->first, k)));
    rays.weight = only(going, ggx_sample_weight(lobe->view_cosine, dot(rays.out, normal), alpha));
    if (draws->unbiased) {
        rays.sky = splat(0);
        rays.expected = only(going, splat(1));
        return rays;
    }
    Mask lanes = positive(rays.weight);
    rays.sky = only(lanes, rays.weight * surroundings_luminance(site->packet->world, rays.out, lobe->blur, lanes));
    rays.expected = only(lanes, mix(rays.sky, rays.weight * lobe->mapped, lobe->correction));
    return rays;
}

INLINE void start_lobe_path(Path *path, const Site *site, const Draws *draws, uint32_t k, const LobeRays *rays) {
    const Surface *surface = site->surface;
    RayCones cones = {{just_outside(surface), renormalize(kept_above(rays->out, surface->face))},
                      surface->width,
                      site->path->cones.spread + site->bsdf->alpha / 2};
    start_scattered_path(path, site, draws, k, max_component(site->bsdf->albedo), &cones, positive(rays->weight));
    path->depth++;
    path->left_physical = ~no_lanes();
}

// Rays that wait to be traced, or to be shaded once they have hit.
typedef struct {
    RayCones cones;
    Floats importance, weight, sky;
    Bits number;
    Ints lane; // that they came from
    Hits hits;
} KeptRays;

_Static_assert(sizeof(KeptRays) <= QUEUE_FIELDS_MAX * sizeof(Floats), "a queue must hold them");

typedef struct {
    LaneQueue to_trace, to_shade;
    Path path; // any of the lobe's
    Vecs light;
    Floats escaped;
} LobeQueues;

OUTLINE void shade_kept_rays(const Site *site, LobeQueues *queues) {
    KeptRays kept;
    Path path = queues->path;
    Mask lanes = path.active = queue_pop(&queues->to_shade, &kept);
    path.cones = kept.cones;
    path.importance = kept.importance;
    path.number = kept.number;
    kept.hits.instance = vselect_int(lanes, kept.hits.instance, splat_int(NO_INSTANCE));
    Vecs light = scaled(without_sparks(site->packet->world, follow_scattered(site, &path, &kept.hits)), kept.weight);
    FOR_EACH_LANE (k, lanes)
        add_to_lane(&queues->light, (unsigned)kept.lane[k], &light, k);
}

OUTLINE void trace_kept_rays(const Site *site, LobeQueues *queues) {
    KeptRays kept;
    Mask lanes = queue_pop(&queues->to_trace, &kept);
    kept.hits = nearest_hits(site->packet->world, kept.cones.rays, no_limit(lanes), &queues->path.fades.filter);
    site->packet->thread->rays[RAYS_MIRROR] += count_lanes(lanes);
    FOR_EACH_LANE (k, lanes & ~did_hit(kept.hits))
        queues->escaped[kept.lane[k]] += kept.sky[k];
    queue_push(&queues->to_shade, &kept, did_hit(kept.hits));
    if (queues->to_shade.count >= LANES)
        shade_kept_rays(site, queues);
}

// The correction takes many rays, but only for the surroundings' sake. Where pictures hide the mottle, half of them
// will do for what is in the way.
INLINE Floats rays_to_trace(const Site *site, const Lobe *lobe, const Draws *draws) {
    Floats traced = draws->count;
    FOR_EACH_LANE (lane, draws->active & less(splat(LOBE_RAYS_MIN), traced) & less(splat(0.1f), lobe->correction))
        traced[lane] /= is_textured(site->packet->world, site->instance[lane]) ? 2 : 1;
    return traced;
}

// Among meshes, only some of a packet's lanes have such a lobe and few of their rays hit, so the rays are gathered into
// full packets. Those that are not traced take the part that the others found open.
OUTLINE void estimate_glossy_in_queues(const Site *site, const Lobe *lobe, const Draws *draws, Floats *values) {
    Floats traced = rays_to_trace(site, lobe, draws);
    Floats sky = splat(0), traced_sky = splat(0);
    LobeQueues queues;
    queues.to_trace.count = queues.to_shade.count = 0;
    queues.light = zero3();
    queues.escaped = splat(0);
    Mask going = draws->active;
    FOR_EACH_DRAW (k, going, draws) {
        LobeRays rays = draw_lobe_rays(site, lobe, draws, k, going);
        Mask lanes = positive(rays.weight) & less(splat((float)k), traced);
        sky += rays.sky;
        values[5] += rays.expected;
        if (!any(lanes))
            continue;
        traced_sky += only(lanes, rays.sky);
        values[3] += only(lanes, rays.weight);
        const Path *path = &queues.path;
        start_lobe_path(&queues.path, site, draws, k, &rays);
        KeptRays kept = {path->cones,
                         path->importance,
                         rays.weight,
                         rays.sky,
                         path->number,
                         to_ints(lane_numbers()),
                         {splat(0), splat_int(0), splat_int(0)}};
        queue_push(&queues.to_trace, &kept, lanes);
        if (queues.to_trace.count >= LANES)
            trace_kept_rays(site, &queues);
    }
    if (queues.to_trace.count)
        trace_kept_rays(site, &queues);
    if (queues.to_shade.count)
        shade_kept_rays(site, &queues);
    Floats each = draws->count / traced;
    add_color(values, scaled(queues.light, each));
    values[3] *= each;
    values[4] = queues.escaped * ratio_of(sky, traced_sky);
}

// The light from other surfaces and the sum of the rays' weights; then how much of the surroundings was seen, and how
// much would have been.
static void estimate_glossy(const Site *site, UNUSED const WorldLight *light, const Draws *draws, Estimate *estimate) {
    const World *world = site->packet->world;
    Floats alpha = site->bsdf->alpha, *values = estimate->values;
    Lobe lobe = lobe_of(site, draws);
    if (draws->backlog && !draws->measures) {
        estimate_glossy_in_queues(site, &lobe, draws, values);
        return;
    }
    Mask going = draws->active;
    FOR_EACH_DRAW (k, going, draws) {
        LobeRays rays = draw_lobe_rays(site, &lobe, draws, k, going);
        Path path;
        start_lobe_path(&path, site, draws, k, &rays);
        Hits hits = first_hits(site, &path, RAYS_MIRROR, LOBE_WIDTH * alpha, estimate);
        Mask escaped = path.active & ~did_hit(hits);
        if (draws->unbiased && any(escaped))
            add_color(values, only3(escaped,
                                    scaled(surroundings_blurred(world, rays.out, roughness_of_cone(alpha / 4), escaped),
                                           rays.weight)));
        values[3] += draws->unbiased ? only(going, site->bsdf->unit_albedo) : rays.weight;
        values[4] += only(escaped, rays.sky);
        values[5] += rays.expected;
        path.active = did_hit(hits);
        if (any(path.active))
            add_color(values, only3(did_hit(hits),
                                    scaled(without_sparks(world, follow_scattered(site, &path, &hits)), rays.weight)));
    }
}
