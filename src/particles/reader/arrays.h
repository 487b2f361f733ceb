// What the readers of binary formats share: bytes from any offset, and whole arrays turned into a snapshot's rows.
#pragma once

#include "particles/reader/reader.h"

static inline int64_t reader_size(const Reader *reader) {
    return input_plain_size(&reader->file->input);
}

// The `seek` of a binary format: its `read` goes by reader->number.
bool reader_seek_number(Reader *reader, size_t number);

enum { FETCH_PADDING = 32 };

// They last until the next fetch, and FETCH_PADDING zeros follow them. NULL where the file lacks them, which is damage.
const uint8_t *reader_fetch(Reader *reader, int64_t offset, int64_t length);

// Reports what is wrong at that byte. Returns false.
bool reader_damaged(Reader *reader, int64_t offset, const char *format, ...) PRINTF_LIKE(3);

// That a count of particles, read at that byte, is within the limit.
bool reader_check_count(Reader *reader, int64_t offset, int64_t count);

// For `open`, while indexing. The first is for snapshots of any length, one by one.
bool reader_add_start(Reader *reader, int64_t offset);

// The file has so many whole snapshots, and unless `cut` is -1 a last one at that byte that is cut short.
bool reader_end_index(Reader *reader, size_t count, int64_t cut);

// Makes room for so many rows with these columns, written as for reader_set_columns, or NULL where they are set.
// All values start missing.
bool reader_begin_arrays(Reader *reader, const char *labels, size_t count);

// The channel that keeps a column, or NO_CHANNEL where the movie does not use it.
int reader_channel(const Reader *reader, const char *key);

// From `width` numbers a row, which is 2 or 3.
void reader_take_positions(Reader *reader, const uint8_t *array, NumberType type, size_t width, double factor);

// The array has 3 numbers a row.
bool reader_wants_velocities(const Reader *reader);
void reader_take_velocities(Reader *reader, const uint8_t *array, NumberType type, double factor);

// Three edges, one after another. It is periodic.
Cell cell_from_array(const uint8_t *array, NumberType type, double factor);

// Ends a snapshot that starts at that byte, once its positions and its cell are known to be numbers.
ReadResult reader_end_arrays(Reader *reader, int64_t offset);
