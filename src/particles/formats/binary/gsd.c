// HOOMD-blue's GSD: little-endian named chunks, found through an index that is in order of snapshot. A chunk that a
// snapshot lacks is the first snapshot's, and failing that has a default.
#include <stdio.h>
#include <stdlib.h>

#include "particles/formats/formats.h"

enum {
    // Offsets in the header.
    INDEX_AT = 8,
    INDEX_ROOM_AT = 16,
    NAMES_AT = 24,
    NAMES_ROOM_AT = 32,
    VERSION_AT = 44,
    SCHEMA_AT = 112,
    HEADER_BYTES = 256,
    // And in an entry of the index.
    ROWS_AT = 8,
    LOCATION_AT = 16,
    WIDTH_AT = 24,
    NAME_AT = 28,
    TYPE_AT = 30,
    ENTRY_BYTES = 32,
    NAME_BYTES = 64,
};

static const uint64_t MAGIC = 0x65df65df65df65df;

enum {
    STEP,
    DIMENSIONS,
    BOX,
    COUNT,
    TYPE_NAMES,
    BONDS,
    POSITIONS,
    VELOCITIES,
    IMAGES,
    TYPES,
    DIAMETERS,
    MASSES,
    CHARGES,
    CHUNK_COUNT
};

static const struct {
    const char *name;
    int64_t width; // 0 for any
    bool per_particle;
    const char *column; // for one number a particle
    double otherwise;
} CHUNKS[CHUNK_COUNT] = {
    [STEP] = {"configuration/step", .width = 1},
    [DIMENSIONS] = {"configuration/dimensions", .width = 1},
    [BOX] = {"configuration/box", .width = 0},
    [COUNT] = {"particles/N", .width = 1},
    [TYPE_NAMES] = {"particles/types", .width = 0},
    [BONDS] = {"bonds/group", .width = 2},
    [POSITIONS] = {"particles/position", 3, .per_particle = true},
    [VELOCITIES] = {"particles/velocity", 3, .per_particle = true},
    [IMAGES] = {"particles/image", 3, .per_particle = true},
    [TYPES] = {"particles/typeid", 1, true, "type", 0},
    [DIAMETERS] = {"particles/diameter", 1, true, "diameter", 1},
    [MASSES] = {"particles/mass", 1, true, "mass", 1},
    [CHARGES] = {"particles/charge", 1, true, "charge", 0},
};

typedef struct {
    int64_t location; // 0 where there is none
    int64_t rows, width;
    NumberType type;
} GsdChunk;

typedef struct {
    GsdChunk chunks[CHUNK_COUNT];
    int64_t cut; // where one of its chunks runs past the file's end, else -1
} GsdFrame;

typedef struct {
    int64_t index, entries;
    int ids[CHUNK_COUNT]; // places in the list of names, or -1
    GsdFrame first;
    char labels[64];
    LIST(double) type_values;
} Gsd;

static bool read_names(Reader *reader, Gsd *gsd, int64_t location, uint64_t room, bool padded) {
    int64_t length = room < (uint64_t)reader_size(reader) ? (int64_t)room * NAME_BYTES : -1;
    const char *names = (const char *)reader_fetch(reader, location, length);
    if (!names)
        return false;
    for (int k = 0; k < CHUNK_COUNT; k++)
        gsd->ids[k] = -1;
    int id = 0;
    for (const char *at = names; at < names + length && *at && id <= UINT16_MAX; id++) {
        for (int k = 0; k < CHUNK_COUNT; k++)
            if (strcmp(at, CHUNKS[k].name) == 0)
                gsd->ids[k] = id;
        at += padded ? NAME_BYTES : strlen(at) + 1;
    }
    return true;
}

// The first entry that is unused, or of that snapshot or a later one.
static bool find_entry(Reader *reader, const Gsd *gsd, uint64_t number, int64_t *entry) {
    int64_t high = gsd->entries;
    for (*entry = 0; *entry < high;) {
        int64_t middle = (*entry + high) / 2;
        const uint8_t *bytes = reader_fetch(reader, gsd->index + middle * ENTRY_BYTES, ENTRY_BYTES);
        if (!bytes)
            return false;
        if (load_u64(bytes + LOCATION_AT, ORDER_LITTLE) && load_u64(bytes, ORDER_LITTLE) < number)
            *entry = middle + 1;
        else
            high = middle;
    }
    return true;
}

