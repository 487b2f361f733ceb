// The shading equation: the light that a surface sends back, but for its sharp mirror and refracted rays.
#pragma once

#include "trace/integrator/shared_lookup.h"
#include "trace/integrator/signals.h"

// In a path that has scattered, a narrower highlight would be a rare, bright speck.
#define SCATTERED_ALPHA 0.3f

// In a path that has scattered, a fainter lobe is not worth a ray.
#define FAINT_LOBE 0.15f

// The light that a surface scatters is `tinted` times its colour, and `highlights`.
typedef struct {
    Vecs tinted, highlights;
} Scatter;

// How much of the soft light reaches a surface, and what other surfaces add to it.
typedef struct {
    Floats occlusion; // of the ambient light
    Vecs environment; // of the environments', for diffuse light
    Vecs bounced;
    Floats glossy_open; // of the surroundings, for the blurred reflection
    Vecs glossy, frosted;
} SoftLight;

INLINE SoftLight open_sky(void) {
    return (SoftLight){splat(1), grey(splat(1)), zero3(), splat(1), zero3(), zero3()};
}

OUTLINE void add_physical_highlight(Scatter *scatter, const Site *site, const WorldLight *light,
                                    const Incident *incident, Floats strength) {
    const Surface *surface = site->surface;
    Vecs direction = site->path->cones.rays.direction, to_light = incident->direction;
    Floats sine = splat(0);
    Floats alpha = vmax(site->bsdf->alpha, splat(site->path->scattered ? SCATTERED_ALPHA : 0));
    // An edge's samples must spread a highlight as far as the single ones beside them do, or its light counts twice.
    if (site->packet->picture->adaptive) {
        Floats pixel = surface->width / (EDGE_CONE_WIDTH * vsqrt(site->packet->share));
        alpha = vmax(alpha, only(less(site->packet->share, splat(1)),
                                 vmin(surface->curvature * pixel, vsqrt(splat(WIDENING_MAX)))));
    }
    if (light->soft) {
        // A light that is small beside the lobe hardly widens it.
        Floats radius = light_sine(light, incident) / 2;
        to_light =
            light_nearest(light, incident, reflect(direction, surface->normal), radius / (radius + alpha), &sine);
    }
    Vecs highlight = physical_highlight(site->bsdf, surface->normal, direction, to_light, sine, alpha);
    scatter->highlights = plus(scatter->highlights, only3(site->bsdf->physical & positive(strength),
                                                          scaled(times(highlight, splat3(light->color)), strength)));
}

// The cosine between the mirror ray and the way to the light.
INLINE Floats mirror_alignment(const Site *site, const Incident *incident, Floats cosine) {
    Vecs direction = site->path->cones.rays.direction;
    return dot(direction, incident->direction) - 2 * cosine * dot(site->surface->normal, direction);
}

// A classic highlight that is narrower than a sample would come and go between the rays, so it is spread over this
// many times its own area (after Toksvig, 2005).
INLINE Floats highlight_widening(const Site *site) {
    if (!site->packet->picture->adaptive)
        return splat(1);
    Floats turn = 2 * site->surface->curvature * site->surface->width + site->path->cones.spread;
    // The inside of a ball is concave, and gathers the rays again.
    return 1 + only(~site->surface->from_inside, site->surface->terms[TERM_SHININESS] / 12 * turn * turn);
}

INLINE Mask in_highlight(const Site *site, const Incident *incident, Floats cosine) {
    Floats reach = (1 - site->surface->terms[TERM_HIGHLIGHT_EDGE]) * highlight_widening(site);
    return less(1 - vmin(reach, splat(1)), mirror_alignment(site, incident, cosine));
}

// `strength` is the part of the light's colour that arrives, after any shadow, and is 0 where `cosine` is not above 0.
INLINE void add_light(Scatter *scatter, const Site *site, const WorldLight *light, const Incident *incident,
                      Floats cosine, Floats strength, bool simple) {
    const Surface *surface = site->surface;
    Mask lit = positive(strength);
    scatter->tinted =
        along(scatter->tinted, splat3(light->color), only(lit, strength * surface->terms[TERM_DIFFUSE] * cosine));

    // A highlight seen by a diffuse bounce would be a rare, bright speck.
    Mask gleams = lit & in_highlight(site, incident, cosine);
    if (any(gleams) && !site->path->bounces && light->gleams) {
        Floats part = 1 / highlight_widening(site);
        Floats highlight = part * vpow(vmin(mirror_alignment(site, incident, cosine), splat(1)),
                                       part * surface->terms[TERM_SHININESS]);
        scatter->highlights = along(scatter->highlights, times(highlight_tint(surface), splat3(light->color)),
                                    only(gleams, strength * surface->terms[TERM_SPECULAR] * highlight));
    }
    if (!simple && any(site->bsdf->physical & lit))
        add_physical_highlight(scatter, site, light, incident, strength);
}

