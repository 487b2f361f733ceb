#include "media/encode/png.h"

#include <stdlib.h>
#include <string.h>

#include <libavutil/intreadwrite.h>
#include <libavutil/rational.h>
#include <libdeflate.h>

#include "media/convert.h"
#include "media/picture.h"

// A chunk is its length, its type, its content and a checksum. Our files are the signature, IHDR, sRGB, IDAT and IEND.
enum {
    CHUNK_START = 8,
    CHUNK_EXTRA = 12,
    SIGNATURE_BYTES = 8,
    HEADER_BYTES = 13,
    OPENING_BYTES = SIGNATURE_BYTES + CHUNK_EXTRA + HEADER_BYTES + CHUNK_EXTRA + 1,
    FILTER_SUB = 1,
};

// Wraps the content that already stands in its place, and returns the chunk's end.
static uint8_t *close_chunk(uint8_t *chunk, const char type[4], size_t length) {
    AV_WB32(chunk, (uint32_t)length);
    memcpy(chunk + 4, type, 4);
    AV_WB32(chunk + CHUNK_START + length, libdeflate_crc32(0, chunk + 4, length + 4));
    return chunk + CHUNK_EXTRA + length;
}

static uint8_t *write_opening(uint8_t *out, const Image *image, int channels, int sample_bytes) {
    static const uint8_t signature[SIGNATURE_BYTES] = {0x89, 'P', 'N', 'G', '\r', '\n', 0x1a, '\n'};
    memcpy(out, signature, sizeof signature);
    out += sizeof signature;
    uint8_t *header = out + CHUNK_START;
    memset(header, 0, HEADER_BYTES);
    AV_WB32(header, (uint32_t)image->width);
    AV_WB32(header + 4, (uint32_t)image->height);
    header[8] = (uint8_t)(8 * sample_bytes);
    header[9] = channels == 4 ? 6 : 2;
    out = close_chunk(out, "IHDR", HEADER_BYTES);
    out[CHUNK_START] = 0; // the perceptual rendering intent
    return close_chunk(out, "sRGB", 1);
}

static void filter_row(const uint8_t *restrict row, size_t length, size_t pixel, uint8_t *restrict out) {
    *out++ = FILTER_SUB;
    memcpy(out, row, pixel);
    for (size_t k = pixel; k < length; k++)
        out[k] = (uint8_t)(row[k] - row[k - pixel]);
}

bool png_encode(PngEncoder *encoder, const Image *image, bool alpha, Bytes *file, Report *report) {
    int sample_bytes = image->format == PIXELS_RGBA16 ? 2 : 1;
    int channels = image->format == PIXELS_RGBA8 || (alpha && sample_bytes == 2) ? 4 : 3;
    size_t pixel = (size_t)channels * (size_t)sample_bytes, row = pixel * (size_t)image->width;
    size_t filtered_bytes = (row + 1) * (size_t)image->height;
    if (!encoder->compressor)
        encoder->compressor = libdeflate_alloc_compressor(encoder->level);
    size_t bound = encoder->compressor ? libdeflate_zlib_compress_bound(encoder->compressor, filtered_bytes) : 0;
    if (bound && !encoder->memory)
        encoder->memory = malloc(row + filtered_bytes + OPENING_BYTES + bound + 2 * CHUNK_EXTRA);
    if (!encoder->memory)
        return report_out_of_memory(report);

    uint8_t *filtered = encoder->memory + row, *start = filtered + filtered_bytes;
    for (int y = 0; y < image->height; y++)
        filter_row(pack_row(image, y, channels, encoder->memory), row, pixel, filtered + (size_t)y * (row + 1));
    uint8_t *out = write_opening(start, image, channels, sample_bytes);
    size_t length = libdeflate_zlib_compress(encoder->compressor, filtered, filtered_bytes, out + CHUNK_START, bound);
    if (!length || length > INT32_MAX)
        return report_failure(report, "the picture is too large for a PNG file");
    out = close_chunk(close_chunk(out, "IDAT", length), "IEND", 0);
    *file = (Bytes){start, (size_t)(out - start)};
    return true;
}

void png_encoder_free(PngEncoder *encoder) {
    libdeflate_free_compressor(encoder->compressor);
    free(encoder->memory);
    *encoder = (PngEncoder){0};
}

bool picture_encode_png(const Image *image, Buffer *out, Report *report) {
    Image converted = {0};
    if (image->format == PIXELS_FLOAT && !image_convert(image, PIXELS_RGBA8, true, &converted, report))
        return false;
    PngEncoder encoder = {.level = PNG_QUICK};
    Bytes file = {0};
    bool encoded = png_encode(&encoder, converted.pixels ? &converted : image, true, &file, report);
    buffer_append(out, file.data, file.length);
    png_encoder_free(&encoder);
    image_free(&converted);
    return encoded && (!out->failed || report_out_of_memory(report));
}

// Each chunk of the animation starts with a number: the count of frames, or its own place in the sequence.
static void append_numbered_chunk(Buffer *out, const char type[4], int64_t number, const uint8_t *rest, size_t length) {
    uint8_t start[CHUNK_START + 4] = {0};
    AV_WB32(start + CHUNK_START, (uint32_t)number);
    size_t offset = out->length;
    buffer_append(out, start, sizeof start);
    buffer_append(out, rest, length);
    buffer_append(out, start, CHUNK_EXTRA - CHUNK_START);
    if (!out->failed)
        close_chunk((uint8_t *)out->data + offset, type, 4 + length);
}

void apng_append_frame(Buffer *out, Bytes file, int64_t index, int64_t frames, FrameRate fps) {
    const uint8_t *data_chunk = file.data + OPENING_BYTES;
    size_t data_length = file.length - OPENING_BYTES - 2 * CHUNK_EXTRA;
    if (index == 0) {
        static const uint8_t forever[4] = {0};
        buffer_append(out, file.data, OPENING_BYTES);
        append_numbered_chunk(out, "acTL", frames, forever, sizeof forever);
    }
    uint8_t control[22] = {0}; // the size, an offset of 0, the delay, and "replace what is there"
    AVRational delay;
    av_reduce(&delay.num, &delay.den, fps.denominator, fps.numerator, UINT16_MAX);
    memcpy(control, file.data + SIGNATURE_BYTES + CHUNK_START, 8);
    AV_WB16(control + 16, (uint16_t)delay.num);
    AV_WB16(control + 18, (uint16_t)delay.den);
    append_numbered_chunk(out, "fcTL", index ? 2 * index - 1 : 0, control, sizeof control);
    if (index == 0)
        buffer_append(out, data_chunk, data_length + CHUNK_EXTRA);
    else
        append_numbered_chunk(out, "fdAT", 2 * index, data_chunk + CHUNK_START, data_length);
    if (index == frames - 1)
        buffer_append(out, file.data + file.length - CHUNK_EXTRA, CHUNK_EXTRA);
}
