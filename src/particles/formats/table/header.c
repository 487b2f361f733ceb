// PairChunk a table's separator and its header, below any title.
#include "particles/formats/table/table.h"

enum { SEARCHED_LINES = 200, UNIT_ROWS = 3 };

static const char SEPARATORS[] = "\t;,| ";

static size_t count_numbers(const Table *table) {
    size_t count = 0;
    double value;
    for (size_t k = 0; k < table->fields.count; k++)
        count += token_local_number(table->fields.items[k], &(NumberStyle){0}, &value);
    return count;
}

static bool take_labels(Reader *reader) {
    const Table *table = table_of(reader);
    reader->columns.count = 0;
    for (size_t k = 0; k < table->fields.count && k < MAX_COLUMNS; k++) {
        Token label = table->fields.items[k];
        bool is_remark = token_starts_with(label, "(") || token_starts_with(label, "[") || token_is(label, "#");
        if (!(table->separator == ' ' && is_remark) && !reader_add_column(reader, label))
            return false;
    }
    return true;
}

// Bodies side by side are looked for only once no line has proved to name x and y.
static bool is_header(Reader *reader) {
    for (const char *separator = SEPARATORS; *separator; separator++) {
        table_of(reader)->separator = *separator;
        if (!table_split(reader, *separator) || count_numbers(table_of(reader)) > table_of(reader)->fields.count / 2 ||
            table_of(reader)->fields.count < 2 || !take_labels(reader))
            continue;
        if (table_of(reader)->may_be_wide && !table_find_bodies(reader))
            continue;
        reader_find_axes(reader);
        if (reader->axes[0].column != NO_COLUMN && reader->axes[1].column != NO_COLUMN)
            return true;
    }
    return false;
}

// A title may mention x and y too, but only the header has rows of its own width below it. Rows of units may come
// first. Leaves the reader at the first row.
static bool has_rows_below(Reader *reader) {
    LineReader *lines = &reader->lines;
    Table *table = table_of(reader);
    for (int wordy = 0; wordy <= UNIT_ROWS && lines_read_filled(lines);) {
        bool closed = table_split(reader, table->separator);
        if (table_line_is_comment(reader) || (closed && table_row_is_empty(table)))
            continue;
        if (closed && table->fields.count < 2)
            return false;
        if (!closed || count_numbers(table) > 0) {
            lines_put_back(lines);
            return true;
        }
        wordy++;
    }
    return false;
}

static bool is_in_prose(const Reader *reader) {
    return table_of(reader)->separator == ' ' && table_of(reader)->fields.count + 1 < reader->columns.count;
}

// Titles come first, so a line that could be the header yields to another such line below it. Leaves the reader at the
// first row, where there is one.
static bool find_header(Reader *reader) {
    LineReader *lines = &reader->lines;
    Bookmark header = {-1, 0};
    for (int k = 0; k < SEARCHED_LINES && lines_read(lines); k++) {
        Bookmark here = lines->mark, next = lines_tell(lines);
        if (!is_header(reader))
            continue;
        bool has_rows = has_rows_below(reader) && !is_in_prose(reader);
        if (has_rows || header.offset < 0)
            header = here;
        if (has_rows && !(lines_seek(lines, next) && lines_read_filled(lines) && is_header(reader)))
            break;
        if (!lines_seek(lines, next))
            return false;
    }
    if (header.offset < 0 || !lines_seek(lines, header) || !lines_read(lines) || !is_header(reader))
        return false;
    buffer_append(&table_of(reader)->header, lines->line.at, token_length(lines->line));
    Bookmark next = lines_tell(lines);
    return has_rows_below(reader) || lines_seek(lines, next);
}

static bool find_wide_header(Reader *reader) {
    Table *table = table_of(reader);
    table->may_be_wide = true;
    if (!reader->lines.failed && lines_seek(&reader->lines, (Bookmark){0}) && find_header(reader))
        return true;
    table->bodies.count = 0;
    return false;
}

// R leaves the column of row names out of the header.
static bool allow_for_row_names(Reader *reader) {
    Table *table = table_of(reader);
    Columns *columns = &reader->columns;
    bool like_r = table->separator == ' ' || table->separator == '\t' || buffer_text(&table->header)[0] == '"';
    if (!like_r || table->fields.count != columns->count + 1 || !token_length(table->fields.items[columns->count]))
        return true;
    if (!reader_add_column(reader, token_of("row")))
        return false;
    Column names = columns->items[columns->count - 1];
    memmove(columns->items + 1, columns->items, (columns->count - 1) * sizeof names);
    columns->items[0] = names;
    for (size_t k = 0; k < table->bodies.count; k++)
        for (int part = 0; part < WIDE_PARTS; part++)
            table->bodies.items[k].columns[part] += table->bodies.items[k].columns[part] != NO_COLUMN;
    return true;
}