// A classic highlight is a lobe that is not normalized, so it takes this little of an environment.
INLINE Vecs classic_sheen(const Site *site, Mask lanes) {
    const Surface *surface = site->surface;
    Floats exponent = surface->terms[TERM_SHININESS], roughness = vsqrt(vsqrt(1 / (2 * exponent + 1)));
    Vecs seen = environments_blurred(site->packet->world, reflect(site->path->cones.rays.direction, surface->normal),
                                     roughness, lanes);
    return only3(lanes,
                 scaled(times(seen, highlight_tint(surface)), surface->terms[TERM_SPECULAR] * 2 / (exponent + 2)));
}

// An occlusion map tells of the same hollows that rays find, so only the darker of the two counts.
INLINE Floats dimming_by_map(const World *world, const Surface *surface, Floats open) {
    return world->fancy ? vmin(surface->terms[TERM_OCCLUSION] / vmax(open, splat(1e-6f)), splat(1)) : splat(1);
}

// All that comes from no one light: ambient light, the environments, and other surfaces.
OUTLINE Scatter scatter_soft_light(const Site *site, const SoftLight *soft) {
    const World *world = site->packet->world;
    const Surface *surface = site->surface;
    const Bsdf *bsdf = site->bsdf;
    const Floats *terms = surface->terms;
    Vecs diffuse = soft->bounced, highlights = zero3();
    if (world->surroundings.count) {
        Floats open = vmin(luminance(soft->environment), splat(1));
        Vecs seen = scaled(soft->environment, dimming_by_map(world, surface, open));
        Mask matte = surface->hit & positive(terms[TERM_DIFFUSE]),
             shiny = surface->hit & positive(terms[TERM_SPECULAR]);
        if (any(matte))
            diffuse = plus(diffuse, times(seen, environments_blurred(world, surface->normal, splat(1), matte)));
        if (any(shiny) && world->surroundings.gleams && !site->path->bounces)
            highlights = times(seen, classic_sheen(site, shiny));
    }
    if (any(bsdf->glossy)) {
        Floats open = soft->glossy_open * dimming_by_map(world, surface, vmin(soft->glossy_open, splat(1)));
        Vecs seen = soft->glossy;
        if (any(bsdf->glossy & positive(open)))
            seen = along(seen, surroundings_blurred(world, bsdf->lobe_direction, bsdf->lobe_roughness, bsdf->glossy),
                         open);
        highlights = plus(highlights, only3(bsdf->glossy, times(seen, bsdf->albedo)));
    }
    if (any(bsdf->frosted))
        highlights = plus(highlights, only3(bsdf->frosted, times(soft->frosted, bsdf->frosting)));
    Floats ambient = terms[TERM_AMBIENT] * soft->occlusion * dimming_by_map(world, surface, soft->occlusion);
    return (Scatter){along(scaled(splat3(world->ambient), ambient), diffuse, terms[TERM_DIFFUSE]), highlights};
}

// Looks the signal up where it can, and casts rays elsewhere, but for the `optional` lanes. Gives those that have it.
OUTLINE Mask find_signal(const Site *site, const Taps *taps, Signal signal, Mask wanted, Mask optional,
                         Floats values[SIGNAL_VALUES_MAX]) {
    Floats weight;
    wanted &= signal_type(signal)->applies(site, NULL, &weight);
    for (int k = 0; k < SIGNAL_VALUES_MAX; k++)
        values[k] = splat(0);
    Mask left = wanted & ~look_up_signal(taps, signal, wanted, values);
    wanted &= ~(left & optional);
    left &= wanted;
    if (!any(left))
        return wanted;
    Draws draws = own_draws(site, signal, NULL, weight, left);
    Estimate estimate;
    estimate_signal(site, signal, NULL, &draws, &estimate);
    for (int k = 0; k < signal_values(signal); k++)
        values[k] = vselect(left, estimate.values[k], values[k]);
    return wanted;
}

