#include "particles/reader/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/limit.h"

enum { PROGRESS_BYTES = 1 << 20 };

static bool open_text(Reader *reader, Input *input) {
    Stream *stream = &reader->lines.stream;
    return lines_open(&reader->lines, input, reader->scratch, reader->indexing, reader->options->file.place,
                      reader->report) &&
           (!stream->decoder || reader->bonds || stream_unpack(stream, reader->report));
}

static bool open_binary(Reader *reader, Input *input, bool probing) {
    Stream *stream = &reader->lines.stream;
    memset(reader->head, 0, sizeof reader->head);
    reader->number = 0;
    return lines_open_stream(&reader->lines, input, reader->scratch, reader->indexing, reader->options->file.place,
                             reader->report) &&
           (probing || !(stream->gzip || stream->decoder) || stream_unpack(stream, reader->report)) &&
           stream_read(stream, (char *)reader->head, sizeof reader->head, &reader->head_bytes, reader->report);
}

static void free_state(Reader *reader) {
    if (reader->state && reader->format->close)
        reader->format->close(reader);
    free(reader->state);
    reader->state = NULL;
}

static bool start_format(Reader *reader, DataFile *file, const DataFormat *format) {
    free_state(reader);
    reader->file = file;
    reader->format = format;
    reader->previous_count = 0;
    reader->style = (NumberStyle){0};
    return !format->state_bytes || (reader->state = allocate(1, format->state_bytes, reader->report));
}

bool reader_open_to_probe(Reader *reader, DataFile *file, const DataFormat *format) {
    LineReader *lines = &reader->lines;
    if (!start_format(reader, file, format))
        return false;
    if (format->is_binary)
        return lines->stream.input || open_binary(reader, &file->input, true);
    return lines->buffer
               ? lines_seek(lines, (Bookmark){0})
               : lines_open(lines, &file->input, reader->scratch, true, reader->options->file.place, reader->report);
}

bool reader_open(Reader *reader, DataFile *file) {
    const DataFormat *format = file->format;
    return start_format(reader, file, format) &&
           (format->is_binary ? open_binary(reader, &file->input, false) : open_text(reader, &file->input)) &&
           (!format->open || format->open(reader)) && (!file->regrouped.copied || open_text(reader, &file->regrouped));
}

bool reader_seek_line(Reader *reader, size_t number) {
    return lines_seek(&reader->lines, reader->file->starts.items[number]);
}

void data_file_free(DataFile *file) {
    free(file->input.points.items);
    free(file->starts.items);
    free(file->headers.items);
}

ReadResult reader_next(Reader *reader, Snapshot *snapshot) {
    snapshot_clear(snapshot);
    reader->snapshot = snapshot;
    ReadResult result = reader->format->read(reader);
    reader->number++;
    reader->previous_count = snapshot->count;
    reader->may_be_cut |= result == READ_OK;
    return result;
}

void reader_free(Reader *reader) {
    free_state(reader);
    lines_free(&reader->lines);
    free(reader->columns.items);
    free(reader->uses.items);
    free(reader->bytes.items);
}

bool reader_refuse(Reader *reader, const char *at, const char *format, ...) {
    LineReader *lines = &reader->lines;
    if (lines->failed || (lines->unterminated && (reader->may_be_cut || lines_cut_short(lines))))
        return false;
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    report_error(reader->report, lines_place(lines, at), "%s", text);
    return reader_fail(reader);
}

bool reader_show_progress(Reader *reader) {
    int64_t done = stream_progress(&reader->lines.stream);
    if (reader->passes)
        done = (reader->pass * reader->file->input.size + done) / reader->passes;
    done += reader->finished_bytes;
    if (!reader->indexing || reader->bonds || done < reader->progress.done + PROGRESS_BYTES)
        return true;
    reader->progress.done = done;
    return report_progress(reader->report, reader->progress) || reader_fail(reader);
}

bool reader_should_warn(Reader *reader, Warning warning) {
    bool first = reader_warns(reader) && !(reader->warned & warning);
    reader->warned |= warning;
    return first;
}

bool reader_add_column(Reader *reader, Token label) {
    if (reader->columns.count == MAX_COLUMNS)
        return reader_refuse(reader, NULL, "there are more columns than the limit of %d", MAX_COLUMNS);
    return columns_add(&reader->columns, label, reader->report) || reader_fail(reader);
}

bool reader_set_columns(Reader *reader, const char *labels) {
    reader->columns.count = 0;
    for (Token rest = token_of(labels), label; token_next_word(&rest, &label);) {
        char mark = label.end[-1];
        label.end -= mark == '$' || mark == '?';
        if (!reader_add_column(reader, label))
            return false;
        reader->columns.items[reader->columns.count - 1].holds_names = mark == '$' || mark == '?';
        reader->columns.items[reader->columns.count - 1].guessed = mark == '?';
    }
    reader_find_axes(reader);
    return true;
}

