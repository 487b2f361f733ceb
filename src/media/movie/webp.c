#include "media/movie/webp.h"

#include <string.h>

#include <libavutil/intreadwrite.h>

#include "media/libav.h"

// A chunk is its type, the length of its content, and that content, padded to an even length.
enum { FILE_START = 12, CHUNK_START = 8, CANVAS_BYTES = 10, ANIMATION_BYTES = 6, FRAME_BYTES = 16 };
enum { HAS_ANIMATION = 0x02, HAS_ALPHA = 0x10, DO_NOT_BLEND = 0x02, LONGEST_DELAY = 0xffffff };

static uint8_t *open_chunk(uint8_t *chunk, const char type[4], size_t length) {
    memcpy(chunk, type, 4);
    AV_WL32(chunk + 4, (uint32_t)length);
    return chunk + CHUNK_START;
}

static void write_size(uint8_t *out, const EncodingSettings *settings) {
    AV_WL24(out, settings->width - 1);
    AV_WL24(out + 3, settings->height - 1);
}

// The zeros that stay mean a transparent background, and looping for ever.
static bool write_opening(const EncodingSettings *settings, Draft *draft, Report *report) {
    uint8_t opening[FILE_START + 2 * CHUNK_START + CANVAS_BYTES + ANIMATION_BYTES] = "RIFF\0\0\0\0WEBP";
    uint8_t *canvas = open_chunk(opening + FILE_START, "VP8X", CANVAS_BYTES);
    canvas[0] = HAS_ANIMATION | (settings->alpha ? HAS_ALPHA : 0);
    write_size(canvas + 4, settings);
    open_chunk(canvas + CANVAS_BYTES, "ANIM", ANIMATION_BYTES);
    return draft_append(draft, opening, sizeof opening, report);
}

static int64_t start_millisecond(FrameRate fps, int64_t frame) {
    return av_rescale(frame, (int64_t)1000 * fps.denominator, fps.numerator);
}

static bool write_frame(const EncodingSettings *settings, int64_t frame, const AVPacket *still, Draft *draft,
                        Report *report) {
    size_t skipped = FILE_START + CHUNK_START + CANVAS_BYTES, size = (size_t)still->size;
    if (size < skipped || memcmp(still->data + FILE_START, "VP8X", 4) != 0)
        skipped = FILE_START;
    if (size < skipped)
        return report_failure(report, "cannot write %s: libwebp gave an empty frame", settings->name);
    uint8_t chunk[CHUNK_START + FRAME_BYTES] = {0};
    uint8_t *header = open_chunk(chunk, "ANMF", FRAME_BYTES + size - skipped);
    int64_t delay = start_millisecond(settings->fps, frame + 1) - start_millisecond(settings->fps, frame);
    write_size(header + 6, settings);
    AV_WL24(header + 12, (uint32_t)FFMIN(delay, LONGEST_DELAY));
    header[15] = DO_NOT_BLEND;
    return draft_append(draft, chunk, sizeof chunk, report) &&
           draft_append(draft, still->data + skipped, size - skipped, report);
}

bool webp_join(const Movie *movie, PartReader *reader, AVPacket *packet, Draft *draft, Report *report) {
    const EncodingSettings *settings = &movie->encoding->settings;
    if (movie->parts.frames == 1)
        return part_read_packet(reader, packet, report) &&
               draft_append(draft, packet->data, (size_t)packet->size, report);
    if (!write_opening(settings, draft, report))
        return false;
    for (int64_t frame = 0; frame < movie->parts.frames; frame++) {
        if (!part_read_packet(reader, packet, report) || !write_frame(settings, frame, packet, draft, report) ||
            !part_report_joining(reader, report))
            return false;
        if (draft->length > UINT32_MAX)
            return report_error(report, NOWHERE, "cannot write %s: a WebP file holds at most 4 GB", settings->name);
    }
    uint8_t length[4];
    AV_WL32(length, (uint32_t)(draft->length - CHUNK_START));
    return draft_overwrite(draft, 4, length, sizeof length, report);
}
