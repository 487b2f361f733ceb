// Opened particle files: where each snapshot is, and how the data is shown.
#pragma once

#include "particles/analysis/look.h"
#include "particles/analysis/steady.h"
#include "particles/dataset/detect.h"
#include "particles/files.h"
#include "particles/model/types.h"

struct ParticleData {
    ParticleOptions options;
    Arena arena;
    Paths paths;
    DataFile *files; // one for each path
    Scratch scratch;
    size_t snapshots;
    ColumnPlan plan;
    Topology topology; // its path is NULL where there is none
    DataFile topology_file;
    bool bound;            // the plan has been tied to the topology and the types
    bool follows_topology; // so every snapshot must have its atoms
    const TypeRule *rules;
    bool *matched_rules;
    Landmarks landmarks;
    size_t kinds, fewest_particles;
    Cell guessed_cell; // for the short way only, where the files give none
    Sizes sizes;
    Coloring coloring;
    ParticleFacts facts;
};

// PairChunk every snapshot, and takes the statistics of all those in a text or of a spread of those in a binary file.
bool data_index(ParticleData *data, Statistics *statistics, Report *report);

// Reads the one that the options name, or else takes the data's own first snapshot for it.
bool data_read_topology(ParticleData *data, Report *report);

// Reads a file's first snapshot into an empty topology. The file is left as it was, but for its stamp.
bool topology_read(Topology *topology, DataFile *file, const ParticleOptions *options, Scratch *scratch,
                   Report *report);

// Works out its molecules from one of the data's snapshots, unless that is done.
bool data_analyze_topology(ParticleData *data, const Snapshot *snapshot, Report *report);

// Whether snapshots need more than reading.
bool data_transforms(const ParticleData *data);

// Sorts a snapshot that has been read, fills in what the topology and `types` give, and steadies it. Unless `indexing`,
// the data is only read.
bool data_prepare(ParticleData *data, Snapshot *snapshot, size_t index, bool indexing, Steadier *steadier, Pool *pool,
                  Report *report);
