#include "particles/reader/reader.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/limit.h"

enum { MOST_NAMES = 4000000, PROGRESS_BYTES = 1 << 20 };

// Its square is still a number.
static const double FARTHEST_POSITION = 1e100;

static bool open_input(Reader *reader, Input *input) {
    return lines_open(&reader->lines, input, reader->scratch, reader->indexing, reader->options->file.place,
                      reader->report);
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
    return start_format(reader, file, format) &&
           (reader->lines.buffer ? lines_seek(&reader->lines, (Bookmark){0})
                                 : lines_open(&reader->lines, &file->input, reader->scratch, true,
                                              reader->options->file.place, reader->report));
}

bool reader_open(Reader *reader, DataFile *file) {
    const DataFormat *format = file->format;
    return start_format(reader, file, format) && open_input(reader, &file->input) &&
           (!format->open || format->open(reader)) && (!file->regrouped.copied || open_input(reader, &file->regrouped));
}

bool reader_seek_line(Reader *reader, size_t number) {
    return lines_seek(&reader->lines, reader->file->starts.items[number]);
}

void data_file_free(DataFile *file) {
    free(file->input.points.items);
    free(file->starts.items);
}

ReadResult reader_next(Reader *reader, Snapshot *snapshot) {
    snapshot_clear(snapshot);
    reader->snapshot = snapshot;
    ReadResult result = reader->format->read(reader);
    reader->previous_count = snapshot->count;
    reader->may_be_cut |= result == READ_OK;
    return result;
}

void reader_free(Reader *reader) {
    free_state(reader);
    lines_free(&reader->lines);
    free(reader->columns.items);
    free(reader->uses.items);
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
    if (!reader->indexing || done < reader->progress.done + PROGRESS_BYTES)
        return true;
    reader->progress.done = done;
    return report_progress(reader->report, reader->progress) || reader_fail(reader);
}

bool reader_should_warn(Reader *reader, Warning warning) {
    bool first = reader->indexing && !(reader->warned & warning);
    reader->warned |= warning;
    return first;
}

bool reader_add_column(Reader *reader, Token label) {
    if (reader->columns.count == MOST_COLUMNS)
        return reader_refuse(reader, NULL, "there are more columns than the limit of %d", MOST_COLUMNS);
    return columns_add(&reader->columns, label, reader->report) || reader_fail(reader);
}

void reader_find_axes(Reader *reader) {
    for (int k = 0; k < 3; k++)
        reader->axes[k] = (Axis){columns_with_role(&reader->columns, ROLE_X + k, reader->options), NO_COLUMN, false};
}

static Use *use_of(Reader *reader, int column) {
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
        int column = reader->sources[k] = k == plan->speed ? NO_COLUMN : columns_named(&reader->columns, label);
        bool is_speed = k == plan->speed && (plan->derives_speed || reader->velocities[0] != NO_COLUMN);
        if (column != NO_COLUMN)
            use_of(reader, column)->channel = k;
        else if (!is_speed && reader_should_warn(reader, WARNED_OF_COLUMN))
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
    if (reader->axes[0].column == NO_COLUMN || reader->axes[1].column == NO_COLUMN)
        return reader_refuse(reader, NULL, "the columns include no x and y");
    if ((!plan->made && !column_plan_make(plan, columns, reader->options, reader->file->input.path, reader->report)) ||
        !list_resize(&reader->uses, columns->count, reader->report))
        return reader_fail(reader);
    for (size_t k = 0; k < columns->count; k++)
        reader->uses.items[k] = (Use){.channel = NO_CHANNEL};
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
        report_warning(reader->report, lines_place_of(&reader->lines, 0),
                       "only a LAMMPS dump has image flags to unwrap by, so positions are shown as written");
    return true;
}

static bool refuse_change(Reader *reader, Token field) {
    return reader_refuse(reader, field.at, "the file has changed since it was opened");
}

static const Name *take_name(Reader *reader, Token field) {
    NameTable *names = &reader->plan->names;
    Name *name = names_find(names, field);
    if (name && name->in_data)
        return name;
    if (!reader->indexing) {
        refuse_change(reader, field);
        return NULL;
    }
    if (!name && names->list.count == MOST_NAMES)
        reader_refuse(reader, field.at, "there are more different names than the limit of %d", MOST_NAMES);
    else if (!name && !(name = names_add(names, field, reader->report)))
        reader_fail(reader);
    if (name)
        name->in_data = true;
    return name;
}

static bool take_id(Reader *reader, Token field) {
    if (token_integer(field, &reader->id))
        return true;
    if (!token_length(field))
        return reader_refuse(reader, field.at, "this row has no id");
    double number;
    if (!reader->format->has_local_numbers)
        return reader_refuse(reader, field.at, "the id '%.*s' is not a whole number", TOKEN_TEXT(field));
    if (token_local_number(field, &(NumberStyle){0}, &number) && fabs(number) < 0x1p53 && number == floor(number)) {
        reader->id = (int64_t)number;
        return true;
    }
    const Name *name = take_name(reader, field);
    if (name)
        reader->id = (int64_t)FIRST_NAME_VALUE + (name - reader->plan->names.list.items);
    return name;
}

