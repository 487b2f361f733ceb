// The surroundings that are computed rather than read from a file.
#pragma once

#include "scene/texture.h"

typedef enum { PRESET_STUDIO, PRESET_SUNNY, PRESET_OVERCAST, PRESET_SUNSET, PRESET_COUNT } EnvironmentPreset;

// A panorama, laid out as a background's. Under each, the brightest side of a white matte ball shows about 0.9.
const Texture *preset_panorama(Arena *arena, EnvironmentPreset preset, Report *report);
