// GROMACS's XTC: big-endian, in nanometres, with positions rounded to whole numbers and packed into bits. An atom is
// given in full, or as a small step from the one before; three numbers share one integer, as its digits in mixed bases.
#include "particles/formats/formats.h"

enum {
    MAGIC = 1995,
    LARGE_MAGIC = 2023, // with a 64-bit count of bytes
    // Offsets in a snapshot.
    COUNT_AT = 4,
    STEP_AT = 8,
    TIME_AT = 12,
    BOX_AT = 16,
    COUNT_AGAIN_AT = 52,
    PRECISION_AT = 56,
    MIN_AT = 60,
    MAX_AT = 72,
    STEP_BITS_AT = 84,
    LENGTH_AT = 88,
    MAX_UNPACKED = 9, // so few atoms are plain floats
    MIN_STEP_BITS = 9,
    MAX_JOINT_BASE = 0xffffff,
    ANGSTROMS = 10,
};

static const NumberType FLOATS = {'f', 4, ORDER_BIG};

// The base of a step's three digits, by the bits that they share, from 9. These are near 2^(bits / 3), but the format
// fixes each one, oddities and all.
static const uint32_t STEP_BASES[] = {
    8,       10,      12,      16,      20,      25,      32,       40,       50,      64,      80,
    101,     128,     161,     203,     256,     322,     406,      512,      645,     812,     1024,
    1290,    1625,    2048,    2580,    3250,    4096,    5060,     6501,     8192,    10321,   13003,
    16384,   20642,   26007,   32768,   41285,   52015,   65536,    82570,    104031,  131072,  165140,
    208063,  262144,  330280,  416127,  524287,  660561,  832255,   1048576,  1321122, 1664510, 2097152,
    2642245, 3329021, 4194304, 5284491, 6658042, 8388607, 10568983, 13316085, 16777216};

typedef struct {
    int64_t count;
    int64_t data_at, data_bytes, bytes; // the last is of all the snapshot
} XtcLayout;

// Reading may run past the end by less than the padding of a fetch, so `at` need only be checked once an atom.
typedef struct {
    const uint8_t *bytes;
    uint64_t at, end;
} BitReader;

typedef struct {
    int64_t x, y, z;
} Triple;

// How the atoms that are given in full are packed.
typedef struct {
    Triple min;
    uint64_t bases[3];
    int joint_bits; // 0 where each coordinate has bits of its own
    int bits[3];
} XtcGrid;

// The next 57 bits or more, at the top.
static inline uint64_t peek_bits(const BitReader *in) {
    return load_u64(in->bytes + in->at / 8, ORDER_BIG) << in->at % 8;
}

static inline uint64_t take_bits(BitReader *in, int count) {
    uint64_t bits = peek_bits(in) >> 1 >> (63 - count);
    in->at += (uint64_t)count;
    return bits;
}

// Its whole bytes come lowest first, and any odd bits are its highest. For up to 56 bits.
static inline uint64_t take_integer(BitReader *in, int count) {
    uint64_t bits = peek_bits(in);
    int whole = count & ~7;
    in->at += (uint64_t)count;
    return (__builtin_bswap64(bits) & ((1ULL << whole) - 1)) | (bits << whole >> 1 >> (63 - count % 8)) << whole;
}

static inline Triple take_digits(BitReader *in, int count, uint64_t y_base, uint64_t z_base) {
    if (count <= 32) {
        uint32_t all = (uint32_t)take_integer(in, count), xy = all / (uint32_t)z_base;
        return (Triple){xy / (uint32_t)y_base, xy % (uint32_t)y_base, all % (uint32_t)z_base};
    }
    if (count <= 56) {
        uint64_t all = take_integer(in, count), xy = all / z_base;
        return (Triple){(uint32_t)(xy / y_base), (int64_t)(xy % y_base), (int64_t)(all % z_base)};
    }
    __uint128_t all = take_integer(in, 56);
    all |= (__uint128_t)take_integer(in, count - 56) << 56;
    return (Triple){(uint32_t)(all / z_base / y_base), (int64_t)(all / z_base % y_base), (int64_t)(all % z_base)};
}