INLINE void find_lobes(const Site *site, const Taps *taps, SoftLight *soft) {
    const Path *path = site->path;
    const Bsdf *bsdf = site->bsdf;
    Floats values[SIGNAL_VALUES_MAX];
    bool spent = path->depth >= site->packet->world->depth || site->packet->rays_left <= 0;
    Mask traced = spent ? no_lanes() : bsdf->glossy;
    if (any(traced) && path->scattered)
        traced &= less(splat(FAINT_LOBE), max_component(times(bsdf->albedo, path->weight)));
    soft->glossy_open = luminance(soft->environment) * soft->occlusion;
    if (any(traced)) {
        // Where the samples round it found the reflection too faint to trace, a pixel between them goes along.
        Mask optional = site->packet->world->surroundings.shadows ? taps->found : no_lanes();
        traced = find_signal(site, taps, SIGNAL_GLOSSY, traced, optional, values);
        Floats part = only(traced, glossy_distinctness(site));
        soft->glossy = only3(traced, scaled(color_at(values), part / (values[3] + 1e-20f)));
        soft->glossy_open = mix(soft->glossy_open, ratio_of(values[4], values[5]), part);
    }
    if (any(bsdf->frosted) && !spent) {
        find_signal(site, taps, SIGNAL_FROSTED, bsdf->frosted, no_lanes(), values);
        soft->frosted = color_at(values);
    }
}

OUTLINE void find_soft_light(const Site *site, const Taps *taps, SoftLight *soft) {
    const World *world = site->packet->world;
    Mask hit = site->surface->hit;
    Floats values[SIGNAL_VALUES_MAX];
    *soft = open_sky();
    if (world->occlusion_distance > 0) {
        Mask found = find_signal(site, taps, SIGNAL_OCCLUSION, hit, no_lanes(), values);
        soft->occlusion = vselect(found, values[0], soft->occlusion);
    }
    if (world->surroundings.shadows) {
        find_signal(site, taps, SIGNAL_ENVIRONMENT, hit, no_lanes(), values);
        soft->environment =
            (Vecs){ratio_of(values[0], values[3]), ratio_of(values[1], values[4]), ratio_of(values[2], values[5])};
    }
    if (site->path->bounces < world->indirect) {
        find_signal(site, taps, SIGNAL_BOUNCE, hit, no_lanes(), values);
        soft->bounced = color_at(values);
    }
    if (any(site->bsdf->physical))
        find_lobes(site, taps, soft);
}

// How many rays to try before all of them, given that the lanes are neighbours.
INLINE int count_probes(const World *world, const WorldLight *light, Mask active) {
    int lanes = count_lanes(active), each = lanes >= 12 ? 1 : (lanes >= 6 ? 2 : 4);
    return world->converges ? 8 : (light->wide ? 2 * each : each);
}

// The part of a light with a size that is seen: by a closed form, else from the G-buffer, else by rays.
OUTLINE Floats soft_shadow(const Site *site, const Taps *taps, const WorldLight *light, const Incident *incident,
                           Mask active) {
    const World *world = site->packet->world;
    Floats values[2] = {splat(0), splat(0)}, seen = splat(0), known;
    Mask doubtful = active;
    if (light->signal) {
        Mask found = look_up_signal(taps, (Signal)light->signal, active, values) & less(splat(0.05f), values[1]);
        seen = only(found, values[0] / values[1]);
        active &= ~found;
        doubtful = world->proxies.has_spheres ? active | (found & positive(seen) & less(seen, splat(0.999f))) : active;
    }
    if (any(doubtful) && !site->path->scattered) {
        Mask found = shadow_by_proxies(world, light, incident, site->surface, site->instance, doubtful, &known);
        seen = vselect(found, known, seen);
        active &= ~found;
    }
    if (!any(active))
        return seen;
    // A small light's penumbra is narrow, and shows little grain.
    Draws draws =
        own_draws(site, SIGNAL_SHADOW, light, light_weight(site, light, incident) * (light->wide ? 1 : 0.25f), active);
    Estimate estimate;
    clear_estimate(&estimate);
    int probes = count_probes(world, light, active);
    Draws few = draws;
    bool worth_probing = any(active & less(splat((float)(2 * probes)), draws.count));
    if (worth_probing)
        few.first = sobol_point(path_number(site->packet, site->path) * (uint32_t)((probes + 1) / 2),
                                ~signal_dimension(site, SIGNAL_SHADOW, light));
    if (!worth_probing || !probe_light(site, light, &few, probes, &estimate)) {
        clear_estimate(&estimate);
        estimate_shadow(site, light, &draws, &estimate);
    }
    return vselect(active, estimate.values[0] / vmax(estimate.values[1], splat(1)), seen);
}

