// From light to pixel values: exposure, tone mapping, the transfer curve and dither.
#pragma once

#include "trace/integrator/camera.h"
#include "trace/passes/kernel.h"

// Unchanged up to a half, then a shoulder that leaves at the same slope and never quite reaches 1.
INLINE Floats roll_off(Floats radiance) {
    return vselect(less(radiance, splat(0.5f)), radiance, 1 - 0.25f / radiance);
}

// A polynomial in the fourth root, within a seventh of a 16-bit level of the true curve.
INLINE Floats encode_srgb(Floats radiance) {
    Floats s = vsqrt(vsqrt(radiance));
    Floats curve = -0.825280017f + s * (0.621002284f + s * (-0.294247637f + s * 0.0617343075f));
    curve = -0.0597390114f + s * (0.141958263f + s * (1.35457265f + s * curve));
    return vselect(less(radiance, splat(0.0031308f)), radiance * 12.92f, curve);
}

INLINE float undo_roll_off(float value) {
    return value < 0.5f ? value : 0.25f / maxf(1 - value, 1e-6f);
}

INLINE Floats tone(const Picture *picture, Floats radiance) {
    radiance *= picture->gain;
    return vmin(picture->filmic ? roll_off(radiance) : radiance, splat(1));
}

// Near enough to the value on the screen to judge a contrast by. Halving a float's bits about takes its square root.
INLINE Floats as_shown(const Picture *picture, Floats radiance) {
    radiance = vclamp(radiance * picture->gain, 0, picture->filmic ? 2 : 1);
    return picture->srgb ? (Floats)(((Bits)radiance >> 1) + 0x1fc00000u) : radiance;
}

INLINE Bits quantize(const Picture *picture, Floats radiance, float top, Floats rounding) {
    radiance = tone(picture, radiance);
    return (Bits)to_ints((picture->srgb ? encode_srgb(radiance) : radiance) * top + rounding);
}

INLINE void write_floats(const Picture *picture, Pixels pixels, int count, uint8_t *to) {
    Vecs color = scaled(pixels.color, splat(picture->gain));
    for (int lane = 0; lane < count; lane++)
        memcpy(to + 16 * lane, (float[]){color.x[lane], color.y[lane], color.z[lane], pixels.alpha[lane]}, 16);
}

// Writes the first `count` lanes to the image, from (x, y) rightwards.
INLINE void resolve(const Picture *picture, Pixels pixels, int x, int y, int count) {
    const Image *image = picture->image;
    uint8_t *row = image_row(image, y);
    if (image->format == PIXELS_FLOAT) {
        write_floats(picture, pixels, count, row + 16 * x);
        return;
    }
    if (picture->world->sky.kind == BACKGROUND_TRANSPARENT && image->format != PIXELS_RGB8)
        pixels.color = scaled(pixels.color, 1 / vmax(pixels.alpha, splat(1e-6f)));
    // Short of half a level either way, so that a value on a level stays there.
    Floats rounding = splat(0.5f);
    if (picture->dither && image->format != PIXELS_RGBA16)
        rounding = 0.02f + 0.96f * pixel_draw(lane_numbers() + (float)x, splat((float)y)).u;
    float top = image->format == PIXELS_RGBA16 ? 65535 : 255;
    Bits red = quantize(picture, pixels.color.x, top, rounding),
         green = quantize(picture, pixels.color.y, top, rounding);
    Bits blue = quantize(picture, pixels.color.z, top, rounding), alpha = (Bits)to_ints(pixels.alpha * top + 0.5f);
    if (image->format == PIXELS_RGBA16) {
        for (int lane = 0; lane < count; lane++)
            memcpy(row + 8 * (x + lane), (uint16_t[]){red[lane], green[lane], blue[lane], alpha[lane]}, 8);
        return;
    }
    Bits words = red | green << 8 | blue << 16 | alpha << 24;
    if (image->format == PIXELS_RGB8)
        store_pixels(row + 3 * x, pack_three_bytes(words), 3, count);
    else
        store_pixels(row + 4 * x, words, 4, count);
}
