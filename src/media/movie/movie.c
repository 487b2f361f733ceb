#include "media/movie/movie.h"

#include <stdlib.h>

#include "base/memory.h"
#include "media/encode/codecs.h"
#include "media/encode/encoder.h"
#include "media/encode/still.h"
#include "media/movie/gif.h"
#include "media/movie/muxer.h"
#include "media/movie/sound.h"
#include "media/movie/webp.h"

// A libavcodec encoder starts afresh for each part, so a part depends on its own frames alone.
struct MovieEncoder {
    const Movie *movie;
    PartWriter part;
    Encoder libav;
    StillEncoder *still; // in its place, for the formats that keep lossless parts
    AVPacket *still_packet;
};

MovieEncoder *movie_encoder_create(const Movie *movie, Report *report) {
    MovieEncoder *encoder = allocate(1, sizeof *encoder, report);
    if (!encoder)
        return NULL;
    encoder->movie = movie;
    if (movie->encoding->codec->encoder)
        return encoder;
    encoder->still = still_encoder_create(movie->encoding, report);
    encoder->still_packet = av_packet_alloc();
    if (encoder->still && (encoder->still_packet || report_out_of_memory(report)))
        return encoder;
    movie_encoder_destroy(encoder);
    return NULL;
}

void movie_encoder_destroy(MovieEncoder *encoder) {
    if (!encoder)
        return;
    draft_discard(&encoder->part.draft);
    encoder_close(&encoder->libav);
    still_encoder_destroy(encoder->still);
    av_packet_free(&encoder->still_packet);
    free(encoder);
}

static bool add_still(MovieEncoder *encoder, int64_t place, Image *image, Report *report) {
    StillFile file;
    if (!still_encode(encoder->still, image, &file, report))
        return false;
    AVPacket *packet = encoder->still_packet;
    packet->data = (uint8_t *)file.body.data;
    packet->size = (int)file.body.length;
    packet->pts = place;
    packet->flags = AV_PKT_FLAG_KEY; // or libavcodec would read a PNG as a difference from the one before
    return part_write_packet(&encoder->part, packet, report);
}

static bool add_by_libav(MovieEncoder *encoder, bool first, bool last, Image *image, Report *report) {
    bool ok = (!first || encoder_open(&encoder->libav, encoder->movie->encoding, report)) &&
              encoder_add(&encoder->libav, image, part_write_packet, &encoder->part, report) &&
              (!last || encoder_add(&encoder->libav, NULL, part_write_packet, &encoder->part, report));
    if (last)
        encoder_close(&encoder->libav);
    return ok;
}

bool movie_encode(MovieEncoder *encoder, int64_t frame, Image *image, Report *report) {
    const Movie *movie = encoder->movie;
    int64_t index = part_holding(&movie->parts, frame), place = frame - index * movie->parts.length;
    bool first = place == 0, last = place + 1 == part_frames(&movie->parts, index);
    return (!first || part_writer_open(&encoder->part, movie->folder, movie->encoding->settings.name, report)) &&
           (encoder->still ? add_still(encoder, place, image, report)
                           : add_by_libav(encoder, first, last, image, report)) &&
           (!last || part_writer_finish(&encoder->part, &movie->parts, index, report));
}

bool movie_check_sound(const Encoding *encoding, const char *path, Report *report) {
    Soundtrack *soundtrack = soundtrack_open(path, 0, 1, encoding, report);
    bool opened = soundtrack != NULL;
    soundtrack_close(soundtrack);
    return opened;
}

// Decoding times are laid out anew, since an encoder shortens its delay for a part of one or two frames.
static bool copy_packets(const Movie *movie, Muxer *muxer, Soundtrack *soundtrack, PartReader *reader, AVPacket *packet,
                         Report *report) {
    FrameRate fps = movie->encoding->settings.fps;
    int64_t reordering;
    bool ok = parts_reordering(&movie->parts, &reordering, report);
    for (int64_t frame = 0; frame < movie->parts.frames && ok; frame++) {
        if (!part_read_packet(reader, packet, report))
            return false;
        packet->dts = frame - reordering;
        packet->duration = 1;
        double seconds = (double)(frame + 1) * fps.denominator / fps.numerator;
        ok = muxer_write_video(muxer, packet, report) &&
             (!soundtrack || soundtrack_encode_until(soundtrack, seconds, muxer_write_sound, muxer, report)) &&
             part_report_joining(reader, report);
    }
    return ok && (!soundtrack || soundtrack_encode_until(soundtrack, INFINITY, muxer_write_sound, muxer, report));
}

