// bzip2, xz and zstd. Unlike gzip, they can only be decoded from their start.
#pragma once

#include "base/report.h"

enum { DECODER_MAGIC_BYTES = 6 };

typedef struct Decoder Decoder;

// Each call moves both on.
typedef struct {
    const unsigned char *in;
    unsigned char *out;
    size_t in_left, out_left;
} Flow;

// Sets `decoder` to NULL where a file that starts so is none of them. The path must outlive it.
bool decoder_create(const unsigned char magic[DECODER_MAGIC_BYTES], const char *path, Decoder **decoder,
                    Report *report);
void decoder_destroy(Decoder *decoder);

// Decodes what it can. Files may be joined, so another member may follow the one that ends.
bool decoder_run(Decoder *decoder, Flow *flow, Report *report);
bool decoder_in_member(const Decoder *decoder);

// Makes it ready for the start of a member.
void decoder_reset(Decoder *decoder);
