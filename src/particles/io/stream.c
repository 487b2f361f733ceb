#include "particles/io/stream.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    BUFFER_BYTES = 64 << 10,
    WINDOW_BYTES = 1 << MAX_WBITS,
    SEEK_SPACING = 2 << 20, // a few milliseconds of inflating
    GZIP_WRAPPER = MAX_WBITS + 16,
    GZIP_TRAILER_BYTES = 8,
    GZIP_FIRST_BYTE = 0x1f,
    // In z_stream.data_type.
    UNUSED_BITS = 7,
    IN_LAST_BLOCK = 64,
    AT_BLOCK_END = 128,
};

static bool read_file(Stream *stream, void *bytes, size_t wanted, size_t *got, Report *report) {
    const Input *input = stream->input;
    if (input->copied) {
        int64_t start = input->copy_start + stream->packed, left = input->copy_end - start;
        *got = left < (int64_t)wanted ? (size_t)left : wanted;
        stream->packed += (int64_t)*got;
        return scratch_read(stream->scratch, start, bytes, *got, report);
    }
    int64_t left = input->size > stream->packed ? input->size - stream->packed : 0;
    int64_t count = file_read_at(stream->fd, stream->packed, bytes, left < (int64_t)wanted ? (size_t)left : wanted);
    *got = count < 0 ? 0 : (size_t)count;
    stream->packed += (int64_t)*got;
    return count >= 0 || report_failure(report, "cannot read %s: %s", input->path, strerror(errno));
}

static bool detect_compression(Stream *stream, Report *report) {
    unsigned char magic[DECODER_MAGIC_BYTES] = {0};
    size_t got;
    if (!read_file(stream, magic, sizeof magic, &got, report) ||
        !decoder_create(magic, stream->input->path, &stream->decoder, report))
        return false;
    stream->packed = 0;
    if (!stream->decoder && (magic[0] != GZIP_FIRST_BYTE || magic[1] != 0x8b))
        return true;
    stream->buffer = allocate(BUFFER_BYTES, 1, report);
    if (!stream->buffer || stream->decoder)
        return stream->buffer;
    stream->gzip = inflateInit2(&stream->zlib, GZIP_WRAPPER) == Z_OK;
    return stream->gzip || report_out_of_memory(report);
}

bool stream_open(Stream *stream, Input *input, Scratch *scratch, bool indexing, Place asked, Report *report) {
    *stream = (Stream){.input = input, .scratch = scratch, .indexing = indexing, .fd = -1};
    stream->in_member = input->cut_short;
    if (input->copied)
        return true;
    stream->fd = file_open(input->path, "particle file", asked, report);
    if (stream->fd < 0)
        return false;
    if (indexing && !input->stamp.inode) {
        input->stamp = file_stamp(stream->fd);
        input->size = input->stamp.size;
    }
    return detect_compression(stream, report);
}

void stream_close(Stream *stream) {
    if (stream->input && stream->fd >= 0)
        close(stream->fd);
    if (stream->gzip)
        inflateEnd(&stream->zlib);
    decoder_destroy(stream->decoder);
    free(stream->buffer);
    *stream = (Stream){0};
}

static bool note_seek_point(Stream *stream, Report *report) {
    z_stream *zlib = &stream->zlib;
    Input *input = stream->input;
    int64_t last = input->points.count ? input->points.items[input->points.count - 1].plain : 0;
    if ((zlib->data_type & (AT_BLOCK_END | IN_LAST_BLOCK)) != AT_BLOCK_END || stream->plain - last < SEEK_SPACING ||
        zlib->next_in == stream->buffer)
        return true;
    SeekPoint point = {.packed = stream->packed - zlib->avail_in, .plain = stream->plain};
    point.bit_count = zlib->data_type & UNUSED_BITS;
    point.bits = zlib->next_in[-1] >> (8 - point.bit_count);
    unsigned char window[WINDOW_BYTES];
    inflateGetDictionary(zlib, window, &point.window_bytes);
    point.window = scratch_reserve(stream->scratch, point.window_bytes);
    return scratch_write(stream->scratch, point.window, window, point.window_bytes, report) &&
           list_push(&input->points, point, report);
}

// Uses some of the packed bytes at hand, of which there must be one at least.
static bool inflate_some(Stream *stream, Report *report) {
    z_stream *zlib = &stream->zlib;
    if (stream->trailer || (!stream->in_member && *zlib->next_in == 0)) { // tapes and tar pad with zeros
        stream->trailer -= stream->trailer > 0;
        zlib->next_in++;
        zlib->avail_in--;
        return true;
    }
    unsigned room = zlib->avail_out;
    int status = inflate(zlib, stream->indexing ? Z_BLOCK : Z_NO_FLUSH);
    stream->plain += room - zlib->avail_out;
    stream->in_member = status != Z_STREAM_END;
    if (status == Z_STREAM_END) {
        stream->trailer = stream->raw ? GZIP_TRAILER_BYTES : 0;
        stream->raw = false;
        inflateReset2(zlib, GZIP_WRAPPER);
        return true;
    }
    if (status == Z_MEM_ERROR)
        return report_out_of_memory(report);
    if (status != Z_OK && status != Z_BUF_ERROR)
        return report_error(report, (Place){.source = &(Source){.name = stream->input->path}},
                            "the gzip data is damaged: %s", zlib->msg ? zlib->msg : "it cannot be inflated");
    return !stream->indexing || note_seek_point(stream, report);
}

