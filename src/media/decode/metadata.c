#include "media/decode/metadata.h"

#include <stdbool.h>
#include <string.h>

#include <libavutil/intreadwrite.h>

#define EXIF_PREFIX "Exif\0"

enum { UPRIGHT = 1, ORIENTATION_TAG = 274, TIFF_ENTRY_BYTES = 12, PNG_SIGNATURE_BYTES = 8, WEBP_HEADER_BYTES = 12 };
enum { JPEG_START_OF_SCAN = 0xda, JPEG_APP1 = 0xe1, JPEG_APP13 = 0xed, JPEG_COMMENT = 0xfe };

static unsigned read_short(const uint8_t *at, bool little) {
    return little ? AV_RL16(at) : AV_RB16(at);
}

int tiff_orientation(const uint8_t *file, size_t length) {
    if (length < 8)
        return UPRIGHT;
    bool little = file[0] == 'I';
    uint64_t at = little ? AV_RL32(file + 4) : AV_RB32(file + 4);
    unsigned entries = at + 2 <= length ? read_short(file + at, little) : 0;
    for (at += 2; entries && at + TIFF_ENTRY_BYTES <= length; entries--, at += TIFF_ENTRY_BYTES) {
        unsigned value = read_short(file + at + 8, little);
        if (read_short(file + at, little) == ORIENTATION_TAG && value >= 1 && value <= 8)
            return (int)value;
    }
    return UPRIGHT;
}

static bool has_exif_prefix(const uint8_t *data, size_t length) {
    return length >= sizeof EXIF_PREFIX && memcmp(data, EXIF_PREFIX, sizeof EXIF_PREFIX) == 0;
}

// EXIF data is a TIFF file with no pixels. Only in a JPEG is the prefix due, but some writers always add it.
static int exif_orientation(const uint8_t *data, size_t length) {
    size_t skipped = has_exif_prefix(data, length) ? sizeof EXIF_PREFIX : 0;
    return tiff_orientation(data + skipped, length - skipped);
}

// With its marker; 0 once the segments before the pixels are over.
static size_t jpeg_segment_length(const uint8_t *file, size_t length, size_t at) {
    if (at + 4 > length || file[at] != 0xff || file[at + 1] == 0xff || file[at + 1] == JPEG_START_OF_SCAN)
        return 0;
    size_t size = 2 + (size_t)AV_RB16(file + at + 2);
    return size >= 4 && size <= length - at ? size : 0;
}

int jpeg_orientation(const uint8_t *file, size_t length) {
    for (size_t at = 2, size; (size = jpeg_segment_length(file, length, at)); at += size)
        if (file[at + 1] == JPEG_APP1 && has_exif_prefix(file + at + 4, size - 4))
            return exif_orientation(file + at + 4, size - 4);
    return UPRIGHT;
}

// APP0 and APP14 stay, since they say how the colours are coded.
size_t jpeg_strip(uint8_t *file, size_t length) {
    size_t at = 2, kept = at;
    for (size_t size; (size = jpeg_segment_length(file, length, at)); at += size) {
        uint8_t marker = file[at + 1];
        if ((marker >= JPEG_APP1 && marker <= JPEG_APP13) || marker == JPEG_COMMENT)
            continue;
        memmove(file + kept, file + at, size);
        kept += size;
    }
    memmove(file + kept, file + at, length - at);
    return kept + length - at;
}

// With its length, type and checksum; 0 where there is no whole one.
static size_t png_chunk_length(const uint8_t *file, size_t length, size_t at) {
    return at + 12 <= length && AV_RB32(file + at) <= length - at - 12 ? 12 + (size_t)AV_RB32(file + at) : 0;
}

int png_orientation(const uint8_t *file, size_t length) {
    for (size_t at = PNG_SIGNATURE_BYTES, size; (size = png_chunk_length(file, length, at)); at += size)
        if (memcmp(file + at + 4, "eXIf", 4) == 0)
            return exif_orientation(file + at + 8, size - 12);
    return UPRIGHT;
}

// A chunk that a reader may do without has a small first letter.
size_t png_strip(uint8_t *file, size_t length) {
    size_t kept = PNG_SIGNATURE_BYTES;
    for (size_t at = kept, size; (size = png_chunk_length(file, length, at)); at += size) {
        if (file[at + 4] & 0x20 && memcmp(file + at + 4, "tRNS", 4) != 0)
            continue;
        memmove(file + kept, file + at, size);
        kept += size;
    }
    return kept;
}

int webp_orientation(const uint8_t *file, size_t length) {
    for (uint64_t at = WEBP_HEADER_BYTES, size; at + 8 <= length; at += 8 + size + size % 2) {
        size = AV_RL32(file + at + 4);
        if (memcmp(file + at, "EXIF", 4) == 0 && size <= length - at - 8)
            return exif_orientation(file + at + 8, size);
    }
    return UPRIGHT;
}
