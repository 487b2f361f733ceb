// The particles at a moment between two snapshots: one entry for each that is in either, in order of id.
#pragma once

#include "particles/dataset/cache.h"

enum { BEFORE, FROM, TO, AFTER, TWEEN_SNAPSHOTS };

// Starts zeroed. The snapshots belong to the cache, and last until its next use.
typedef struct {
    const Snapshot *snapshots[TWEEN_SNAPSHOTS]; // only FROM is sure to be there
    size_t index;                               // of FROM
    double part;                                // of the way to TO; 0 where that is not there
    size_t count;
    Cell cell;
    double timestep, time; // NaN where the file does not say
    double safe_square;    // of a step that is too short to have a shorter way round
    double values[MAX_VALUES];
    const uint32_t *molecules; // each entry's, where they are whole and so cross a face as one
    bool smooth;

    // Each entry's row in each snapshot, unless all have the same rows.
    bool matched, aligned;
    size_t matched_index;
    LIST(uint32_t) rows[TWEEN_SNAPSHOTS];
} Tween;

// Within the data, and on a snapshot where the curve steps or only rounding keeps it off one.
double tween_settle(const ParticleData *data, double snapshot);

// For a settled `snapshot`. Without `with_values`, only positions may be asked for.
bool tween_prepare(Tween *tween, Cache *cache, double snapshot, bool with_values, Report *report);
void tween_free(Tween *tween);

int64_t tween_id(const Tween *tween, size_t entry);

// For a run of entries. `growths` are 1 but for those that are coming or going.
void tween_positions(const Tween *tween, size_t first, size_t count, Vec3 *positions, double *growths);

// A run of a channel's values, which are put in `room` unless a snapshot has them as they are. Kinds are not blended,
// but change halfway.
const double *tween_values(const Tween *tween, int channel, bool blend, size_t first, size_t count, double *room);
