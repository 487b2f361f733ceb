// What the readers of all formats share: each finds a snapshot's columns and rows, and this turns them into numbers.
#pragma once

#include "particles/io/lines.h"
#include "particles/model/plan.h"

typedef enum {
    READ_OK,
    READ_END,       // no snapshot is left
    READ_CUT_SHORT, // the file ends inside this one
    READ_UNGROUPED, // a table's rows are not in order of time
    READ_FAILED,    // and it has been reported
} ReadResult;

typedef struct {
    Input input;
    ParticleFormat format;
    Cell cell;       // a PDB file may give it once for all models
    Input regrouped; // where `copied`, a table's rows in order of time
} DataFile;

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
} Use;

typedef struct {
    char separator;            // a space stands for any run of blanks
    int time, timestep, clock; // columns; the clock is the one that tells snapshots apart
    double latest;             // by the clock
    bool ran_out;              // of rows, with none cut short
    Buffer header;
    NumberStyle style;
    int64_t first_point, first_comma; // lines
    LIST(Token) fields;
} Table;

// Each is given once, however often the cause recurs.
typedef enum { WARNED_OF_COLUMN = 1, WARNED_OF_UNWRAP = 2, WARNED_OF_GAP = 4, WARNED_OF_IDS = 8 } Warning;

// Zero it and set the members down to `pool`.
typedef struct {
    const ParticleOptions *options;
    ColumnPlan *plan;
    Scratch *scratch;
    bool indexing; // otherwise the plan, the scratch file and the data file are only read
    Report *report;
    Pool *pool; // or NULL

    DataFile *file;
    LineReader lines;
    Snapshot *snapshot;
    Columns columns;
    LIST(Use) uses;   // one for each column
    size_t last_used; // how many fields a row must have to reach them all
    Axis axes[3];
    bool has_plain_axes; // none is scaled or unwrapped
    int64_t id;          // in this row
    int velocities[3];
    int sources[MOST_CHANNELS]; // each channel's column
    Table table;
    size_t previous_count; // of the snapshot before in this file, where `indexing`
    bool may_be_cut;       // a whole snapshot has been read, so a bad last line is one that is still being written
    unsigned warned;

    Progress progress;      // of indexing, as last shown
    int64_t finished_bytes; // of the files before this one
    int pass, passes;       // over this file, where it takes more than one
} Reader;

// Leaves the reader at the file's first snapshot.
bool reader_open(Reader *reader, DataFile *file);
ReadResult reader_next(Reader *reader, Snapshot *snapshot);
void reader_free(Reader *reader);

// While indexing, now and then. False once that is cancelled.
bool reader_show_progress(Reader *reader);

// The rest is for the formats. Each reads the next snapshot into reader->snapshot.
ReadResult xyz_read(Reader *reader);
ReadResult lammps_read(Reader *reader);
ReadResult pdb_read(Reader *reader);
ReadResult table_read(Reader *reader);
bool table_open(Reader *reader);

// Whether the open file looks like that format. They report nothing about it.
bool xyz_recognize(LineReader *lines);
bool lammps_recognize(LineReader *lines);
bool pdb_recognize(LineReader *lines);
bool table_recognize(Reader *reader);

// Plays the open table from a copy that has its rows in order of time.
bool table_regroup(Reader *reader);

bool reader_add_column(Reader *reader, Token label);

// Sets the axes to the columns that have the roles of x, y and z.
void reader_find_axes(Reader *reader);

// That the columns include each one that the options name.
bool reader_check_options(Reader *reader);

// For when the columns, the axes and the cell are known.
bool reader_begin_rows(Reader *reader);

bool reader_take_field(Reader *reader, size_t column, Token field);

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
