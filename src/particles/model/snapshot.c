#include "particles/model/snapshot.h"

#include <stdlib.h>
#include <string.h>

enum { DIGIT_BITS = 11, DIGIT_VALUES = 1 << DIGIT_BITS, TASK_ROWS = 1 << 14 };

void snapshot_clear(Snapshot *snapshot) {
    snapshot->count = snapshot->room = snapshot->centroids.count = 0;
    snapshot->has_ids = snapshot->numbered = snapshot->repeats_ids = false;
    snapshot->timestep = snapshot->time = NAN;
    for (size_t k = 0; k < MAX_VALUES; k++)
        snapshot->values[k] = NAN;
    snapshot->cell = (Cell){0};
}

void snapshot_free(Snapshot *snapshot) {
    free(snapshot->positions.items);
    free(snapshot->ids.items);
    free(snapshot->centroids.items);
    for (size_t k = 0; k < MAX_CHANNELS; k++)
        free(snapshot->channels[k].items);
    *snapshot = (Snapshot){0};
}

bool snapshot_reserve(Snapshot *snapshot, size_t rows, Report *report) {
    if (!list_reserve(&snapshot->positions, rows, report))
        return false;
    size_t room = snapshot->positions.capacity;
    for (size_t k = 0; k < snapshot->channel_count; k++)
        if (!list_reserve(&snapshot->channels[k], room, report))
            return false;
    if (snapshot->has_ids && !list_reserve(&snapshot->ids, room, report))
        return false;
    snapshot->room = room;
    return true;
}

static void copy_items(void *to, const void *from, size_t count, size_t size) {
    if (count)
        memcpy(to, from, count * size);
}

bool snapshot_copy(Snapshot *copy, const Snapshot *snapshot, Report *report) {
    Snapshot lists = *copy;
    *copy = *snapshot;
    copy->positions = lists.positions;
    copy->ids = lists.ids;
    copy->centroids = lists.centroids;
    memcpy(copy->channels, lists.channels, sizeof copy->channels);
    size_t count = snapshot->count;
    if (!snapshot_reserve(copy, count, report) || !list_resize(&copy->centroids, snapshot->centroids.count, report))
        return false;
    copy_items(copy->positions.items, snapshot->positions.items, count, sizeof(Vec3));
    copy_items(copy->ids.items, snapshot->ids.items, snapshot->has_ids ? count : 0, sizeof(int64_t));
    copy_items(copy->centroids.items, snapshot->centroids.items, copy->centroids.count, sizeof(Vec3));
    for (size_t k = 0; k < snapshot->channel_count; k++)
        copy_items(copy->channels[k].items, snapshot->channels[k].items, count, sizeof(double));
    return true;
}

static bool ids_rise(const Snapshot *snapshot) {
    for (size_t row = 1; row < snapshot->count; row++)
        if (snapshot->ids.items[row - 1] >= snapshot->ids.items[row])
            return false;
    return true;
}

// Ids that leave no gaps are their own places. False where one comes twice.
static bool order_by_place(const int64_t *ids, size_t count, int64_t low, uint32_t *order) {
    memset(order, 0xff, count * sizeof *order);
    for (size_t row = 0; row < count; row++)
        order[ids[row] - low] = (uint32_t)row;
    bool filled = true;
    for (size_t k = 0; k < count; k++)
        filled &= order[k] != NO_ROW;
    return filled;
}

// Otherwise a radix sort of the rows' numbers, over only the digits in which the ids differ.
static void order_by_id(const int64_t *ids, size_t count, uint32_t *order, uint32_t *spare) {
    int64_t low = ids[0], high = ids[0];
    for (size_t row = 0; row < count; row++) {
        low = ids[row] < low ? ids[row] : low;
        high = ids[row] > high ? ids[row] : high;
    }
    uint64_t span = (uint64_t)high - (uint64_t)low;
    if (span == count - 1 && order_by_place(ids, count, low, order))
        return;
    for (size_t row = 0; row < count; row++)
        order[row] = (uint32_t)row;
    for (int shift = 0; shift < 64 && span >> shift; shift += DIGIT_BITS) {
        uint32_t starts[DIGIT_VALUES + 1] = {0};
        for (size_t row = 0; row < count; row++)
            starts[(((uint64_t)ids[row] - (uint64_t)low) >> shift) % DIGIT_VALUES + 1]++;
        for (int digit = 0; digit < DIGIT_VALUES; digit++)
            starts[digit + 1] += starts[digit];
        for (size_t k = 0; k < count; k++)
            spare[starts[(((uint64_t)ids[order[k]] - (uint64_t)low) >> shift) % DIGIT_VALUES]++] = order[k];
        memcpy(order, spare, count * sizeof *order);
    }
}

