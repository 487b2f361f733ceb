// Which files a particles object means, and in what format.
#pragma once

#include "particles/reader/reader.h"

typedef LIST(const char *) Paths;

// A glob's matches in numeric order, or the path itself where it is a file's or no glob. The texts live in the arena.
bool files_expand(ParticleKey file, Arena *arena, Paths *paths, Report *report);

// By its content, then by its extension. PARTICLE_FORMAT_AUTO where neither tells.
bool files_detect_format(const char *path, const ParticleOptions *options, ParticleFormat *format, Report *report);
