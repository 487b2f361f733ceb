// The tracer's own state, shared by its ways of making a picture.
#pragma once

#include "trace/crowd/crowd.h"
#include "trace/passes/kernel.h"
#include "trace/passes/repeat.h"
#include "trace/passes/shared_light.h"
#include "trace/passes/shutter.h"

typedef struct Tracer Tracer;

typedef LIST(float) FloatList;

struct Tracer {
    const Kernel *kernel;
    Pool *pool;
    ThreadState *threads; // one for each of the pool's threads
    World world;
    Crowd crowd;
    Repeat repeat;
    SharedLightPass shared;
    double build_seconds, trace_seconds;

    FloatList pattern_places, bloom_values, glow_values;
    LIST(uint8_t) min_levels;
    LIST(Block) blocks;
    LIST(BlockSums) block_sums;
    LIST(uint32_t) chosen_blocks;
};

// Builds the tracer's world for the picture, and counts the time.
bool tracer_build(Tracer *tracer, const Scene *scene, const Image *image, Report *report);

// pool_for, with the time counted as tracing.
void tracer_share_out(Tracer *tracer, size_t count, PoolTask *task, void *context);

// The two ways of making a picture. Tiles serve a sharp one, whose samples are 1 or as many as it needs (0).
bool render_tiles(Tracer *tracer, Picture *picture, const RenderSettings *settings, Report *report);
// Blocks serve any other. `shutter` is NULL unless it is open.
bool render_blocks(Tracer *tracer, Picture *picture, const Scene *scene, const Shutter *shutter, Report *report);