static bool read_entry(Reader *reader, const uint8_t *bytes, int64_t offset, int kind, GsdFrame *frame) {
    static const char kinds[] = "uuuuiiiiff", sizes[] = {1, 2, 4, 8, 1, 2, 4, 8, 4, 8};
    unsigned type = bytes[TYPE_AT] - 1U;
    GsdChunk chunk = {(int64_t)load_u64(bytes + LOCATION_AT, ORDER_LITTLE),
                      (int64_t)load_u64(bytes + ROWS_AT, ORDER_LITTLE),
                      .width = load_u32(bytes + WIDTH_AT, ORDER_LITTLE)};
    if (type >= COUNT_OF(sizes) || chunk.location < HEADER_BYTES || chunk.rows < 0 || chunk.rows > UINT32_MAX ||
        !chunk.width || chunk.width > UINT16_MAX || (CHUNKS[kind].width && chunk.width != CHUNKS[kind].width))
        return reader_damaged(reader, offset, "the index has no valid entry for %s", CHUNKS[kind].name);
    chunk.type = (NumberType){kinds[type], sizes[type], ORDER_LITTLE};
    if (chunk.rows * chunk.width * chunk.type.bytes > reader_size(reader) - chunk.location)
        frame->cut = chunk.location < reader_size(reader) ? chunk.location : reader_size(reader);
    frame->chunks[kind] = chunk;
    return true;
}

// Only the chunks that it has itself.
static bool read_frame(Reader *reader, const Gsd *gsd, uint64_t number, GsdFrame *frame) {
    int64_t first, end;
    *frame = (GsdFrame){.cut = -1};
    if (!find_entry(reader, gsd, number, &first) || !find_entry(reader, gsd, number + 1, &end))
        return false;
    int64_t offset = gsd->index + first * ENTRY_BYTES, length = (end - first) * ENTRY_BYTES;
    const uint8_t *bytes = reader_fetch(reader, offset, length);
    for (int64_t at = 0; bytes && at < length; at += ENTRY_BYTES)
        for (int kind = 0; kind < CHUNK_COUNT; kind++)
            if (gsd->ids[kind] == (int)load_u16(bytes + at + NAME_AT, ORDER_LITTLE) &&
                !read_entry(reader, bytes + at, offset + at, kind, frame))
                return false;
    return bytes;
}

// A chunk that has its default all through the first snapshot is left out of it, so the last is asked too.
static void choose_columns(Gsd *gsd, const GsdFrame *last) {
    bool has[CHUNK_COUNT];
    for (int k = 0; k < CHUNK_COUNT; k++)
        has[k] = gsd->first.chunks[k].location || last->chunks[k].location;
    snprintf(gsd->labels, sizeof gsd->labels, "type$ x y z mass charge%s%s", has[VELOCITIES] ? " vx vy vz" : "",
             has[DIAMETERS] ? " diameter" : "");
}

static bool count_snapshots(Reader *reader, Gsd *gsd) {
    int64_t used, cut = -1;
    if (!find_entry(reader, gsd, UINT64_MAX, &used))
        return false;
    gsd->entries = used;
    if (!used)
        return reader_end_index(reader, 0, -1);
    int64_t offset = gsd->index + (used - 1) * ENTRY_BYTES;
    const uint8_t *bytes = reader_fetch(reader, offset, ENTRY_BYTES);
    if (!bytes)
        return false;
    uint64_t count = load_u64(bytes, ORDER_LITTLE) + 1;
    if (count > (uint64_t)reader_size(reader))
        return reader_damaged(reader, offset, "the index counts more snapshots than the file can hold");
    GsdFrame last = {0};
    for (; count; count--, cut = last.cut) {
        if (!read_frame(reader, gsd, count - 1, &last))
            return false;
        if (last.cut < 0)
            break;
    }
    if (!read_frame(reader, gsd, 0, &gsd->first))
        return false;
    choose_columns(gsd, &last);
    return reader_end_index(reader, count, cut);
}

static bool gsd_probe(Reader *reader) {
    return load_u64(reader->head, ORDER_LITTLE) == MAGIC;
}

static bool gsd_open(Reader *reader) {
    Gsd *gsd = reader->state;
    if (!gsd_probe(reader))
        return reader_damaged(reader, 0, "expected the start of a GSD file");
    const uint8_t *header = reader_fetch(reader, 0, HEADER_BYTES);
    if (!header)
        return false;
    if (strcmp((const char *)header + SCHEMA_AT, "hoomd") != 0)
        return reader_damaged(reader, SCHEMA_AT, "this GSD file does not have HOOMD's schema");
    uint64_t size = (uint64_t)reader_size(reader), index = load_u64(header + INDEX_AT, ORDER_LITTLE);
    uint64_t room = load_u64(header + INDEX_ROOM_AT, ORDER_LITTLE);
    if (index > size || room > (size - index) / ENTRY_BYTES)
        return reader_damaged(reader, INDEX_AT, "the file ends before its index does");
    gsd->index = (int64_t)index;
    gsd->entries = (int64_t)room;
    return read_names(reader, gsd, (int64_t)load_u64(header + NAMES_AT, ORDER_LITTLE),
                      load_u64(header + NAMES_ROOM_AT, ORDER_LITTLE),
                      load_u32(header + VERSION_AT, ORDER_LITTLE) >> 16 < 2) &&
           count_snapshots(reader, gsd);
}

