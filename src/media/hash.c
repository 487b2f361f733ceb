#include "media/hash.h"

#include <stdio.h>

#include <libavutil/common.h>
#include <libavutil/mem.h>
#include <libavutil/murmur3.h>

enum { LONGEST_PIECE = 1 << 30 }; // FFmpeg 4 takes a length as an int

Hash *hash_start(Report *report) {
    Hash *hash = av_murmur3_alloc();
    if (hash)
        av_murmur3_init(hash);
    else
        report_out_of_memory(report);
    return hash;
}

void hash_add(Hash *hash, const void *bytes, size_t length) {
    for (size_t done = 0; done < length; done += LONGEST_PIECE)
        av_murmur3_update(hash, (const uint8_t *)bytes + done, (int)FFMIN(length - done, LONGEST_PIECE));
}

void hash_finish(Hash *hash, char digits[HASH_DIGITS + 1]) {
    uint8_t bytes[HASH_DIGITS / 2];
    av_murmur3_final(hash, bytes);
    av_free(hash);
    for (size_t k = 0; k < sizeof bytes; k++)
        snprintf(digits + 2 * k, 3, "%02x", bytes[k]);
}
