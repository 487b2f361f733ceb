// What GGX's lobe comes to as a whole, for each roughness and slant of view.
#pragma once

#include <stdint.h>

enum { GGX_TABLE_SIDE = 16 };

// By roughness and then by the root of the view's cosine, both from 0 to 1. The four bytes, from the lowest, are:
// - its albedo with a Fresnel term of 1;
// - the root of the part of that which Schlick's fifth power weighs;
// - how far its mean direction lies from the mirror ray toward the normal;
// - the roughness that has the same spread when seen head on.
typedef struct {
    uint32_t entries[GGX_TABLE_SIDE * GGX_TABLE_SIDE];
} GgxTable;

// Worked out at the first call.
const GgxTable *ggx_table(void);
