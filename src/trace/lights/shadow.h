// How much of a light, or of the sky, a surface sees.
#pragma once

#include "trace/materials/surface.h"
#include "trace/sampling/sampling.h"

enum { GLASS_LAYERS_MAX = 64, FEW_INSTANCES = 48, PROBES = 8 };

// Shadow rays stop just short, so that a light may lie on a wall.
#define SHORT_OF_LIGHT 0.9999f

// Each surface on the way dims the ray by its `transmit`.
OUTLINE Floats transmittance_through_glass(const World *world, Rays rays, Floats limit) {
    Floats transmittance = only(positive(limit), splat(1));
    for (int layer = 0; layer < GLASS_LAYERS_MAX && any(positive(limit)); layer++) {
        Hits hits = nearest_hits(world, rays, limit, NULL);
        Floats transmit = splat(1);
        FOR_EACH_LANE (lane, did_hit(hits))
            transmit[lane] =
                world->materials.items[world->instances.items[hits.instance[lane]].material].terms[TERM_TRANSMIT];
        transmittance *= transmit;
        Mask onward = did_hit(hits) & less(splat(1e-5f), transmittance);
        if (!any(onward))
            break;
        Surface surface;
        surface_at(world, &(RayCones){.rays = rays}, hits, SURFACE_GEOMETRY, &surface);
        rays.origin = just_beyond(&surface);
        limit = limit_for(onward, limit - hits.distance);
    }
    return transmittance;
}

// 0 in lanes that take no part.
INLINE Floats transmittance(const World *world, Rays rays, Floats limit, bool simple) {
    return !simple && world->has_glass ? transmittance_through_glass(world, rays, limit)
                                       : only(unblocked(world, rays, limit, NULL, simple), splat(1));
}

OUTLINE Floats transmittance_of_one_more(const World *world, Rays rays, Floats limit) {
    return transmittance(world, rays, limit, false);
}

// The rays to a light's middle, and the cone round them that holds all of it.
typedef struct {
    Rays rays;
    Floats distance, sine, cosine, secant;
    Floats clear_distance; // no part of the light is nearer
} LightCones;

// What may stand in each cone, as far as bounding spheres and planes tell.
typedef struct {
    Floats suspects;
    Mask dark, by_sphere;         // wholly hidden by a sphere; the last suspect is a sphere short of the light
    Floats radius, aside, onward; // of that sphere: its centre is `aside` from the axis, `onward` along it
} Occluders;

INLINE void add_occluder(Occluders *occluders, const LightCones *cones, Ball ball, bool opaque_sphere, Mask lanes) {
    Approach approach = ball_approach(cones->rays, (Ball){ball.x, ball.y, ball.z, 0});
    Floats onward = approach.distance, reach = (ball.radius + onward * cones->sine) * cones->secant;
    Mask touches = lanes & less(-approach.half_chord_squared, reach * vabs(reach));
    if (!any(touches))
        return;
    touches &= less(splat(-ball.radius), onward) & less(onward - ball.radius, cones->distance * cones->secant);
    Floats aside = vsqrt(-approach.half_chord_squared);
    Floats to_centre = vhypot(aside, onward);
    Mask known =
        opaque_sphere ? less(splat(ball.radius), to_centre) & less(to_centre, cones->clear_distance) : no_lanes();
    occluders->suspects += only(touches, splat(1));
    occluders->dark |=
        touches & known & positive(onward) & less(aside * cones->cosine + onward * cones->sine, splat(ball.radius));
    occluders->by_sphere = (occluders->by_sphere & ~touches) | (known & touches);
    occluders->radius = vselect(touches, splat(ball.radius), occluders->radius);
    occluders->aside = vselect(touches, aside, occluders->aside);
    occluders->onward = vselect(touches, onward, occluders->onward);
}

INLINE Mask cone_reaches_plane(const LightCones *cones, const Instance *instance) {
    Floats height = height_over(instance, cones->rays.origin);
    Floats climb = times_sign(dot(splat3(flat_normal(instance)), cones->rays.direction), height);
    return less(vabs(height) + cones->distance * (climb - cones->sine), splat(0));
}

// A convex instance cannot shadow its own outside, and rays below a surface's horizon are never cast.
INLINE Occluders find_occluders(const World *world, const LightCones *cones, const Surface *surface, Ints own,
                                Mask active) {
    Occluders occluders;
    occluders.suspects = occluders.radius = occluders.aside = occluders.onward = splat(0);
    occluders.dark = occluders.by_sphere = no_lanes();
    for (size_t k = 0; k < world->instances.count; k++) {
        const Instance *instance = &world->instances.items[k];
        if (instance->kind == PRIMITIVE_NONE)
            continue;
        Mask lanes = active, on_it = equal(own, splat_int((int32_t)k));
        if (is_flat_instance(instance))
            lanes &= ~on_it & cone_reaches_plane(cones, instance);
        else if (traits_of(instance)->convex)
            lanes &= ~on_it | surface->from_inside;
        bool opaque_sphere = instance->kind == PRIMITIVE_ROUND_SPHERE &&
                             world->materials.items[instance->material].terms[TERM_TRANSMIT] <= 0;
        if (instance->kind == PRIMITIVE_ENDLESS_PLANE)
            occluders.suspects += only(lanes, splat(2));
        else
            add_occluder(&occluders, cones, instance->bound, opaque_sphere, lanes);
    }
    return occluders;
}