static bool decode(Stream *stream, char *bytes, size_t wanted, size_t *got, Report *report) {
    Flow *flow = &stream->flow;
    flow->out = (unsigned char *)bytes;
    flow->out_left = wanted;
    for (bool moved = true; flow->out_left && moved;) {
        if (!flow->in_left) {
            flow->in = stream->buffer;
            if (!read_file(stream, stream->buffer, BUFFER_BYTES, &flow->in_left, report))
                return false;
        }
        size_t left = flow->in_left + flow->out_left;
        if (!decoder_run(stream->decoder, flow, report))
            return false;
        moved = flow->in_left + flow->out_left < left || (flow->in_left && !decoder_in_member(stream->decoder));
    }
    *got = wanted - flow->out_left;
    stream->plain += (int64_t)*got;
    stream->in_member = decoder_in_member(stream->decoder);
    return true;
}

bool stream_read(Stream *stream, char *bytes, size_t wanted, size_t *got, Report *report) {
    if (stream->decoder)
        return decode(stream, bytes, wanted, got, report);
    if (!stream->gzip) {
        bool read = read_file(stream, bytes, wanted, got, report);
        stream->plain = stream->packed;
        return read;
    }
    z_stream *zlib = &stream->zlib;
    zlib->next_out = (unsigned char *)bytes;
    zlib->avail_out = (unsigned)wanted;
    while (zlib->avail_out) {
        if (!zlib->avail_in) {
            size_t count;
            if (!read_file(stream, stream->buffer, BUFFER_BYTES, &count, report))
                return false;
            if (!count)
                break;
            zlib->next_in = stream->buffer;
            zlib->avail_in = (unsigned)count;
        }
        if (!inflate_some(stream, report))
            return false;
    }
    *got = wanted - zlib->avail_out;
    return true;
}

// The last one at or before the offset; all zero for the start of the file.
static SeekPoint seek_point_before(const Input *input, int64_t offset) {
    size_t low = 0, high = input->points.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (input->points.items[middle].plain <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low ? input->points.items[low - 1] : (SeekPoint){0};
}

static bool restart_at(Stream *stream, SeekPoint point, Report *report) {
    z_stream *zlib = &stream->zlib;
    stream->packed = point.packed;
    stream->plain = point.plain;
    if (stream->decoder) { // which has no seek point but the start
        decoder_reset(stream->decoder);
        stream->flow.in_left = 0;
        return true;
    }
    stream->raw = stream->in_member = point.packed > 0;
    stream->trailer = zlib->avail_in = 0;
    inflateReset2(zlib, stream->raw ? -MAX_WBITS : GZIP_WRAPPER);
    if (!stream->raw)
        return true;
    unsigned char window[WINDOW_BYTES];
    if (!scratch_read(stream->scratch, point.window, window, point.window_bytes, report))
        return false;
    inflatePrime(zlib, point.bit_count, point.bits);
    return inflateSetDictionary(zlib, window, point.window_bytes) == Z_OK || report_out_of_memory(report);
}

bool stream_seek(Stream *stream, int64_t offset, Report *report) {
    if (!stream->gzip && !stream->decoder) {
        stream->packed = stream->plain = offset;
        return true;
    }
    SeekPoint point = seek_point_before(stream->input, offset);
    if ((offset < stream->plain || point.plain > stream->plain) && !restart_at(stream, point, report))
        return false;
    char skipped[BUFFER_BYTES];
    for (size_t got = 1; got && stream->plain < offset;) {
        int64_t left = offset - stream->plain;
        if (!stream_read(stream, skipped, left < BUFFER_BYTES ? (size_t)left : BUFFER_BYTES, &got, report))
            return false;
    }
    return true;
}

bool stream_unpack(Stream *stream, Report *report) {
    Input *input = stream->input;
    Scratch *scratch = stream->scratch;
    int64_t start = scratch->length;
    char bytes[BUFFER_BYTES];
    stream->indexing = false; // as seek points would be written in among the copy
    for (size_t got = sizeof bytes; got == sizeof bytes;)
        if (report_cancelled(report) || !stream_read(stream, bytes, sizeof bytes, &got, report) ||
            !scratch_write(scratch, scratch_reserve(scratch, (int64_t)got), bytes, got, report))
            return false;
    input->copied = true;
    input->copy_start = start;
    input->copy_end = scratch->length;
    input->cut_short = stream->in_member;
    stream_close(stream);
    return stream_open(stream, input, scratch, true, NOWHERE, report);
}

int64_t stream_progress(const Stream *stream) {
    const Input *input = stream->input;
    double part = (double)stream->packed / (double)input_plain_size(input);
    return part < 1 ? (int64_t)(part * (double)input->size) : input->size;
}
