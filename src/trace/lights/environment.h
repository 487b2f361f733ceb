// Reads an environment's maps (see environment/map.h).
#pragma once

#include "trace/sampling/sobol.h"
#include "trace/textures/lookup.h"
#include "trace/world/light.h"

enum { IRRADIANCE_LEVEL = BLUR_LEVELS - 1 };

INLINE Vecs unpack_colors(Floats packed) {
    Bits bits = (Bits)packed;
    Vecs digits = {to_floats((Ints)(bits & 511)), to_floats((Ints)(bits >> 9 & 511)),
                   to_floats((Ints)(bits >> 18 & 511))};
    return scaled(digits, (Floats)(((bits >> 27) + (127 - 24)) << 23));
}

INLINE Vecs into_sky(const SkyAxes *axes, Vecs direction) {
    return (Vecs){dot(direction, splat3(axes->east)), dot(direction, splat3(axes->up)),
                  dot(direction, splat3(axes->south))};
}

// Seen from inside, the image's middle is straight ahead of a camera that looks along -z.
OUTLINE Vecs panorama_color(const Texture *image, const SkyAxes *axes, Vecs direction, Floats spread, Mask active) {
    Vecs seen = into_sky(axes, direction);
    seen.z = -seen.z;
    Floats texels = spread * ((float)image->levels[0].height / PI);
    return trilinear((TextureSampler){image, true, false}, latitude_longitude(seen), texels, active);
}

INLINE Uvs octahedral(Vecs direction) {
    Floats scale = 0.5f / (vabs(direction.x) + vabs(direction.y) + vabs(direction.z));
    Floats x = direction.x * scale, z = direction.z * scale;
    Mask below = negative(direction.y);
    return (Uvs){vclamp(0.5f + vselect(below, times_sign(0.5f - vabs(z), x), x), 0, 0.99999f),
                 vclamp(0.5f + vselect(below, times_sign(0.5f - vabs(x), z), z), 0, 0.99999f)};
}

// The place on a level, in its texels, and the index of the texel up and to the left of that.
INLINE Ints blurred_texel(Uvs *at, Ints level) {
    Floats side = vmax((Floats)((Ints)splat(BLUR_SIDE) - (level << 23)), splat(BLUR_SIDE_MIN));
    *at = (Uvs){at->u * side, at->v * side};
    return (level * BLUR_STRIDE + to_ints(at->v)) * BLUR_STRIDE + to_ints(at->u);
}

OUTLINE Vecs blurred_bilinear(const EnvironmentMap *map, Uvs at, Ints level, Mask active) {
    Ints index = blurred_texel(&at, level);
    LaneIndices lefts;
    spill_indices(&lefts, (Ints)only(active, (Floats)index));
    Floats right = vfract(at.u), down = only(active, vfract(at.v)), shares[] = {only(active, 1 - down), down};
    Floats corners[4];
    load_corners(map->blurred, BLUR_STRIDE, &lefts, corners);
    Vecs sum = zero3();
#pragma GCC unroll 4
    for (int k = 0; k < 4; k++)
        sum = along(sum, unpack_colors(corners[k]), shares[k / 2] * (k % 2 ? right : 1 - right));
    return sum;
}

// Level 0 is as blurred as half of level 1's roughness would make it.
INLINE Floats blur_level(Floats roughness) {
    Floats level = roughness * (float)IRRADIANCE_LEVEL;
    return vclamp(vmin(level, 2 * level - 1), 0, IRRADIANCE_LEVEL);
}

// The roughness whose lobe is as wide as a ray cone.
INLINE Floats roughness_of_cone(Floats spread) {
    return vsqrt(vabs(spread) * (1 / 2.6f));
}

