#include "particles/io/decoder.h"

#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "system/library.h"

#if HAVE_BZIP2
#include <bzlib.h>
#endif
#if HAVE_LZMA
#include <lzma.h>
#endif
#if HAVE_ZSTD
#include <zstd.h>
#endif

typedef enum { DECODED_SOME, DECODED_MEMBER, DECODED_DAMAGE, DECODED_NO_MEMORY } Decoded;

typedef struct {
    const char *name, *magic;
    const Library *library;
    size_t state_bytes;
    bool (*begin)(void *state); // these three are NULL where the build lacks the library
    Decoded (*run)(void *state, Flow *flow);
    void (*end)(void *state);
} Compression;

struct Decoder {
    const Compression *compression;
    const char *path;
    bool in_member;
    max_align_t state[];
};

__attribute__((unused)) static void flow_leave(Flow *flow, size_t in_left, size_t out_left) {
    *flow = (Flow){flow->in + (flow->in_left - in_left), flow->out + (flow->out_left - out_left), in_left, out_left};
}

#if HAVE_BZIP2
static bool bzip2_begin(void *state) {
    *(bz_stream *)state = (bz_stream){0};
    return BZ2_bzDecompressInit(state, 0, 0) == BZ_OK;
}

static Decoded bzip2_run(void *state, Flow *flow) {
    bz_stream *bz = state;
    bz->next_in = (char *)flow->in;
    bz->avail_in = (unsigned)flow->in_left;
    bz->next_out = (char *)flow->out;
    bz->avail_out = (unsigned)flow->out_left;
    int status = BZ2_bzDecompress(bz);
    flow_leave(flow, bz->avail_in, bz->avail_out);
    if (status == BZ_OK || status == BZ_STREAM_END)
        return status == BZ_OK ? DECODED_SOME : DECODED_MEMBER;
    return status == BZ_MEM_ERROR ? DECODED_NO_MEMORY : DECODED_DAMAGE;
}

static void bzip2_end(void *state) {
    BZ2_bzDecompressEnd(state);
}
#endif

#if HAVE_LZMA
static bool xz_begin(void *state) {
    enum { MAX_BYTES = 1 << 30 }; // `xz -9` needs 65 MB
    *(lzma_stream *)state = (lzma_stream)LZMA_STREAM_INIT;
    return lzma_stream_decoder(state, MAX_BYTES, 0) == LZMA_OK;
}

static Decoded xz_run(void *state, Flow *flow) {
    lzma_stream *xz = state;
    xz->next_in = flow->in;
    xz->avail_in = flow->in_left;
    xz->next_out = flow->out;
    xz->avail_out = flow->out_left;
    lzma_ret status = lzma_code(xz, LZMA_RUN);
    flow_leave(flow, xz->avail_in, xz->avail_out);
    if (status == LZMA_OK || status == LZMA_BUF_ERROR || status == LZMA_STREAM_END)
        return status == LZMA_STREAM_END ? DECODED_MEMBER : DECODED_SOME;
    return status == LZMA_MEM_ERROR ? DECODED_NO_MEMORY : DECODED_DAMAGE;
}

static void xz_end(void *state) {
    lzma_end(state);
}
#endif

#if HAVE_ZSTD
static bool zstd_begin(void *state) {
    return (*(ZSTD_DStream **)state = ZSTD_createDStream());
}

static Decoded zstd_run(void *state, Flow *flow) {
    ZSTD_inBuffer in = {flow->in, flow->in_left, 0};
    ZSTD_outBuffer out = {flow->out, flow->out_left, 0};
    size_t status = ZSTD_decompressStream(*(ZSTD_DStream **)state, &out, &in);
    flow_leave(flow, in.size - in.pos, out.size - out.pos);
    return ZSTD_isError(status) ? DECODED_DAMAGE : (status ? DECODED_SOME : DECODED_MEMBER);
}

static void zstd_end(void *state) {
    ZSTD_freeDStream(*(ZSTD_DStream **)state);
}
#endif

static const Compression COMPRESSIONS[] = {
    {"bzip2", "BZh", .library = &LIBRARY_BZIP2,
#if HAVE_BZIP2
     sizeof(bz_stream), bzip2_begin, bzip2_run, bzip2_end
#endif
    },
    {"xz", "\3757zXZ", .library = &LIBRARY_LZMA,
#if HAVE_LZMA
     sizeof(lzma_stream), xz_begin, xz_run, xz_end
#endif
    },
    {"zstd", "\x28\xb5\x2f\xfd", .library = &LIBRARY_ZSTD,
#if HAVE_ZSTD
     sizeof(ZSTD_DStream *), zstd_begin, zstd_run, zstd_end
#endif
    },
};

bool decoder_create(const unsigned char magic[DECODER_MAGIC_BYTES], const char *path, Decoder **decoder,
                    Report *report) {
    *decoder = NULL;
    for (const Compression *kind = COMPRESSIONS; kind < COMPRESSIONS + COUNT_OF(COMPRESSIONS); kind++) {
        if (memcmp(magic, kind->magic, strlen(kind->magic)) != 0)
            continue;
        if (!kind->run)
            return library_report_missing(kind->library, (Place){.source = &(Source){.name = path}}, report);
        if ((*decoder = allocate(1, sizeof **decoder + kind->state_bytes, report)))
            **decoder = (Decoder){kind, path, false};
        return *decoder;
    }
    return true;
}

void decoder_reset(Decoder *decoder) {
    if (decoder->in_member)
        decoder->compression->end(decoder->state);
    decoder->in_member = false;
}

void decoder_destroy(Decoder *decoder) {
    if (decoder)
        decoder_reset(decoder);
    free(decoder);
}

bool decoder_in_member(const Decoder *decoder) {
    return decoder->in_member;
}

bool decoder_run(Decoder *decoder, Flow *flow, Report *report) {
    const Compression *compression = decoder->compression;
    if (!decoder->in_member) {
        for (; flow->in_left && !*flow->in; flow->in_left--) // padding
            flow->in++;
        if (!flow->in_left)
            return true;
        if (!(decoder->in_member = compression->begin(decoder->state)))
            return report_out_of_memory(report);
    }
    Decoded decoded = compression->run(decoder->state, flow);
    if (decoded == DECODED_MEMBER)
        decoder_reset(decoder);
    if (decoded == DECODED_DAMAGE)
        return report_error(report, (Place){.source = &(Source){.name = decoder->path}}, "the %s data is damaged",
                            compression->name);
    return decoded != DECODED_NO_MEMORY || report_out_of_memory(report);
}
