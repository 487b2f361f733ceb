#include "media/decode/exr.h"

#include <stdbool.h>
#include <string.h>

#include <libavutil/intreadwrite.h>

enum { COMPRESSION_DWAA = 8, COMPRESSION_DWAB = 9, TYPE_HALF = 1, TYPE_FLOAT = 2 };
enum { CHANNEL_BYTES = 18, TYPE_PLACE = 2 }; // of a channel with a name of one letter

// The value of the first header's attribute of that name, or NULL where there is none of that size.
static uint8_t *find_attribute(uint8_t *file, size_t length, const char *name, uint32_t size) {
    for (uint64_t at = 8; at < length && file[at];) {
        bool named = length - at > strlen(name) && memcmp(file + at, name, strlen(name) + 1) == 0;
        for (int text = 0; text < 2 && at < length; text++)
            at += strnlen((const char *)file + at, length - at) + 1;
        if (at + 4 > length)
            return NULL;
        if (named)
            return AV_RL32(file + at) == size && at + 4 + size <= length ? file + at + 4 : NULL;
        at += 4 + (uint64_t)AV_RL32(file + at);
    }
    return NULL;
}

static double window_side(const uint8_t *low) {
    return (double)(int32_t)AV_RL32(low + 8) - (int32_t)AV_RL32(low) + 1;
}

size_t exr_relabel_dwa(uint8_t *file, size_t length) {
    const uint8_t *compression = find_attribute(file, length, "compression", 1);
    const uint8_t *window = find_attribute(file, length, "dataWindow", 16);
    if (!compression || !window || (*compression != COMPRESSION_DWAA && *compression != COMPRESSION_DWAB))
        return length;
    // Pixels that would not shrink, as in a tiny picture, are stored as they are.
    if ((double)length >= window_side(window) * window_side(window + 4) * 3 * sizeof(uint16_t))
        return length;
    for (size_t count = 3; count <= 4; count++) {
        uint8_t *channel = find_attribute(file, length, "channels", (uint32_t)count * CHANNEL_BYTES + 1);
        for (size_t k = 0; channel && k < count; k++, channel += CHANNEL_BYTES)
            if (channel[1] == 0 && AV_RL32(channel + TYPE_PLACE) == TYPE_FLOAT)
                channel[TYPE_PLACE] = TYPE_HALF;
    }
    return length;
}
