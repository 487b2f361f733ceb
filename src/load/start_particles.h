// What `orrery init` prints for a particle file.
#pragma once

#include "particles/particles.h"

void start_for_particles(const char *path, const ParticleFacts *facts, bool box, Buffer *out);

// Whether the cell's edges would frame the particles, and not dwarf them.
bool start_wants_box(ParticleData *data);
