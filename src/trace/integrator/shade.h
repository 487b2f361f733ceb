// The light that comes back along a ray: the shading equation, and the rays that it sends on.
#pragma once

#include "trace/integrator/lookup.h"
#include "trace/lights/shadow.h"

enum { RAYS_PER_SAMPLE_MAX = 4096 };

// How wide a diffuse bounce's ray cone grows: it needs only a pattern's average.
#define BOUNCE_SPREAD 0.1f

// Where the camera's own lens cannot say how directions map to the backdrop, one of this slope (40 degrees) does.
#define BACKDROP_SLOPE 0.364f

typedef struct {
    RayCones cones;
    Vecs weight;       // what the light along it is multiplied by
    Floats importance; // of that product in the pixel
    Floats backdrop;   // where on a gradient backdrop it would land if it were level
    Bits seed;         // after a bounce: for the next one
    Mask active;
    Mask sharp; // it has met only flat mirrors, so its ray cone filters a pattern just as the pixel would
    int depth, bounces;
    bool sees_backdrop; // it has come straight from the camera, if through glass
} Path;

static Vecs follow(Packet *packet, Path *path);

OUTLINE Vecs sky_image(const Sky *sky, Vecs direction, Floats spread, Mask active) {
    // Seen from inside, the image's middle is straight ahead of a camera that looks along -z.
    Vecs seen = {dot(direction, splat3(sky->east)), dot(direction, splat3(sky->up)),
                 -dot(direction, splat3(sky->south))};
    Floats texels = spread * ((float)sky->image->levels[0].height / PI);
    return trilinear((TextureSampler){sky->image, true, false}, latitude_longitude(seen), texels, active);
}

// A gradient fills the picture. Mirrors and bounces see it as a sky: the same band, all the way round.
INLINE Vecs sky_color(const Sky *sky, const Path *path, Mask active, bool simple) {
    Vecs direction = path->cones.rays.direction;
    if (sky->plain)
        return splat3(sky->middle);
    if (!simple && sky->kind == BACKGROUND_IMAGE)
        return sky_image(sky, direction, path->cones.spread, active);
    Floats height = path->sees_backdrop ? path->backdrop + direction.y * (1 / BACKDROP_SLOPE)
                                        : (dot(direction, splat3(sky->up)) - sky->band_middle) * sky->band_scale;
    // Easing into each end leaves no line where the band stops.
    return along(splat3(sky->middle), splat3(sky->rise), 2 * smoothstep(0.5f + height / 2) - 1);
}

INLINE Vecs highlight_tint(const Surface *surface) {
    return mix3(grey(splat(1)), surface->color, surface->terms[TERM_TINT]);
}

// What reaches each point before any shadow, as a part of the light's colour.
INLINE Floats light_strength(const WorldLight *light, Vecs to_light, Floats distance) {
    Floats strength = light->falloff > 0 ? light->falloff / (distance * distance) : splat(1);
    if (light->kind == LIGHT_SPOT)
        strength *= smoothstep((-dot(to_light, splat3(light->direction)) - light->cone_edge) * light->cone_sharpness);
    return strength;
}

// The light that a surface scatters is `tinted` times its colour, and `highlights`.
typedef struct {
    Vecs tinted, highlights;
} Scatter;

