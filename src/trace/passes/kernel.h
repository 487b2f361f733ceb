// What the tracer asks of the kernel: the one source that casts rays, compiled once for each instruction set.
#pragma once

#include "trace/passes/blocks.h"
#include "trace/rays/interval_query.h"

typedef struct {
    const char *name;
    void (*gather_shared_light)(const Picture *picture, int x, int y, ThreadState *thread, void *scratch);
    void (*smooth_shared_light)(const SharedLight *shared, int first, bool down, void *scratch);
    // Coordinates are those of the top left pixel. A sharp tile is TILE_SIDE wide, less 2 when adaptive.
    void (*draw_crowd)(const Picture *picture, int x, int y, ThreadState *thread);
    void (*render_tile)(const Picture *picture, int x, int y, ThreadState *thread);
    void (*sample_blocks)(const Picture *picture, const Blocks *blocks, const uint32_t *chosen, size_t count,
                          int moment, ThreadState *thread);
    void (*filter_blocks)(const Picture *picture, const Blocks *blocks, BlockRange range, ThreadState *thread);
    void (*resolve_glow)(const Picture *picture, int y, float *const glow[3], float scale);
    bool (*find_intervals)(const World *world, IntervalQuery *query, Report *report);
} Kernel;

extern const Kernel kernel_generic, kernel_avx2, kernel_avx512;

// The best that the processor has, capped by ORRERY_CPU.
const Kernel *kernel_choose(void);
