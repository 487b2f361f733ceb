// Tells a file's format.
#pragma once

#include "particles/formats/formats.h"

// The one that `wanted` names, or else by its content, then by its extension. NULL where neither tells.
bool detect_format(const char *path, ParticleFormat wanted, const ParticleOptions *options, const DataFormat **format,
                   Report *report);
