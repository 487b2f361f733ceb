#include "media/picture.h"

#include <string.h>

#include "base/limit.h"
#include "base/memory.h"
#include "media/decode/exr.h"
#include "media/decode/metadata.h"
#include "media/decode/radiance.h"
#include "media/decode/unpack.h"
#include "media/decode/validate.h"
#include "media/libav.h"
#include "system/foreign.h"

// Any of the functions may be NULL.
typedef struct {
    const char *signature; // a '.' stands for any byte
    size_t signature_length;
    enum AVCodecID codec; // none for Radiance
    bool (*is_valid)(const uint8_t *file, size_t length);
    int (*orientation)(const uint8_t *file, size_t length);
    size_t (*prepare)(uint8_t *file, size_t length); // mends a copy for libavcodec, and gives its new length
} PictureKind;

#define STARTS(bytes) bytes, sizeof(bytes) - 1

static const PictureKind KINDS[] = {
    {STARTS("\x89PNG"), AV_CODEC_ID_PNG, png_is_valid, png_orientation, png_strip},
    {STARTS("\xff\xd8\xff"), AV_CODEC_ID_MJPEG, jpeg_is_valid, jpeg_orientation, jpeg_strip},
    {STARTS("RIFF....WEBP"), AV_CODEC_ID_WEBP, webp_is_valid, webp_orientation, NULL},
    {STARTS("II*\0"), AV_CODEC_ID_TIFF, NULL, tiff_orientation, NULL},
    {STARTS("MM\0*"), AV_CODEC_ID_TIFF, NULL, tiff_orientation, NULL},
    {STARTS("GIF8.a"), AV_CODEC_ID_GIF, gif_is_valid, NULL, NULL},
    {STARTS("BM..............\0\0"), AV_CODEC_ID_BMP, bmp_is_valid, NULL, NULL},
    {STARTS("v/1\x01"), AV_CODEC_ID_EXR, exr_is_valid, NULL, exr_relabel_dwa},
    {STARTS("#?"), AV_CODEC_ID_NONE, NULL, NULL, NULL},
    {STARTS("P6"), AV_CODEC_ID_PPM, NULL, NULL, NULL},
    {STARTS("P5"), AV_CODEC_ID_PGM, NULL, NULL, NULL},
};

static const PictureKind TGA = {STARTS(""), AV_CODEC_ID_TARGA, tga_is_valid, NULL, NULL};

// A function here that fails either sets `problem`, or has told the report itself.
typedef struct {
    AVPacket *packet;
    AVFrame *frame;
    const char *problem;
} Decoding;

static bool refuse(Decoding *decoding, const char *problem) {
    decoding->problem = problem;
    return false;
}

static const PictureKind *find_kind(const uint8_t *file, size_t length) {
    for (const PictureKind *kind = KINDS; kind < KINDS + COUNT_OF(KINDS); kind++) {
        bool match = length >= kind->signature_length;
        for (size_t k = 0; match && k < kind->signature_length; k++)
            match = kind->signature[k] == '.' || file[k] == (uint8_t)kind->signature[k];
        if (match)
            return kind;
    }
    return tga_recognize(file, length) ? &TGA : NULL;
}

