// What the readers of all formats share: each finds a snapshot's columns and rows, and this turns them into numbers.
#pragma once

#include "particles/io/binary.h"
#include "particles/model/plan.h"
#include "particles/reader/format.h"

// Where one coordinate comes from.
typedef struct {
    int column, image; // either may be NO_COLUMN
    bool scaled;       // in fractions of the cell
} Axis;

// What becomes of one column's fields.
typedef struct {
    bool is_id;
    bool is_required; // must be a number
    bool is_optional; // a number, or missing
    int channel;
    double value; // in this row
} ColumnUse;

// Ids, or where there are none the numbers of rows from 0.
typedef struct {
    int64_t first, second;
} IdPair;

typedef LIST(IdPair) IdPairs;

enum { HEAD_BYTES = 512 };

// Its square is still a number.
#define FARTHEST_POSITION 1e100

// Each is given once, however often the cause recurs.
typedef enum { WARNED_OF_COLUMN = 1, WARNED_OF_UNWRAP = 2, WARNED_OF_GAP = 4, WARNED_OF_IDS = 8 } Warning;

// Zero it and set the members down to `pool`.
struct Reader {
    const ParticleOptions *options;
    ColumnPlan *plan;
    Scratch *scratch;
    bool indexing; // otherwise the plan, the scratch file and the data file are only read
    Report *report;
    Pool *pool;     // or NULL
    IdPairs *bonds; // where the file is read as a topology, so that only its first snapshot is wanted

    DataFile *file;
    const DataFormat *format; // that `state` belongs to
    void *state;
    LineReader lines;
    uint8_t head[HEAD_BYTES]; // of a binary file, padded with zeros
    size_t head_bytes;
    LIST(uint8_t) bytes; // as last fetched
    size_t number;       // of the binary snapshot to read next
    Snapshot *snapshot;
    Columns columns;
    LIST(ColumnUse) uses; // one for each column
    size_t last_used;     // how many fields a row must have to reach them all
    Axis axes[3];
    bool has_plain_axes; // none is scaled or unwrapped
    int64_t id;          // in this row
    int velocities[3];
    int sources[MAX_CHANNELS]; // each channel's column
    NumberStyle style;         // where the format has local numbers
    size_t previous_count;     // of the snapshot before in this file, where `indexing`
    bool may_be_cut;           // a whole snapshot has been read, so a bad last line is one that is still being written
    unsigned warned;

    Progress progress;      // of indexing, as last shown
    int64_t finished_bytes; // of the files before this one
    int pass, passes;       // over this file, where it takes more than one
};

// Leaves the reader at the file's first snapshot.
bool reader_open(Reader *reader, DataFile *file);
ReadResult reader_next(Reader *reader, Snapshot *snapshot);

// Opens the file only so far that a format can probe it.
bool reader_open_to_probe(Reader *reader, DataFile *file, const DataFormat *format);
void reader_free(Reader *reader);

// While indexing, now and then. False once that is cancelled.
bool reader_show_progress(Reader *reader);

// The rest is for the formats.

// The `seek` of a text.
bool reader_seek_line(Reader *reader, size_t number);

bool reader_add_column(Reader *reader, Token label);

// Replaces the columns by labels between spaces. One that ends in $ holds names, and one that ends in ? is guessed.
bool reader_set_columns(Reader *reader, const char *labels);

// Sets the axes to the columns that have the roles of x, y and z.
void reader_find_axes(Reader *reader);

// That the columns include each one that the options name.
bool reader_check_options(Reader *reader);

// For when the columns, the axes and the cell are known.
bool reader_begin_rows(Reader *reader);

bool reader_take_field(Reader *reader, size_t column, Token field);

// In place of a field.
static inline void reader_take_number(Reader *reader, size_t column, double value) {
    reader->uses.items[column].value = value;
}

// A field in another unit.
bool reader_take_scaled(Reader *reader, size_t column, Token field, double factor);

// The number that stands for a name in a channel; NaN where the name was not met while indexing.
bool reader_number_name(Reader *reader, int channel, Token name, double *value);

// A number of the whole snapshot, for labels. It is left out where formulas could not name it.
bool reader_take_value(Reader *reader, Token name, double value);

// Does nothing unless the file is read as a topology.
bool reader_add_bond(Reader *reader, int64_t first, int64_t second);

// Adds the fields that were taken as a row.
bool reader_end_row(Reader *reader);

// Reads so many lines of blank-separated fields. Unless `exact`, a row need only reach the columns in use.
bool reader_read_rows(Reader *reader, int64_t count, bool exact);

// Takes this line as a snapshot's count of particles.
bool reader_read_count(Reader *reader, int64_t *count);

// Reports what is wrong with this line, at a character of it or NULL; but a last line with no end is only cut short.
// Returns false, as do all of these when they cannot go on.
bool reader_refuse(Reader *reader, const char *at, const char *format, ...) PRINTF_LIKE(3);

// For a failure that was reported some other way.
static inline bool reader_fail(Reader *reader) {
    reader->lines.failed = true;
    return false;
}

// For when something has gone wrong: whether it was reported, or the file ran out.
static inline ReadResult reader_stopped(const Reader *reader) {
    return reader->lines.failed ? READ_FAILED : READ_CUT_SHORT;
}

static inline ReadResult reader_ended(const Reader *reader) {
    return reader->lines.failed ? READ_FAILED : (reader->lines.stream.in_member ? READ_CUT_SHORT : READ_END);
}

// True the first time for each warning, while indexing.
bool reader_should_warn(Reader *reader, Warning warning);

// Whether warnings are given at all.
static inline bool reader_warns(const Reader *reader) {
    return reader->indexing && !reader->options->reopened;
}