// The part of a disc of angular radius `light` that one of radius `ball`, `apart` from it, leaves uncovered.
INLINE Floats uncovered_part(Floats light, Floats ball, Floats apart) {
    // The two arcs meet `reach` either side of the line between the centres, `along_line` from the light's.
    Floats along_line = ((apart - ball) * (apart + ball) + light * light) / (2 * apart + 1e-20f);
    Floats reach = vsqrt(vmax(light * light - along_line * along_line, splat(0)));
    Floats overlap =
        light * light * vatan2(reach, along_line) + ball * ball * vatan2(reach, apart - along_line) - apart * reach;
    return vclamp(1 - overlap / (PI * light * light), 0, 1);
}

INLINE Floats sphere_penumbra(const Occluders *occluders, const LightCones *cones) {
    Floats tangent_squared = occluders->aside * occluders->aside + occluders->onward * occluders->onward -
                             occluders->radius * occluders->radius;
    return uncovered_part(vatan2(cones->sine, cones->cosine),
                          vatan2(occluders->radius, vsqrt(vmax(tangent_squared, splat(0)))),
                          vatan2(occluders->aside, occluders->onward));
}

// Rays toward the points of a light, and what they have found.
typedef struct {
    const WorldLight *light;
    const LightCones *cones;
    Vecs face, axes[2];
    Floats seen, cast;
} Tally;

// `x` and `y` run from -1 to 1, over a disc or an area light's rectangle. Points below the horizon are left out.
INLINE void cast_at_light(Packet *packet, Tally *tally, Floats x, Floats y, Mask active) {
    const LightCones *cones = tally->cones;
    Rays rays = cones->rays;
    Floats distance = cones->distance;
    if (tally->light->kind == LIGHT_AREA) {
        Vecs way = along(scaled(rays.direction, distance), splat3(tally->light->width), x / 2);
        way = along(way, splat3(tally->light->height), y / 2);
        distance = length(way);
        rays.direction = scaled(way, 1 / distance);
    } else {
        Vecs aside = along(scaled(tally->axes[0], x * cones->sine), tally->axes[1], y * cones->sine);
        rays.direction = along(aside, rays.direction, vsqrt(vmax(1 - dot(aside, aside), splat(0))));
    }
    active &= positive(dot(rays.direction, tally->face));
    tally->seen += transmittance_of_one_more(packet->world, rays, limit_for(active, distance * SHORT_OF_LIGHT));
    tally->cast += only(active, splat(1));
    packet->rays[RAYS_SHADOW] += count_lanes(active);
}

// Whether a few rays all agree. Half go to the rim, which is the first to be hidden and the last.
INLINE bool probe_light(Packet *packet, Tally *tally, Draw draw, Mask active) {
    for (int k = 0; k < PROBES; k++) {
        Floats turn = draw.v + (float)k * (1.0f / PROBES), x = cosine_of_turns(turn), y = sine_of_turns(turn);
        Floats reach = k % 2 ? vsqrt(vfract(draw.u + (float)k * (1.0f / PROBES))) : splat(1);
        if (tally->light->kind == LIGHT_AREA)
            reach /= vmax(vabs(x), vabs(y));
        cast_at_light(packet, tally, x * reach, y * reach, active);
        if (any(less(tally->seen, tally->cast)) && any(positive(tally->seen)))
            return false;
    }
    return true;
}

INLINE Floats sample_light(Packet *packet, const WorldLight *light, const LightCones *cones, Vecs face, Floats count,
                           Mask active) {
    Tally tally = {.light = light, .cones = cones, .face = face};
    orthonormal_basis(cones->rays.direction, &tally.axes[0], &tally.axes[1]);
    Draw draw = even_draw(packet, (int)(light - packet->world->lights.items) + 1);
    if (!any(active & less(splat(PROBES), count)) || !probe_light(packet, &tally, draw, active)) {
        tally.seen = tally.cast = splat(0);
        Spiral spiral = spiral_start(draw, count);
        for (int k = 0; any(active &= less(splat((float)k), count)); k++) {
            Vecs square = {2 * spiral.area - 1, 2 * vfract(draw.v + (float)k * draw.turn) - 1, splat(0)};
            Vecs disc = spiral_next(&spiral), point = light->kind == LIGHT_AREA ? square : disc;
            cast_at_light(packet, &tally, point.x, point.y, active);
        }
    }
    return tally.seen / vmax(tally.cast, splat(1));
}

