#include "particles/snapshot.h"

#include <stdlib.h>
#include <string.h>

enum { DIGIT_BITS = 11, DIGIT_VALUES = 1 << DIGIT_BITS };

void snapshot_clear(Snapshot *snapshot) {
    snapshot->count = snapshot->room = 0;
    snapshot->has_ids = snapshot->repeats_ids = false;
    snapshot->timestep = snapshot->time = NAN;
    snapshot->cell = (Cell){0};
}

void snapshot_free(Snapshot *snapshot) {
    free(snapshot->positions.items);
    free(snapshot->ids.items);
    for (size_t k = 0; k < MOST_CHANNELS; k++)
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

static bool ids_rise(const Snapshot *snapshot) {
    for (size_t row = 1; row < snapshot->count; row++)
        if (snapshot->ids.items[row - 1] >= snapshot->ids.items[row])
            return false;
    return true;
}

// A radix sort of the rows' numbers, over only the digits in which the ids differ.
static void order_by_id(const int64_t *ids, size_t count, uint32_t *order, uint32_t *spare) {
    int64_t low = ids[0], high = ids[0];
    for (size_t row = 0; row < count; row++) {
        order[row] = (uint32_t)row;
        low = ids[row] < low ? ids[row] : low;
        high = ids[row] > high ? ids[row] : high;
    }
    for (int shift = 0; shift < 64 && ((uint64_t)high - (uint64_t)low) >> shift; shift += DIGIT_BITS) {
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

// Moves 8 bytes of each row at a time, so that little spare memory is needed.
static void reorder(void *items, size_t stride, const uint32_t *order, size_t count, uint64_t *spare) {
    for (char *part = items; part < (char *)items + stride; part += sizeof *spare) {
        for (size_t k = 0; k < count; k++)
            memcpy(&spare[k], part + order[k] * stride, sizeof *spare);
        for (size_t k = 0; k < count; k++)
            memcpy(part + k * stride, &spare[k], sizeof *spare);
    }
}

bool snapshot_sort(Snapshot *snapshot, Report *report) {
    if (!snapshot->has_ids || ids_rise(snapshot))
        return true;
    size_t count = snapshot->count;
    uint32_t *order = allocate(count, sizeof *order, report);
    void *spare = order ? allocate(count, sizeof(uint64_t), report) : NULL;
    bool ready = spare;
    if (ready) {
        order_by_id(snapshot->ids.items, count, order, spare);
        reorder(snapshot->ids.items, sizeof(int64_t), order, count, spare);
        reorder(snapshot->positions.items, sizeof(Vec3), order, count, spare);
        for (size_t k = 0; k < snapshot->channel_count; k++)
            reorder(snapshot->channels[k].items, sizeof(double), order, count, spare);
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
