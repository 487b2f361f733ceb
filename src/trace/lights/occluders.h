// What the world's proxies tell without casting a ray: that nothing is in the way, or one sphere's exact shadow.
#pragma once

#include "trace/lights/lights.h"
#include "trace/materials/surface.h"

// The rays to a light's middle, and the cone round them that holds all of it.
typedef struct {
    Rays rays;
    Floats distance, sine, cosine, secant;
    Floats clear_distance; // no part of the light is nearer
    bool round;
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
    // Rays to a round light are all as long as the one to its middle, so the one that heads most toward the plane
    // tells.
    Floats least = climb * cones->cosine - cones->sine * vsqrt(vmax(1 - climb * climb, splat(0)));
    least = cones->round ? vselect(less(climb, -cones->cosine), splat(-1), least) : climb - cones->sine;
    return negative(vabs(height) + cones->distance * least);
}

// A convex instance cannot shadow its own outside, and rays below a surface's horizon are never cast.
INLINE Mask may_be_shaded_by(const World *world, int32_t index, const Surface *surface, Ints own) {
    if (index == NO_INSTANCE || !traits_of(&world->instances.items[index])->convex)
        return ~no_lanes();
    Mask other = ~equal(own, splat_int(index));
    return is_flat_instance(&world->instances.items[index]) ? other : other | surface->from_inside;
}

INLINE Occluders find_occluders(const World *world, const LightCones *cones, const Surface *surface, Ints own,
                                Mask active) {
    Occluders occluders;
    occluders.suspects = occluders.radius = occluders.aside = occluders.onward = splat(0);
    occluders.dark = occluders.by_sphere = no_lanes();
    for (size_t k = 0; k < world->proxies.count; k++) {
        const Proxy *proxy = &world->proxies.items[k];
        Mask lanes = active & may_be_shaded_by(world, proxy->instance, surface, own);
        if (proxy->flat)
            lanes &= cone_reaches_plane(cones, &world->instances.items[proxy->instance]);
        if (proxy->endless)
            occluders.suspects += only(lanes, splat(2));
        else
            add_occluder(&occluders, cones, proxy->bound, proxy->opaque_sphere, lanes);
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

// Gives the lanes whose shadow is known without rays, and there the part of the light that is `seen`.
OUTLINE Mask shadow_by_proxies(const World *world, const WorldLight *light, const Incident *incident,
                               const Surface *surface, Ints own, Mask active, Floats *seen) {
    LightCones cones;
    cones.rays = (Rays){just_outside(surface), incident->direction};
    cones.round = light->kind != LIGHT_AREA;
    cones.distance = incident->distance;
    cones.clear_distance = incident->distance - light->radius;
    cones.sine = light_sine(light, incident);
    cones.cosine = vsqrt(vmax(1 - cones.sine * cones.sine, splat(1e-12f)));
    cones.secant = 1 / cones.cosine;
    Occluders occluders = find_occluders(world, &cones, surface, own, active);
    Mask narrow = active & less(cones.sine, splat(0.9f)), clear = narrow & ~positive(occluders.suspects);
    Mask single = narrow & occluders.by_sphere & less(occluders.suspects, splat(2)) & ~occluders.dark;
    Mask known = clear | (occluders.dark & narrow);
    *seen = only(clear, splat(1));
    if (!cones.round || !any(single))
        return known;
    *seen = vselect(single, sphere_penumbra(&occluders, &cones), *seen);
    return known | single;
}

// The lanes that may have something above their horizon, within `reach`.
OUTLINE Mask may_be_occluded(const World *world, const Surface *surface, Ints own, float reach, Mask active) {
    Mask near = no_lanes();
    for (size_t k = 0; k < world->proxies.count && any(active & ~near); k++) {
        const Proxy *proxy = &world->proxies.items[k];
        Vecs offset = minus(splat3(ball_centre(proxy->bound)), surface->point);
        Floats radius = splat(proxy->bound.radius);
        near |= may_be_shaded_by(world, proxy->instance, surface, own) &
                (proxy->endless
                     ? less(vabs(height_over(&world->instances.items[proxy->instance], surface->point)), splat(reach))
                     : less(length(offset), reach + radius) & positive(dot(offset, surface->face) + radius));
    }
    return active & near;
}
