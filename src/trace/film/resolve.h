// From a pixel's light to its value in the image.
#pragma once

#include "trace/film/tone.h"
#include "trace/integrator/camera.h"
#include "trace/passes/kernel.h"

INLINE Vecs encode(const Picture *picture, Vecs color) {
    color = tone(picture, color);
    return picture->srgb ? (Vecs){encode_srgb(color.x), encode_srgb(color.y), encode_srgb(color.z)} : color;
}

OUTLINE void write_floats(const Picture *picture, const Pixels *pixels, int count, uint8_t *to) {
    Vecs color = scaled(pixels->color, splat(picture->gain));
    for (int lane = 0; lane < count; lane++)
        memcpy(to + 16 * lane, (float[]){color.x[lane], color.y[lane], color.z[lane], pixels->alpha[lane]}, 16);
}

// Writes the first `count` lanes, which are encoded and have straight alpha, to the image from (x, y) rightwards.
INLINE void quantize(const Picture *picture, Pixels pixels, int x, int y, int count) {
    const Image *image = picture->image;
    uint8_t *row = image_row(image, y);
    // Roberts's R2 sequence, short of half a level either way, so that a value on a level stays there.
    Floats rounding = splat(0.5f);
    if (picture->dither && image->format != PIXELS_RGBA16)
        rounding = 0.02f + 0.96f * vfract((lane_numbers() + (float)x) * 0.75487767f + (float)y * 0.56984029f);
    float top = image->format == PIXELS_RGBA16 ? 65535 : 255;
    Bits red = (Bits)to_ints(pixels.color.x * top + rounding), green = (Bits)to_ints(pixels.color.y * top + rounding);
    Bits blue = (Bits)to_ints(pixels.color.z * top + rounding), alpha = (Bits)to_ints(pixels.alpha * top + 0.5f);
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

// Encoded, and with straight alpha.
INLINE Pixels as_written(const Picture *picture, Pixels pixels) {
    if (picture->world->sky.kind == BACKGROUND_TRANSPARENT && picture->image->format != PIXELS_RGB8)
        pixels.color = scaled(pixels.color, 1 / vmax(pixels.alpha, splat(1e-6f)));
    return (Pixels){encode(picture, pixels.color), pixels.alpha};
}

INLINE void write_pixels(const Picture *picture, Pixels pixels, int x, int y, int count) {
    const Image *image = picture->image;
    if (image->format == PIXELS_FLOAT) {
        Pixels copy = pixels;
        write_floats(picture, &copy, count, image_row(image, y) + 16 * x);
        return;
    }
    quantize(picture, as_written(picture, pixels), x, y, count);
}

INLINE Vecs load_colors(float *const *planes, ptrdiff_t at) {
    return (Vecs){load(planes[0] + at), load(planes[1] + at), load(planes[2] + at)};
}

// The part of a colour that is brighter than white, in its own hue.
INLINE Vecs excess_of(const Picture *picture, Vecs color) {
    return scaled(color, 1 - 1 / vmax(max_component(color) * picture->gain, splat(1)));
}

OUTLINE void keep_for_bloom(const Picture *picture, const Pixels *pixels, const Vecs *mean, int x, int y, int count) {
    const Bloom *bloom = picture->bloom;
    Vecs kept = along(pixels->color, excess_of(picture, pixels->color), splat(-bloom->strength));
    Vecs excess = scaled(excess_of(picture, *mean), splat(bloom->strength));
    Floats values[] = {kept.x, kept.y, kept.z, pixels->alpha, excess.x, excess.y, excess.z};
    for (size_t plane = 0; plane < COUNT_OF(values); plane++)
        store_pixels((uint8_t *)(bloom->planes[plane] + (size_t)y * bloom->stride + x), (Bits)values[plane], 4, count);
}

// Finishes the first `count` lanes, from (x, y) rightwards. `mean` is the plain mean of the samples, which differs from
// the colour at an edge whose samples were compressed.
INLINE void resolve(const Picture *picture, Pixels pixels, Vecs mean, int x, int y, int count) {
    if (picture->crowd) {
        int at = y * picture->crowd->stride + x;
        Vecs color = load_colors(picture->crowd->planes, at);
        Floats coverage = vmin(load(picture->crowd->planes[3] + at), splat(1));
        pixels = (Pixels){along(color, pixels.color, 1 - coverage), coverage + (1 - coverage) * pixels.alpha};
        mean = along(color, mean, 1 - coverage);
    }
    if (picture->bloom) {
        Pixels copy = pixels;
        Vecs mean_copy = mean;
        keep_for_bloom(picture, &copy, &mean_copy, x, y, count);
    } else {
        write_pixels(picture, pixels, x, y, count);
    }
}

INLINE int lanes_before(int x, int end) {
    return end - x < LANES ? end - x : LANES;
}

// Adds a row of the glow, which is `scale` cells to a pixel and has its cell 0 at the picture's left edge.
static void resolve_glow(const Picture *picture, int y, float *const glow[3], float scale) {
    const Bloom *bloom = picture->bloom;
    for (int x = 0; x < picture->image->width; x += LANES) {
        int count = lanes_before(x, picture->image->width);
        Floats place = (lane_numbers() + (float)x + 0.5f) * scale, light[3];
        Mask inside = first_lanes(count);
        for (int channel = 0; channel < 3; channel++)
            light[channel] = mix(gather(glow[channel], to_ints(place), inside),
                                 gather(glow[channel] + 1, to_ints(place), inside), vfract(place));
        Vecs added = {light[0], light[1], light[2]};
        ptrdiff_t at = (ptrdiff_t)y * bloom->stride + x;
        // Over a clear background the glow gets the least alpha that can carry it.
        Floats alpha = mix(load(bloom->planes[3] + at), splat(1), vmin(max_component(added) * picture->gain, splat(1)));
        write_pixels(picture, (Pixels){plus(load_colors(bloom->planes, at), added), alpha}, x, y, count);
    }
}
