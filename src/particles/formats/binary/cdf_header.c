#include "particles/formats/binary/cdf_header.h"

enum { MAX_NAME_BYTES = 256, MAX_DIMENSIONS = 1024, TAG_BYTES = 4 };

static const int64_t LARGEST_OFFSET = 1LL << 48;

// Once it has failed, all that it reads is 0.
typedef struct {
    Reader *reader;
    int64_t at;
    int word; // the bytes of a count
} CdfCursor;

static int64_t take_number(CdfCursor *cursor, int bytes, int64_t max) {
    const uint8_t *at = cursor->reader->lines.failed ? NULL : reader_fetch(cursor->reader, cursor->at, bytes);
    if (!at)
        return 0;
    uint64_t number = bytes == 4 ? load_u32(at, ORDER_BIG) : load_u64(at, ORDER_BIG);
    if (number > (uint64_t)max)
        return reader_damaged(cursor->reader, cursor->at, "the NetCDF header is damaged");
    cursor->at += bytes;
    return (int64_t)number;
}

static void skip_array(CdfCursor *cursor, int64_t item_bytes, int64_t max) {
    int64_t count = take_number(cursor, cursor->word, max);
    cursor->at += (count * item_bytes + 3) / 4 * 4;
}

static int64_t take_list_length(CdfCursor *cursor) {
    cursor->at += TAG_BYTES;
    return take_number(cursor, cursor->word, reader_size(cursor->reader) / 8);
}

static int64_t take_type_bytes(CdfCursor *cursor) {
    static const int sizes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    int64_t bytes = sizes[take_number(cursor, 4, COUNT_OF(sizes) - 1)];
    if (!bytes && !cursor->reader->lines.failed)
        reader_damaged(cursor->reader, cursor->at - 4, "the NetCDF header is damaged");
    return bytes;
}

static void skip_attributes(CdfCursor *cursor) {
    for (int64_t left = take_list_length(cursor); left > 0 && !cursor->reader->lines.failed; left--) {
        skip_array(cursor, 1, MAX_NAME_BYTES);
        int64_t bytes = take_type_bytes(cursor);
        skip_array(cursor, bytes, reader_size(cursor->reader));
    }
}

bool cdf_read_layout(Reader *reader, CdfLayout *layout) {
    int version = reader->head[3], word = version == 5 ? 8 : 4;
    CdfCursor cursor = {reader, TAG_BYTES + word, word};
    int64_t dimensions = take_list_length(&cursor), unlimited = -1, first_record = LARGEST_OFFSET, end = 0;
    for (int64_t k = 0; k < dimensions && !reader->lines.failed; k++) {
        skip_array(&cursor, 1, MAX_NAME_BYTES);
        unlimited = take_number(&cursor, word, LARGEST_OFFSET) ? unlimited : k;
    }
    skip_attributes(&cursor);
    for (int64_t left = take_list_length(&cursor); left > 0 && !reader->lines.failed; left--) {
        skip_array(&cursor, 1, MAX_NAME_BYTES);
        bool repeats = false;
        for (int64_t axis = 0, axes = take_number(&cursor, word, MAX_DIMENSIONS); axis < axes; axis++)
            repeats |= take_number(&cursor, word, dimensions ? dimensions - 1 : 0) == unlimited;
        skip_attributes(&cursor);
        take_type_bytes(&cursor);
        int64_t bytes = take_number(&cursor, word, LARGEST_OFFSET - layout->record_bytes);
        int64_t begin = take_number(&cursor, version == 1 ? 4 : 8, LARGEST_OFFSET);
        layout->record_bytes += repeats ? bytes : 0;
        first_record = repeats && begin < first_record ? begin : first_record;
        end = !repeats && begin + bytes > end ? begin + bytes : end;
    }
    layout->start = layout->record_bytes ? first_record : end;
    return !reader->lines.failed;
}
