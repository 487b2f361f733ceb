#include "media/movie/gif.h"

#include <libavutil/opt.h>

#include "media/encode/encoder.h"
#include "media/movie/muxer.h"
#include "media/movie/palette.h"

// Delays are in hundredths of a second, and browsers take one under 2 for 10.
enum { TICKS = 100, SHORTEST_DELAY = 2, SAMPLED_FRAMES = 48 };

enum { HEADER_BYTES = 13, EXTENSION = 0x21, FRAME_CONTROL = 0xf9, CLEAR_AFTERWARDS = 2 << 2, HAS_TRANSPARENCY = 1 };

typedef struct {
    const Movie *movie;
    Palette *palette;
    AVCodecContext *decoder, *encoder;
    AVPacket *packet;
    AVFrame *decoded, *indexed;
    Muxer muxer;
    int64_t written;
} Gif;

static int64_t start_tick(const Gif *gif, int64_t frame) {
    FrameRate fps = gif->movie->encoding->settings.fps;
    return av_rescale(frame, (int64_t)TICKS * fps.denominator, fps.numerator);
}

static int64_t delay_after(const Gif *gif, int64_t frame) {
    bool last = frame + 1 == gif->movie->parts.frames;
    int64_t end = last ? llround(gif->movie->seconds * TICKS) : start_tick(gif, frame + 1);
    return av_clip64(end - start_tick(gif, frame), SHORTEST_DELAY, UINT16_MAX);
}

static bool start_codecs(Gif *gif, Report *report) {
    const EncodingSettings *settings = &gif->movie->encoding->settings;
    gif->decoder = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_PNG));
    gif->encoder = avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_GIF));
    gif->packet = av_packet_alloc();
    gif->decoded = av_frame_alloc();
    gif->indexed = av_frame_alloc();
    if (!gif->decoder || !gif->encoder || !gif->packet || !gif->decoded || !gif->indexed)
        return report_out_of_memory(report);
    gif->encoder->width = gif->indexed->width = settings->width;
    gif->encoder->height = gif->indexed->height = settings->height;
    gif->encoder->pix_fmt = gif->indexed->format = AV_PIX_FMT_PAL8;
    gif->encoder->time_base = (AVRational){1, TICKS};
    if (settings->alpha) // whole frames, since a transparent pixel can no longer mean "as before"
        av_opt_set_int(gif->encoder, "gifflags", 0, AV_OPT_SEARCH_CHILDREN);
    libav_listen();
    int code = avcodec_open2(gif->decoder, NULL, NULL);
    if (code >= 0)
        code = avcodec_open2(gif->encoder, NULL, NULL);
    if (code >= 0)
        code = av_frame_get_buffer(gif->indexed, 0);
    return code >= 0 || report_failure(report, "cannot write %s: %s", settings->name, libav_reason(code));
}

// The image lasts until the next is decoded.
static bool decode_packet(Gif *gif, Image *image, Report *report) {
    const EncodingSettings *settings = &gif->movie->encoding->settings;
    const AVFrame *frame = gif->decoded;
    libav_listen();
    int code = avcodec_send_packet(gif->decoder, gif->packet);
    if (code >= 0)
        code = avcodec_receive_frame(gif->decoder, gif->decoded);
    if (code >= 0 && (frame->format != (settings->alpha ? AV_PIX_FMT_RGBA : AV_PIX_FMT_RGB24) ||
                      frame->width != settings->width || frame->height != settings->height))
        code = AVERROR_INVALIDDATA;
    *image =
        (Image){frame->width, frame->height, gif->movie->encoding->pixels, (size_t)frame->linesize[0], frame->data[0]};
    return code >= 0 || report_failure(report, "cannot read a part of %s: %s", settings->name, libav_reason(code));
}

static bool fit_palette(Gif *gif, Report *report) {
    int64_t frames = gif->movie->parts.frames, gap = (frames + SAMPLED_FRAMES - 1) / SAMPLED_FRAMES;
    PartReader reader = {.parts = &gif->movie->parts};
    bool ok = true;
    for (int64_t frame = 0; frame < frames && ok; frame++) {
        Image image;
        bool sampled = frame % gap == 0 || frame == frames - 1;
        ok = part_read_packet(&reader, gif->packet, report) &&
             (!sampled || (decode_packet(gif, &image, report) && palette_sample(gif->palette, &image, report)));
    }
    part_reader_close(&reader);
    return ok && palette_fit(gif->palette, report);
}

// libavcodec leaves a frame in place if it is wholly opaque, and it would then show through the next. The first packet
// starts with the file's header and palette.
static void clear_after_showing(AVPacket *packet) {
    uint8_t *data = packet->data;
    int at = data[0] == 'G' ? HEADER_BYTES + 3 * PALETTE_SIZE : 0;
    while (at + 7 <= packet->size && data[at] == EXTENSION) {
        if (data[at + 1] == FRAME_CONTROL) {
            data[at + 3] = CLEAR_AFTERWARDS | HAS_TRANSPARENCY;
            data[at + 6] = PALETTE_CLEAR;
            return;
        }
        for (at += 2; at < packet->size && data[at];)
            at += 1 + data[at];
        at++;
    }
}

static bool write_packet(void *user, AVPacket *packet, Report *report) {
    Gif *gif = user;
    if (gif->movie->encoding->settings.alpha)
        clear_after_showing(packet);
    packet->pts = packet->dts = start_tick(gif, gif->written);
    packet->duration = delay_after(gif, gif->written++);
    return muxer_write_video(&gif->muxer, packet, report);
}

static bool add_frame(Gif *gif, PartReader *reader, Report *report) {
    AVFrame *indexed = gif->indexed;
    Image image;
    if (!part_read_packet(reader, gif->packet, report) || !decode_packet(gif, &image, report))
        return false;
    if (av_frame_make_writable(indexed) < 0)
        return report_out_of_memory(report);
    palette_apply(gif->palette, &image, indexed->data[0], (size_t)indexed->linesize[0]);
    palette_colors(gif->palette, (uint32_t *)indexed->data[1]);
    indexed->pts = start_tick(gif, reader->frames_read - 1);
    return encode_frame(gif->encoder, indexed, gif->packet, write_packet, gif, report) &&
           part_report_joining(reader, report);
}

static bool write_frames(Gif *gif, Draft *draft, Report *report) {
    int64_t frames = gif->movie->parts.frames;
    char options[32];
    snprintf(options, sizeof options, "final_delay=%d", (int)delay_after(gif, frames - 1));
    PartReader reader = {.parts = &gif->movie->parts};
    bool ok = muxer_open(&gif->muxer, FORMAT_GIF, draft, gif->encoder, NULL, options, report);
    for (int64_t frame = 0; frame < frames && ok; frame++)
        ok = add_frame(gif, &reader, report);
    part_reader_close(&reader);
    return ok && encode_frame(gif->encoder, NULL, gif->packet, write_packet, gif, report) &&
           muxer_finish(&gif->muxer, report);
}

bool gif_join(const Movie *movie, Draft *draft, Report *report) {
    Gif gif = {.movie = movie, .palette = palette_create(report)};
    bool ok =
        gif.palette && start_codecs(&gif, report) && fit_palette(&gif, report) && write_frames(&gif, draft, report);
    muxer_close(&gif.muxer);
    av_frame_free(&gif.indexed);
    av_frame_free(&gif.decoded);
    av_packet_free(&gif.packet);
    avcodec_free_context(&gif.encoder);
    avcodec_free_context(&gif.decoder);
    palette_destroy(gif.palette);
    return ok;
}
