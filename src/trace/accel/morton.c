#include "trace/accel/morton.h"

#include <string.h>

enum { CHUNKS = 32, TOP_BITS = 6, BUCKETS = 1 << TOP_BITS, CODE_BITS = 30, PARALLEL_FROM = 8192 };

typedef struct {
    Float3 low;
    float cells_per_unit;
} Grid;

typedef struct {
    const Primitives *primitives;
    MortonKey *keys, *spare;
    Grid grid;
    Aabb centres[CHUNKS];
    uint32_t slots[CHUNKS][BUCKETS], bucket_starts[BUCKETS + 1];
} Sort;

static inline Float3 centre_of(const Primitives *primitives, uint32_t index) {
    return primitives->balls ? ball_centre(primitives->balls[index]) : aabb_centre(primitives->boxes[index]);
}

// Cubic cells, so that a flat or long set is still cut into compact pieces.
static Grid grid_over(Aabb box) {
    float side = maxf(maxf(box.high.x - box.low.x, box.high.y - box.low.y), box.high.z - box.low.z);
    return (Grid){box.low, side > 1e-30f ? 1023.99f / side : 0};
}

static inline uint32_t spread_cell(float position) {
    uint32_t bits = (uint32_t)(int)minf(maxf(position, 0), 1023);
    bits = (bits | bits << 16) & 0x030000ff;
    bits = (bits | bits << 8) & 0x0300f00f;
    bits = (bits | bits << 4) & 0x030c30c3;
    return (bits | bits << 2) & 0x09249249;
}

static inline MortonKey key_of(Grid grid, Float3 centre, uint32_t index) {
    uint32_t code = spread_cell((centre.x - grid.low.x) * grid.cells_per_unit) |
                    spread_cell((centre.y - grid.low.y) * grid.cells_per_unit) << 1 |
                    spread_cell((centre.z - grid.low.z) * grid.cells_per_unit) << 2;
    return (MortonKey)code << 32 | index;
}

static void insertion_sort(MortonKey *keys, size_t count) {
    for (size_t k = 1; k < count; k++) {
        MortonKey key = keys[k];
        size_t at = k;
        for (; at && keys[at - 1] > key; at--)
            keys[at] = keys[at - 1];
        keys[at] = key;
    }
}

// By the lowest `bits` of the code.
static void radix_sort(MortonKey *keys, MortonKey *spare, size_t count, int bits) {
    if (count < 48) {
        insertion_sort(keys, count);
        return;
    }
    MortonKey *from = keys, *to = spare;
    for (int shift = 32; shift < 32 + bits; shift += 8) {
        uint32_t slots[257] = {0};
        for (size_t k = 0; k < count; k++)
            slots[(from[k] >> shift & 255) + 1]++;
        for (int digit = 1; digit < 256; digit++)
            slots[digit] += slots[digit - 1];
        for (size_t k = 0; k < count; k++)
            to[slots[from[k] >> shift & 255]++] = from[k];
        MortonKey *sorted = to;
        to = from;
        from = sorted;
    }
    if (from != keys)
        memcpy(keys, from, count * sizeof *keys);
}

void morton_refine(const Primitives *primitives, MortonKey *keys, MortonKey *spare, size_t count) {
    Aabb centres = AABB_EMPTY;
    for (size_t k = 0; k < count; k++) {
        Float3 centre = centre_of(primitives, (uint32_t)keys[k]);
        centres = aabb_union(centres, (Aabb){centre, centre});
    }
    Grid grid = grid_over(centres);
    for (size_t k = 0; k < count; k++)
        keys[k] = key_of(grid, centre_of(primitives, (uint32_t)keys[k]), (uint32_t)keys[k]);
    radix_sort(keys, spare, count, CODE_BITS);
}

static uint32_t chunk_start(const Sort *sort, size_t chunk) {
    return (uint32_t)(sort->primitives->count * chunk / CHUNKS);
}

static inline uint32_t bucket_of(MortonKey key) {
    return (uint32_t)(key >> (32 + CODE_BITS - TOP_BITS));
}

static void bound_chunk(void *context, size_t chunk, int worker) {
    (void)worker;
    Sort *sort = context;
    Aabb centres = AABB_EMPTY;
    for (uint32_t k = chunk_start(sort, chunk), end = chunk_start(sort, chunk + 1); k < end; k++) {
        Float3 centre = centre_of(sort->primitives, k);
        centres = aabb_union(centres, (Aabb){centre, centre});
    }
    sort->centres[chunk] = centres;
}

static void code_chunk(void *context, size_t chunk, int worker) {
    (void)worker;
    Sort *sort = context;
    const Primitives primitives = *sort->primitives;
    const Grid grid = sort->grid;
    MortonKey *restrict keys = sort->spare;
    size_t start = chunk_start(sort, chunk), end = chunk_start(sort, chunk + 1);
    for (size_t k = start; k < end; k++)
        keys[k] = key_of(grid, centre_of(&primitives, (uint32_t)k), (uint32_t)k);
    for (size_t k = start; k < end; k++)
        sort->slots[chunk][bucket_of(keys[k])]++;
}

static void scatter_chunk(void *context, size_t chunk, int worker) {
    (void)worker;
    Sort *sort = context;
    for (uint32_t k = chunk_start(sort, chunk), end = chunk_start(sort, chunk + 1); k < end; k++)
        sort->keys[sort->slots[chunk][bucket_of(sort->spare[k])]++] = sort->spare[k];
}

static void sort_bucket(void *context, size_t bucket, int worker) {
    (void)worker;
    Sort *sort = context;
    uint32_t start = sort->bucket_starts[bucket];
    radix_sort(sort->keys + start, sort->spare + start, sort->bucket_starts[bucket + 1] - start, CODE_BITS - TOP_BITS);
}

static void counts_to_slots(Sort *sort) {
    uint32_t total = 0;
    for (int bucket = 0; bucket < BUCKETS; bucket++) {
        for (int chunk = 0; chunk < CHUNKS; chunk++) {
            uint32_t count = sort->slots[chunk][bucket];
            sort->slots[chunk][bucket] = total;
            total += count;
        }
        sort->bucket_starts[bucket + 1] = total;
    }
}

// The top bits split the keys into buckets that are sorted apart, each within the cache.
void morton_sort(const Primitives *primitives, MortonKey *keys, MortonKey *spare, Pool *pool) {
    if (primitives->count < PARALLEL_FROM) {
        for (size_t k = 0; k < primitives->count; k++)
            keys[k] = k;
        morton_refine(primitives, keys, spare, primitives->count);
        return;
    }
    Sort sort = {.primitives = primitives, .keys = keys, .spare = spare};
    pool_for(pool, CHUNKS, bound_chunk, &sort);
    Aabb centres = AABB_EMPTY;
    for (int chunk = 0; chunk < CHUNKS; chunk++)
        centres = aabb_union(centres, sort.centres[chunk]);
    sort.grid = grid_over(centres);
    pool_for(pool, CHUNKS, code_chunk, &sort);
    counts_to_slots(&sort);
    pool_for(pool, CHUNKS, scatter_chunk, &sort);
    pool_for(pool, BUCKETS, sort_bucket, &sort);
}
