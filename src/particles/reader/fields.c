// Turns the fields of a row into numbers, and those into a row of the snapshot.
#include "base/limit.h"
#include "particles/reader/reader.h"

enum { MAX_NAMES = 4000000 };

static const int64_t FIRST_UNLINKED_ID = -1000000000000;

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
    if (!name && names->list.count == MAX_NAMES)
        reader_refuse(reader, field.at, "there are more different names than the limit of %d", MAX_NAMES);
    else if (!name && !(name = names_add(names, field, reader->report)))
        reader_fail(reader);
    if (name)
        name->in_data = true;
    return name;
}

static bool take_id(Reader *reader, Token field) {
    if (token_integer(field, &reader->id))
        return true;
    // Trackers leave the spots that they could not link so. Each gets an id that no other row has.
    if (reader->format->has_local_numbers && token_is_missing(field) && !token_equals(field, token_of("Na"))) {
        reader->id = FIRST_UNLINKED_ID - reader->lines.mark.lines_before;
        return true;
    }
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

static bool take_number_or_name(Reader *reader, ColumnUse *use, Channel *channel, Token field) {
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
    ColumnUse *use = &reader->uses.items[column];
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
    if (!use->is_required && (reader->plan->keeps_all || token_is_missing(field)))
        return true;
    if (!token_length(field))
        return reader_refuse(reader, field.at, "this row has no value for %s", label);
    return reader_refuse(reader, field.at, "expected a number for %s, not '%.*s'", label, TOKEN_TEXT(field));
}

bool reader_take_scaled(Reader *reader, size_t column, Token field, double factor) {
    bool taken = reader_take_field(reader, column, field);
    reader->uses.items[column].value *= factor;
    return taken;
}

bool reader_number_name(Reader *reader, int channel, Token name, double *value) {
    if (token_number(name, value))
        return true;
    const Name *known = reader->indexing ? take_name(reader, name) : names_find(&reader->plan->names, name);
    *value = known ? known->value : NAN;
    if (reader->indexing)
        reader->plan->channels[channel].has_text = true;
    return known || !reader->indexing;
}

bool reader_take_value(Reader *reader, Token name, double value) {
    ColumnPlan *plan = reader->plan;
    size_t k = 0;
    while (k < plan->value_count && !token_equals(name, token_of(plan->value_names[k])))
        k++;
    if (k == plan->value_count) {
        if (!reader->indexing || k == MAX_VALUES || is_digit(*name.at) ||
            token_is_one_of(name, "t u i n frame last snapshot timestep time pi tau"))
            return true;
        if (!(plan->value_names[k] = arena_text(&plan->arena, name.at, token_length(name), reader->report)))
            return reader_fail(reader);
        plan->value_count++;
    }
    reader->snapshot->values[k] = value;
    return true;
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
