// The bytes of a file, plain or compressed, from any offset.
#pragma once

#include <zlib.h>

#include "base/memory.h"
#include "particles/io/decoder.h"
#include "particles/io/scratch.h"
#include "system/file.h"

// A place between two deflate blocks where inflating can start, as in zlib's zran example.
typedef struct {
    int64_t packed, plain; // offsets before and after inflating
    int64_t window;        // where the scratch file has the text just before it
    unsigned window_bytes;
    int bits, bit_count; // of the byte before `packed`, those that belong to the next block
} SeekPoint;

// A file, and what reading it through has taught.
typedef struct {
    const char *path;
    int64_t size;    // once it is stamped, what a running simulation adds after this is not read
    FileStamp stamp; // from when it was first opened
    LIST(SeekPoint) points;
    bool copied; // a copy in the scratch file stands for it
    int64_t copy_start, copy_end;
    bool cut_short; // what the copy was made from
} Input;

typedef struct {
    Input *input;
    Scratch *scratch;
    bool indexing; // adds seek points; otherwise the input and the scratch file are only read
    int fd;
    int64_t packed, plain; // where the next read starts, in the file and in its text
    bool gzip;
    bool raw;       // started at a seek point, so zlib does not expect this member's trailer
    bool in_member; // between a member's first byte and its last
    size_t trailer; // bytes still to skip
    z_stream zlib;
    Decoder *decoder; // for the other kinds of compression
    Flow flow;
    unsigned char *buffer;
} Stream;

// Close it whether or not this succeeds. `asked` is where the file was named.
bool stream_open(Stream *stream, Input *input, Scratch *scratch, bool indexing, Place asked, Report *report);
void stream_close(Stream *stream);

// Gives fewer than `wanted` bytes only at the end, where `in_member` then means that the file was cut short.
bool stream_read(Stream *stream, char *bytes, size_t wanted, size_t *got, Report *report);
bool stream_seek(Stream *stream, int64_t offset, Report *report);

// While indexing: decodes all of it into the scratch file, from where it is then read.
bool stream_unpack(Stream *stream, Report *report);

// For one that is plain, or unpacked.
static inline int64_t input_plain_size(const Input *input) {
    return input->copied ? input->copy_end - input->copy_start : input->size;
}

// How many of the file's own bytes lie behind it.
int64_t stream_progress(const Stream *stream);
