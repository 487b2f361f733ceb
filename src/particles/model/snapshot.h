// The rows of one snapshot, with only the columns that the movie uses.
#pragma once

#include "base/memory.h"
#include "base/pool.h"
#include "particles/model/cell.h"

enum { MAX_CHANNELS = 32, MAX_VALUES = 32 };

#define NO_ROW UINT32_MAX

// Starts zeroed, and keeps its memory from one use to the next.
typedef struct {
    size_t count, room; // the lists' own counts are not kept
    LIST(Vec3) positions;
    LIST(int64_t) ids;                   // where `has_ids`
    LIST(double) channels[MAX_CHANNELS]; // NaN where a row has no value
    size_t channel_count;
    bool has_ids;
    bool numbered;             // its ids are only the numbers of its rows
    bool repeats_ids;          // so that they match nothing
    double timestep, time;     // NaN where the file does not say
    double values[MAX_VALUES]; // of the whole snapshot, by the plan's names; NaN where it has none
    Cell cell;
    LIST(Vec3) centroids; // of the molecules, once they are made whole; this count is kept
} Snapshot;

void snapshot_clear(Snapshot *snapshot);
void snapshot_free(Snapshot *snapshot);

// Once `has_ids` and `channel_count` are set.
bool snapshot_reserve(Snapshot *snapshot, size_t rows, Report *report);

bool snapshot_copy(Snapshot *copy, const Snapshot *snapshot, Report *report);

// Puts the rows in order of id, so that matching two snapshots is one pass through both.
bool snapshot_sort(Snapshot *snapshot, Pool *pool, Report *report);

static inline int64_t snapshot_id(const Snapshot *snapshot, size_t row) {
    return snapshot->has_ids ? snapshot->ids.items[row] : (int64_t)row;
}

// Whether rows of one id in two sorted snapshots are one particle. Without ids, it takes equal counts.
bool snapshots_match(const Snapshot *a, const Snapshot *b);

// The row of an id, or NO_ROW. For rising ids, with a cursor that starts at 0.
static inline uint32_t snapshot_find(const Snapshot *snapshot, int64_t id, size_t *cursor) {
    while (*cursor < snapshot->count && snapshot_id(snapshot, *cursor) < id)
        ++*cursor;
    return *cursor < snapshot->count && snapshot_id(snapshot, *cursor) == id ? (uint32_t)*cursor : NO_ROW;
}

// Fills a channel with the mean speed on the way from `before` and to `after`, either of which may be NULL.
void snapshot_derive_speeds(Snapshot *snapshot, size_t channel, const Snapshot *before, const Snapshot *after);

// To hold a ball. Quick enough for every row, which the calls to fmin and fmax in bounds_join are not.
static inline void bounds_widen(Bounds *bounds, Vec3 at, double reach) {
    Vec3 *low = &bounds->low, *high = &bounds->high;
    *low = vec3(at.x - reach < low->x ? at.x - reach : low->x, at.y - reach < low->y ? at.y - reach : low->y,
                at.z - reach < low->z ? at.z - reach : low->z);
    *high = vec3(at.x + reach > high->x ? at.x + reach : high->x, at.y + reach > high->y ? at.y + reach : high->y,
                 at.z + reach > high->z ? at.z + reach : high->z);
}
