// Splits primitives where the surface area heuristic says that rays will do least work (Wald, "On fast Construction
// of SAH-based Bounding Volume Hierarchies", 2007).
#pragma once

#include "trace/accel/morton.h"

// A primitive's box. The fourth numbers pad it to two vectors, and the first of them hides its index.
typedef struct {
    float low[4], high[4];
} SahBox;

// A run of primitives that will be one subtree, and half the area of their box where that is known.
typedef struct {
    uint32_t first, end;
    float area;
} Subset;

static inline uint32_t subset_size(Subset subset) {
    return subset.end - subset.first;
}

// Fills in a box for each primitive, and gives the subset of them all.
Subset sah_start(const Primitives *primitives, SahBox *boxes, Pool *pool);

uint32_t sah_index(const SahBox *box);
Aabb sah_bounds(const SahBox *boxes, Subset subset);

// Rearranges a subset of two or more into two that are not empty. A leaf costs the same however full it is.
void sah_split(SahBox *boxes, Subset subset, uint32_t leaf_size, Subset halves[2]);

// The same, but in the middle, as they lie.
void sah_halve(const SahBox *boxes, Subset subset, Subset halves[2]);
