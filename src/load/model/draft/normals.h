// Normals for a mesh that has none: smooth across its flatter edges, and sharp at the rest.
#pragma once

#include "animation/model/model.h"
#include "base/memory.h"

// A mesh's corners, three to a triangle, sorted by the point in space that they lie at.
typedef struct {
    size_t point_count;
    uint32_t *point_of; // each vertex's
    uint32_t *first;    // each point's start in `corners`, and one past the last
    uint32_t *corners;
} Fans;

bool fans_find(const Mesh *mesh, Arena *arena, Fans *fans, Report *report);

// For each corner, the one corner that stands for all at its point that no crease parts it from. An edge is a crease
// where its faces turn by `smooth` degrees or more.
const uint32_t *find_smooth_groups(const Mesh *mesh, const Fans *fans, double smooth, Arena *arena, Report *report);

// Fills in the unit normal of each corner that stands for a group. `offsets`, unless NULL, move the vertices first.
void sum_group_normals(const Mesh *mesh, const float (*offsets)[3], const uint32_t *groups, float (*normals)[3]);
