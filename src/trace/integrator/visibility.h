// The signals that shadow rays find: ambient occlusion, the environments' shade, and soft shadows.
#pragma once

#include "trace/integrator/backlog.h"
#include "trace/integrator/sky.h"
#include "trace/lights/occluders.h"

// From this cosine with the normal down, the chance that a ray is cast falls evenly to 0.
#define GRAZING_COSINE 0.4f

// `spread` is how much wider the shade of a thing gets with its distance.
INLINE Floats cast_shadow_ray(const Site *site, const Draws *draws, Vecs direction, Floats limit, Mask lanes,
                              Floats spread, RayKind kind, Estimate *estimate) {
    Floats distance = splat(0);
    Rays rays = {just_outside(site->surface), direction};
    Floats passed = transmittance(site->packet->world, &site->path->fades, rays, limit_for(lanes, limit), NULL,
                                  draws->measures ? &distance : NULL);
    site->packet->thread->rays[kind] += count_lanes(lanes);
    if (draws->measures)
        note_blocked(estimate, lanes & less(passed, splat(1)),
                     spread * distance / (kind == RAYS_SHADOW ? 1.001f - distance / limit : splat(1)));
    return passed;
}

static Mask occlusion_applies(const Site *site, UNUSED const WorldLight *light, Floats *weight) {
    const Surface *surface = site->surface;
    *weight = max_component(times(surface->color, splat3(site->packet->world->ambient))) * surface->terms[TERM_AMBIENT];
    return surface->hit & positive(surface->terms[TERM_AMBIENT]);
}

// The part of the ambient light that nearby surfaces let through.
static void estimate_occlusion(const Site *site, UNUSED const WorldLight *light, const Draws *draws,
                               Estimate *estimate) {
    const World *world = site->packet->world;
    Mask going = may_be_occluded(world, site->surface, site->instance, world->occlusion_distance, draws->active);
    estimate->values[0] = only(~going, draws->count);
    FOR_EACH_DRAW (k, going, draws)
        estimate->values[0] +=
            cast_shadow_ray(site, draws, sample_hemisphere(site->surface, sobol_nth(draws->first, k)),
                            splat(world->occlusion_distance), going, splat(1), RAYS_OCCLUSION, estimate);
}

// A faint, wide reflection takes its shade from this too: see glossy_distinctness.
static Mask environment_applies(const Site *site, UNUSED const WorldLight *light, Floats *weight) {
    const Surface *surface = site->surface;
    *weight =
        max_component(surface->color) * surface->terms[TERM_DIFFUSE] * site->packet->world->surroundings.brightness;
    Mask wanted = surface->hit & positive(surface->terms[TERM_DIFFUSE] + surface->terms[TERM_SPECULAR]);
    return any(site->bsdf->glossy)
               ? wanted | (site->bsdf->glossy & less(max_component(site->bsdf->albedo), site->bsdf->alpha * (2.0f / 3)))
               : wanted;
}

// A ray that grazes a mesh brings the least light and passes the most triangles, so only some of those are cast
// (Russian roulette). Gives the light that the ray then stands for.
INLINE Vecs cast_later(const Site *site, const Draws *draws, uint32_t k, Vecs direction, Vecs light, Mask lanes,
                       Estimate *estimate) {
    if (!draws->measures) {
        Floats chance = vmin(dot(direction, site->surface->smooth) * (1 / GRAZING_COSINE), splat(1));
        lanes &= less(bits_to_fraction((draws->number + k) * 0x9e3779b9u), chance);
        light = only3(lanes, scaled(light, 1 / chance));
    }
    Rays rays = {just_outside(site->surface), kept_above(direction, site->surface->face)};
    site->packet->thread->rays[RAYS_OCCLUSION] += count_lanes(lanes);
    add_to_backlog(draws->backlog, site->packet->world, &rays, scaled(light, 1 / draws->count), lanes, estimate);
    return light;
}