INLINE void add_light(Scatter *scatter, Packet *packet, const WorldLight *light, const Path *path,
                      const Surface *surface, Ints own, bool simple) {
    Vecs to_light = splat3(light->direction), direction = path->cones.rays.direction;
    Floats distance = splat(1e18f);
    if (light->kind != LIGHT_DIRECTIONAL) {
        to_light = minus(splat3(light->position), surface->point);
        distance = length(to_light);
        to_light = scaled(to_light, 1 / distance);
    }
    Floats cosine = dot(surface->normal, to_light), strength = light_strength(light, to_light, distance);
    Mask lit = surface->hit & positive(cosine) & positive(strength);
    if (!any(lit))
        return;
    if (light->shadows) {
        Rays rays = {just_outside(surface), to_light};
        if (!simple && light->soft) {
            Floats weight = path->importance * max_component(path->weight);
            strength *= soft_shadow(packet, light, surface, own, &rays, distance, weight, lit);
        } else {
            strength *= transmittance(packet->world, rays, limit_for(lit, distance * SHORT_OF_LIGHT), simple);
            packet->rays[RAYS_SHADOW] += count_lanes(lit);
        }
    }
    scatter->tinted =
        along(scatter->tinted, splat3(light->color), only(lit, strength * surface->terms[TERM_DIFFUSE] * cosine));
    Floats alignment = dot(direction, to_light) - 2 * cosine * dot(surface->normal, direction);
    // A highlight seen by a diffuse bounce would be a rare, bright speck.
    Mask gleams = lit & less(surface->terms[TERM_HIGHLIGHT_EDGE], alignment);
    if (any(gleams) && !path->bounces) {
        Floats highlight = vpow(vmin(alignment, splat(1)), surface->terms[TERM_SHININESS]);
        scatter->highlights = along(scatter->highlights, times(highlight_tint(surface), splat3(light->color)),
                                    only(gleams, strength * surface->terms[TERM_SPECULAR] * highlight));
    }
}

// The mean light that diffuse bounces bring to the surface.
OUTLINE Vecs bounced_light(Packet *packet, const Path *from, const Surface *surface, Draw draw, Floats count,
                           Mask active) {
    Hemisphere hemisphere = hemisphere_start(surface, draw, count);
    Floats importance = from->importance * max_component(from->weight) * max_component(surface->color);
    Vecs sum = zero3();
    int rays_left = packet->rays_left;
    for (int k = 0; any(active &= less(splat((float)k), count)); k++) {
        Bits seed =
            (Bits)to_ints(hemisphere.spiral.area * 0x1p18f + 0.3f) + ((Bits)to_ints(vfract(draw.v) * 1021.0f) << 20);
        Path path = {.seed = seed,
                     .cones = {{just_outside(surface), hemisphere_next(&hemisphere, surface)},
                               surface->width,
                               splat(BOUNCE_SPREAD)},
                     .active = active,
                     .weight = grey(splat(1)),
                     .importance = importance / 64,
                     .depth = from->depth,
                     .bounces = from->bounces + 1};
        packet->rays[RAYS_INDIRECT] += count_lanes(active);
        packet->rays_left = rays_left;
        sum = plus(sum, only3(active, follow(packet, &path)));
    }
    return scaled(sum, 1 / count);
}

OUTLINE SoftLight soft_light(Packet *packet, const Path *path, const Surface *surface, Hits hits) {
    const World *world = packet->world;
    const Budget *budget = packet->picture->budget;
    SoftLight radiance = {.ambient_occlusion = splat(1)};
    Mask wanted = surface->hit;
    bool shared = packet->soft && !path->depth && !path->bounces;
    if (shared)
        wanted &= ~look_up_soft_light(packet, surface, hits, &radiance);
    if (!any(wanted))
        return radiance;
    Floats weight = path->importance * max_component(path->weight) * max_component(surface->color);
    // What the G-buffer missed is too small to show any grain.
    weight *= shared ? 0.25f : 1;
    Draw draw = path->bounces ? random_draw(path->seed) : even_draw(packet, -path->depth);
    Mask ambient = wanted & positive(surface->terms[TERM_AMBIENT]);
    if (world->occlusion_distance > 0 && any(ambient)) {
        Floats count = rays_for(packet, budget->occlusion_rays, weight);
        radiance.ambient_occlusion =
            vselect(ambient, ambient_occlusion(packet, surface, hits.instance, draw, count, ambient),
                    radiance.ambient_occlusion);
    }
    Mask diffuse = wanted & positive(surface->terms[TERM_DIFFUSE] * weight);
    if (path->bounces < world->indirect && any(diffuse)) {
        Floats count = path->bounces ? splat(1) : rays_for(packet, budget->bounce_rays, weight);
        radiance.bounced =
            vselect3(diffuse, bounced_light(packet, path, surface, draw, count, diffuse), radiance.bounced);
    }
    return radiance;
}

