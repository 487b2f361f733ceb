#include "media/encode/still.h"

#include <stdlib.h>

#include <libavutil/intreadwrite.h>

#include "base/memory.h"
#include "media/convert.h"
#include "media/encode/codecs.h"
#include "media/encode/encoder.h"

enum { FSF_MAGIC = 575 };

struct StillEncoder {
    const Encoding *encoding;
    PngEncoder png;
    Encoder libav;
    AVPacket *packet;
    uint8_t header[32];
    uint8_t *packed;
};

StillEncoder *still_encoder_create(const Encoding *encoding, Report *report) {
    StillEncoder *encoder = allocate(1, sizeof *encoder, report);
    if (!encoder)
        return NULL;
    encoder->encoding = encoding;
    encoder->png.level = encoding->png_level;
    encoder->packet = av_packet_alloc();
    if ((encoder->packet || report_out_of_memory(report)) &&
        (!encoding->codec->encoder || encoder_open(&encoder->libav, encoding, report)))
        return encoder;
    still_encoder_destroy(encoder);
    return NULL;
}

void still_encoder_destroy(StillEncoder *encoder) {
    if (!encoder)
        return;
    png_encoder_free(&encoder->png);
    encoder_close(&encoder->libav);
    av_packet_free(&encoder->packet);
    free(encoder->packed);
    free(encoder);
}

void fsf_write_header(uint8_t header[FSF_HEADER_BYTES], int width, int height, int64_t frames) {
    AV_WL32(header, FSF_MAGIC);
    AV_WL32(header + 4, (uint32_t)width);
    AV_WL32(header + 8, (uint32_t)height);
    AV_WL32(header + 12, (uint32_t)frames);
}

static Bytes raw_pixels(const Image *image) {
    return (Bytes){image->pixels, image->stride * (size_t)image->height};
}

static bool encode_ppm(StillEncoder *encoder, const Image *image, StillFile *file, Report *report) {
    bool wide = image->format == PIXELS_RGBA16;
    int length = snprintf((char *)encoder->header, sizeof encoder->header, "P6\n%d %d\n%d\n", image->width,
                          image->height, wide ? 65535 : 255);
    *file = (StillFile){{encoder->header, (size_t)length}, raw_pixels(image)};
    if (!wide)
        return true;
    size_t row = (size_t)image->width * 6;
    if (!encoder->packed)
        encoder->packed = allocate((size_t)image->height, row, report);
    for (int y = 0; y < image->height && encoder->packed; y++)
        pack_row(image, y, 3, encoder->packed + (size_t)y * row);
    file->body = (Bytes){encoder->packed, row * (size_t)image->height};
    return encoder->packed != NULL;
}

static bool keep_packet(void *kept, AVPacket *packet, Report *report) {
    (void)report;
    av_packet_move_ref(kept, packet);
    return true;
}

static bool encode_by_libav(StillEncoder *encoder, Image *image, StillFile *file, Report *report) {
    av_packet_unref(encoder->packet);
    if (!encoder_add(&encoder->libav, image, keep_packet, encoder->packet, report))
        return false;
    file->body = (Bytes){encoder->packet->data, (size_t)encoder->packet->size};
    return file->body.length ||
           report_failure(report, "the %s encoder held back its picture", encoder->encoding->codec->encoder);
}

bool still_encode(StillEncoder *encoder, Image *image, StillFile *file, Report *report) {
    const Encoding *encoding = encoder->encoding;
    *file = (StillFile){0};
    if (encoding->codec->encoder)
        return encode_by_libav(encoder, image, file, report);
    if (encoding->format == FORMAT_PPM)
        return encode_ppm(encoder, image, file, report);
    if (encoding->format != FORMAT_FSF)
        return png_encode(&encoder->png, image, encoding->settings.alpha, &file->body, report);
    fsf_write_header(encoder->header, image->width, image->height, 1);
    *file = (StillFile){{encoder->header, FSF_HEADER_BYTES}, raw_pixels(image)};
    return true;
}