static bool join_by_libav(const Movie *movie, PartReader *reader, AVPacket *packet, Draft *draft, Report *report) {
    const Encoding *encoding = movie->encoding;
    Soundtrack *soundtrack = NULL;
    if (movie->sound)
        soundtrack = soundtrack_open(movie->sound, movie->sound_start, movie->seconds, encoding, report);
    Encoder model = {0}; // only describes the stream
    Muxer muxer = {0};
    bool ok = (!movie->sound || soundtrack) && encoder_open(&model, encoding, report) &&
              muxer_open(&muxer, encoding->format, draft, model.context,
                         soundtrack ? soundtrack_encoder(soundtrack) : NULL, NULL, report) &&
              copy_packets(movie, &muxer, soundtrack, reader, packet, report) && muxer_finish(&muxer, report);
    muxer_close(&muxer);
    encoder_close(&model);
    soundtrack_close(soundtrack);
    return ok;
}

static bool join_apng(const Movie *movie, PartReader *reader, AVPacket *packet, Draft *draft, Report *report) {
    Buffer chunks = {0};
    bool ok = true;
    for (int64_t frame = 0; frame < movie->parts.frames && ok; frame++) {
        buffer_clear(&chunks);
        ok = part_read_packet(reader, packet, report);
        if (ok)
            apng_append_frame(&chunks, (Bytes){packet->data, (size_t)packet->size}, frame, movie->parts.frames,
                              movie->encoding->settings.fps);
        ok = ok && (!chunks.failed || report_out_of_memory(report)) &&
             draft_append(draft, chunks.data, chunks.length, report) && part_report_joining(reader, report);
    }
    buffer_free(&chunks);
    return ok;
}

static bool join_fsf(const Movie *movie, PartReader *reader, AVPacket *packet, Draft *draft, Report *report) {
    uint8_t header[FSF_HEADER_BYTES];
    fsf_write_header(header, movie->encoding->settings.width, movie->encoding->settings.height, movie->parts.frames);
    bool ok = draft_append(draft, header, sizeof header, report);
    for (int64_t frame = 0; frame < movie->parts.frames && ok; frame++)
        ok = part_read_packet(reader, packet, report) &&
             draft_append(draft, packet->data, (size_t)packet->size, report) && part_report_joining(reader, report);
    return ok;
}

static bool join_into(const Movie *movie, PartReader *reader, AVPacket *packet, Draft *draft, Report *report) {
    switch (movie->encoding->format) {
    case FORMAT_GIF:
        return gif_join(movie, draft, report);
    case FORMAT_WEBP:
        return webp_join(movie, reader, packet, draft, report);
    case FORMAT_APNG:
        return join_apng(movie, reader, packet, draft, report);
    case FORMAT_FSF:
        return join_fsf(movie, reader, packet, draft, report);
    default:
        return join_by_libav(movie, reader, packet, draft, report);
    }
}

bool movie_join(const Movie *movie, Report *report) {
    const char *name = movie->encoding->settings.name;
    PartReader reader = {.parts = &movie->parts};
    AVPacket *packet = av_packet_alloc();
    if (!packet)
        return report_out_of_memory(report);
    Draft draft = {0};
    // The older file and the parts are about to go, so this one has to be on the disk first.
    bool ok = draft_open(&draft, movie->folder, name, report) && join_into(movie, &reader, packet, &draft, report) &&
              draft_sync(&draft, report) && !report_cancelled(report) && draft_publish(&draft, name, report);
    draft_discard(&draft);
    av_packet_free(&packet);
    part_reader_close(&reader);
    return ok;
}