static inline Triple take_full(BitReader *in, const XtcGrid *grid) {
    Triple at;
    if (grid->joint_bits) {
        at = take_digits(in, grid->joint_bits, grid->bases[1], grid->bases[2]);
    } else {
        at.x = (int64_t)take_bits(in, grid->bits[0]);
        at.y = (int64_t)take_bits(in, grid->bits[1]);
        at.z = (int64_t)take_bits(in, grid->bits[2]);
    }
    return (Triple){at.x + grid->min.x, at.y + grid->min.y, at.z + grid->min.z};
}

static int bit_length(__uint128_t value) {
    int length = 0;
    for (; value; value >>= 1)
        length++;
    return length;
}

static bool read_grid(const uint8_t *bytes, XtcGrid *grid) {
    int64_t min[3];
    bool joint = true;
    for (int k = 0; k < 3; k++) {
        min[k] = load_i32(bytes + MIN_AT + 4 * k, ORDER_BIG);
        int64_t max = load_i32(bytes + MAX_AT + 4 * k, ORDER_BIG);
        if (max < min[k])
            return false;
        grid->bases[k] = (uint64_t)(max - min[k] + 1);
        grid->bits[k] = bit_length(grid->bases[k]);
        joint &= grid->bases[k] <= MAX_JOINT_BASE;
    }
    grid->min = (Triple){min[0], min[1], min[2]};
    grid->joint_bits = joint ? bit_length((__uint128_t)grid->bases[0] * grid->bases[1] * grid->bases[2]) : 0;
    return true;
}

static inline Vec3 scaled(Triple at, double unit) {
    return vec3((double)at.x * unit, (double)at.y * unit, (double)at.z * unit);
}

// Each atom in full is followed by a run of steps, as long as the run before unless a flag says otherwise. The first
// step's atom comes before the full one, which suits water: its oxygen is near both hydrogens.
static bool unpack(BitReader *reading, const XtcGrid *grid, int64_t step_bits, double unit, Snapshot *snapshot) {
    BitReader in = *reading;
    Vec3 *out = snapshot->positions.items;
    size_t left = snapshot->count, run = 0;
    while (left && in.at <= in.end) {
        Triple full = take_full(&in, grid), at = full;
        int64_t change = 0;
        if (take_bits(&in, 1)) {
            uint64_t code = take_bits(&in, 5);
            run = code / 3;
            change = (int64_t)(code % 3) - 1;
        }
        uint64_t level = (uint64_t)(step_bits - MIN_STEP_BITS);
        if (run >= left || (run && level >= COUNT_OF(STEP_BASES)))
            break;
        out[run > 0] = scaled(full, unit);
        for (size_t k = 0; k < run && in.at <= in.end; k++) {
            int64_t base = STEP_BASES[level], half = base / 2;
            Triple step = take_digits(&in, (int)step_bits, (uint64_t)base, (uint64_t)base);
            at = (Triple){at.x + step.x - half, at.y + step.y - half, at.z + step.z - half};
            out[k + (k > 0)] = scaled(at, unit);
        }
        out += run + 1;
        left -= run + 1;
        step_bits += change;
    }
    *reading = in;
    return !left && in.at <= in.end;
}

