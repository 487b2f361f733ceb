// Sorts primitives along a Morton curve, which puts neighbours in space next to each other in memory.
#pragma once

#include "base/pool.h"
#include "trace/simd/floats.h"

// Either balls or boxes.
typedef struct {
    size_t count;
    const Ball *balls;
    const Aabb *boxes;
} Primitives;

// A 30-bit code, whose bits go x, y, z from the lowest, above a primitive's 32-bit index.
typedef uint64_t MortonKey;

// Makes the keys of all the primitives, sorted. `spare` is scratch space of the same size.
void morton_sort(const Primitives *primitives, MortonKey *keys, MortonKey *spare, Pool *pool);

// Gives keys that share one code new codes on a grid of their own, and sorts them.
void morton_refine(const Primitives *primitives, MortonKey *keys, MortonKey *spare, size_t count);