typedef struct {
    const uint32_t *order;
    size_t count;
    char *spare; // with room for the positions
    const char *items;
    size_t size; // of an item
} Permutation;

static void gather_some(void *context, size_t task, int worker) {
    (void)worker;
    Permutation permutation = *(const Permutation *)context;
    size_t end = (task + 1) * TASK_ROWS < permutation.count ? (task + 1) * TASK_ROWS : permutation.count;
    for (size_t k = task * TASK_ROWS; k < end; k++) {
        if (permutation.size == sizeof(Vec3)) // sizes that the compiler knows make these plain moves
            memcpy(permutation.spare + k * sizeof(Vec3), permutation.items + permutation.order[k] * sizeof(Vec3),
                   sizeof(Vec3));
        else
            memcpy(permutation.spare + k * sizeof(double), permutation.items + permutation.order[k] * sizeof(double),
                   sizeof(double));
    }
}

static void reorder(Permutation permutation, void *items, size_t size, Pool *pool) {
    permutation.items = items;
    permutation.size = size;
    pool_for(pool, (permutation.count + TASK_ROWS - 1) / TASK_ROWS, gather_some, &permutation);
    memcpy(items, permutation.spare, permutation.count * size);
}

bool snapshot_sort(Snapshot *snapshot, Pool *pool, Report *report) {
    if (!snapshot->has_ids || ids_rise(snapshot))
        return true;
    size_t count = snapshot->count;
    uint32_t *order = allocate(count, sizeof *order, report);
    void *spare = order ? allocate(count, sizeof(Vec3), report) : NULL;
    bool ready = spare;
    if (ready) {
        order_by_id(snapshot->ids.items, count, order, spare);
        Permutation permutation = {.order = order, .count = count, .spare = spare};
        reorder(permutation, snapshot->ids.items, sizeof(int64_t), pool);
        reorder(permutation, snapshot->positions.items, sizeof(Vec3), pool);
        for (size_t k = 0; k < snapshot->channel_count; k++)
            reorder(permutation, snapshot->channels[k].items, sizeof(double), pool);
        snapshot->repeats_ids = !ids_rise(snapshot);
    }
    free(order);
    free(spare);
    return ready;
}

bool snapshots_match(const Snapshot *a, const Snapshot *b) {
    if (a->repeats_ids || b->repeats_ids)
        return false;
    return !a->count || !b->count || (a->has_ids == b->has_ids && (a->has_ids || a->count == b->count));
}

// In the file's time, else in its timesteps, else in snapshots.
static double time_between(const Snapshot *a, const Snapshot *b) {
    double time = fabs(b->time - a->time), steps = fabs(b->timestep - a->timestep);
    return time > 0 ? time : (steps > 0 ? steps : 1);
}

void snapshot_derive_speeds(Snapshot *snapshot, size_t channel, const Snapshot *before, const Snapshot *after) {
    const Snapshot *neighbors[] = {before, after};
    size_t cursors[2] = {0};
    for (int side = 0; side < 2; side++)
        if (neighbors[side] && !snapshots_match(snapshot, neighbors[side]))
            neighbors[side] = NULL;
    for (size_t row = 0; row < snapshot->count; row++) {
        double distance = 0, time = 0;
        for (int side = 0; side < 2; side++) {
            const Snapshot *other = neighbors[side];
            uint32_t match = other ? snapshot_find(other, snapshot_id(snapshot, row), &cursors[side]) : NO_ROW;
            if (match == NO_ROW)
                continue;
            Vec3 step = vec_sub(other->positions.items[match], snapshot->positions.items[row]);
            distance += vec_length(cell_short_step(&snapshot->cell, step));
            time += time_between(snapshot, other);
        }
        snapshot->channels[channel].items[row] = time > 0 ? distance / time : 0;
    }
}
