#include "media/picture.h"

#include <errno.h>
#include <float.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <libavutil/pixdesc.h>
#include <libswscale/swscale.h>

#include "base/color.h"
#include "base/limit.h"
#include "base/memory.h"
#include "media/libav.h"
#include "media/radiance.h"
#include "media/validate.h"

typedef struct {
    const char *signature;
    enum AVCodecID codec; // none for Radiance
    bool (*is_valid)(const uint8_t *file, size_t length);
} PictureKind;

static const PictureKind kinds[] = {
    {"\x89PNG", AV_CODEC_ID_PNG, png_is_valid},
    {"\xff\xd8\xff", AV_CODEC_ID_MJPEG, jpeg_is_valid},
    {"v/1\x01", AV_CODEC_ID_EXR, exr_is_valid},
    {"#?", AV_CODEC_ID_NONE, NULL},
    {"P6", AV_CODEC_ID_PPM, NULL},
    {"P5", AV_CODEC_ID_PGM, NULL},
};

// A function here that fails either sets `problem`, or has told the report itself.
typedef struct {
    AVPacket *file;
    AVFrame *frame;
    bool srgb;
    const char *problem;
} Decoding;

static bool refuse(Decoding *decoding, const char *problem) {
    decoding->problem = problem;
    return false;
}

static bool read_file(Decoding *decoding, int descriptor, int64_t size, Report *report) {
    if (size > INT_MAX - AV_INPUT_BUFFER_PADDING_SIZE - 1)
        return refuse(decoding, "it is over the limit of 2 GB");
    if (!decoding->file || !decoding->frame || av_new_packet(decoding->file, (int)size) < 0)
        return report_out_of_memory(report);
    for (int64_t done = 0; done < size;) {
        ssize_t count = pread(descriptor, decoding->file->data + done, (size_t)(size - done), done);
        if (count <= 0)
            return refuse(decoding, count ? strerror(errno) : IMAGE_CUT_SHORT);
        done += count;
    }
    return true;
}

// The decoder asks for the picture's memory once it knows the size.
static int allocate_within_limit(AVCodecContext *decoder, AVFrame *frame, int flags) {
    if (decoder->width <= LIMIT_IMAGE_SIDE && decoder->height <= LIMIT_IMAGE_SIDE)
        return avcodec_default_get_buffer2(decoder, frame, flags);
    refuse(decoder->opaque, IMAGE_TOO_LARGE);
    return AVERROR(ERANGE);
}

static bool decode_frame(Decoding *decoding, enum AVCodecID codec, Report *report) {
    AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder(codec));
    if (!decoder)
        return report_out_of_memory(report);
    decoder->err_recognition = AV_EF_EXPLODE | AV_EF_CRCCHECK;
    decoder->opaque = decoding;
    decoder->get_buffer2 = allocate_within_limit;
    libav_listen();
    int code = avcodec_open2(decoder, NULL, NULL);
    if (code >= 0)
        code = avcodec_send_packet(decoder, decoding->file);
    if (code >= 0)
        code = avcodec_receive_frame(decoder, decoding->frame);
    avcodec_free_context(&decoder);
    if (code >= 0 || decoding->problem)
        return !decoding->problem;
    // libavcodec's own bound on a picture's size lies just past ours.
    return refuse(decoding, strstr(libav_reason(code), "Picture size") ? IMAGE_TOO_LARGE : libav_reason(code));
}

