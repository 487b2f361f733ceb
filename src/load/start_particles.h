// What `orrery init` prints for a particle file: the choices that its owner would likely make.
#pragma once

#include "load/core/loader.h"

// Starts zeroed but for the paths, which gives a draft that only opens the data.
typedef struct {
    const char *path, *topology;
    ParticleFacts facts;
    const char *color_by;
    const Legend *unordered;     // where its names do not first come in natural order
    const char *hold_key, *held; // `center` or `align`, and its formula
    size_t hidden;               // atoms of solvent
    int min_pixels;
    bool box, whole, bonds, steps, trail, legend, has_polymer, drops_element;
} ParticleStart;

// Chooses from the draft's data, and notes whatever is hidden.
bool start_choose(ParticleStart *start, ParticleData *data, const LoadOptions *options, Report *report);
void start_for_particles(const ParticleStart *start, Buffer *out);

// For a table whose header names no x and y, appends a file to mend and returns true.
bool start_for_unknown_table(const char *path, Buffer *out, Report *report);

// Notes each particles object whose material has a colour that nothing shows.
void note_unused_colors(const ObjectSpec *objects, size_t count, Report *report);
