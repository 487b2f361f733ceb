#include "media/convert.h"

#include <string.h>

#include <libavutil/frame.h>
#include <libavutil/intreadwrite.h>
#include <libavutil/pixdesc.h>

#include "base/color.h"
#include "base/vec.h"

enum { SPREAD_BLOCK = 8, SPREAD_REACH = 3 };

static int channel_count(PixelFormat format) {
    return format == PIXELS_RGB8 ? 3 : 4;
}

// From 0 to 1, with straight alpha, and after the curve if there is one.
static void load_pixel(const Image *image, int x, int y, bool srgb, double pixel[4]) {
    const uint8_t *at = image_row(image, y) + (size_t)x * pixel_bytes(image->format);
    pixel[3] = 1;
    for (int c = channel_count(image->format) - 1; c >= 0; c--) {
        if (image->format == PIXELS_FLOAT) {
            double value = ((const float *)at)[c];
            value = fmin(fmax(c < 3 && pixel[3] > 0 ? value / pixel[3] : value, 0), 1);
            pixel[c] = srgb && c < 3 ? linear_to_srgb(value) : value;
        } else {
            pixel[c] = image->format == PIXELS_RGBA16 ? ((const uint16_t *)at)[c] / 65535.0 : at[c] / 255.0;
        }
    }
}

static void store_pixel(Image *image, int x, int y, bool srgb, const double pixel[4]) {
    uint8_t *at = image_row(image, y) + (size_t)x * pixel_bytes(image->format);
    for (int c = 0; c < channel_count(image->format); c++) {
        if (image->format == PIXELS_FLOAT)
            ((float *)at)[c] = (float)(c == 3 ? pixel[3] : (srgb ? srgb_to_linear(pixel[c]) : pixel[c]) * pixel[3]);
        else if (image->format == PIXELS_RGBA16)
            ((uint16_t *)at)[c] = (uint16_t)lrint(pixel[c] * 65535);
        else
            at[c] = (uint8_t)lrint(pixel[c] * 255);
    }
}

bool image_convert(const Image *image, PixelFormat format, bool srgb, Image *converted, Report *report) {
    if (!image_create(converted, image->width, image->height, format, report))
        return false;
    for (int y = 0; y < image->height; y++) {
        if (format == image->format) {
            memcpy(image_row(converted, y), image_row(image, y), converted->stride);
            continue;
        }
        for (int x = 0; x < image->width; x++) {
            double pixel[4];
            load_pixel(image, x, y, srgb, pixel);
            store_pixel(converted, x, y, srgb, pixel);
        }
    }
    return true;
}

static void copy_channel(const Image *image, int y, int channel, const AVComponentDescriptor *to, uint8_t *out) {
    const uint8_t *row = image_row(image, y);
    int width = image->width, step = to->step, channels = channel_count(image->format);
    if (image->format == PIXELS_FLOAT) {
        for (int x = 0; x < width; x++)
            *(float *)(out + x * step) = ((const float *)row)[4 * x + channel];
    } else if (image->format == PIXELS_RGBA16) {
        uint32_t top = (1U << to->depth) - 1;
        for (int x = 0; x < width; x++)
            *(uint16_t *)(out + x * step) =
                (uint16_t)((((const uint16_t *)row)[4 * x + channel] * top + 32767) / 65535);
    } else {
        for (int x = 0; x < width; x++)
            out[x * step] = row[channels * x + channel];
    }
}

void fill_rgb_frame(AVFrame *frame, const Image *image) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    for (int y = 0; y < image->height; y++) {
        for (int c = 0; c < layout->nb_components; c++) {
            const AVComponentDescriptor *to = &layout->comp[c];
            copy_channel(image, y, c, to,
                         frame->data[to->plane] + (ptrdiff_t)y * frame->linesize[to->plane] + to->offset);
        }
    }
}

const uint8_t *pack_row(const Image *image, int y, int channels, uint8_t *room) {
    const uint8_t *row = image_row(image, y);
    if (image->format != PIXELS_RGBA16)
        return row;
    for (int x = 0; x < image->width; x++)
        for (int c = 0; c < channels; c++)
            AV_WB16(room + 2 * (x * channels + c), ((const uint16_t *)row)[4 * x + c]);
    return room;
}

// Only clear pixels change, and they have no weight, so blocks do not affect each other.
static void spread_in_block(Image *image, int left, int top) {
    int right = FFMIN(left + SPREAD_BLOCK, image->width), bottom = FFMIN(top + SPREAD_BLOCK, image->height);
    uint32_t sums[3] = {0}, weight = 0;
    for (int y = FFMAX(top - SPREAD_REACH, 0); y < FFMIN(bottom + SPREAD_REACH, image->height); y++) {
        for (int x = FFMAX(left - SPREAD_REACH, 0); x < FFMIN(right + SPREAD_REACH, image->width); x++) {
            const uint8_t *pixel = image_row(image, y) + 4 * x;
            for (int c = 0; c < 3; c++)
                sums[c] += (uint32_t)pixel[c] * pixel[3];
            weight += pixel[3];
        }
    }
    for (int y = top; y < bottom && weight; y++) {
        for (int x = left; x < right; x++) {
            uint8_t *pixel = image_row(image, y) + 4 * x;
            for (int c = 0; c < 3 && !pixel[3]; c++)
                pixel[c] = (uint8_t)((sums[c] + weight / 2) / weight);
        }
    }
}

void spread_edge_colors(Image *image) {
    for (int top = 0; top < image->height; top += SPREAD_BLOCK)
        for (int left = 0; left < image->width; left += SPREAD_BLOCK)
            spread_in_block(image, left, top);
}