// The part of the light that is not hidden, in the `lit` lanes.
INLINE Floats light_visibility(const Site *site, const Taps *taps, const WorldLight *light, const Incident *incident,
                               Mask lit, bool simple) {
    const World *world = site->packet->world;
    if (!light->shadows)
        return splat(1);
    if (!simple && light->soft)
        return soft_shadow(site, taps, light, incident, lit);
    Rays rays = {just_outside(site->surface), incident->direction};
    Floats limit = limit_for(lit, incident->distance * SHORT_OF_LIGHT);
    site->packet->thread->rays[RAYS_SHADOW] += count_lanes(lit);
    Shortlist *shortlist = shortlist_for(site->packet, site->path, 1 + (size_t)(light - world->lights.items));
    return simple && __builtin_expect(!world->flags, 1)
               ? only(unblocked(world, rays, limit, NULL, shortlist, true), splat(1))
               : transmittance(world, &site->path->fades, rays, limit, shortlist, NULL);
}

// Where, in a faint reflection, half of the light will do for all of it or none.
INLINE Mask shadow_is_masked(const Site *site, const WorldLight *light, const Incident *incident, Floats cosine) {
    const Path *path = site->path;
    if (!path->depth || path->scattered || !light->shadows)
        return no_lanes();
    Floats most = max_component(times(times(path->weight, site->surface->color), splat3(light->color))) *
                  site->surface->terms[TERM_DIFFUSE] * cosine * incident->strength;
    return less(vabs(most), 2 * masked_light(site->packet)) & ~site->bsdf->physical &
           ~in_highlight(site, incident, cosine);
}

INLINE Scatter scatter_all_light(const Site *site, const Taps *taps, bool simple) {
    const World *world = site->packet->world;
    const Surface *surface = site->surface;
    Scatter scatter = {scaled(splat3(world->ambient), surface->terms[TERM_AMBIENT]), zero3()};
    if (!simple && world->has_soft_light) {
        SoftLight soft;
        find_soft_light(site, taps, &soft);
        scatter = scatter_soft_light(site, &soft);
    }
    Mask takes_diffuse =
        positive(vabs(surface->terms[TERM_DIFFUSE]) * (max_component(surface->color) + max_component(surface->detail)));
    for (size_t k = 0; k < world->lights.count; k++) {
        const WorldLight *light = &world->lights.items[k];
        Incident incident = light_incident(light, surface->point);
        Floats cosine = dot(surface->normal, incident.direction);
        Mask lit = surface->hit & positive(cosine) & positive(incident.strength);
        // Clear glass and black mirrors take nothing from a light but its highlight.
        if (!simple && any(lit & ~takes_diffuse))
            lit &= takes_diffuse | site->bsdf->physical | in_highlight(site, &incident, cosine);
        if (!any(lit))
            continue;
        Mask faint = simple ? no_lanes() : lit & shadow_is_masked(site, light, &incident, cosine);
        Floats seen =
            any(lit & ~faint) ? light_visibility(site, taps, light, &incident, lit & ~faint, simple) : splat(0);
        add_light(&scatter, site, light, &incident, cosine,
                  only(lit, incident.strength * vselect(faint, splat(0.5f), seen)), simple);
    }
    return scatter;
}

// What a matte white surface would show with no shade on it.
OUTLINE Vecs unshaded_light(const World *world, const Surface *surface) {
    Vecs sum = plus(splat3(world->ambient), environments_blurred(world, surface->normal, splat(1), surface->hit));
    for (size_t k = 0; k < world->lights.count; k++) {
        const WorldLight *light = &world->lights.items[k];
        Incident incident = light_incident(light, surface->point);
        sum = along(sum, splat3(light->color),
                    incident.strength * vmax(dot(surface->normal, incident.direction), splat(0)));
    }
    return sum;
}
