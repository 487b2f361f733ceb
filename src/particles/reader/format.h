// What a data format has to provide. Each is one file under formats/, and a row of PARTICLE_FORMATS.
#pragma once

#include "particles/io/date.h"
#include "particles/io/lines.h"
#include "particles/model/cell.h"

typedef struct Reader Reader;

typedef enum {
    READ_OK,
    READ_END,       // no snapshot is left
    READ_CUT_SHORT, // the file ends inside this one
    READ_UNGROUPED, // the rows are not in order of time
    READ_FAILED,    // and it has been reported
} ReadResult;

// How much a format's probe proves. The surer ones are tried first.
typedef enum {
    EVIDENCE_MAGIC,     // a binary format's first bytes
    EVIDENCE_SIGNATURE, // words that only this format has
    EVIDENCE_LAYOUT,    // lines of the right shape
    EVIDENCE_LOOSE,     // what much other text has too
} Evidence;

typedef enum {
    HOLDS_TRAJECTORY, // snapshots, perhaps with types
    HOLDS_POSITIONS,  // snapshots, and nothing of what the atoms are
    HOLDS_STRUCTURE,  // atoms with their names, so that it can serve as a topology
    HOLDS_TOPOLOGY,   // the same with no positions
} Holding;

typedef struct {
    const char *extensions; // each with its dot, between spaces
    Evidence evidence;
    Holding holds;
    bool has_residues;
    bool lists_bonds;       // all of them, if any
    bool is_binary;         // then `open` finds the snapshots; those of a text are found by reading them all
    bool has_local_numbers; // typed by people: decimal commas, and names for ids
    bool has_image_flags;
    bool has_crystal_cell; // one that is not periodic seldom holds the molecule
    size_t state_bytes;    // of reader->state, which starts zeroed for each file

    // Whether the file, from its start, looks like this format. It reports nothing about it.
    bool (*probe)(Reader *reader);

    // Reads what holds for the whole file, and stops at the first snapshot. May be NULL.
    bool (*open)(Reader *reader);

    // Goes to one of the file's snapshots, which are counted from 0.
    bool (*seek)(Reader *reader, size_t number);

    // Fills reader->snapshot with the next one.
    ReadResult (*read)(Reader *reader);

    // Where `read` may give READ_UNGROUPED: plays the open file from a copy that is in order.
    bool (*regroup)(Reader *reader);

    // Frees what the state holds. May be NULL.
    void (*close)(Reader *reader);
} DataFormat;

// A file, and what indexing it has taught.
typedef struct {
    Input input;
    const DataFormat *format;
    size_t first, count;    // of its snapshots, among those of all the files
    LIST(Bookmark) starts;  // of each snapshot, unless they are evenly spaced
    LIST(Bookmark) headers; // the one that holds for each snapshot, where not all have their own
    DateOrder date_order;
    bool lacks_velocities; // in some snapshot
    Cell cell;             // where it is given once for all snapshots
    Input regrouped;       // where `copied`, the rows in order of time
} DataFile;

void data_file_free(DataFile *file);