static bool read_number(Reader *reader, Token field, double *value) {
    return reader->format->has_local_numbers ? token_local_number(field, &reader->style, value)
                                             : token_number(field, value);
}

static bool take_number_or_name(Reader *reader, Use *use, Channel *channel, Token field) {
    use->value = NAN;
    if (!token_length(field) || (!is_letter(*field.at) && read_number(reader, field, &use->value)))
        return true;
    const Name *name = take_name(reader, field);
    if (!name)
        return false;
    use->value = channel->content == CONTENT_ELEMENTS ? name->element : name->value;
    if (reader->indexing)
        channel->has_text = true;
    return channel->has_text || refuse_change(reader, field);
}

// A column's first value says whether it has numbers or names, so that a mistyped number is not taken for a name.
static bool holds_names(const Reader *reader, Channel *channel, Token field) {
    double value;
    if (channel->content == CONTENT_UNDECIDED && reader->indexing && !token_is_missing(field))
        channel->content = token_local_number(field, &(NumberStyle){0}, &value) ? CONTENT_NUMBERS : CONTENT_NAMES;
    return channel->content >= CONTENT_NAMES;
}

bool reader_take_field(Reader *reader, size_t column, Token field) {
    Use *use = &reader->uses.items[column];
    if (use->is_id && !take_id(reader, field))
        return false;
    if (!use->is_required && !use->is_optional && use->channel == NO_CHANNEL)
        return true;
    if (!use->is_required && use->channel != NO_CHANNEL &&
        holds_names(reader, &reader->plan->channels[use->channel], field))
        return take_number_or_name(reader, use, &reader->plan->channels[use->channel], field);
    const char *label = reader->columns.items[column].label;
    if (read_number(reader, field, &use->value)) {
        if (use->value < 0 && use->channel != NO_CHANNEL && use->channel == reader->plan->radius)
            return reader_refuse(reader, field.at, "%s cannot be negative", label);
        return true;
    }
    use->value = NAN;
    if (!use->is_required && token_is_missing(field))
        return true;
    if (!token_length(field))
        return reader_refuse(reader, field.at, "this row has no value for %s", label);
    return reader_refuse(reader, field.at, "expected a number for %s, not '%.*s'", label, TOKEN_TEXT(field));
}

static double value_in(const Reader *reader, int column, double otherwise) {
    return column == NO_COLUMN ? otherwise : reader->uses.items[column].value;
}

// Columns may be scaled on some axes and not on others; the cell's edges then form a triangular matrix.
static Vec3 true_position(const Reader *reader, Vec3 written) {
    const Axis *axes = reader->axes;
    const Affine *frame = &reader->snapshot->cell.frame;
    Vec3 part = written, from = vec_sub(written, frame->origin);
    if (!axes[2].scaled)
        part.z = frame->z.z != 0 ? from.z / frame->z.z : 0;
    if (!axes[1].scaled)
        part.y = (from.y - part.z * frame->z.y) / frame->y.y;
    if (!axes[0].scaled)
        part.x = (from.x - part.y * frame->y.x - part.z * frame->z.x) / frame->x.x;
    Vec3 scaled = affine_point(frame, part);
    Vec3 position = {axes[0].scaled ? scaled.x : written.x, axes[1].scaled ? scaled.y : written.y,
                     axes[2].scaled ? scaled.z : written.z};
    Vec3 images = {value_in(reader, axes[0].image, 0), value_in(reader, axes[1].image, 0),
                   value_in(reader, axes[2].image, 0)};
    return vec_add(position, affine_vector(frame, images));
}

bool reader_end_row(Reader *reader) {
    Snapshot *snapshot = reader->snapshot;
    size_t row = snapshot->count;
    if (row == LIMIT_PARTICLES)
        return reader_refuse(reader, NULL, "this snapshot has more particles than the limit of %d", LIMIT_PARTICLES);
    if (row == snapshot->room && !snapshot_reserve(snapshot, row + 1, reader->report))
        return reader_fail(reader);
    const Axis *axes = reader->axes;
    Vec3 position = {value_in(reader, axes[0].column, 0), value_in(reader, axes[1].column, 0),
                     value_in(reader, axes[2].column, 0)};
    if (!reader->has_plain_axes)
        position = true_position(reader, position);
    if (!(fabs(position.x) + fabs(position.y) + fabs(position.z) < FARTHEST_POSITION))
        return reader_refuse(reader, NULL, "this position is beyond the limit of %g", FARTHEST_POSITION);
    snapshot->positions.items[row] = position;
    if (snapshot->has_ids)
        snapshot->ids.items[row] = reader->id;
    for (size_t k = 0; k < snapshot->channel_count; k++)
        snapshot->channels[k].items[row] = value_in(reader, reader->sources[k], NAN);
    const int *velocities = reader->velocities;
    if (velocities[0] != NO_COLUMN)
        snapshot->channels[reader->plan->speed].items[row] =
            vec_length(vec3(value_in(reader, velocities[0], 0), value_in(reader, velocities[1], 0),
                            value_in(reader, velocities[2], 0)));
    snapshot->count++;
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
