// The shapes that the tracer draws. Each has a row here, and a file of its name in trace/shapes/.
#pragma once

#include <stdbool.h>

// The least of these convex shapes, each within 1 of the origin on every axis, that holds a shape.
typedef enum { HULL_BOX, HULL_BALL, HULL_DRUM, HULL_CONE } Hull;

// How a picture lies on a shape.
typedef enum {
    MAPPING_ROUND,  // it joins up from side to side
    MAPPING_FRAMED, // it ends at the edges
    MAPPING_TILED,  // it repeats both ways
} UvMapping;

typedef struct {
    Hull hull;
    UvMapping mapping;
    bool flat;     // it lies in y = 0, and has no inside
    bool convex;   // it cannot shadow its own outside
    bool faceted;  // its faces are flat
    bool upright;  // bands go by height, and not by latitude
    bool iterated; // its surface is only closed in on, so new rays need more room
} ShapeTraits;

// X(NAME, name, traits...)
#define SHAPES(X) \
    X(SPHERE, sphere, .hull = HULL_BALL, .convex = true) \
    X(PLANE, plane, .mapping = MAPPING_FRAMED, .flat = true, .convex = true, .faceted = true) \
    X(BOX, box, .mapping = MAPPING_FRAMED, .convex = true, .faceted = true, .upright = true) \
    X(CYLINDER, cylinder, .hull = HULL_DRUM, .convex = true, .upright = true) \
    X(CONE, cone, .hull = HULL_CONE, .convex = true, .upright = true) \
    X(DISC, disc, .hull = HULL_DRUM, .mapping = MAPPING_FRAMED, .flat = true, .convex = true, .faceted = true) \
    X(SUPERQUADRIC, superquadric, .iterated = true) \
    X(TORUS, torus, .hull = HULL_DRUM, .iterated = true) \
    X(MESH, mesh, .hull = HULL_BOX)

#define AS_ENUM(NAME, ...) SHAPE_##NAME,
typedef enum { SHAPES(AS_ENUM) } Shape;
#undef AS_ENUM

static inline const ShapeTraits *shape_traits(Shape shape) {
#define AS_TRAITS(NAME, name, ...) [SHAPE_##NAME] = {__VA_ARGS__},
    static const ShapeTraits traits[] = {SHAPES(AS_TRAITS)};
#undef AS_TRAITS
    return &traits[shape];
}