// One sphere's shadow has a closed form, which is quicker than rays and has no grain.
OUTLINE Floats soft_shadow(Packet *packet, const WorldLight *light, const Surface *surface, Ints own, const Rays *rays,
                           Floats distance, Floats weight, Mask active) {
    LightCones cones;
    cones.rays = *rays;
    cones.distance = cones.clear_distance = distance;
    cones.sine = light->kind == LIGHT_DIRECTIONAL ? splat(light->radius) : vmin(light->radius / distance, splat(1));
    cones.cosine = vsqrt(vmax(1 - cones.sine * cones.sine, splat(1e-12f)));
    cones.secant = 1 / cones.cosine;
    if (light->kind != LIGHT_DIRECTIONAL)
        cones.clear_distance -= light->radius;
    Floats seen = splat(0);
    if (packet->world->instances.count <= FEW_INSTANCES) {
        Occluders occluders = find_occluders(packet->world, &cones, surface, own, active);
        Mask narrow = less(cones.sine, splat(0.9f)), clear = active & narrow & ~positive(occluders.suspects);
        Mask single = narrow & occluders.by_sphere & less(occluders.suspects, splat(2)) & ~occluders.dark;
        seen = only(clear, splat(1));
        active &= ~clear & ~(occluders.dark & narrow);
        if (light->kind != LIGHT_AREA && any(single)) {
            seen = vselect(single, sphere_penumbra(&occluders, &cones), seen);
            active &= ~single;
        }
    }
    if (!any(active))
        return seen;
    Floats count = rays_for(packet, packet->picture->budget->shadow_rays, weight);
    return vselect(active, sample_light(packet, light, &cones, surface->face, count, active), seen);
}

// Whether anything is near enough to matter, as far as bounding spheres and planes tell.
INLINE Mask may_be_occluded(const World *world, const Surface *surface, Ints own, Mask active) {
    if (world->instances.count > FEW_INSTANCES)
        return active;
    Mask near = no_lanes();
    for (size_t k = 0; k < world->instances.count; k++) {
        const Instance *instance = &world->instances.items[k];
        Mask other = ~equal(own, splat_int((int32_t)k));
        float reach =
            world->occlusion_distance + (instance->kind == PRIMITIVE_ENDLESS_PLANE ? 0 : instance->bound.radius);
        Vecs offset = minus(surface->point, splat3(ball_centre(instance->bound)));
        if (instance->kind == PRIMITIVE_ENDLESS_PLANE)
            near |= other & less(vabs(height_over(instance, surface->point)), splat(reach));
        else if (instance->kind != PRIMITIVE_NONE)
            near |= (traits_of(instance)->convex ? other | surface->from_inside : active) &
                    less(dot(offset, offset), splat(reach * reach));
    }
    return active & near;
}

// Directions round a normal, weighted by their cosine. Those that would dive under the true surface are mirrored.
typedef struct {
    Spiral spiral;
    Vecs axes[2];
} Hemisphere;

INLINE Hemisphere hemisphere_start(const Surface *surface, Draw draw, Floats count) {
    Hemisphere hemisphere = {.spiral = spiral_start(draw, count)};
    orthonormal_basis(surface->normal, &hemisphere.axes[0], &hemisphere.axes[1]);
    return hemisphere;
}

INLINE Vecs kept_above(Vecs direction, Vecs face) {
    return along(direction, face, -2 * vmin(dot(direction, face), splat(0)));
}

INLINE Vecs hemisphere_next(Hemisphere *hemisphere, const Surface *surface) {
    Vecs point = spiral_next(&hemisphere->spiral);
    Vecs direction =
        along(along(scaled(surface->normal, point.z), hemisphere->axes[0], point.x), hemisphere->axes[1], point.y);
    return kept_above(direction, surface->face);
}

// The part of the ambient light that nearby surfaces let through.
OUTLINE Floats ambient_occlusion(Packet *packet, const Surface *surface, Ints own, Draw draw, Floats count,
                                 Mask active) {
    const World *world = packet->world;
    Mask near = may_be_occluded(world, surface, own, active), going = near;
    if (!any(near))
        return splat(1);
    Hemisphere hemisphere = hemisphere_start(surface, draw, count);
    Vecs origin = just_outside(surface);
    Floats open = splat(0);
    for (int k = 0; any(going &= less(splat((float)k), count)); k++) {
        Rays rays = {origin, hemisphere_next(&hemisphere, surface)};
        open += transmittance_of_one_more(world, rays, limit_for(going, splat(world->occlusion_distance)));
        packet->rays[RAYS_OCCLUSION] += count_lanes(going);
    }
    return vselect(near, open / count, splat(1));
}
