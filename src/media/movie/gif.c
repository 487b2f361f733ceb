#include "media/movie/gif.h"

#include "media/encode/encoder.h"
#include "media/movie/muxer.h"
#include "media/movie/palette.h"

// Delays are in hundredths of a second, and browsers take one under 2 for 10.
enum { TICKS = 100, SHORTEST_DELAY = 2, SAMPLED_FRAMES = 48 };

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
    FrameRate fps = gif->movie->encoding->wish.fps;
    return av_rescale(frame, (int64_t)TICKS * fps.denominator, fps.numerator);
}

static int64_t delay_after(const Gif *gif, int64_t frame) {
    bool last = frame + 1 == gif->movie->parts.frames;
    int64_t end = last ? llround(gif->movie->seconds * TICKS) : start_tick(gif, frame + 1);
    return av_clip64(end - start_tick(gif, frame), SHORTEST_DELAY, UINT16_MAX);
}

static bool start_codecs(Gif *gif, Report *report) {
    const EncodingWish *wish = &gif->movie->encoding->wish;
    gif->decoder = avcodec_alloc_context3(avcodec_find_decoder(AV_CODEC_ID_PNG));
    gif->encoder = avcodec_alloc_context3(avcodec_find_encoder(AV_CODEC_ID_GIF));
    gif->packet = av_packet_alloc();
    gif->decoded = av_frame_alloc();
    gif->indexed = av_frame_alloc();
    if (!gif->decoder || !gif->encoder || !gif->packet || !gif->decoded || !gif->indexed)
        return report_out_of_memory(report);
    gif->encoder->width = gif->indexed->width = wish->width;
    gif->encoder->height = gif->indexed->height = wish->height;
    gif->encoder->pix_fmt = gif->indexed->format = AV_PIX_FMT_PAL8;
    gif->encoder->time_base = (AVRational){1, TICKS};
    libav_listen();
    int code = avcodec_open2(gif->decoder, NULL, NULL);
    if (code >= 0)
        code = avcodec_open2(gif->encoder, NULL, NULL);
    if (code >= 0)
        code = av_frame_get_buffer(gif->indexed, 0);
    return code >= 0 || report_failure(report, "cannot write %s: %s", wish->name, libav_reason(code));
}

// The image lasts until the next is decoded.
static bool decode_packet(Gif *gif, Image *image, Report *report) {
    const EncodingWish *wish = &gif->movie->encoding->wish;
    const AVFrame *frame = gif->decoded;
    libav_listen();
    int code = avcodec_send_packet(gif->decoder, gif->packet);
    if (code >= 0)
        code = avcodec_receive_frame(gif->decoder, gif->decoded);
    if (code >= 0 &&
        (frame->format != AV_PIX_FMT_RGB24 || frame->width != wish->width || frame->height != wish->height))
        code = AVERROR_INVALIDDATA;
    *image = (Image){frame->width, frame->height, PIXELS_RGB8, (size_t)frame->linesize[0], frame->data[0]};
    return code >= 0 || report_failure(report, "cannot read a part of %s: %s", wish->name, libav_reason(code));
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

static bool write_packet(void *user, AVPacket *packet, Report *report) {
    Gif *gif = user;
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
           report_progress(report, (Progress){STAGE_JOINING, reader->frames_read, reader->parts->frames, 0});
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
