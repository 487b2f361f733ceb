// The DCD of CHARMM, NAMD, X-PLOR, LAMMPS and OpenMM: Fortran records, each between two marks that give its length, in
// either byte order. Its own count of snapshots is often stale, so the file's length is what counts.
#include <stdlib.h>

#include "particles/formats/formats.h"

enum { HEADER_BYTES = 84, CELL_BYTES = 48, LAST_VERSION_WITH_ANGLES = 25 };

// The header's integers, after "CORD".
enum {
    FIRST_STEP = 1,
    STEPS_APART = 2,
    FIXED_ATOMS = 8,
    STEP_LENGTH = 9,
    HAS_CELL = 10,
    HAS_W = 11,
    HAS_CHARGES = 12,
    VERSION = 19
};

static const double PICOSECONDS = 0.04888821; // in CHARMM's unit of time

typedef struct {
    ByteOrder order;
    int64_t mark; // its bytes: 4 or 8
    int version;  // 0 for X-PLOR's
    bool has_cell, has_w, has_charges;
    double first_step, steps_apart, step_length;
    int64_t count, free_count;
    int64_t start, first_bytes, later_bytes; // only the first snapshot has the atoms that are fixed
    uint32_t *free_rows;
    Vec3 *first_positions;
    bool centered; // the atoms lie round the origin, so the cell does too
} Dcd;

static bool find_marks(const uint8_t *head, Dcd *dcd) {
    dcd->mark = memcmp(head + 4, "CORD", 4) == 0 ? 4 : 8;
    dcd->order = head[0] == HEADER_BYTES ? ORDER_LITTLE : ORDER_BIG;
    return memcmp(head + dcd->mark, "CORD", 4) == 0 && (head[0] == HEADER_BYTES || head[dcd->mark - 1] == HEADER_BYTES);
}

static int64_t load_mark(const Dcd *dcd, const uint8_t *at) {
    return dcd->mark == 4 ? load_u32(at, dcd->order) : (int64_t)load_u64(at, dcd->order);
}

// Gives the content of the record at `offset`, and moves past it.
static const uint8_t *read_record(Reader *reader, int64_t *offset, int64_t length) {
    const Dcd *dcd = reader->state;
    const uint8_t *bytes = reader_fetch(reader, *offset, length + 2 * dcd->mark);
    if (!bytes)
        return NULL;
    if (load_mark(dcd, bytes) != length || load_mark(dcd, bytes + dcd->mark + length) != length) {
        reader_damaged(reader, *offset, "expected a record of %lld bytes", (long long)length);
        return NULL;
    }
    *offset += length + 2 * dcd->mark;
    return bytes + dcd->mark;
}

static bool read_header(Reader *reader, Dcd *dcd) {
    const uint8_t *bytes = read_record(reader, &dcd->start, HEADER_BYTES);
    if (!bytes)
        return false;
    int32_t numbers[20];
    for (int k = 0; k < 20; k++)
        numbers[k] = load_i32(bytes + 4 + 4 * k, dcd->order);
    dcd->version = numbers[VERSION];
    dcd->has_cell = dcd->version && numbers[HAS_CELL];
    dcd->has_w = dcd->version && numbers[HAS_W] == 1;
    dcd->has_charges = dcd->version && numbers[HAS_CHARGES] == 1;
    dcd->first_step = numbers[FIRST_STEP];
    dcd->steps_apart = numbers[STEPS_APART] > 0 ? numbers[STEPS_APART] : 1;
    dcd->step_length = load_number(bytes + 4 + 4 * STEP_LENGTH, 0, (NumberType){'f', dcd->version ? 4 : 8, dcd->order});
    if (!(bytes = reader_fetch(reader, dcd->start, dcd->mark)))
        return false;
    int64_t title_bytes = load_mark(dcd, bytes);
    if (title_bytes < 0 || title_bytes > reader_size(reader))
        return reader_damaged(reader, dcd->start, "the title is longer than the file");
    if (!read_record(reader, &dcd->start, title_bytes) || !(bytes = read_record(reader, &dcd->start, 4)))
        return false;
    dcd->count = load_i32(bytes, dcd->order);
    dcd->free_count = dcd->count - numbers[FIXED_ATOMS];
    return reader_check_count(reader, dcd->start - dcd->mark - 4, dcd->count) &&
           ((dcd->free_count >= 0 && dcd->free_count <= dcd->count) ||
            reader_damaged(reader, dcd->mark + 4 + 4 * FIXED_ATOMS, "more atoms are fixed than there are"));
}