// JPEG's YUV, through libswscale.
static bool convert_to_rgb(Decoding *decoding, Report *report) {
    const AVFrame *yuv = decoding->frame;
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
    av_frame_free(&decoding->frame);
    decoding->frame = rgb;
    return ok || report_out_of_memory(report);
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

// `levels` gives the light for each integer sample.
static void read_channel(const AVFrame *frame, int y, int channel, const float *levels, uint32_t *samples, float *out) {
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    bool paletted = layout->flags & AV_PIX_FMT_FLAG_PAL, grey = layout->nb_components < 3;
    int source = paletted ? 0 : (grey ? channel == 3 : channel), depth = layout->comp[source].depth;
    if (source >= layout->nb_components) {
        for (int x = 0; x < frame->width; x++)
            out[4 * x] = 1;
        return;
    }
    av_read_image_line2(samples, (const uint8_t **)frame->data, frame->linesize, layout, 0, y, source, frame->width, 0,
                        sizeof *samples);
    for (int x = 0; x < frame->width; x++) {
        uint32_t sample = samples[x];
        if (paletted)
            sample = ((const uint32_t *)frame->data[1])[sample] >> (channel == 3 ? 24 : 16 - 8 * channel) & 255;
        if (layout->flags & AV_PIX_FMT_FLAG_FLOAT)
            out[4 * x] = float_sample(sample, depth);
        else
            out[4 * x] = channel == 3 ? (float)sample / (float)((1 << depth) - 1) : levels[sample];
    }
}

static bool convert_to_light(const Decoding *decoding, Image *image, Report *report) {
    const AVFrame *frame = decoding->frame;
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(frame->format);
    bool integers = !(layout->flags & AV_PIX_FMT_FLAG_FLOAT);
    size_t top = integers ? ((size_t)1 << layout->comp[0].depth) - 1 : 1;
    float *levels = allocate(top + 1, sizeof *levels, report);
    uint32_t *samples = levels ? allocate((size_t)frame->width, sizeof *samples, report) : NULL;
    bool ok = samples && image_create(image, frame->width, frame->height, PIXELS_FLOAT, report);
    for (size_t k = 0; k <= top && ok; k++) {
        double level = (double)(frame->format == AV_PIX_FMT_MONOWHITE ? top - k : k) / (double)top;
        levels[k] = (float)(decoding->srgb ? srgb_to_linear(level) : level);
    }
    for (int y = 0; y < frame->height && ok; y++) {
        float *row = (float *)image_row(image, y);
        for (int c = 0; c < 4; c++)
            read_channel(frame, y, c, levels, samples, row + c);
        for (int x = 0; x < frame->width && integers; x++) // EXR is premultiplied already
            for (int c = 0; c < 3; c++)
                row[4 * x + c] *= row[4 * x + 3];
    }
    free(samples);
    free(levels);
    return ok;
}

static bool decode(Decoding *decoding, Image *image, Report *report) {
    const uint8_t *file = decoding->file->data;
    size_t length = (size_t)decoding->file->size;
    const PictureKind *kind = kinds;
    while (kind < kinds + COUNT_OF(kinds) && strncmp((const char *)file, kind->signature, strlen(kind->signature)) != 0)
        kind++;
    if (kind == kinds + COUNT_OF(kinds))
        return refuse(decoding, length ? "it is not a PNG, JPEG, EXR, HDR or PPM file" : "it is empty");
    if (kind->codec == AV_CODEC_ID_NONE)
        return radiance_decode(file, length, image, &decoding->problem, report);
    if (kind->is_valid && !kind->is_valid(file, length))
        return refuse(decoding, IMAGE_CUT_SHORT);
    if (!decode_frame(decoding, kind->codec, report))
        return false;
    const AVPixFmtDescriptor *layout = av_pix_fmt_desc_get(decoding->frame->format);
    bool yuv = layout->nb_components >= 3 && !(layout->flags & AV_PIX_FMT_FLAG_RGB);
    return (!yuv || convert_to_rgb(decoding, report)) && convert_to_light(decoding, image, report);
}

bool picture_read(const char *path, bool srgb, Place asked, Image *image, Report *report) {
    *image = (Image){0};
    int64_t size;
    int descriptor = open_input_file(path, "image", asked, &size, report);
    if (descriptor < 0)
        return false;
    Decoding decoding = {av_packet_alloc(), av_frame_alloc(), srgb, NULL};
    bool ok = read_file(&decoding, descriptor, size, report) && decode(&decoding, image, report);
    close(descriptor);
    av_packet_free(&decoding.file);
    av_frame_free(&decoding.frame);
    if (!ok)
        image_free(image);
    if (decoding.problem)
        report_error(report, asked, "cannot read the image %s: %s", path, decoding.problem);
    return ok;
}