static bool fill_packet(Decoding *decoding, const PictureKind *kind, const PictureFile *file, Report *report) {
    AVPacket *packet = decoding->packet;
    if (file->length > PICTURE_MOST_BYTES)
        return refuse(decoding, "it is over the limit of 2 GB");
    if (!packet || !decoding->frame || av_new_packet(packet, (int)file->length) < 0)
        return report_out_of_memory(report);
    memcpy(packet->data, file->bytes, file->length);
    if (kind->prepare)
        av_shrink_packet(packet, (int)kind->prepare(packet->data, file->length));
    packet->flags |= AV_PKT_FLAG_KEY;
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
    if (!avcodec_find_decoder(codec))
        return refuse(decoding, "this FFmpeg has no decoder for it");
    AVCodecContext *decoder = avcodec_alloc_context3(avcodec_find_decoder(codec));
    if (!decoder)
        return report_out_of_memory(report);
    // Told to be strict, the TIFF decoder refuses any tag that it does not know, so its log has to tell of damage.
    bool strict = codec != AV_CODEC_ID_TIFF;
    decoder->err_recognition = strict ? AV_EF_EXPLODE | AV_EF_CRCCHECK : 0;
    decoder->opaque = decoding;
    decoder->get_buffer2 = allocate_within_limit;
    libav_listen();
    int code = avcodec_open2(decoder, NULL, NULL);
    if (code >= 0)
        code = avcodec_send_packet(decoder, decoding->packet);
    if (code >= 0)
        code = avcodec_receive_frame(decoder, decoding->frame);
    avcodec_free_context(&decoder);
    if (code >= 0 && !strict && libav_logged_error())
        code = AVERROR_INVALIDDATA;
    if (code >= 0 || decoding->problem)
        return !decoding->problem;
    // libavcodec's own bound on a picture's size lies just past ours.
    return refuse(decoding, strstr(libav_reason(code), "Picture size") ? IMAGE_TOO_LARGE : libav_reason(code));
}

// Many programs write 32 bits a pixel in a TGA file, and leave the alpha at zero.
static void ignore_unused_alpha(Image *image) {
    size_t count = (size_t)image->width * (size_t)image->height;
    for (size_t k = 0; k < count; k++)
        if (image->pixels[4 * k + 3])
            return;
    for (size_t k = 0; k < count; k++)
        image->pixels[4 * k + 3] = 255;
}

static bool is_animated_webp(const PictureKind *kind, const uint8_t *file, size_t length) {
    return kind->codec == AV_CODEC_ID_WEBP && length > 20 && memcmp(file + 12, "VP8X", 4) == 0 && file[20] & 2;
}

static bool decode(Decoding *decoding, const PictureKind *kind, const PictureFile *file, Image *image, Report *report) {
    if (kind->codec == AV_CODEC_ID_NONE)
        return radiance_decode(file->bytes, file->length, image, &decoding->problem, report);
    if (kind->is_valid && !kind->is_valid(file->bytes, file->length))
        return refuse(decoding, IMAGE_CUT_SHORT);
    if (is_animated_webp(kind, file->bytes, file->length))
        return refuse(decoding, "it is an animated WebP; save one frame of it");
    int orientation = kind->orientation && !file->as_stored ? kind->orientation(file->bytes, file->length) : 1;
    if (!fill_packet(decoding, kind, file, report) || !decode_frame(decoding, kind->codec, report) ||
        !unpack_frame(decoding->frame, orientation, image, report))
        return false;
    if (kind == &TGA)
        ignore_unused_alpha(image);
    return true;
}

static bool refuse_unknown(const PictureFile *file, Report *report) {
    const ForeignFormat *format = foreign_format("", file->bytes, file->length);
    if (format)
        return report_error_with_hint(report, file->asked, format->hint, "cannot read the image %s: it is %s",
                                      file->name, format->name);
    return report_error(report, file->asked, "cannot read the image %s: it is %s", file->name,
                        file->length ? "not a PNG, JPEG, WebP, GIF, TIFF, BMP, TGA, EXR, HDR or PPM file" : "empty");
}

bool picture_decode(const PictureFile *file, Image *image, Report *report) {
    *image = (Image){0};
    const PictureKind *kind = find_kind(file->bytes, file->length);
    if (!kind)
        return refuse_unknown(file, report);
    Decoding decoding = {av_packet_alloc(), av_frame_alloc(), NULL};
    bool ok = decode(&decoding, kind, file, image, report);
    av_packet_free(&decoding.packet);
    av_frame_free(&decoding.frame);
    if (!ok)
        image_free(image);
    if (decoding.problem)
        report_error(report, file->asked, "cannot read the image %s: %s", file->name, decoding.problem);
    return ok;
}