// All of the equation but emission and the mirror and refracted rays.
INLINE Vecs scattered_light(Packet *packet, const Path *path, const Surface *surface, Hits hits, bool simple) {
    const World *world = packet->world;
    Vecs radiance = scaled(splat3(world->ambient), surface->terms[TERM_AMBIENT]);
    if (!simple && (world->occlusion_distance > 0 || world->indirect)) {
        SoftLight soft = soft_light(packet, path, surface, hits);
        radiance = along(scaled(radiance, soft.ambient_occlusion), soft.bounced, surface->terms[TERM_DIFFUSE]);
    }
    Scatter scatter = {radiance, zero3()};
    for (size_t k = 0; k < world->lights.count; k++)
        add_light(&scatter, packet, &world->lights.items[k], path, surface, hits.instance, simple);
    if (!simple && world->has_patterns)
        packet->detail = plus(packet->detail, only3(path->sharp & surface->hit,
                                                    times(times(scatter.tinted, surface->detail), path->weight)));
    return plus(times(scatter.tinted, surface->color), scatter.highlights);
}

// What is opaque turns into a mirror toward grazing, by this much (Schlick's estimate).
INLINE Floats grazing_share(const Surface *surface, Vecs direction) {
    Floats slant = vclamp(1 + dot(direction, surface->normal), 0, 1), square = slant * slant;
    return surface->terms[TERM_FRESNEL] * square * square * slant;
}

// By Snell's law. `turned_back` is all past the critical angle, and short of it what Fresnel's equations say.
INLINE Vecs refract(const Surface *surface, Vecs direction, Floats *turned_back) {
    Floats ior = surface->terms[TERM_IOR], ratio = vselect(surface->from_inside, ior, 1 / ior);
    Floats incoming = vclamp(-dot(direction, surface->normal), 0, 1);
    Floats outgoing_squared = 1 - ratio * ratio * (1 - incoming * incoming);
    Floats outgoing = vsqrt(vmax(outgoing_squared, splat(0)));
    Floats across = (ratio * incoming - outgoing) / (ratio * incoming + outgoing + 1e-20f);
    Floats within_plane = (incoming - ratio * outgoing) / (incoming + ratio * outgoing + 1e-20f);
    *turned_back =
        vselect(positive(outgoing_squared),
                surface->terms[TERM_FRESNEL] * (across * across + within_plane * within_plane) / 2, splat(1));
    Vecs refracted = along(scaled(direction, ratio), surface->normal, ratio * incoming - outgoing);
    return vnormalize(kept_above(refracted, scaled(surface->face, splat(-1))));
}

INLINE Mask worth_following(const Packet *packet, const Path *path, Mask active) {
    return active & less(splat(packet->world->min_weight), max_component(path->weight));
}

OUTLINE Vecs refracted_light(Packet *packet, const Path *from, const Surface *surface, Floats *turned_back) {
    Path path = *from;
    path.cones = (RayCones){{just_beyond(surface), refract(surface, from->cones.rays.direction, turned_back)},
                            surface->width,
                            from->cones.spread + surface->curvature * surface->width / 2};
    path.weight = scaled(from->weight, surface->terms[TERM_TRANSMIT] * (1 - *turned_back));
    path.active = worth_following(packet, &path, surface->hit);
    path.sharp = no_lanes();
    path.depth++;
    packet->rays[RAYS_REFRACTED] += count_lanes(path.active);
    return any(path.active) ? follow(packet, &path) : zero3();
}

