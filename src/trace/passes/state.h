// The tracer's own state, shared by its ways of making a picture.
#pragma once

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
    Repeat repeat;
    SharedLightPass shared;
    double build_seconds, trace_seconds;

    FloatList pattern_places, bloom_values, glow_values;
    LIST(uint8_t) min_levels;
    LIST(Block) blocks;
    LIST(uint32_t) active_blocks;
};

// Builds the tracer's world for the picture, and counts the time.
bool tracer_build(Tracer *tracer, const Scene *scene, const Image *image, Report *report);

// pool_for, with the time counted as tracing.
void tracer_share_out(Tracer *tracer, size_t count, PoolTask *task, void *context);

// The two ways of making a picture. `samples` is 0 for as many as it needs.
bool render_tiles(Tracer *tracer, Picture *picture, int samples, Report *report);
// `shutter` is NULL where only the lens blurs; else it is open for `open_frames`.
bool render_blurred(Tracer *tracer, Picture *picture, int samples, const Shutter *shutter, double open_frames,
                    Report *report);
