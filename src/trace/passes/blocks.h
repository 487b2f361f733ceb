// The samples of a picture that is blurred, or has a stated count of them: see blur.c.
#pragma once

#include "trace/world/picture.h"

enum {
    BLOCK_SIDE = 4, // pixels that get their samples together
    BLOCK_PIXELS = BLOCK_SIDE * BLOCK_SIDE,
    FILTERED_BLOCKS = TILE_SIDE / BLOCK_SIDE - 2, // along a tile, which has one more all round
    PILOT_SAMPLES = 2,
    PILOT_MOMENTS = 8,
    EVERY_MOMENT = -1,
};

// Red, green, blue and alpha, from each half of the samples. Their sum is the mean, and their difference is like its
// noise.
typedef struct {
    float halves[2][4][BLOCK_PIXELS];
} BlockSums;

typedef struct {
    int samples; // for each pixel, in its latest run
    int wanted;
    float kept;  // the weight of the runs before that
    float error; // the mean square that the filter leaves, in display values
    bool fresh;  // it has samples that the filter has not seen
} Block;

// With one more block all round them than are filtered.
typedef struct {
    int column, row, columns, rows;
} BlockRange;

// They cover the picture and one more all round, for the filter's sake.
typedef struct {
    int columns, rows;
    Block *blocks;
    BlockSums *sums;
    int channels;      // 3 where all is opaque
    bool shared_cells; // of the lens: see film/block.h. Paired with moments, they would leave whole blocks astray
    bool adaptive;     // else the count was stated, and the mean stands as it is
} Blocks;
