// The tracer's own state, shared by its ways of making a picture.
#pragma once

#include "trace/kernel.h"
#include "trace/repeat.h"

typedef LIST(float) FloatList;

struct Tracer {
    const Kernel *kernel;
    Pool *pool;
    Workbench *benches; // one for each of the pool's threads
    World world;
    Repeat repeat;
    double build_seconds, trace_seconds;

    FloatList pattern_places, field_values;
    LIST(uint8_t) least_levels;
    LIST(Block) blocks;
    LIST(uint32_t) active_blocks;
};

// Builds the tracer's world for the picture, and counts the time.
bool tracer_build(Tracer *tracer, const Scene *scene, const Image *image, Report *report);

// pool_for, with the time counted as tracing.
void tracer_share_out(Tracer *tracer, size_t count, PoolTask *task, void *context);

// The two ways of making a picture. `samples` is 0 for as many as it needs.
bool render_sharp(Tracer *tracer, Picture *picture, int samples, Report *report);
// `shutter` is NULL where only the lens blurs; else it is open for `open_frames`.
bool render_blurred(Tracer *tracer, Picture *picture, int samples, const Shutter *shutter, double open_frames,
                    Report *report);
