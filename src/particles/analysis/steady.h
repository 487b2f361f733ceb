// Steadies a snapshot: `whole`, `center` and `align`.
#pragma once

#include "particles/model/topology.h"

// A particle that `align` picked in the first snapshot, and where it then was.
typedef struct {
    int64_t id;
    Vec3 position;
} Landmark;

typedef LIST(Landmark) Landmarks;

// Starts zeroed, and keeps its memory from one snapshot to the next.
typedef struct {
    LIST(uint32_t) picked; // rows
    LIST(Vec3) shifts;     // of each molecule
    LIST(double) sizes;
    LIST(uint8_t) near; // whether a molecule goes as near to the middle as it can
} Steadier;

void steadier_free(Steadier *steadier);

// Joins up each molecule, on the side where most of it is, and fills in the snapshot's centroids.
bool steady_make_whole(Steadier *steadier, const Topology *topology, Snapshot *snapshot, Report *report);

// These choose the particles that the rest work on.
bool steady_pick(Steadier *steadier, const Expression *expression, const Snapshot *snapshot, Report *report);
bool steady_pick_landmarks(Steadier *steadier, const Landmarks *landmarks, const Snapshot *snapshot, Report *report);

// Moves their mean to the origin, and wraps a periodic cell round it. Molecules that are whole stay so.
bool steady_center(Steadier *steadier, const Topology *topology, Snapshot *snapshot, Report *report);

// Turns everything about the origin, so that the landmarks lie as they first did.
void steady_align(const Landmarks *landmarks, Snapshot *snapshot);