bool reader_add_bond(Reader *reader, int64_t first, int64_t second) {
    return !reader->bonds || list_push(reader->bonds, ((IdPair){first, second}), reader->report) || reader_fail(reader);
}

void reader_find_axes(Reader *reader) {
    for (int k = 0; k < 3; k++)
        reader->axes[k] = (Axis){columns_with_role(&reader->columns, ROLE_X + k, reader->options), NO_COLUMN, false};
}

static ColumnUse *use_of(Reader *reader, int column) {
    if ((size_t)column >= reader->last_used)
        reader->last_used = (size_t)column + 1;
    return &reader->uses.items[column];
}

static void find_sources(Reader *reader) {
    const ColumnPlan *plan = reader->plan;
    for (int k = 0; k < 3; k++) {
        bool wanted = plan->speed != NO_CHANNEL && !plan->derives_speed;
        reader->velocities[k] = wanted ? columns_with_role(&reader->columns, ROLE_VX + k, reader->options) : NO_COLUMN;
        if (reader->velocities[k] != NO_COLUMN)
            use_of(reader, reader->velocities[k])->is_optional = true;
    }
    for (int k = 0; k < (int)plan->channel_count; k++) {
        const char *label = plan->channels[k].column.label;
        bool is_lent = plan->channels[k].origin != ORIGIN_FILE;
        int column = reader->sources[k] =
            k == plan->speed || is_lent ? NO_COLUMN : columns_named(&reader->columns, label);
        bool is_speed = k == plan->speed && (plan->derives_speed || reader->velocities[0] != NO_COLUMN);
        if (column != NO_COLUMN)
            use_of(reader, column)->channel = k;
        else if (!is_speed && !is_lent && reader_should_warn(reader, WARNED_OF_COLUMN))
            report_warning(reader->report, lines_place(&reader->lines, NULL),
                           "this snapshot has no '%s', which the first one has", label);
    }
}

bool reader_check_options(Reader *reader) {
    for (Role role = 0; role < ROLE_COUNT; role++) {
        ParticleKey key = role_key(role, reader->options);
        if (key.text && columns_named(&reader->columns, key.text) == NO_COLUMN)
            return columns_report_unknown(&reader->columns, key, reader->file->input.path, reader->report) ||
                   reader_fail(reader);
    }
    return true;
}

bool reader_begin_rows(Reader *reader) {
    ColumnPlan *plan = reader->plan;
    const Columns *columns = &reader->columns;
    if (!reader_check_options(reader))
        return false;
    if ((reader->axes[0].column == NO_COLUMN || reader->axes[1].column == NO_COLUMN) &&
        reader->format->holds != HOLDS_TOPOLOGY)
        return reader_refuse(reader, NULL, "the columns include no x and y");
    if ((!plan->made && !column_plan_make(plan, columns, reader->options, reader->file->input.path, reader->report)) ||
        !list_resize(&reader->uses, columns->count, reader->report))
        return reader_fail(reader);
    for (size_t k = 0; k < columns->count; k++)
        reader->uses.items[k] = (ColumnUse){.channel = NO_CHANNEL};
    reader->last_used = 0;
    reader->has_plain_axes = true;
    for (const Axis *axis = reader->axes; axis < reader->axes + 3; axis++) {
        if (axis->column != NO_COLUMN)
            use_of(reader, axis->column)->is_required = true;
        if (axis->image != NO_COLUMN)
            use_of(reader, axis->image)->is_required = true;
        reader->has_plain_axes &= !axis->scaled && axis->image == NO_COLUMN;
    }
    int id = columns_with_role(columns, ROLE_ID, reader->options);
    if (id != NO_COLUMN)
        use_of(reader, id)->is_id = true;
    reader->snapshot->has_ids = id != NO_COLUMN;
    reader->snapshot->channel_count = plan->channel_count;
    find_sources(reader);
    if (reader->options->unwrap && !reader->format->has_image_flags && reader_should_warn(reader, WARNED_OF_UNWRAP))
        report_warning(
            reader->report, lines_place_of(&reader->lines, 0),
            "only the files of LAMMPS and HOOMD have image flags to unwrap by, so positions are shown as written");
    return true;
}

bool reader_read_count(Reader *reader, int64_t *count) {
    Token rest = reader->lines.line, word;
    if (!token_next_word(&rest, &word) || !token_integer(word, count) || *count < 0 || token_numbers(rest, NULL, 0) ||
        token_count_words(rest) > 2)
        return reader_refuse(reader, word.at, "expected a snapshot's count of particles");
    if (*count > LIMIT_PARTICLES)
        return reader_refuse(reader, word.at, "this is more particles than the limit of %d in a snapshot",
                             LIMIT_PARTICLES);
    return true;
}