// Without its suns. At a roughness of 1 this is the irradiance round `direction`, over pi.
OUTLINE Vecs environment_blurred(const WorldEnvironment *environment, Vecs direction, Floats roughness, Mask active) {
    Uvs at = octahedral(into_sky(&environment->axes, direction));
    Floats level = blur_level(roughness), blend = vfract(level);
    Vecs color = blurred_bilinear(environment->map, at, to_ints(level), active);
    active &= positive(blend);
    if (any(active))
        color = mix3(color, blurred_bilinear(environment->map, at, to_ints(level) + 1, active), only(active, blend));
    return times(color, splat3(environment->scale));
}

// The same from one texel, which is good enough to weigh a ray by.
INLINE Floats environment_luminance(const WorldEnvironment *environment, Vecs direction, Floats roughness,
                                    Mask active) {
    Uvs at = octahedral(into_sky(&environment->axes, direction));
    Ints index = blurred_texel(&at, to_ints(blur_level(roughness) + 0.5f));
    index += to_ints(2 * vfract(at.u)) + to_ints(2 * vfract(at.v)) * BLUR_STRIDE;
    return luminance(
        times(unpack_colors(gather(environment->map->blurred, index, active)), splat3(environment->scale)));
}

// As a mirror sees it. Suns are drawn as discs, blurred by `sun_spread`, in the lanes of `with_suns`. Away from them a
// narrow cone reads the picture itself, which has more detail than the maps.
OUTLINE Vecs environment_seen(const WorldEnvironment *environment, Vecs direction, Floats spread, Floats sun_spread,
                              Mask active, Mask with_suns) {
    const EnvironmentMap *map = environment->map;
    Vecs seen = into_sky(&environment->axes, direction), suns = zero3();
    Floats detail = map->image ? smoothstep(2 - spread * 60) : splat(0);
    for (int k = 0; k < map->sun_count; k++) {
        const Sun *sun = &map->suns[k];
        Vecs offset = minus(seen, splat3(sun->direction));
        Floats square = dot(offset, offset), reach = 3 * sun->sine * sun->sine + sun_spread * sun_spread;
        Floats profile = vmax(1 - square / reach, splat(0));
        suns = along(suns, splat3(sun->color), only(with_suns, 3 * profile * profile / reach));
        detail *= smoothstep(square / (4 * (1 - SUN_REACH)) - 1);
    }
    Mask sharp = active & positive(detail), blurred = active & less(detail, splat(1));
    Vecs color = any(blurred)
                     ? only3(blurred, environment_blurred(environment, direction, roughness_of_cone(spread), blurred))
                     : zero3();
    if (any(sharp))
        color = vselect3(sharp,
                         mix3(color,
                              times(panorama_color(map->image, &environment->axes, direction, spread, sharp),
                                    splat3(environment->color)),
                              detail),
                         color);
    return plus(color, times(suns, splat3(environment->color)));
}

// A direction on the side of `normal`, chosen by importance. The mean of `*radiance` times the cosine is the
// irradiance over pi.
INLINE Vecs environment_sample(const WorldEnvironment *environment, Vecs normal, Uvs at, Mask active, Vecs *radiance) {
    const float side = 1 << IMPORTANCE_BITS;
    const SkyAxes *axes = &environment->axes;
    Ints index = to_ints(at.u * side) << IMPORTANCE_BITS | to_ints(at.v * side);
    Floats sample[4];
    load_records(environment->map->samples, 3, (Ints)only(active, (Floats)index), sample);
    Bits packed = (Bits)sample[0];
    Floats x = to_floats((Ints)(packed << 16)) * 0x1p-31f, z = to_floats((Ints)(packed & 0xffff0000u)) * 0x1p-31f;
    Vecs axis = along(along(scaled(splat3(axes->east), x), splat3(axes->south), z), splat3(axes->up),
                      vsqrt(vmax(1 - x * x - z * z, splat(0))));
    Floats facing = dot(axis, normal);
    Floats weight = only(active, vselect(equal((Ints)facing >> 31, splat_int(0)), sample[1], sample[2]));
    *radiance = times(unpack_colors(weight), splat3(environment->scale));
    return times_sign3(renormalize(axis), facing);
}