// Sets `bytes` to NULL where there is no such chunk.
static bool fetch_chunk(Reader *reader, GsdChunk chunk, const uint8_t **bytes) {
    *bytes = chunk.location ? reader_fetch(reader, chunk.location, chunk.rows * chunk.width * chunk.type.bytes) : NULL;
    return *bytes || !chunk.location;
}

// Leaves the values as they are where the chunk has too few.
static bool read_values(Reader *reader, GsdChunk chunk, double *values, int64_t count) {
    const uint8_t *bytes;
    if (!fetch_chunk(reader, chunk, &bytes))
        return false;
    for (int64_t k = 0; bytes && chunk.rows * chunk.width >= count && k < count; k++)
        values[k] = load_number(bytes, (size_t)k, chunk.type);
    return true;
}

static bool read_cell(Reader *reader, const GsdChunk *chunks) {
    double box[6] = {0}, dimensions = 3; // three lengths, then the tilts xy, xz and yz
    if (!read_values(reader, chunks[BOX], box, 6) || !read_values(reader, chunks[DIMENSIONS], &dimensions, 1))
        return false;
    Affine frame = {.x = {box[0], 0, 0},
                    .y = vec_scale(vec3(box[3], 1, 0), box[1]),
                    .z = vec_scale(vec3(box[4], box[5], 1), dimensions == 2 ? 0 : box[2])};
    frame.origin = affine_vector(&frame, vec3(-0.5, -0.5, -0.5));
    reader->snapshot->cell = cell_periodic(frame);
    return true;
}

static bool read_positions(Reader *reader, const GsdChunk *chunks) {
    Snapshot *snapshot = reader->snapshot;
    const uint8_t *bytes;
    if (!fetch_chunk(reader, chunks[POSITIONS], &bytes))
        return false;
    if (bytes)
        reader_take_positions(reader, bytes, chunks[POSITIONS].type, 3, 1);
    else
        memset(snapshot->positions.items, 0, snapshot->count * sizeof(Vec3));
    if (!reader->options->unwrap)
        return true;
    if (!fetch_chunk(reader, chunks[IMAGES], &bytes))
        return false;
    NumberType type = chunks[IMAGES].type;
    for (size_t row = 0; bytes && row < snapshot->count; row++) {
        Vec3 image = {load_number(bytes, 3 * row, type), load_number(bytes, 3 * row + 1, type),
                      load_number(bytes, 3 * row + 2, type)};
        snapshot->positions.items[row] =
            vec_add(snapshot->positions.items[row], affine_vector(&snapshot->cell.frame, image));
    }
    if (((const Gsd *)reader->state)->ids[IMAGES] >= 0)
        snapshot->cell.periodic = vec3(0, 0, 0);
    return true;
}

static bool read_velocities(Reader *reader, GsdChunk chunk) {
    const uint8_t *bytes;
    if (!fetch_chunk(reader, chunk, &bytes))
        return false;
    if (!bytes) {
        if (!list_reserve(&reader->bytes, 3 * reader->snapshot->count, reader->report))
            return false;
        bytes = memset(reader->bytes.items, 0, 3 * reader->snapshot->count);
        chunk.type = (NumberType){'u', 1, ORDER_LITTLE};
    }
    reader_take_velocities(reader, bytes, chunk.type, 1);
    return true;
}

// Turns the numbers of types into their names.
static bool name_types(Reader *reader, GsdChunk chunk, int channel) {
    Gsd *gsd = reader->state;
    const uint8_t *bytes;
    if (!fetch_chunk(reader, chunk, &bytes) ||
        !list_resize(&gsd->type_values, bytes ? (size_t)chunk.rows : 1, reader->report))
        return false;
    for (size_t k = 0; k < gsd->type_values.count; k++) {
        const char *name = bytes ? (const char *)bytes + k * (size_t)chunk.width : "A";
        Token text = {name, name + (bytes ? strnlen(name, (size_t)chunk.width) : 1)};
        if (!reader_number_name(reader, channel, text, &gsd->type_values.items[k]))
            return false;
    }
    double *types = reader->snapshot->channels[channel].items;
    for (size_t row = 0; row < reader->snapshot->count; row++)
        types[row] = types[row] >= 0 && types[row] < (double)gsd->type_values.count
                         ? gsd->type_values.items[(size_t)types[row]]
                         : NAN;
    return true;
}

