// A first look at the formats whose faults libassimp passes over in silence, or hangs on.
#pragma once

#include "load/model/draft/import.h"

// Each refuses a file that is cut short or above the limits, and may put other bytes in place of the served model.
bool precheck_stl(Import *import);
bool precheck_ply(Import *import);

// This one also serves the material libraries that the file names.
bool precheck_obj(Import *import);

// Only mends what is sound, but that the library would refuse.
bool precheck_collada(Import *import);

static inline uint32_t little_endian_32(const uint8_t *bytes) {
    return bytes[0] | (uint32_t)bytes[1] << 8 | (uint32_t)bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}
