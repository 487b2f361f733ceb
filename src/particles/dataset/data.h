// Opened particle files: where each snapshot is, and how the data is shown.
#pragma once

#include "particles/analysis/look.h"
#include "particles/files.h"

typedef struct {
    size_t file;
    Bookmark start;
} IndexEntry;

struct ParticleData {
    ParticleOptions options;
    Arena arena;
    Paths paths;
    DataFile *files; // one for each path
    Scratch scratch;
    LIST(IndexEntry) index; // one for each snapshot
    ColumnPlan plan;
    Cell guessed_cell; // for the short way only, where the files give none
    Sizes sizes;
    Coloring coloring;
    ParticleFacts facts;
};
