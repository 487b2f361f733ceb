// Tells a file's format.
#pragma once

#include "particles/formats/formats.h"

// The one that `wanted` names, or else by its content, then by its extension. NULL where neither tells.
bool detect_format(const char *path, ParticleFormat wanted, const ParticleOptions *options, const DataFormat **format,
                   Report *report);

// The same for a path or a glob, with no message.
const DataFormat *detect_format_quietly(const char *path);

const DataFormat *format_by_extension(const char *path);
