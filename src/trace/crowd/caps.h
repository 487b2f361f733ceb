// Sets of directions as bits, and a table of the set that a ball hides, by where it is and how large it looks. The
// union of many balls' shade is then a few ORs, and exact however they overlap (after Laine and Karras, "Two Methods
// for Fast Ray-Cast Ambient Occlusion", 2010).
#pragma once

#include "base/report.h"
#include "trace/simd/floats.h"

enum {
    CAP_DIRECTIONS = 256,
    CAP_SIDE = 24, // cells along each side of the hemisphere above z = 0, mapped to a square by way of an octahedron
    CAP_LEVELS = 32,
    CAP_SPARSE = 43, // the first so many directions of each half are evenly spread by themselves
};

// A bit for each of the directions above z = 0, or for each of their opposites.
typedef uint32_t HalfSet __attribute__((vector_size(CAP_DIRECTIONS / 16)));

typedef struct {
    HalfSet halves[2];
} DirectionSet;

// The level of a cap is LEVEL_ROOT s^(1/4) + LEVEL_POWER s^4, with s the squared sine of its half angle. That is about
// even in the angle, but finer for small ones. The root is taken by shifting the float's bits.
#define CAP_LEVEL_ROOT 22.0f
#define CAP_LEVEL_POWER 9.0f
#define CAP_ROOT_BIAS 0x2fa00000u

typedef struct {
    DirectionSet sets[CAP_LEVELS][CAP_SIDE * CAP_SIDE]; // for a ball below z = 0, swap the halves of the opposite's
    Float3 directions[CAP_DIRECTIONS / 2];
} CapTable;

// Release with free().
CapTable *make_cap_table(Report *report);
