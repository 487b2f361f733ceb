// CSV, TSV and their kin: a row for each particle at each time.
#include "particles/formats/table/table.h"

#include <stdlib.h>

enum { MAX_QUOTED_LINES = 100 };

// Where the field's closing quote is, or NULL. Inside, a quote is written twice.
static const char *closing_quote(const char *at, const char *end) {
    while ((at = memchr(at, '"', (size_t)(end - at))) && at + 1 < end && at[1] == '"')
        at += 2;
    return at;
}

// Leaves `rest` at the separator after the field, or at the end. False where a quote is left open.
static bool take_field(Token *rest, char separator, Token *field) {
    const char *at = rest->at, *end = rest->end;
    while (at < end && *at == ' ')
        at++;
    const char *start = at, *quote = NULL;
    if (at < end && *at == '"' && !(at = quote = closing_quote(at + 1, end)))
        return false;
    while (at < end && *at != separator)
        at++;
    bool quoted = quote && !token_length(token_trim((Token){quote + 1, at}));
    *field = token_trim(quoted ? (Token){start + 1, quote} : (Token){start, at});
    rest->at = at;
    return true;
}

bool table_split(Reader *reader, char separator) {
    Table *table = table_of(reader);
    Token rest = reader->lines.line, field;
    table->fields.count = 0;
    for (bool more = true; more;) {
        if (separator == ' ' && !token_next_word(&rest, &field))
            break;
        if (separator != ' ') {
            if (!take_field(&rest, separator, &field))
                return false;
            more = rest.at < rest.end;
            rest.at += more;
        }
        if (!list_push(&table->fields, field, reader->report))
            return reader_fail(reader);
    }
    return true;
}

bool table_row_is_empty(const Table *table) {
    for (size_t k = 0; k < table->fields.count; k++)
        if (token_length(table->fields.items[k]))
            return false;
    return true;
}

// Messages are to name the row's line in the file, and not in the copy.
static void take_line_number(LineReader *lines) {
    int64_t number;
    if (token_length(lines->line) < LINE_NUMBER_DIGITS ||
        !token_integer((Token){lines->line.at, lines->line.at + LINE_NUMBER_DIGITS}, &number))
        return;
    lines->line.at += LINE_NUMBER_DIGITS;
    lines->mark.lines_before = number - 1;
}

// A quoted field may have line ends in it.
static bool split_row(Reader *reader) {
    LineReader *lines = &reader->lines;
    for (int extra = 0;; extra++) {
        if (reader->file->regrouped.copied)
            take_line_number(lines);
        if (table_split(reader, table_of(reader)->separator))
            return true;
        if (extra == MAX_QUOTED_LINES || !lines_extend(lines))
            return reader_refuse(reader, NULL, "a quote in this row is never closed");
    }
}

// A row may start with a # too, as in #N/A or the id #7, but then has all its fields and no blank after it.
bool table_line_is_comment(Reader *reader) {
    Token line = reader->lines.line;
    if (!token_starts_with(line, "#"))
        return false;
    char separator = table_of(reader)->separator;
    return token_starts_with(line, "# ") || separator == ' ' || !table_split(reader, separator) ||
           table_of(reader)->fields.count !=
               (table_of(reader)->width ? table_of(reader)->width : reader->columns.count);
}

// As in files that were joined.
static bool is_header_again(const Reader *reader) {
    Token line = reader->lines.line;
    const Buffer *header = &table_of(reader)->header;
    return header->length && token_length(line) == header->length && memcmp(line.at, header->data, header->length) == 0;
}

static bool check_width(Reader *reader) {
    Table *table = table_of(reader);
    size_t count = table->fields.count, wanted = table->width;
    while (count > wanted && !token_length(table->fields.items[count - 1]))
        count--;
    // A separator at the end of the header makes a column that has no name.
    while (count < wanted && token_starts_with(token_of(reader->columns.items[wanted - 1].label), "col") &&
           is_digit(reader->columns.items[wanted - 1].label[3]) && table->header.length) {
        wanted--;
        if (!list_push(&table->fields, ((Token){reader->lines.line.end, reader->lines.line.end}), reader->report))
            return reader_fail(reader);
    }
    if (count == wanted)
        return true;
    bool commas = count > wanted && table->separator == ',';
    return reader_refuse(reader, count > wanted ? table->fields.items[wanted].at : reader->lines.line.end,
                         "expected %zu fields in this row, but it has %zu%s", wanted, count,
                         commas ? " (decimal commas need quotes, or semicolons between the fields)" : "");
}

// Trackers write such rows for a particle that they have lost.
static bool lacks_position(Reader *reader) {
    for (const Axis *axis = reader->axes; axis < reader->axes + 3; axis++) {
        Token field = axis->column == NO_COLUMN ? token_of("") : table_of(reader)->fields.items[axis->column];
        if ((token_length(field) && is_digit(field.end[-1])) || !token_is_missing(field))
            return false;
    }
    if (reader_should_warn(reader, WARNED_OF_GAP))
        report_warning(reader->report, lines_place(&reader->lines, NULL),
                       "this row has no position; it is left out, as are any others like it");
    return true;
}

static bool read_time(Reader *reader, int column, double *time) {
    Token field = table_of(reader)->fields.items[column];
    return token_local_number(field, &reader->style, time) || date_parse(field, reader->file->date_order, time);
}

static bool next_row(Reader *reader) {
    Table *table = table_of(reader);
    table->ran_out = false;
    while (lines_read(&reader->lines)) {
        if (table_line_is_comment(reader) || is_header_again(reader))
            continue;
        if (!split_row(reader))
            return false;
        if (table_row_is_empty(table))
            continue;
        if (!check_width(reader))
            return false;
        if (table->bodies.count || !lacks_position(reader))
            return true;
    }
    table->ran_out = !reader->lines.failed;
    return false;
}

