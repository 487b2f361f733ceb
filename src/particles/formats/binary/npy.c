// NumPy's .npy: a Python dict that describes one array, and then its numbers. A particle whose position is NaN is not
// there, as is usual for tracks of unequal lengths.
#include <stdlib.h>

#include "particles/formats/formats.h"

enum { VERSION_AT = 6, LENGTH_AT = 8, MAX_AXES = 3, GATHERED_BYTES = 1 << 16 };

typedef struct {
    NumberType type;
    bool fortran_order; // the first index runs fastest
    int64_t snapshots, count, width, start;
    LIST(uint8_t) gathered;
} Npy;

// What follows a key and its colon; empty where there is no such key.
static Token value_of(Token dict, const char *key) {
    const char *at = memmem(dict.at, token_length(dict), key, strlen(key));
    at = at ? memchr(at, ':', (size_t)(dict.end - at)) : NULL;
    return token_trim((Token){at ? at + 1 : dict.end, dict.end});
}

// Such as '<f8'.
static bool read_type(Token text, NumberType *type) {
    if (token_length(text) < 5 || text.at[0] != text.at[4] || !is_digit(text.at[3]))
        return false;
    *type = (NumberType){text.at[2], text.at[3] - '0', text.at[1] == '>' ? ORDER_BIG : ORDER_LITTLE};
    bool is_whole = type->kind == 'i' || type->kind == 'u';
    return (is_whole || type->kind == 'f') &&
           (type->bytes == 8 || type->bytes == 4 || type->bytes == 2 || (type->bytes == 1 && is_whole));
}

// Such as (100, 5, 3).
static bool read_shape(Token text, Npy *npy) {
    int64_t sides[MAX_AXES];
    size_t axes = 0;
    for (; text.at < text.end && *text.at != ')'; text.at++) {
        Token digits = {text.at, text.at};
        while (digits.end < text.end && is_digit(*digits.end))
            text.at = digits.end++;
        if (token_length(digits) && (axes == MAX_AXES || !token_integer(digits, &sides[axes++])))
            return false;
    }
    if (axes < 2)
        return false;
    npy->snapshots = axes == 3 ? sides[0] : 1;
    npy->count = sides[axes - 2];
    npy->width = sides[axes - 1];
    return npy->width == 2 || npy->width == 3;
}

static bool npy_probe(Reader *reader) {
    return memcmp(reader->head, "\x93NUMPY", VERSION_AT) == 0;
}

static bool npy_open(Reader *reader) {
    Npy *npy = reader->state;
    if (!npy_probe(reader))
        return reader_damaged(reader, 0, "expected the start of a NumPy array");
    bool is_short = reader->head[VERSION_AT] == 1;
    int64_t at = LENGTH_AT + (is_short ? 2 : 4);
    int64_t length =
        is_short ? load_u16(reader->head + LENGTH_AT, ORDER_LITTLE) : load_u32(reader->head + LENGTH_AT, ORDER_LITTLE);
    const char *text = (const char *)reader_fetch(reader, at, length);
    if (!text)
        return false;
    Token dict = {text, text + length}, shape = value_of(dict, "shape");
    if (!read_type(value_of(dict, "descr"), &npy->type))
        return reader_damaged(reader, at, "this array is not one of plain real or whole numbers");
    if (!read_shape(shape, npy)) {
        const char *close = memchr(shape.at, ')', token_length(shape));
        shape.end = close ? close + 1 : shape.at;
        return reader_damaged(reader, at,
                              "the shape %.*s is neither (snapshots, particles, 2 or 3) nor (particles, 2 or 3)",
                              TOKEN_TEXT(shape));
    }
    npy->fortran_order = token_starts_with(value_of(dict, "fortran_order"), "True");
    npy->start = at + length;
    if (!reader_check_count(reader, at, npy->count))
        return false;
    int64_t each = npy->count * npy->width * npy->type.bytes;
    int64_t whole = each ? (reader_size(reader) - npy->start) / each : 0;
    if (!each || whole >= npy->snapshots)
        return reader_end_index(reader, each ? (size_t)npy->snapshots : 0, -1);
    if (npy->fortran_order)
        return reader_damaged(reader, reader_size(reader), "the file ends inside the array");
    return reader_end_index(reader, (size_t)whole, npy->start + whole * each);
}

// In Fortran's order, one snapshot's numbers are spread over all the file.
static const uint8_t *gather(Reader *reader, Npy *npy) {
    int64_t bytes = npy->type.bytes, stride = npy->snapshots * bytes, total = npy->count * npy->width;
    int64_t at_once = 1 + GATHERED_BYTES / stride, start = npy->start + (int64_t)reader->number * bytes;
    if (!list_reserve(&npy->gathered, (size_t)(total * bytes), reader->report))
        return NULL;
    for (int64_t first = 0; first < total; first += at_once) {
        int64_t run = total - first < at_once ? total - first : at_once;
        const uint8_t *from = reader_fetch(reader, start + first * stride, (run - 1) * stride + bytes);
        if (!from)
            return NULL;
        for (int64_t k = first; k < first + run; k++)
            memcpy(npy->gathered.items + (k % npy->count * npy->width + k / npy->count) * bytes,
                   from + (k - first) * stride, (size_t)bytes);
    }
    return npy->gathered.items;
}

static void drop_missing(Snapshot *snapshot, int id_channel) {
    snapshot->numbered = true;
    size_t kept = 0;
    for (size_t row = 0; row < snapshot->count; row++) {
        Vec3 at = snapshot->positions.items[row];
        snapshot->positions.items[kept] = at;
        snapshot->ids.items[kept] = (int64_t)row;
        if (id_channel != NO_CHANNEL)
            snapshot->channels[id_channel].items[kept] = (double)row;
        kept += !isnan(at.x) && !isnan(at.y) && !isnan(at.z);
    }
    snapshot->count = kept;
}

static ReadResult npy_read(Reader *reader) {
    Npy *npy = reader->state;
    int64_t each = npy->count * npy->width * npy->type.bytes;
    int64_t offset = npy->start + (npy->fortran_order ? 0 : (int64_t)reader->number * each);
    const uint8_t *bytes = npy->fortran_order ? gather(reader, npy) : reader_fetch(reader, offset, each);
    if (!bytes || !reader_begin_arrays(reader, "x y z id", (size_t)npy->count))
        return READ_FAILED;
    reader_take_positions(reader, bytes, npy->type, (size_t)npy->width, 1);
    drop_missing(reader->snapshot, reader_channel(reader, "id"));
    return reader_end_arrays(reader, offset);
}

static void npy_close(Reader *reader) {
    free(((Npy *)reader->state)->gathered.items);
}

const DataFormat NPY_FORMAT = {
    .extensions = ".npy",
    .evidence = EVIDENCE_MAGIC,
    .holds = HOLDS_POSITIONS,
    .is_binary = true,
    .state_bytes = sizeof(Npy),
    .probe = npy_probe,
    .open = npy_open,
    .seek = reader_seek_number,
    .read = npy_read,
    .close = npy_close,
};
