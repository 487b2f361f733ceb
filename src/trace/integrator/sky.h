// What rays see when they hit nothing: the background, and the environments.
#pragma once

#include "trace/integrator/path.h"
#include "trace/lights/environment.h"

// Where the camera's own lens cannot say how directions map to the backdrop, one of this slope (40 degrees) does.
#define BACKDROP_SLOPE 0.364f

INLINE Vecs sky_image(const Sky *sky, Vecs direction, Floats spread, Mask active) {
    return times(panorama_color(sky->image, &sky->axes, direction, spread, active), splat3(sky->tint));
}

// Easing into each end leaves no line where the band stops.
INLINE Vecs gradient_color(const Sky *sky, Floats height) {
    return along(splat3(sky->middle), splat3(sky->rise), 2 * smoothstep(0.5f + height / 2) - 1);
}

INLINE Floats height_in_band(const Sky *sky, Vecs direction) {
    return (dot(direction, splat3(sky->axes.up)) - sky->band_middle) * sky->band_scale;
}

// A gradient fills the picture. Mirrors and bounces see it as a sky: the same band, all the way round.
INLINE Vecs background_color(const Sky *sky, const Path *path, Mask active, bool simple) {
    Vecs direction = path->cones.rays.direction;
    if (sky->plain)
        return splat3(sky->middle);
    if (!simple && sky->kind == BACKGROUND_IMAGE)
        return sky_image(sky, direction, path->cones.spread, active);
    return gradient_color(sky, path->sees_backdrop ? path->backdrop + direction.y * (1 / BACKDROP_SLOPE)
                                                   : height_in_band(sky, direction));
}

// To a physical surface ambient light is an even sky. It lies under the background, so that either alone, or the two
// alike, make a white metal vanish.
INLINE Vecs over_ambient(const World *world, Vecs background) {
    Vecs ambient = splat3(world->ambient);
    return (Vecs){vmax(background.x, ambient.x), vmax(background.y, ambient.y), vmax(background.z, ambient.z)};
}

// The environments alone, without their suns.
OUTLINE Vecs environments_blurred(const World *world, Vecs direction, Floats roughness, Mask active) {
    Vecs sum = zero3();
    for (size_t k = 0; k < world->surroundings.count; k++)
        sum = plus(sum, environment_blurred(&world->surroundings.items[k], direction, roughness, active));
    return sum;
}

// What a physical surface's lobe sees where nothing is in the way.
OUTLINE Vecs surroundings_blurred(const World *world, Vecs direction, Floats roughness, Mask active) {
    const Sky *sky = &world->sky;
    if (world->surroundings.count)
        return plus(environments_blurred(world, direction, roughness, active), splat3(world->ambient));
    if (world->surroundings.background.map)
        return over_ambient(world, environment_blurred(&world->surroundings.background, direction, roughness, active));
    Floats widening = vhypot(splat(1), vmin(3 * roughness * roughness, splat(1.5f)) * sky->band_scale);
    return over_ambient(world, gradient_color(sky, height_in_band(sky, direction) / widening));
}

// Only good enough to weigh a ray by.
INLINE Floats surroundings_luminance(const World *world, Vecs direction, Floats roughness, Mask active) {
    if (!world->surroundings.count)
        return luminance(surroundings_blurred(world, direction, roughness, active));
    Floats sum = luminance(splat3(world->ambient));
    for (size_t k = 0; k < world->surroundings.count; k++)
        sum += environment_luminance(&world->surroundings.items[k], direction, roughness, active);
    return sum;
}

// Environments light a diffuse surface by rays of their own, so its bounces must not find them again.
OUTLINE Vecs surroundings_seen(const World *world, const Path *path, Mask active) {
    Vecs sum = only3(path->left_physical, splat3(world->ambient));
    // Few of a lobe's rays would find a small sun, and those would be sparks.
    Floats spread = path->cones.spread, sun_spread = path->scattered ? vmin(12 * spread, splat(1)) : spread;
    Mask with_suns = path->bounces ? no_lanes() : ~path->left_physical;
    for (size_t k = 0; k < world->surroundings.count && !path->diffused; k++)
        sum = plus(sum, environment_seen(&world->surroundings.items[k], path->cones.rays.direction, spread, sun_spread,
                                         active, with_suns));
    return sum;
}

INLINE Vecs light_from_sky(Packet *packet, const Path *path, Mask escaped, bool simple) {
    const World *world = packet->world;
    bool shows_through = world->sky.kind == BACKGROUND_TRANSPARENT && path->sees_backdrop;
    if (shows_through)
        packet->transparency += only(escaped, max_component(path->weight));
    Mask surrounded =
        !simple && world->surroundings.count && !shows_through ? escaped & path->sees_surroundings : no_lanes();
    Vecs color = simple || any(escaped & ~surrounded)
                     ? background_color(&world->sky, path, escaped & ~surrounded, simple)
                     : zero3();
    if (!simple && any(path->left_physical))
        color = vselect3(path->left_physical, over_ambient(world, color), color);
    if (any(surrounded))
        color = vselect3(surrounded, surroundings_seen(world, path, surrounded), color);
    return only3(escaped, times(path->weight, color));
}