static bool read_free_rows(Reader *reader, Dcd *dcd) {
    int64_t offset = dcd->start + dcd->mark;
    const uint8_t *bytes = read_record(reader, &dcd->start, 4 * dcd->free_count);
    if (!bytes || !(dcd->free_rows = allocate((size_t)dcd->free_count + 1, sizeof(uint32_t), reader->report)))
        return false;
    for (int64_t k = 0; k < dcd->free_count; k++)
        if ((dcd->free_rows[k] = load_u32(bytes + 4 * k, dcd->order) - 1) >= dcd->count)
            return reader_damaged(reader, offset + 4 * k, "there is no atom of this number to be free");
    return true;
}

static int64_t snapshot_bytes(const Dcd *dcd, int64_t count) {
    int64_t marks = 2 * dcd->mark;
    return dcd->has_cell * (CELL_BYTES + marks) + (3 + dcd->has_w) * (4 * count + marks) +
           dcd->has_charges * (4 * dcd->count + marks);
}

// The six numbers are a, gamma, b, beta, alpha and c, where the angles are cosines or degrees; or else, from newer
// CHARMM, the lower half of a symmetric matrix.
static Affine read_frame(const Dcd *dcd, const uint8_t *bytes) {
    double v[6];
    for (int k = 0; k < 6; k++)
        v[k] = load_f64(bytes + 8 * k, dcd->order);
    double sides[6] = {v[0], v[2], v[5], v[4], v[3], v[1]};
    double min = fmin(v[1], fmin(v[3], v[4])), max = fmax(v[1], fmax(v[3], v[4]));
    bool is_new = dcd->version > LAST_VERSION_WITH_ANGLES;
    bool cosines = !is_new && min >= -1 && max <= 1, angles = min > (is_new ? 30 : 0) && max < 180;
    if (!cosines && !angles)
        return (Affine){.x = {v[0], v[1], v[3]}, .y = {v[1], v[2], v[4]}, .z = {v[3], v[4], v[5]}};
    for (int k = 3; cosines && k < 6; k++)
        sides[k] = 90 - degrees(asin(sides[k]));
    return frame_from_angles(sides);
}

// `rows` says where each goes, or is NULL for all in order.
static bool read_positions(Reader *reader, int64_t offset, int64_t count, const uint32_t *rows, Vec3 *positions) {
    const Dcd *dcd = reader->state;
    int64_t length = 4 * count, stride = length + 2 * dcd->mark;
    const uint8_t *bytes = reader_fetch(reader, offset, 3 * stride);
    if (!bytes)
        return false;
    for (int64_t at = 0; at < 3 * stride; at += stride)
        if (load_mark(dcd, bytes + at) != length || load_mark(dcd, bytes + at + dcd->mark + length) != length)
            return reader_damaged(reader, offset + at, "expected a record of %lld bytes", (long long)length);
    const uint8_t *x = bytes + dcd->mark, *y = x + stride, *z = y + stride;
    ByteOrder order = dcd->order;
    for (int64_t k = 0; k < count; k++)
        positions[rows ? rows[k] : k] =
            vec3(load_f32(x + 4 * k, order), load_f32(y + 4 * k, order), load_f32(z + 4 * k, order));
    return true;
}

static bool read_cell(Reader *reader, int64_t *offset, Affine *frame) {
    const Dcd *dcd = reader->state;
    const uint8_t *bytes = dcd->has_cell ? read_record(reader, offset, CELL_BYTES) : NULL;
    *frame = bytes ? read_frame(dcd, bytes) : (Affine){0};
    return bytes || !dcd->has_cell;
}