bool table_find_date_order(Reader *reader) {
    Table *table = table_of(reader);
    LineReader *lines = &reader->lines;
    Bookmark start = lines_tell(lines);
    DateOrder *order = &reader->file->date_order;
    int64_t doubtful = 0; // a line
    for (double day_first, month_first; table->time != NO_COLUMN && !*order && next_row(reader);) {
        Token field = table->fields.items[table->time];
        if (date_parse(field, DATE_ORDER_UNKNOWN, &day_first))
            break;
        bool by_day = date_parse(field, DATE_DAY_FIRST, &day_first),
             by_month = date_parse(field, DATE_MONTH_FIRST, &month_first);
        if (!by_day && !by_month)
            break;
        if (by_day != by_month)
            *order = by_day ? DATE_DAY_FIRST : DATE_MONTH_FIRST;
        else if (day_first != month_first && !doubtful)
            doubtful = lines->number;
    }
    if (!*order && doubtful && table->clock == table->time && !lines->failed)
        return report_error_with_hint(reader->report, lines_place_of(lines, doubtful),
                                      "save the dates year first, as in 2024-05-31",
                                      "no date in the column %s shows whether the day or the month comes first",
                                      reader->columns.items[table->time].label);
    if (!*order && !doubtful && table->ran_out) // then either will do
        *order = DATE_DAY_FIRST;
    return !lines->failed && lines_seek(lines, start);
}

bool table_next_row(Reader *reader, double *time) {
    Table *table = table_of(reader);
    if (!next_row(reader))
        return false;
    *time = table->bodies.count ? (double)reader->lines.mark.lines_before : 0;
    if (table->clock == NO_COLUMN || read_time(reader, table->clock, time))
        return true;
    Token field = table->fields.items[table->clock];
    return reader_refuse(reader, field.at, "expected a number or a date such as 2024-05-31 for %s, not '%.*s'",
                         reader->columns.items[table->clock].label, TOKEN_TEXT(field));
}

// Beside 1,5 a 1.234 may be a thousand, and beside 1.5 so may a 1,234.
static bool check_marks(Reader *reader) {
    Table *table = table_of(reader);
    int64_t line = reader->lines.mark.lines_before + 1;
    if (reader->style.point && !table->first_point)
        table->first_point = line;
    if (reader->style.comma && !table->first_comma)
        table->first_comma = line;
    if (!table->first_point || !table->first_comma)
        return true;
    return reader_refuse(reader, NULL,
                         "line %lld has a decimal point and line %lld a decimal comma, so one of them may mark "
                         "thousands; save the numbers without separators for thousands",
                         (long long)table->first_point, (long long)table->first_comma);
}

static bool take_row(Reader *reader) {
    Table *table = table_of(reader);
    Snapshot *snapshot = reader->snapshot;
    if (!snapshot->count) {
        if (!reader_begin_rows(reader))
            return false;
        if (table->time != NO_COLUMN && !read_time(reader, table->time, &snapshot->time))
            snapshot->time = NAN;
        if (table->timestep != NO_COLUMN && !read_time(reader, table->timestep, &snapshot->timestep))
            snapshot->timestep = NAN;
    }
    for (size_t k = 0; k < reader->last_used; k++)
        if (!reader_take_field(reader, k, table->fields.items[k]))
            return false;
    return check_marks(reader) && reader_end_row(reader);
}

static bool take_bodies(Reader *reader) {
    for (size_t body = 0; body < table_of(reader)->bodies.count; body++)
        if (!table_choose_body(reader, body) || (!lacks_position(reader) && !take_row(reader)))
            return false;
    return true;
}

// Semicolons between the fields are themselves a sign of decimal commas.
static ReadResult check_commas(Reader *reader) {
    const Table *table = table_of(reader);
    if (!reader->indexing || !reader->style.comma || reader->style.sure_comma || table->separator == ';')
        return READ_OK;
    report_error_with_hint(reader->report, lines_place_of(&reader->lines, table->first_comma),
                           "save the table with decimal points, or with semicolons between the fields",
                           "the comma in numbers such as 1,234 may mark decimals or thousands");
    return READ_FAILED;
}

static ReadResult table_read(Reader *reader) {
    Table *table = table_of(reader);
    LineReader *lines = &reader->lines;
    const Snapshot *snapshot = reader->snapshot;
    for (double time; table_next_row(reader, &time);) {
        if (snapshot->count && time != table->latest) {
            lines_put_back(lines);
            return READ_OK;
        }
        if (reader->indexing && time < table->latest)
            return READ_UNGROUPED;
        table->latest = time;
        if (!(table->bodies.count ? take_bodies(reader) : take_row(reader)))
            return reader_stopped(reader);
    }
    // A row that is cut short may have been the first of the next snapshot.
    if (!table->ran_out && !lines->failed && snapshot->count && snapshot->count >= reader->previous_count) {
        lines_put_back(lines);
        return READ_OK;
    }
    if (!table->ran_out || lines_cut_short(lines))
        return reader_stopped(reader);
    return snapshot->count ? check_commas(reader) : reader_ended(reader);
}

static void table_close(Reader *reader) {
    free(table_of(reader)->fields.items);
    free(table_of(reader)->bodies.items);
    buffer_free(&table_of(reader)->header);
}

const DataFormat TABLE_FORMAT = {
    .extensions = ".csv .tsv",
    .evidence = EVIDENCE_LOOSE,
    .has_local_numbers = true,
    .state_bytes = sizeof(Table),
    .probe = table_probe,
    .open = table_open,
    .seek = reader_seek_line,
    .read = table_read,
    .regroup = table_regroup,
    .close = table_close,
};
