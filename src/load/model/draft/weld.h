// Makes a mesh as it was read ready to draw.
#pragma once

#include "animation/model/model.h"
#include "base/memory.h"

// Gives it normals where they are missing or zero, merges vertices that are alike, drops those that no triangle uses,
// and measures the rest from their middle. It comes with an origin of 0, and its new arrays live in the arena.
bool weld_mesh(ModelMesh *mesh, double smooth, Arena *arena, Report *report);