// The format does not say where the cell is: some programs start it at the origin, and others centre it there.
static bool read_first(Reader *reader, Dcd *dcd) {
    int64_t offset = dcd->start;
    Affine frame;
    if (!(dcd->first_positions = allocate((size_t)dcd->count + 1, sizeof(Vec3), reader->report)) ||
        !read_cell(reader, &offset, &frame) || !read_positions(reader, offset, dcd->count, NULL, dcd->first_positions))
        return false;
    Vec3 mean = {0, 0, 0};
    for (int64_t k = 0; k < dcd->count; k++)
        mean = vec_add(mean, vec_scale(dcd->first_positions[k], 1 / (double)dcd->count));
    dcd->centered = vec_length(mean) < vec_length(vec_sub(mean, affine_point(&frame, vec3(0.5, 0.5, 0.5))));
    if (!dcd->free_rows) {
        free(dcd->first_positions);
        dcd->first_positions = NULL;
    }
    return true;
}

static bool dcd_open(Reader *reader) {
    Dcd *dcd = reader->state;
    if (!find_marks(reader->head, dcd))
        return reader_damaged(reader, 0, "expected the start of a DCD file of coordinates");
    if (!read_header(reader, dcd) || (dcd->free_count < dcd->count && !read_free_rows(reader, dcd)))
        return false;
    dcd->first_bytes = snapshot_bytes(dcd, dcd->count);
    dcd->later_bytes = snapshot_bytes(dcd, dcd->free_count);
    int64_t size = reader_size(reader), later = size - dcd->start - dcd->first_bytes;
    if (later < 0)
        return reader_end_index(reader, 0, size > dcd->start ? dcd->start : -1);
    int64_t spare = later % dcd->later_bytes;
    return read_first(reader, dcd) &&
           reader_end_index(reader, (size_t)(1 + later / dcd->later_bytes), spare ? size - spare : -1);
}

static ReadResult dcd_read(Reader *reader) {
    const Dcd *dcd = reader->state;
    Snapshot *snapshot = reader->snapshot;
    int64_t number = (int64_t)reader->number;
    int64_t start = dcd->start + (number ? dcd->first_bytes + (number - 1) * dcd->later_bytes : 0), offset = start;
    const uint32_t *rows = number ? dcd->free_rows : NULL;
    Affine frame;
    if (!read_cell(reader, &offset, &frame) || !reader_begin_arrays(reader, "x y z", (size_t)dcd->count))
        return READ_FAILED;
    if (rows && dcd->first_positions)
        memcpy(snapshot->positions.items, dcd->first_positions, snapshot->count * sizeof(Vec3));
    if (!read_positions(reader, offset, rows ? dcd->free_count : dcd->count, rows, snapshot->positions.items))
        return READ_FAILED;
    if (dcd->centered)
        frame.origin = affine_vector(&frame, vec3(-0.5, -0.5, -0.5));
    snapshot->cell = cell_periodic(frame);
    snapshot->timestep = dcd->first_step + (double)number * dcd->steps_apart;
    snapshot->time = dcd->step_length > 0 ? snapshot->timestep * dcd->step_length * PICOSECONDS : NAN;
    return reader_end_arrays(reader, start);
}

static bool dcd_probe(Reader *reader) {
    return find_marks(reader->head, reader->state);
}

static void dcd_close(Reader *reader) {
    Dcd *dcd = reader->state;
    free(dcd->free_rows);
    free(dcd->first_positions);
}

const DataFormat DCD_FORMAT = {
    .extensions = ".dcd",
    .evidence = EVIDENCE_MAGIC,
    .holds = HOLDS_POSITIONS,
    .is_binary = true,
    .state_bytes = sizeof(Dcd),
    .probe = dcd_probe,
    .open = dcd_open,
    .seek = reader_seek_number,
    .read = dcd_read,
    .close = dcd_close,
};
