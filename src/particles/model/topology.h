// What stays the same in every snapshot: the atoms' names and bonds, and the molecules and chains that they make.
#pragma once

#include <stdlib.h>

#include "particles/model/plan.h"

// Rows of a sorted snapshot.
typedef struct {
    uint32_t first, second;
} AtomPair;

typedef LIST(AtomPair) AtomPairs;

// Starts zeroed.
typedef struct {
    const char *path;
    ColumnPlan plan; // says what the channels of `atoms` are
    Snapshot atoms;  // sorted by id

    AtomPairs bonds;
    bool has_all_bonds; // by the file's own word; otherwise they are guessed from distances

    // These are worked out by topology_analyze.
    bool has_residues;
    uint8_t *substances; // a Substance for each atom
    size_t molecule_count;
    uint32_t *molecules;     // each atom's
    AtomPairs tree;          // spans each molecule: the first of a pair is placed before the second
    LIST(uint32_t) backbone; // an atom for each residue along each chain, with NO_ROW after each chain
} Topology;

// NULL where it has no column with that key.
static inline const double *topology_column(const Topology *topology, const char *key) {
    int channel = column_plan_find(&topology->plan, key);
    return channel == NO_CHANNEL ? NULL : topology->atoms.channels[channel].items;
}

// Each atom's chain, or failing that its segment; NULL where there are neither.
static inline const double *topology_chains(const Topology *topology) {
    const double *chains = topology_column(topology, "chain");
    return chains ? chains : topology_column(topology, "segid");
}

static inline void topology_free(Topology *topology) {
    column_plan_free(&topology->plan);
    snapshot_free(&topology->atoms);
    free(topology->bonds.items);
    free(topology->substances);
    free(topology->molecules);
    free(topology->tree.items);
    free(topology->backbone.items);
    *topology = (Topology){0};
}
