// Rows of blank-separated fields, which are nearly all of an XYZ file or a LAMMPS dump. Long runs of them are shared
// among threads.
#include "base/number.h"
#include "particles/reader/reader.h"

enum {
    TASK_ROWS = 512,
    MIN_SHARED_ROWS = 4 * TASK_ROWS,
    MAX_TASKS = 128,
    MAX_SHARED_COLUMNS = 128,
};

typedef struct {
    const Reader *reader;
    bool exact;
    size_t rows, tasks;
    const char *starts[MAX_TASKS + 1]; // of each task's text, then the end
    atomic_bool refused;
} RowBatch;

// Most fields are plain numbers, and reading one finds its end too.
static bool take_plain_coordinate(ColumnUse *use, Token *rest) {
    while (rest->at < rest->end && is_blank(*rest->at))
        rest->at++;
    const char *end = number_parse(rest->at, rest->end, &use->value);
    if (!end || (end < rest->end && !is_blank(*end)) || isinf(use->value))
        return false;
    rest->at = end;
    return true;
}

static bool take_words(Reader *reader, bool exact) {
    Token rest = reader->lines.line, word;
    size_t column = 0, wanted = exact ? reader->columns.count : reader->last_used;
    for (; column < wanted; column++) {
        ColumnUse *use = &reader->uses.items[column];
        if (use->is_required && !use->is_id && take_plain_coordinate(use, &rest))
            continue;
        if (!token_next_word(&rest, &word))
            break;
        if (!reader_take_field(reader, column, word))
            return false;
    }
    if (column == wanted && (!exact || !token_next_word(&rest, &word)))
        return true;
    return reader_refuse(reader, column < wanted ? rest.end : word.at,
                         "expected %zu fields in this row, but it has %zu", reader->columns.count,
                         token_count_words(reader->lines.line));
}

// A copy of the reader that may change nothing shared, and says nothing, does the work. Whatever it cannot take, such
// as a new name or a mistake, is left for the reader itself.
static void read_some_rows(void *context, size_t task, int worker) {
    (void)worker;
    RowBatch *batch = context;
    Report silent = {0};
    ColumnUse uses[MAX_SHARED_COLUMNS];
    Reader copy = *batch->reader;
    Snapshot rows = *copy.snapshot;
    rows.count += task * TASK_ROWS;
    copy.snapshot = &rows;
    copy.uses.items = memcpy(uses, copy.uses.items, copy.uses.count * sizeof *uses);
    copy.report = &silent;
    copy.indexing = false;
    for (const char *at = batch->starts[task], *end = batch->starts[task + 1]; at < end; at = copy.lines.line.end + 1) {
        copy.lines.line = (Token){at, memchr(at, '\n', (size_t)(end - at))};
        if (!take_words(&copy, batch->exact) || !reader_end_row(&copy)) {
            batch->refused = true;
            return;
        }
    }
}

static void divide(RowBatch *batch, Token text, size_t max) {
    for (const char *end; batch->rows < max && (end = memchr(text.at, '\n', token_length(text))); text.at = end + 1)
        if (batch->rows++ % TASK_ROWS == 0)
            batch->starts[batch->tasks++] = text.at;
    batch->starts[batch->tasks] = text.at;
}

static bool may_share(const Reader *reader, size_t left) {
    bool decided = true;
    for (size_t k = 0; k < reader->plan->channel_count; k++)
        decided &= reader->plan->channels[k].content != CONTENT_UNDECIDED;
    return decided && left >= MIN_SHARED_ROWS && pool_threads(reader->pool) > 1 &&
           reader->uses.count <= MAX_SHARED_COLUMNS;
}

// Says how many rows are then to be read one by one.
static bool read_shared_rows(Reader *reader, size_t left, bool exact, size_t *unread) {
    Snapshot *snapshot = reader->snapshot;
    RowBatch batch = {.reader = reader, .exact = exact};
    Token text;
    if (!lines_look_ahead(&reader->lines, &text))
        return false;
    divide(&batch, text, left < MAX_TASKS * TASK_ROWS ? left : MAX_TASKS * TASK_ROWS);
    if (!snapshot_reserve(snapshot, snapshot->count + batch.rows, reader->report))
        return reader_fail(reader);
    pool_for(reader->pool, batch.tasks, read_some_rows, &batch);
    *unread = batch.refused ? batch.rows : batch.rows == 0;
    if (!batch.refused) {
        snapshot->count += batch.rows;
        lines_skip(&reader->lines, batch.starts[batch.tasks], (int64_t)batch.rows);
    }
    return reader_show_progress(reader);
}

bool reader_read_rows(Reader *reader, int64_t count, bool exact) {
    LineReader *lines = &reader->lines;
    // The first few teach the reader most names.
    for (size_t left, singly = TASK_ROWS; (left = (size_t)count - reader->snapshot->count) > 0;) {
        if (singly == 0 && may_share(reader, left)) {
            if (!read_shared_rows(reader, left, exact, &singly))
                return false;
            continue;
        }
        singly = (singly ? singly : TASK_ROWS) - 1;
        if (!lines_read_filled(lines) || !take_words(reader, exact || lines->unterminated) || !reader_end_row(reader))
            return false;
    }
    return !lines_cut_short(lines);
}
