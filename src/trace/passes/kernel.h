// What the tracer asks of the kernel: the one source that casts rays, compiled once for each instruction set.
#pragma once

#include "trace/rays/interval_query.h"
#include "trace/world/picture.h"

// The sums of a blurred picture's samples.
typedef struct {
    float sums[4][BLOCK_PIXELS];
    float shown[4][BLOCK_PIXELS]; // as of the last judge_block
    int samples, min_samples;
    float change; // between the last two judge_block calls
    bool active;
} Block;

// One sample for every pixel of a block.
typedef struct {
    int index, of;        // `of` is about how many the pixel will get
    float x, y;           // from the pixel's centre
    float lens_u, lens_v; // 0 to 1
} BlurSample;

typedef struct {
    const char *name;
    void (*gather_shared_light)(const Picture *picture, int x, int y, ThreadState *thread, void *scratch);
    void (*smooth_shared_light)(const SharedLight *shared, int first, bool down, void *scratch);
    // Coordinates are those of the top left pixel. A sharp tile is TILE_SIDE wide, less 2 when adaptive.
    void (*render_tile)(const Picture *picture, int x, int y, ThreadState *thread);
    void (*sample_block)(const Picture *picture, int x, int y, const BlurSample *sample, Block *block,
                         ThreadState *thread);
    void (*judge_block)(const Picture *picture, Block *block);
    void (*resolve_block)(const Picture *picture, int x, int y, const Block *block);
    void (*resolve_glow)(const Picture *picture, int y, float *const glow[3], float scale);
    bool (*find_intervals)(const World *world, IntervalQuery *query, Report *report);
} Kernel;

extern const Kernel kernel_generic, kernel_avx2, kernel_avx512;

// The best that the processor has, capped by ORRERY_CPU.
const Kernel *kernel_choose(void);
