// The curves between light and the screen: tone mapping and sRGB.
#pragma once

#include "trace/simd/maths.h"
#include "trace/world/picture.h"

// Unchanged up to a half, then a shoulder that leaves at the same slope and never quite reaches 1.
INLINE Floats roll_off(Floats radiance) {
    return vselect(less(radiance, splat(0.5f)), radiance, 1 - 0.25f / radiance);
}

// Khronos PBR Neutral. It takes off the 4% that a dielectric reflects, so that a surface shows its base colour, then
// compresses the brightest channel and fades what it compressed toward white.
INLINE Vecs neutral_tone(Vecs color) {
    const float reflected = 0.04f, knee = 0.8f - reflected, fading = 0.15f;
    Floats lowest = vmin(vmin(color.x, color.y), vmin(color.z, splat(2 * reflected)));
    color = minus(color, grey(lowest - lowest * lowest / (4 * reflected)));
    Floats peak = vmax(max_component(color), splat(knee));
    Floats shown = 1 - (1 - knee) * (1 - knee) / (peak + 1 - 2 * knee);
    return mix3(grey(shown), scaled(color, shown / peak), 1 / (fading * (peak - shown) + 1));
}

// From 0 to 1.
INLINE Vecs tone(const Picture *picture, Vecs color) {
    color = scaled(color, splat(picture->gain));
    if (picture->tonemap == TONEMAP_FILMIC)
        color = (Vecs){roll_off(color.x), roll_off(color.y), roll_off(color.z)};
    if (picture->tonemap == TONEMAP_NEUTRAL)
        color = neutral_tone(color);
    return (Vecs){vmin(color.x, splat(1)), vmin(color.y, splat(1)), vmin(color.z, splat(1))};
}

// Much like `tone`, but a channel at a time, and with a way back.
INLINE Floats compress(const Picture *picture, Floats radiance) {
    radiance *= picture->gain;
    return picture->tonemap == TONEMAP_NONE ? vmin(radiance, splat(1)) : roll_off(radiance);
}

INLINE float expand(const Picture *picture, float value) {
    return (picture->tonemap == TONEMAP_NONE || value < 0.5f ? value : 0.25f / maxf(1 - value, 1e-6f)) / picture->gain;
}

// A polynomial in the fourth root, within a seventh of a 16-bit level of the true curve.
INLINE Floats encode_srgb(Floats radiance) {
    Floats s = vsqrt(vsqrt(radiance));
    Floats curve = -0.825280017f + s * (0.621002284f + s * (-0.294247637f + s * 0.0617343075f));
    curve = -0.0597390114f + s * (0.141958263f + s * (1.35457265f + s * curve));
    return vselect(less(radiance, splat(0.0031308f)), radiance * 12.92f, curve);
}

// Near enough to the value on the screen to judge a contrast by. Halving a float's bits about takes its square root.
INLINE Floats as_shown(const Picture *picture, Floats radiance) {
    radiance = vclamp(radiance * picture->gain, 0, picture->tonemap == TONEMAP_NONE ? 1 : 2);
    return picture->srgb ? (Floats)(((Bits)radiance >> 1) + 0x1fc00000u) : radiance;
}