// Splits the line by whichever separator gives the most numbers, and returns how many.
static size_t split_numbers(Reader *reader) {
    Table *table = table_of(reader);
    size_t max = 0;
    for (const char *separator = SEPARATORS; *separator && (max < 2 || *separator == ' '); separator++) {
        size_t count = table_split(reader, *separator) ? count_numbers(table) : 0;
        if (count > max)
            table->separator = *separator;
        max = count > max ? count : max;
    }
    return table_split(reader, table->separator) ? max : 0;
}

// Where no header names x and y, the line above the first row may still name the columns that the options ask for.
static bool report_no_header(Reader *reader, Bookmark above) {
    LineReader *lines = &reader->lines;
    bool has_above = above.offset >= 0 && lines_seek(lines, above) && lines_read(lines) &&
                     table_split(reader, table_of(reader)->separator) && take_labels(reader);
    table_of(reader)->lacks_axes = true;
    if (lines->failed || (has_above && !reader_check_options(reader)))
        return false;
    return report_error_with_hint(reader->report, has_above ? lines_place(lines, NULL) : lines_place_of(lines, 0),
                                  "in a keyframe file, name or number them: columns: {x: east, y: north, time: 1}",
                                  "no header in this table names the columns x and y");
}

// Two or three numbers a row are a position; more need the options to say which is which.
static bool number_columns(Reader *reader) {
    static const char *const axes[] = {"x", "y", "z"};
    LineReader *lines = &reader->lines;
    Bookmark above = {-1, 0};
    bool found = false;
    if (!lines_seek(lines, (Bookmark){0}))
        return false;
    for (int k = 0; k < SEARCHED_LINES && !found && lines_read_filled(lines); k++) {
        found = !token_starts_with(lines->line, "#") && split_numbers(reader) >= 2;
        above = found ? above : lines->mark;
    }
    if (!found && above.offset < 0)
        return !lines->failed && report_error(reader->report, lines_place_of(lines, 0), "there are no particles in it");
    size_t count = table_of(reader)->fields.count;
    bool is_position = above.offset < 0 && count <= 3 && !reader->options->columns.x.text;
    reader->columns.count = 0;
    for (size_t k = 0; found && k < count; k++)
        if (!reader_add_column(reader, token_of(is_position ? axes[k] : "")))
            return false;
    reader_find_axes(reader);
    if (reader->axes[0].column == NO_COLUMN || reader->axes[1].column == NO_COLUMN)
        return report_no_header(reader, above);
    lines_put_back(lines);
    return true;
}

// Two columns of one name, such as x in pixels and x in microns, leave the choice to the user.
static bool check_unique(Reader *reader, Role role) {
    const Columns *columns = &reader->columns;
    int column = columns_with_role(columns, role, reader->options);
    for (size_t k = 0; k < columns->count && column != NO_COLUMN && !role_key(role, reader->options).text; k++)
        if ((int)k != column && strcmp(columns->items[k].key, columns->items[column].key) == 0)
            return report_error_with_hint(reader->report, lines_place_of(&reader->lines, 0),
                                          "choose one by its name or number under `columns` in a keyframe file",
                                          "columns %d and %zu, '%s' and '%s', seem to be the same thing", column + 1,
                                          k + 1, columns->items[column].label, columns->items[k].label);
    return true;
}

bool table_open(Reader *reader) {
    static const Role chosen[] = {ROLE_X, ROLE_Y, ROLE_Z, ROLE_ID, ROLE_TIME, ROLE_RADIUS};
    Table *table = table_of(reader);
    table->latest = -INFINITY;
    if (!(find_header(reader) || find_wide_header(reader) ? allow_for_row_names(reader)
                                                          : !reader->lines.failed && number_columns(reader)) ||
        !reader_check_options(reader))
        return false;
    table->width = reader->columns.count;
    if (table->bodies.count && !reader_add_column(reader, token_of("body")))
        return false;
    for (size_t k = 0; k < COUNT_OF(chosen); k++)
        if (!check_unique(reader, chosen[k]))
            return false;
    reader_find_axes(reader);
    table->time = columns_with_role(&reader->columns, ROLE_TIME, reader->options);
    table->timestep = columns_with_role(&reader->columns, ROLE_TIMESTEP, reader->options);
    table->clock = table->timestep == NO_COLUMN || reader->options->columns.time.text ? table->time : table->timestep;
    return (!table->header.failed || report_out_of_memory(reader->report)) &&
           (!reader->indexing || reader->file->regrouped.copied || table_find_date_order(reader));
}

// A scene's comment may name x and y above a line of numbers, but the next line is then of another width.
bool table_probe(Reader *reader) {
    Table *table = table_of(reader);
    LineReader *lines = &reader->lines;
    if (!(find_header(reader) || find_wide_header(reader)) || is_in_prose(reader) || count_numbers(table) < 2)
        return false;
    size_t width = table->fields.count;
    for (int row = 0; row < 2 && table->separator == ' ' && lines_read_filled(lines); row++)
        if (!token_starts_with(lines->line, "#") && token_count_words(lines->line) != width)
            return false;
    return table->separator != ' ' || count_numbers(table) == width ||
           !token_starts_with(token_of(buffer_text(&table->header)), "#");
}
