// Opened particle files: where each snapshot is, and how the data is shown.
#pragma once

#include "particles/analysis/look.h"
#include "particles/dataset/detect.h"
#include "particles/files.h"

struct ParticleData {
    ParticleOptions options;
    Arena arena;
    Paths paths;
    DataFile *files; // one for each path
    Scratch scratch;
    size_t snapshots;
    ColumnPlan plan;
    Cell guessed_cell; // for the short way only, where the files give none
    Sizes sizes;
    Coloring coloring;
    ParticleFacts facts;
};
