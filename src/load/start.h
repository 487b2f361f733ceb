// The keyframe text that stands in for what the user has not written. `orrery init` prints the very same.
#pragma once

#include "particles/particles.h"

// A file with only `lights`: the rig of any file that has none.
extern const char DEFAULT_LIGHTS[];

extern const char STARTER[];

void start_for_ray(const char *path, Buffer *out);
void start_for_particles(const char *path, const ParticleFacts *facts, bool box, Buffer *out);

// Whether the cell's edges would frame the particles, and not dwarf them.
bool start_wants_box(ParticleData *data);