// Where the file ends within the header, the snapshot comes out longer than what is left.
static bool read_layout(Reader *reader, int64_t offset, XtcLayout *layout) {
    int64_t left = reader_size(reader) - offset, wanted = LENGTH_AT + 8;
    const uint8_t *bytes = reader_fetch(reader, offset, left < wanted ? left : wanted);
    if (!bytes)
        return false;
    *layout = (XtcLayout){.bytes = left + 1};
    int32_t magic = load_i32(bytes, ORDER_BIG);
    if (left >= 4 && magic != MAGIC && magic != LARGE_MAGIC)
        return reader_damaged(reader, offset, "expected the start of an XTC snapshot");
    if (left < PRECISION_AT)
        return true;
    layout->count = load_i32(bytes + COUNT_AT, ORDER_BIG);
    if (!reader_check_count(reader, offset + COUNT_AT, layout->count))
        return false;
    if (layout->count != load_i32(bytes + COUNT_AGAIN_AT, ORDER_BIG))
        return reader_damaged(reader, offset + COUNT_AGAIN_AT, "this snapshot's two counts of atoms differ");
    layout->data_at = PRECISION_AT;
    layout->data_bytes = 12 * layout->count;
    if (layout->count > MAX_UNPACKED) {
        layout->data_at = LENGTH_AT + (magic == MAGIC ? 4 : 8);
        if (left < layout->data_at)
            return true;
        layout->data_bytes =
            magic == MAGIC ? load_u32(bytes + LENGTH_AT, ORDER_BIG) : (int64_t)load_u64(bytes + LENGTH_AT, ORDER_BIG);
        // An atom takes from 2 to 102 bits.
        if (layout->data_bytes < layout->count / 4 || layout->data_bytes > 13 * layout->count + 8)
            return reader_damaged(reader, offset + LENGTH_AT, "%lld bytes cannot be those of %lld atoms",
                                  (long long)layout->data_bytes, (long long)layout->count);
    }
    layout->bytes = layout->data_at + (layout->data_bytes + 3) / 4 * 4;
    return true;
}

static bool xtc_open(Reader *reader) {
    int64_t offset = 0, size = reader_size(reader);
    for (XtcLayout layout; reader->indexing && offset < size; offset += layout.bytes) {
        if (!read_layout(reader, offset, &layout))
            return false;
        if (layout.bytes > size - offset)
            break;
        if (!reader_add_start(reader, offset))
            return false;
    }
    return reader_end_index(reader, reader->file->starts.count, offset < size ? offset : -1);
}

static bool read_packed(Reader *reader, const uint8_t *bytes, int64_t offset, XtcLayout layout) {
    XtcGrid grid;
    double precision = load_f32(bytes + PRECISION_AT, ORDER_BIG);
    if (!(precision > 0) || !read_grid(bytes, &grid))
        return reader_damaged(reader, offset + PRECISION_AT, "this snapshot's precision or bounds make no sense");
    BitReader in = {bytes + layout.data_at, 0, 8 * (uint64_t)layout.data_bytes};
    return unpack(&in, &grid, load_i32(bytes + STEP_BITS_AT, ORDER_BIG), ANGSTROMS / precision, reader->snapshot) ||
           reader_damaged(reader, offset + layout.data_at + (int64_t)((in.at < in.end ? in.at : in.end) / 8),
                          "the packed positions of snapshot %zu are damaged", reader->number);
}

static ReadResult xtc_read(Reader *reader) {
    Snapshot *snapshot = reader->snapshot;
    int64_t offset = reader->file->starts.items[reader->number].offset;
    XtcLayout layout;
    const uint8_t *bytes = read_layout(reader, offset, &layout) ? reader_fetch(reader, offset, layout.bytes) : NULL;
    if (!bytes || !reader_begin_arrays(reader, "x y z", (size_t)layout.count))
        return READ_FAILED;
    snapshot->timestep = load_i32(bytes + STEP_AT, ORDER_BIG);
    snapshot->time = load_f32(bytes + TIME_AT, ORDER_BIG);
    snapshot->cell = cell_from_array(bytes + BOX_AT, FLOATS, ANGSTROMS);
    if (layout.count <= MAX_UNPACKED)
        reader_take_positions(reader, bytes + layout.data_at, FLOATS, 3, ANGSTROMS);
    else if (!read_packed(reader, bytes, offset, layout))
        return READ_FAILED;
    return reader_end_arrays(reader, offset);
}

static bool xtc_probe(Reader *reader) {
    return load_i32(reader->head, ORDER_BIG) == MAGIC || load_i32(reader->head, ORDER_BIG) == LARGE_MAGIC;
}

const DataFormat XTC_FORMAT = {
    .extensions = ".xtc",
    .evidence = EVIDENCE_MAGIC,
    .holds = HOLDS_POSITIONS,
    .is_binary = true,
    .probe = xtc_probe,
    .open = xtc_open,
    .seek = reader_seek_number,
    .read = xtc_read,
};