// The environments' irradiance as seen, and then with nothing in the way.
static void estimate_environment(const Site *site, UNUSED const WorldLight *light, const Draws *draws,
                                 Estimate *estimate) {
    const World *world = site->packet->world;
    const Surface *surface = site->surface;
    Mask near = may_be_occluded(world, surface, site->instance, FAR_AWAY, draws->active);
    for (size_t index = 0; index < world->surroundings.count; index++) {
        const WorldEnvironment *environment = &world->surroundings.items[index];
        Mask going = near;
        FOR_EACH_DRAW (k, going, draws) {
            Vecs radiance, direction = environment_sample(environment, surface->smooth, sobol_nth(draws->first, k),
                                                          going, &radiance);
            radiance = only3(going, scaled(radiance, dot(direction, surface->smooth)));
            Floats passed = splat(1);
            if (environment->shadows && draws->backlog)
                radiance = cast_later(site, draws, k, direction, radiance, going, estimate);
            else if (environment->shadows)
                passed = cast_shadow_ray(site, draws, kept_above(direction, surface->face), splat(1e18f), going,
                                         splat(1), RAYS_OCCLUSION, estimate);
            add_color(estimate->values, scaled(radiance, passed));
            add_color(estimate->values + 3, radiance);
        }
    }
    if (draws->unbiased && any(near)) {
        // How far the rays' own sum is from the closed form tells how lucky they were (a control variate). That can
        // make a single sample negative, which only a sum of many may be.
        Vecs all = only3(near, scaled(environments_blurred(world, surface->smooth, splat(1), near), draws->count));
        Vecs luck = minus(all, color_at(estimate->values + 3));
        add_color(estimate->values, scaled(luck, splat(world->converges ? 0 : 0.7f)));
        add_color(estimate->values + 3, luck);
    }
    // A sample that is known to be in the open must count among its neighbours.
    for (int k = 0; k < SIGNAL_VALUES_MAX; k++)
        estimate->values[k] += only(~near, draws->count * world->surroundings.brightness);
}

INLINE Floats light_weight(const Site *site, const WorldLight *light, const Incident *incident) {
    const Surface *surface = site->surface;
    Floats response =
        max_component(surface->color) * surface->terms[TERM_DIFFUSE] + surface->terms[TERM_SPECULAR] * 0.2f;
    if (any(site->bsdf->physical))
        response += only(site->bsdf->physical, max_component(site->bsdf->albedo));
    return response * max_component(splat3(light->color)) * incident->strength;
}

// A little past the terminator too, where a bump may still face the light.
static Mask shadow_applies(const Site *site, const WorldLight *light, Floats *weight) {
    Incident incident = light_incident(light, site->surface->point);
    Floats cosine = dot(site->surface->smooth, incident.direction);
    *weight = light_weight(site, light, &incident) * vclamp(cosine + 0.1f, 0, 1);
    return site->surface->hit & positive(cosine + 0.1f);
}

// Adds to how much of the light was seen, and to how many rays were cast. Points below the horizon are left out.
INLINE void cast_at_light(const Site *site, const WorldLight *light, const Incident *incident, const Draws *draws,
                          Uvs at, bool rim, Mask lanes, Estimate *estimate) {
    Floats distance;
    Vecs direction = light_sample(light, incident, at, rim, &distance);
    lanes &= positive(dot(direction, site->surface->face));
    estimate->values[0] += cast_shadow_ray(site, draws, direction, distance * SHORT_OF_LIGHT, lanes,
                                           2 * light->slenderness * light_sine(light, incident), RAYS_SHADOW, estimate);
    estimate->values[1] += only(lanes, splat(1));
}

static void estimate_shadow(const Site *site, const WorldLight *light, const Draws *draws, Estimate *estimate) {
    Incident incident = light_incident(light, site->surface->point);
    Mask going = draws->active;
    FOR_EACH_DRAW (k, going, draws)
        cast_at_light(site, light, &incident, draws, sobol_nth(draws->first, k), false, going, estimate);
}

// Whether a few rays all agree. Every other one goes to the rim, which is the first to be hidden and the last. The
// lanes are neighbours and aim at different points, so between them they need fewer.
OUTLINE bool probe_light(const Site *site, const WorldLight *light, const Draws *draws, int count, Estimate *estimate) {
    Incident incident = light_incident(light, site->surface->point);
    for (int k = 0; k < count; k++) {
        cast_at_light(site, light, &incident, draws, sobol_nth(draws->first, (uint32_t)k / 2), k % 2 == 0,
                      draws->active, estimate);
        if (any(less(estimate->values[0], estimate->values[1])) && any(positive(estimate->values[0])))
            return false;
    }
    return true;
}
