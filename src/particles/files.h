// Which files a particles object means.
#pragma once

#include "particles/particles.h"

typedef LIST(const char *) Paths;

// A glob's matches in numeric order, or the path itself where it is a file's or no glob. The texts live in the arena.
bool files_expand(ParticleKey file, Arena *arena, Paths *paths, Report *report);
