// PairChunk the pairs of particles that are near each other, through a cell list.
#pragma once

#include "base/memory.h"
#include "base/pool.h"
#include "particles/model/cell.h"
#include "particles/model/space.h"

enum { MAX_PARTNERS = 500, MAX_PAIRS = 20000000 };

// A ball in the grid, or its image beyond a periodic face.
typedef struct {
    float x, y, z;
    float reach;             // two are a pair when they are nearer than the sum of these
    uint32_t entry;          // of the ball
    bool is_image, is_moved; // it is moved wherever it is not at the ball
} Site;

typedef struct {
    uint32_t site, other;
    bool single; // else it is also listed the other way round
} SitePair;

// What one task of the search has found.
typedef struct {
    LIST(SitePair) pairs;
    size_t partners; // of its latest site
    size_t first;    // of its pairs, among all
} PairChunk;

// Starts zeroed, and keeps its memory from one search to the next.
typedef struct {
    LIST(Site) loose, sorted;
    LIST(uint32_t) starts; // of each bucket, in `sorted`
    LIST(PairChunk) chunks;
    size_t tasks, total; // how many of the chunks are this search's, and the pairs in them
    bool crowded;        // a particle has more than MAX_PARTNERS
} PairList;

typedef struct {
    const Ball *balls; // one of radius 0 is left out
    size_t count;
    Space space;
    Bounds bounds; // of most of them, in the data's space
    const Cell *cell;
    double (*reach)(const void *context, size_t entry);                          // in the data's units
    bool (*is_single)(const void *context, const Site *site, const Site *other); // or NULL for all
    const void *context;
    Pool *pool;
} PairQuery;

// The search stops early, with no error, where the list is then `crowded` or its total is above MAX_PAIRS.
bool pairs_find(PairList *list, const PairQuery *query, Report *report);
void pairs_free(PairList *list);

// The reach of an atom whose bonds are covalent, in angstroms.
static inline double covalent_reach(double covalent_radius) {
    return 1.1 * covalent_radius + 0.1;
}
