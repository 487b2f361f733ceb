// GROMACS's TRR: big-endian floats or doubles, in nanometres and picoseconds. Each snapshot's header gives the length
// of each of its blocks, any of which it may lack. One with no positions is passed over.
#include "particles/formats/formats.h"

enum {
    MAGIC = 1993,
    LENGTHS_AT = 24, // after the magic number and a version's text
    COUNT_AT = 64,
    STEP_AT = 68,
    TIME_AT = 76, // and then lambda
    ANGSTROMS = 10,
};

// In the order of their lengths. Those that are written come in that order too.
enum { INPUTS, ENERGIES, BOX, VIRIAL, PRESSURE, TOPOLOGY, SYMMETRY, POSITIONS, VELOCITIES, FORCES, BLOCK_COUNT };

typedef struct {
    int64_t count, bytes;
    int64_t lengths[BLOCK_COUNT], starts[BLOCK_COUNT];
    NumberType type;
    double step, time, lambda;
} TrrLayout;

static int64_t numbers_in(int block, int64_t count) {
    if (block == BOX || block == VIRIAL || block == PRESSURE)
        return 9;
    return block == POSITIONS || block == VELOCITIES || block == FORCES ? 3 * count : 0;
}

// Where the file ends within the header, the snapshot comes out longer than what is left.
static bool read_layout(Reader *reader, int64_t offset, TrrLayout *layout) {
    int64_t left = reader_size(reader) - offset, wanted = TIME_AT + 16;
    const uint8_t *bytes = reader_fetch(reader, offset, left < wanted ? left : wanted);
    if (!bytes)
        return false;
    *layout = (TrrLayout){.bytes = left + 1, .type = {'f', 4, ORDER_BIG}};
    if (left >= 4 && load_i32(bytes, ORDER_BIG) != MAGIC)
        return reader_damaged(reader, offset, "expected the start of a TRR snapshot");
    if (left < TIME_AT)
        return true;
    layout->count = load_i32(bytes + COUNT_AT, ORDER_BIG);
    if (!reader_check_count(reader, offset + COUNT_AT, layout->count))
        return false;
    for (int block = 0; block < BLOCK_COUNT; block++) {
        layout->lengths[block] = load_u32(bytes + LENGTHS_AT + 4 * block, ORDER_BIG);
        if (layout->lengths[block] && layout->lengths[block] == 8 * numbers_in(block, layout->count))
            layout->type.bytes = 8;
    }
    layout->bytes = TIME_AT + 2 * layout->type.bytes;
    for (int block = 0; block < BLOCK_COUNT; block++) {
        if (layout->lengths[block] && layout->lengths[block] != layout->type.bytes * numbers_in(block, layout->count))
            return reader_damaged(reader, offset + LENGTHS_AT + 4 * block, "this length does not suit %lld atoms",
                                  (long long)layout->count);
        layout->starts[block] = offset + layout->bytes;
        layout->bytes += layout->lengths[block];
    }
    layout->step = load_i32(bytes + STEP_AT, ORDER_BIG);
    layout->time = load_number(bytes + TIME_AT, 0, layout->type);
    layout->lambda = load_number(bytes + TIME_AT, 1, layout->type);
    return true;
}

// Velocities may be saved less often than positions. They are only of use where every snapshot has them.
static bool trr_open(Reader *reader) {
    DataFile *file = reader->file;
    int64_t offset = 0, size = reader_size(reader);
    for (TrrLayout layout; reader->indexing && offset < size; offset += layout.bytes) {
        if (!read_layout(reader, offset, &layout))
            return false;
        if (layout.bytes > size - offset)
            break;
        if (layout.lengths[POSITIONS] && !reader_add_start(reader, offset))
            return false;
        file->lacks_velocities |= layout.lengths[POSITIONS] && !layout.lengths[VELOCITIES];
    }
    return reader_end_index(reader, file->starts.count, offset < size ? offset : -1);
}

static ReadResult trr_read(Reader *reader) {
    Snapshot *snapshot = reader->snapshot;
    int64_t offset = reader->file->starts.items[reader->number].offset;
    TrrLayout layout;
    if (!read_layout(reader, offset, &layout))
        return READ_FAILED;
    bool moves = !reader->file->lacks_velocities && layout.lengths[VELOCITIES];
    const uint8_t *bytes = reader_fetch(reader, layout.starts[POSITIONS], 3 * layout.count * layout.type.bytes);
    if (!bytes || !reader_begin_arrays(reader, moves ? "x y z vx vy vz" : "x y z", (size_t)layout.count) ||
        !reader_take_value(reader, token_of("lambda"), layout.lambda))
        return READ_FAILED;
    snapshot->timestep = layout.step;
    snapshot->time = layout.time;
    reader_take_positions(reader, bytes, layout.type, 3, ANGSTROMS);
    if (layout.lengths[BOX]) {
        if (!(bytes = reader_fetch(reader, layout.starts[BOX], layout.lengths[BOX])))
            return READ_FAILED;
        snapshot->cell = cell_from_array(bytes, layout.type, ANGSTROMS);
    }
    if (reader_wants_velocities(reader)) {
        if (!(bytes = reader_fetch(reader, layout.starts[VELOCITIES], layout.lengths[VELOCITIES])))
            return READ_FAILED;
        reader_take_velocities(reader, bytes, layout.type, ANGSTROMS);
    }
    return reader_end_arrays(reader, offset);
}

static bool trr_probe(Reader *reader) {
    return load_i32(reader->head, ORDER_BIG) == MAGIC;
}

const DataFormat TRR_FORMAT = {
    .extensions = ".trr",
    .evidence = EVIDENCE_MAGIC,
    .holds = HOLDS_POSITIONS,
    .is_binary = true,
    .probe = trr_probe,
    .open = trr_open,
    .seek = reader_seek_number,
    .read = trr_read,
};
