// The space that objects take up, as convex shapes that can say how far they reach in any direction.
#pragma once

#include "base/memory.h"
#include "base/vec.h"
#include "scene/shape.h"

// Balls of one radius, whose hull holds a thing more tightly than its box does.
typedef struct {
    const Bounds *box; // in the points' space
    const Vec3 *points;
    size_t count;
    double radius;
} Outline;

// A convex shape within ±1, transformed and then grown on every side.
typedef struct {
    Affine to_world;
    double padding;
    Hull hull;
    Outline outline; // of what fills a box, where it has any points
} Extent;

// Starts zeroed; release with free(extents.items).
typedef struct {
    Extent *items;
    size_t count, capacity;
    size_t merged; // the first so many stand for crowds
} Extents;

// `middle`, `half` and `box` are in the space that `to_world` leads from.
Extent extent_of_hull(Hull hull, const Affine *to_world, Vec3 middle, Vec3 half);
Extent extent_of_box(const Affine *to_world, Bounds box);

// How far it reaches from a point along a unit direction.
double extent_reach(const Extent *extent, Vec3 from, Vec3 direction);

// Of a ball about its origin that holds it, less the padding.
double extent_radius(const Extent *extent);
void extent_grow_bounds(const Extent *extent, Bounds *bounds);

// A crowd of small extents can be merged into a few hundred that hold them all, with little to spare. Adding does so
// when it must, to bound the memory; simplifying does so now.
bool extents_add(Extents *extents, const Extent *extent, Report *report);
void extents_simplify(Extents *extents);
