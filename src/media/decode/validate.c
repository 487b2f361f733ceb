#include "media/decode/validate.h"

#include <string.h>

#include <libavutil/intreadwrite.h>

bool png_is_valid(const uint8_t *file, size_t length) {
    for (uint64_t at = 8; at + 12 <= length; at += 12 + (uint64_t)AV_RB32(file + at))
        if (!memcmp(file + at + 4, "IEND", 4))
            return true;
    return false;
}

// Segments are skipped by their length, since one may hold a thumbnail with an end marker of its own.
bool jpeg_is_valid(const uint8_t *file, size_t length) {
    for (size_t at = 2; at + 2 <= length;) {
        uint8_t marker = file[at] == 0xff ? file[at + 1] : 0;
        if (marker == 0xd9)
            return true;
        bool has_segment = marker >= 0xc0 && marker != 0xff && (marker < 0xd0 || marker > 0xd8);
        at += has_segment && at + 4 <= length ? 2 + (size_t)AV_RB16(file + at + 2) : 1;
    }
    return false;
}

// Attributes are a name, a type, a size and a value, and an empty name ends them. Returns `length` if they run over.
static uint64_t skip_exr_header(const uint8_t *file, size_t length, uint64_t at) {
    while (at < length && file[at]) {
        for (int text = 0; text < 2 && at < length; text++)
            at += strnlen((const char *)file + at, length - at) + 1;
        at = at + 4 <= length ? at + 4 + AV_RL32(file + at) : length;
    }
    return at < length ? at + 1 : length;
}

// The headers are followed by a table of the offsets of the chunks, and that by the chunks.
bool exr_is_valid(const uint8_t *file, size_t length) {
    if (length < 8)
        return false;
    bool tiled = file[5] & 0x02, several_parts = file[5] & 0x10;
    uint64_t at = skip_exr_header(file, length, 8);
    while (several_parts && at < length && file[at])
        at = skip_exr_header(file, length, at);
    at += several_parts;
    uint64_t size_place = (tiled ? 16 : 4) + (several_parts ? 4 : 0), first_chunk = length;
    if (at >= length)
        return false;
    for (; at < first_chunk; at += 8) {
        uint64_t chunk = at + 8 <= length ? AV_RL64(file + at) : length;
        if (chunk <= at || chunk >= length || chunk + size_place + 4 > length ||
            chunk + size_place + 4 + AV_RL32(file + chunk + size_place) > length)
            return false;
        first_chunk = chunk < first_chunk ? chunk : first_chunk;
    }
    return true;
}

static size_t gif_palette_bytes(uint8_t flags) {
    return flags & 0x80 ? (size_t)3 << ((flags & 7) + 1) : 0;
}

// Up to the end of the first frame. Extensions and frames both end in blocks, each led by its size, the last empty.
bool gif_is_valid(const uint8_t *file, size_t length) {
    for (size_t at = length < 13 ? length : 13 + gif_palette_bytes(file[10]); at + 11 <= length; at++) {
        bool frame = file[at] == ',';
        at += frame ? 11 + gif_palette_bytes(file[at + 9]) : 2;
        while (at < length && file[at])
            at += 1 + (size_t)file[at];
        if (frame)
            return at < length;
    }
    return false;
}

bool webp_is_valid(const uint8_t *file, size_t length) {
    return length >= 12 && AV_RL32(file + 4) <= length - 8;
}

bool bmp_is_valid(const uint8_t *file, size_t length) {
    return length >= 6 && AV_RL32(file + 2) <= length;
}

enum { TGA_HEADER_BYTES = 18, TGA_RUNS = 8 };

bool tga_recognize(const uint8_t *file, size_t length) {
    if (length < TGA_HEADER_BYTES)
        return false;
    int kind = file[2] & ~TGA_RUNS, bits = file[16];
    return file[1] <= 1 && kind >= 1 && kind <= 3 && AV_RL16(file + 12) && AV_RL16(file + 14) &&
           (bits == 8 || bits == 15 || bits == 16 || bits == 24 || bits == 32);
}

bool tga_is_valid(const uint8_t *file, size_t length) {
    if (!tga_recognize(file, length))
        return false;
    int64_t pixel = (file[16] + 7) / 8, left = (int64_t)AV_RL16(file + 12) * AV_RL16(file + 14);
    int64_t at = TGA_HEADER_BYTES + file[0] + file[1] * AV_RL16(file + 5) * ((file[7] + 7) / 8), end = (int64_t)length;
    if (!(file[2] & TGA_RUNS))
        return at + left * pixel <= end;
    while (left > 0 && at < end) {
        int count = (file[at] & 127) + 1;
        at += 1 + (file[at] & 128 ? 1 : count) * pixel;
        left -= count;
    }
    return left <= 0 && at <= end;
}
