// Colour maps, and colours for telling kinds apart.
#pragma once

#include "particles/particles.h"

enum { NO_COLORMAP = -1 };

// Its place in COLORMAP_NAMES, in any letter case, or NO_COLORMAP.
int colormap_named(const char *name);

// Whether its middle stands for zero.
bool colormap_diverges(int colormap);

// These give linear light. `part` goes from 0 to 1.
Vec3 colormap_color(int colormap, double part, Transfer transfer);
Vec3 category_color(size_t index, Transfer transfer);
Vec3 hex_color(uint32_t srgb, Transfer transfer);
