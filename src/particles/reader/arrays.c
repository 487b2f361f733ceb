#include "particles/reader/arrays.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/limit.h"

static const char *const VELOCITY_KEYS[] = {"vx", "vy", "vz"};

bool reader_seek_number(Reader *reader, size_t number) {
    reader->number = number;
    return true;
}

bool reader_damaged(Reader *reader, int64_t offset, const char *format, ...) {
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report_error(reader->report, lines_place_of(&reader->lines, 0), "at byte %lld: %s", (long long)offset, text);
    return reader_fail(reader);
}

const uint8_t *reader_fetch(Reader *reader, int64_t offset, int64_t length) {
    Stream *stream = &reader->lines.stream;
    int64_t size = reader_size(reader);
    size_t got = 0;
    if (offset < 0 || length < 0 || offset > size || length > size - offset) {
        reader_damaged(reader, offset < 0 || offset > size ? size : offset, "the file ends before what it describes");
        return NULL;
    }
    if (!list_reserve(&reader->bytes, (size_t)length + FETCH_PADDING, reader->report) ||
        !stream_seek(stream, offset, reader->report) ||
        !stream_read(stream, (char *)reader->bytes.items, (size_t)length, &got, reader->report) ||
        (got < (size_t)length && !reader_damaged(reader, offset, "the file has changed since it was opened"))) {
        reader_fail(reader);
        return NULL;
    }
    memset(reader->bytes.items + length, 0, FETCH_PADDING);
    return reader->bytes.items;
}

bool reader_check_count(Reader *reader, int64_t offset, int64_t count) {
    return (count >= 0 && count <= LIMIT_PARTICLES) ||
           reader_damaged(reader, offset, "a count of %lld particles is not from 0 to the limit of %d",
                          (long long)count, LIMIT_PARTICLES);
}

bool reader_add_start(Reader *reader, int64_t offset) {
    return (list_push(&reader->file->starts, (Bookmark){.offset = offset}, reader->report) || reader_fail(reader)) &&
           reader_show_progress(reader);
}

bool reader_end_index(Reader *reader, size_t count, int64_t cut) {
    if (!reader->indexing)
        return true;
    reader->file->count = count;
    if (cut >= 0 && !count && !reader->file->first)
        return reader_damaged(reader, cut, "the file ends inside its first snapshot");
    if (cut >= 0 && reader_warns(reader))
        report_warning(reader->report, lines_place_of(&reader->lines, 0),
                       "at byte %lld: the last snapshot is cut short, so it is left out", (long long)cut);
    return true;
}

bool reader_begin_arrays(Reader *reader, const char *labels, size_t count) {
    Snapshot *snapshot = reader->snapshot;
    if ((labels && !reader_set_columns(reader, labels)) || !reader_begin_rows(reader))
        return false;
    if (!snapshot_reserve(snapshot, count, reader->report))
        return reader_fail(reader);
    snapshot->count = count;
    for (size_t k = 0; k < snapshot->channel_count; k++) {
        Channel *channel = &reader->plan->channels[k];
        if (reader->indexing && channel->origin == ORIGIN_FILE && channel->content == CONTENT_UNDECIDED)
            channel->content = CONTENT_NUMBERS;
        for (size_t row = 0; channel->origin == ORIGIN_FILE && row < count; row++)
            snapshot->channels[k].items[row] = NAN;
    }
    return true;
}

int reader_channel(const Reader *reader, const char *key) {
    int column = columns_with_key(&reader->columns, key);
    return column == NO_COLUMN ? NO_CHANNEL : reader->uses.items[column].channel;
}

static inline Vec3 load_vector(const uint8_t *array, size_t row, NumberType type, size_t width) {
    return vec3(load_number(array, width * row, type), load_number(array, width * row + 1, type),
                width > 2 ? load_number(array, width * row + 2, type) : 0);
}

void reader_take_positions(Reader *reader, const uint8_t *array, NumberType type, size_t width, double factor) {
    Vec3 *positions = reader->snapshot->positions.items;
    for (size_t row = 0, count = reader->snapshot->count; row < count; row++)
        positions[row] = vec_scale(load_vector(array, row, type, width), factor);
}

bool reader_wants_velocities(const Reader *reader) {
    bool wanted = reader->velocities[0] != NO_COLUMN;
    for (int axis = 0; axis < 3; axis++)
        wanted |= reader_channel(reader, VELOCITY_KEYS[axis]) != NO_CHANNEL;
    return wanted;
}

void reader_take_velocities(Reader *reader, const uint8_t *array, NumberType type, double factor) {
    Snapshot *snapshot = reader->snapshot;
    for (size_t axis = 0; axis < 3; axis++) {
        int channel = reader_channel(reader, VELOCITY_KEYS[axis]);
        for (size_t row = 0; channel != NO_CHANNEL && row < snapshot->count; row++)
            snapshot->channels[channel].items[row] = factor * load_number(array, 3 * row + axis, type);
    }
    for (size_t row = 0; reader->velocities[0] != NO_COLUMN && row < snapshot->count; row++)
        snapshot->channels[reader->plan->speed].items[row] = factor * vec_length(load_vector(array, row, type, 3));
}

Cell cell_from_array(const uint8_t *array, NumberType type, double factor) {
    return cell_periodic((Affine){.x = vec_scale(load_vector(array, 0, type, 3), factor),
                                  .y = vec_scale(load_vector(array, 1, type, 3), factor),
                                  .z = vec_scale(load_vector(array, 2, type, 3), factor)});
}

static inline bool is_near(Vec3 at) {
    return fabs(at.x) + fabs(at.y) + fabs(at.z) < FARTHEST_POSITION;
}

ReadResult reader_end_arrays(Reader *reader, int64_t offset) {
    Snapshot *snapshot = reader->snapshot;
    const Affine *frame = &snapshot->cell.frame;
    if (!is_near(frame->x) || !is_near(frame->y) || !is_near(frame->z) || !is_near(frame->origin))
        snapshot->cell = (Cell){0};
    snapshot->time = isfinite(snapshot->time) ? snapshot->time : NAN;
    for (size_t row = 0; row < snapshot->count; row++)
        if (!is_near(snapshot->positions.items[row])) {
            reader_damaged(reader, offset, "in snapshot %zu, the position of particle %zu is not a number below %g",
                           reader->number, row, FARTHEST_POSITION);
            return READ_FAILED;
        }
    return READ_OK;
}
