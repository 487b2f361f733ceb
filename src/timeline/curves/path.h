// A centripetal Catmull-Rom curve through points, looked up by the distance along it.
#pragma once

#include "base/memory.h"
#include "base/vec.h"

typedef struct Path Path;

// There is at least one point.
const Path *path_create(Arena *arena, const Vec3 *points, size_t count, bool closed, Report *report);

size_t path_span_count(const Path *path);

// Past 0 and 1, a closed path goes round again and an open one stays at its end.
Vec3 path_point(const Path *path, double progress);
