#include "media/decode/unpack.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#include "base/memory.h"

enum { ALPHA = 3 };

// JPEG and WebP both use BT.601's matrix.
static AVFrame *convert_to_rgb(const AVFrame *yuv) {
    AVFrame *rgb = av_frame_alloc();
    struct SwsContext *scaler =
        sws_getContext(yuv->width, yuv->height, yuv->format, yuv->width, yuv->height, AV_PIX_FMT_RGBA,
                       SWS_BICUBIC | SWS_FULL_CHR_H_INT | SWS_ACCURATE_RND, NULL, NULL, NULL);
    bool ok = rgb && scaler;
    if (ok) {
        const int *matrix = sws_getCoefficients(SWS_CS_ITU601);
        sws_setColorspaceDetails(scaler, matrix, yuv->color_range != AVCOL_RANGE_MPEG, matrix, 1, 0, 1 << 16, 1 << 16);
        rgb->format = AV_PIX_FMT_RGBA;
        rgb->width = yuv->width;
        rgb->height = yuv->height;
        ok = av_frame_get_buffer(rgb, 0) >= 0 && sws_scale(scaler, (const uint8_t *const *)yuv->data, yuv->linesize, 0,
                                                           yuv->height, rgb->data, rgb->linesize) >= 0;
    }
    sws_freeContext(scaler);
    if (!ok)
        av_frame_free(&rgb);
    return rgb;
}

// Light that is negative, endless or not a number would spread through every average that it entered.
static float float_sample(uint32_t bits, int depth) {
    float value;
    if (depth == 16) {
        int exponent = (int)(bits >> 10 & 31), fraction = (int)(bits & 1023);
        value = bits >> 15 ? 0 : ldexpf((float)(exponent ? 1024 + fraction : 2 * fraction), exponent - 25);
    } else {
        memcpy(&value, &bits, sizeof value);
    }
    return value > 0 ? fminf(value, 1e30F) : 0;
}

// Where one channel of a row of the frame goes.
typedef struct {
    PixelFormat format;
    uint8_t *start;
    ptrdiff_t step;
} Target;

// Orientations 5 to 8 swap rows and columns.
static Target find_target(const Image *image, int orientation, int y, int channel) {
    bool leftward = orientation == 2 || orientation == 3 || orientation == 6 || orientation == 7;
    bool upward = orientation == 3 || orientation == 4 || orientation == 7 || orientation == 8;
    ptrdiff_t pixel = (ptrdiff_t)pixel_bytes(image->format), row = (ptrdiff_t)image->stride;
    ptrdiff_t across = leftward ? -pixel : pixel, down = upward ? -row : row;
    uint8_t *corner = image_row(image, upward ? image->height - 1 : 0) + (leftward ? image->width - 1 : 0) * pixel;
    return (Target){image->format, corner + y * (orientation > 4 ? across : down) + channel * pixel / 4,
                    orientation > 4 ? down : across};
}

static void store_samples(const uint32_t *samples, int count, int depth, Target to) {
    uint32_t top = to.format == PIXELS_FLOAT ? 0 : (1U << depth) - 1;
    for (int x = 0; x < count; x++) {
        uint8_t *out = to.start + x * to.step;
        if (to.format == PIXELS_FLOAT)
            *(float *)out = float_sample(samples[x], depth);
        else if (to.format == PIXELS_RGBA16)
            *(uint16_t *)out = (uint16_t)((samples[x] * 65535 + top / 2) / top);
        else
            *out = (uint8_t)(depth == 8 ? samples[x] : (samples[x] * 255 + top / 2) / top);
    }
}

static void make_opaque(uint32_t *samples, int count, Target to) {
    static const uint32_t float_one = 0x3f800000;
    bool floats = to.format == PIXELS_FLOAT;
    for (int x = 0; x < count; x++)
        samples[x] = floats ? float_one : 255;
    store_samples(samples, count, floats ? 32 : 8, to);
}

// `samples` is room for a row.
static void unpack_channel(const AVFrame *frame, int y, int channel, uint32_t *samples, Target to) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    bool paletted = layout->flags & AV_PIX_FMT_FLAG_PAL, grey = layout->nb_components < 3;
    int source = paletted ? 0 : (grey ? channel == ALPHA : channel), width = frame->width;
    const AVComponentDescriptor *from = &layout->comp[source];
    if (source >= layout->nb_components) {
        make_opaque(samples, width, to);
    } else if (from->depth == 8 && !paletted && to.format == PIXELS_RGBA8) { // the usual case, and much quicker
        const uint8_t *in = frame->data[from->plane] + (ptrdiff_t)y * frame->linesize[from->plane] + from->offset;
        for (int x = 0, step = from->step; x < width; x++)
            to.start[x * to.step] = in[x * step];
    } else {
        av_read_image_line2(samples, (const uint8_t **)frame->data, frame->linesize, layout, 0, y, source, width, 0,
                            sizeof *samples);
        for (int x = 0; x < width && paletted; x++)
            samples[x] =
                ((const uint32_t *)frame->data[1])[samples[x]] >> (channel == ALPHA ? 24 : 16 - 8 * channel) & 255;
        for (int x = 0; x < width && frame->format == AV_PIX_FMT_MONOWHITE; x++)
            samples[x] ^= 1;
        store_samples(samples, width, from->depth, to);
    }
}

static bool unpack_rgb(const AVFrame *frame, int orientation, Image *image, Report *report) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    PixelFormat format = layout->comp[0].depth > 8 ? PIXELS_RGBA16 : PIXELS_RGBA8;
    if (layout->flags & AV_PIX_FMT_FLAG_FLOAT)
        format = PIXELS_FLOAT;
    bool turned = orientation > 4;
    uint32_t *samples = allocate((size_t)frame->width, sizeof *samples, report);
    bool ok = samples && image_create(image, turned ? frame->height : frame->width,
                                      turned ? frame->width : frame->height, format, report);
    for (int y = 0; y < frame->height && ok; y++)
        for (int c = 0; c < 4; c++)
            unpack_channel(frame, y, c, samples, find_target(image, orientation, y, c));
    free(samples);
    return ok;
}

bool unpack_frame(const AVFrame *frame, int orientation, Image *image, Report *report) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    if (layout->nb_components < 3 || layout->flags & AV_PIX_FMT_FLAG_RGB)
        return unpack_rgb(frame, orientation, image, report);
    AVFrame *rgb = convert_to_rgb(frame);
    bool ok = rgb ? unpack_rgb(rgb, orientation, image, report) : report_out_of_memory(report);
    av_frame_free(&rgb);
    return ok;
}
