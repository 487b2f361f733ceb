// Follows a path with straight pieces, as many as a tolerance needs.
#pragma once

#include <float.h>

#include "base/memory.h"
#include "scene/scene.h"

typedef struct {
    double at; // the path's parameter
    Vec3 position;
    bool missing;   // the path has no point here
    bool after_gap; // nothing joins it to the vertex before
} Vertex;

typedef LIST(Vertex) Polyline;

typedef struct {
    Vertex (*vertex_at)(void *context, double at);
    void *context;
} PathFunction;

// How far the path between two vertices strays from even motion along the straight piece, by a few probes. Judging the
// motion, and not only the line, also finds where the path turns back on itself or jumps.
double path_deviation(PathFunction path, Vertex from, Vertex to);

// Appends the vertices that follow `from`, of which `to` is the last. Where `most` of them are too few for the
// tolerance, it is loosened. A jump leaves a gap.
bool polyline_follow(Polyline *line, PathFunction path, Vertex from, Vertex to, double tolerance, size_t most,
                     Report *report);

// Capsules are floats, so they are measured from a point among them, and in a length that suits them.
static inline Affine capsule_space(Vec3 origin, double unit) {
    unit = fmax(unit, DBL_MIN); // it is divided by
    return (Affine){.x.x = unit, .y.y = unit, .z.z = unit, .origin = origin};
}

Ball ball_in_space(const Affine *space, Vec3 middle, double radius);