// Turns the path into its own mirror ray. A convex mirror spreads a ray cone by twice the turn of its normal.
INLINE void reflect_path(Packet *packet, Path *path, const Surface *surface, Vecs mirror, bool simple) {
    Vecs direction = path->cones.rays.direction;
    direction = along(direction, surface->normal, -2 * dot(direction, surface->normal));
    if (!simple) {
        direction = kept_above(direction, surface->face);
        path->cones.width = surface->width;
        path->cones.spread += 2 * surface->curvature * surface->width;
        path->sharp &= ~positive(surface->curvature);
    }
    path->cones.rays = (Rays){just_outside(surface), renormalize(direction)};
    path->weight = times(path->weight, mirror);
    path->active = worth_following(packet, path, surface->hit);
    path->depth++;
    path->sees_backdrop = false;
    packet->rays[RAYS_MIRROR] += count_lanes(path->active);
}

INLINE Vecs light_from_sky(Packet *packet, const Path *path, Mask escaped, bool simple) {
    const Sky *sky = &packet->world->sky;
    if (sky->kind == BACKGROUND_TRANSPARENT && path->sees_backdrop)
        packet->transparency += only(escaped, max_component(path->weight));
    return only3(escaped, times(path->weight, sky_color(sky, path, escaped, simple)));
}

// Adds the light from where the path ends, times its weight, to `sum`, and turns the path into its mirror ray. Says
// whether that is worth following. `known` is what the path is already known to hit, or NULL.
INLINE bool follow_leg(Packet *packet, Path *path, const Hits *known, Vecs *sum, bool simple) {
    const World *world = packet->world;
    Hits hits = known ? *known : search_world(world, path->cones.rays, no_limit(path->active), NULL, false, simple);
    Mask escaped = path->active & ~did_hit(hits);
    if (any(escaped))
        *sum = plus(*sum, light_from_sky(packet, path, escaped, simple));
    if (!any(did_hit(hits)))
        return false;
    if (!simple && packet->lens_part > 0 && !path->depth && !path->bounces)
        path->cones.width +=
            packet->lens_part *
            vabs(world->optics.lens_shift + world->optics.lens_tilt * path->cones.rays.direction.z * hits.distance);
    Surface surface;
    surface_at(world, &path->cones, hits, simple ? SURFACE_SIMPLE : SURFACE_FULL, &surface);
    Vecs radiance = scattered_light(packet, path, &surface, hits, simple);
    Vecs mirror = scaled(highlight_tint(&surface), surface.terms[TERM_REFLECT]);
    bool last = path->depth >= world->depth || --packet->rays_left <= 0;
    if (!simple && world->fancy) {
        const Floats *terms = surface.terms;
        Floats grazing = grazing_share(&surface, path->cones.rays.direction);
        Floats extra = grazing * vmax(1 - terms[TERM_TRANSMIT] - terms[TERM_REFLECT], splat(0));
        if (!last && any(surface.hit & positive(terms[TERM_TRANSMIT]))) {
            Floats turned_back;
            *sum = plus(*sum, refracted_light(packet, path, &surface, &turned_back));
            extra += terms[TERM_TRANSMIT] * turned_back;
        }
        mirror = plus(mirror, grey(extra));
        radiance = along((Vecs){terms[TERM_EMISSION], terms[TERM_EMISSION + 1], terms[TERM_EMISSION + 2]}, radiance,
                         1 - grazing);
    }
    *sum = plus(*sum, only3(surface.hit, times(path->weight, radiance)));
    if (last || !any(surface.hit & positive(max_component(mirror))))
        return false;
    reflect_path(packet, path, &surface, mirror, simple);
    return any(path->active);
}

OUTLINE bool follow_any_leg(Packet *packet, Path *path, const Hits *known, Vecs *sum) {
    return follow_leg(packet, path, known, sum, false);
}

// All the light along a path, times its weight. The path is used up.
static Vecs follow(Packet *packet, Path *path) {
    Vecs sum = zero3();
    while (follow_any_leg(packet, path, NULL, &sum))
        continue;
    return sum;
}