static bool read_columns(Reader *reader, const GsdChunk *chunks) {
    Snapshot *snapshot = reader->snapshot;
    for (int kind = 0; kind < CHUNK_COUNT; kind++) {
        int channel = CHUNKS[kind].column ? reader_channel(reader, CHUNKS[kind].column) : NO_CHANNEL;
        if (channel == NO_CHANNEL)
            continue;
        double *values = snapshot->channels[channel].items;
        for (size_t row = 0; row < snapshot->count; row++)
            values[row] = CHUNKS[kind].otherwise;
        if (!read_values(reader, chunks[kind], values, (int64_t)snapshot->count) ||
            (kind == TYPES && !name_types(reader, chunks[TYPE_NAMES], channel)))
            return false;
        for (size_t row = 0; kind == DIAMETERS && row < snapshot->count; row++)
            if (!(values[row] >= 0 && values[row] < FARTHEST_POSITION))
                return reader_damaged(reader, chunks[kind].location, "particle %zu has no valid diameter", row);
    }
    return !reader_wants_velocities(reader) || read_velocities(reader, chunks[VELOCITIES]);
}

static bool read_bonds(Reader *reader, GsdChunk chunk) {
    const uint8_t *bytes;
    if (!fetch_chunk(reader, chunk, &bytes))
        return false;
    if (bytes && (chunk.type.kind == 'f' || chunk.type.bytes > 4))
        return reader_damaged(reader, chunk.location, "the bonds are not pairs of 32-bit numbers");
    for (size_t k = 0; bytes && k < (size_t)chunk.rows; k++)
        if (!reader_add_bond(reader, (int64_t)load_number(bytes, 2 * k, chunk.type),
                             (int64_t)load_number(bytes, 2 * k + 1, chunk.type)))
            return false;
    return true;
}

// Fills in what the snapshot leaves to the first one, and finds how many particles it has.
static bool complete_frame(Reader *reader, GsdChunk *chunks, double *count) {
    const GsdChunk *first = ((const Gsd *)reader->state)->first.chunks;
    GsdChunk counted = chunks[COUNT].location ? chunks[COUNT] : first[COUNT];
    if (!read_values(reader, counted, count, 1))
        return false;
    if (!(*count >= 0 && *count <= (double)reader_size(reader) && *count == floor(*count)))
        return reader_damaged(reader, counted.location, "the file cannot hold %g particles", *count);
    for (int kind = 0; kind < CHUNK_COUNT; kind++) {
        bool each = CHUNKS[kind].per_particle;
        if (!chunks[kind].location && (!each || (double)first[kind].rows == *count))
            chunks[kind] = first[kind];
        if (each && chunks[kind].location && (double)chunks[kind].rows != *count)
            return reader_damaged(reader, chunks[kind].location, "%s has %lld rows for %.0f particles",
                                  CHUNKS[kind].name, (long long)chunks[kind].rows, *count);
    }
    return reader_check_count(reader, counted.location, (int64_t)*count);
}

static ReadResult gsd_read(Reader *reader) {
    const Gsd *gsd = reader->state;
    GsdFrame frame;
    GsdChunk *chunks = frame.chunks;
    double count = 0;
    if (!read_frame(reader, gsd, reader->number, &frame) || !complete_frame(reader, chunks, &count) ||
        !read_values(reader, chunks[STEP], &reader->snapshot->timestep, 1) || !read_cell(reader, chunks) ||
        !reader_set_columns(reader, gsd->labels))
        return READ_FAILED;
    reader->columns.items[0].never_elements = true; // HOOMD's types are A, B and C
    if (count > 0 && (!reader_begin_arrays(reader, NULL, (size_t)count) || !read_positions(reader, chunks) ||
                      !read_columns(reader, chunks) || (reader->bonds && !read_bonds(reader, chunks[BONDS]))))
        return READ_FAILED;
    return reader_end_arrays(reader, chunks[POSITIONS].location);
}

static void gsd_close(Reader *reader) {
    free(((Gsd *)reader->state)->type_values.items);
}

const DataFormat GSD_FORMAT = {
    .extensions = ".gsd",
    .evidence = EVIDENCE_MAGIC,
    .holds = HOLDS_TRAJECTORY,
    .lists_bonds = true,
    .is_binary = true,
    .has_image_flags = true,
    .state_bytes = sizeof(Gsd),
    .probe = gsd_probe,
    .open = gsd_open,
    .seek = reader_seek_number,
    .read = gsd_read,
    .close = gsd_close,
};
