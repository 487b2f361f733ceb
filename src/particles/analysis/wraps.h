// Notices that a file which gives no cell was wrapped into a periodic box, as a plain XYZ file often is. Its particles
// would otherwise streak across the picture between two snapshots.
#pragma once

#include "particles/model/snapshot.h"

// Starts zeroed.
typedef struct {
    bool started, ruled_out;
    Bounds extent;
    size_t steps;
    size_t leaps[3], strides[3]; // on each axis: steps over nearly all the extent, and others over much of it
} Wraps;

// For each snapshot in turn; `before` is empty for the first.
void wraps_watch(Wraps *wraps, const Snapshot *before, const Snapshot *snapshot);

// The box, where a crowd takes only short steps but for some leaps from face to face. Otherwise it is not `given`.
Cell wraps_cell(const Wraps *wraps);
