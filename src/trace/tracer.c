#include "trace/passes/bloom.h"
#include "trace/trace.h"

#include <stdlib.h>
#include <string.h>

#include "base/stopwatch.h"

#define LEVEL (1.0f / 255)

static const Budget BUDGETS[] = {
    [QUALITY_DRAFT] = {.edge_contrast = {24 * LEVEL, 2, 2, 2},
                       .line_contrast = 4,
                       .smooth_tolerance = 1.5f * LEVEL,
                       .thin_level = 2,
                       .blur_max = 16,
                       .blur_tolerance = 0.8f * LEVEL},
    [QUALITY_GOOD] = {.edge_contrast = {12 * LEVEL, 68 * LEVEL, 136 * LEVEL, 4},
                      .line_contrast = 64 * LEVEL,
                      .smooth_tolerance = 0.5f * LEVEL,
                      .thin_level = 4,
                      .blur_max = 128,
                      .blur_tolerance = 0.2f * LEVEL},
    [QUALITY_BEST] = {.edge_contrast = {2 * LEVEL, 6 * LEVEL, 16 * LEVEL, 48 * LEVEL},
                      .line_contrast = 12 * LEVEL,
                      .thin_level = 6,
                      .blur_max = 512,
                      .blur_tolerance = 0.05f * LEVEL},
};

Tracer *tracer_create(Pool *pool, Report *report) {
    Tracer *tracer = allocate(1, sizeof *tracer, report);
    if (!tracer)
        return NULL;
    size_t bytes = (size_t)pool_threads(pool) * sizeof(ThreadState);
    tracer->kernel = kernel_choose();
    tracer->pool = pool;
    tracer->threads = aligned_alloc(_Alignof(ThreadState), bytes);
    if (!tracer->threads) {
        free(tracer);
        report_out_of_memory(report);
        return NULL;
    }
    for (int worker = 0; worker < pool_threads(pool); worker++)
        memset(&tracer->threads[worker], 0, offsetof(ThreadState, meshes));
    return tracer;
}

void tracer_destroy(Tracer *tracer) {
    if (!tracer)
        return;
    world_free(&tracer->world);
    crowd_free(&tracer->crowd);
    repeat_free(&tracer->repeat);
    free(tracer->threads);
    free(tracer->pattern_places.items);
    shared_light_free(&tracer->shared);
    free(tracer->bloom_values.items);
    free(tracer->glow_values.items);
    free(tracer->min_levels.items);
    free(tracer->blocks.items);
    free(tracer->block_sums.items);
    free(tracer->chosen_blocks.items);
    free(tracer);
}

bool tracer_build(Tracer *tracer, const Scene *scene, const Image *image, Report *report) {
    double start = seconds_now();
    bool built = world_build(&tracer->world, scene, (double)image->width / image->height, tracer->pool, report);
    tracer->build_seconds += seconds_now() - start;
    return built;
}

void tracer_share_out(Tracer *tracer, size_t count, PoolTask *task, void *context) {
    double start = seconds_now();
    pool_for(tracer->pool, count, task, context);
    tracer->trace_seconds += seconds_now() - start;
}

bool tracer_render(Tracer *tracer, const Scene *scene, const Shutter *shutter, Image *image, Report *report) {
    if (repeat_recall(&tracer->repeat, scene, image))
        return !report_cancelled(report);
    const RenderSettings *settings = &scene->settings;
    Picture picture = {.world = &tracer->world,
                       .budget = &BUDGETS[settings->quality],
                       .image = image,

                       .srgb = settings->transfer == TRANSFER_SRGB,
                       .tonemap = settings->tonemap,
                       .dither = settings->dither,
                       .report = report};
    if (!tracer_build(tracer, scene, image, report))
        return false;
    picture.gain = tracer->world.gain;
    Bloom bloom;
    if (settings->bloom > 0) {
        if (!bloom_begin(tracer, image, (float)settings->bloom, &bloom, report))
            return false;
        picture.bloom = &bloom;
    }
    if (!(scene->camera.shutter > 0))
        shutter = NULL;
    bool blurred = shutter || tracer->world.optics.lens_tilt > 0;
    bool done = settings->samples > 1 || (!settings->samples && blurred)
                    ? render_blocks(tracer, &picture, scene, shutter, report)
                    : render_tiles(tracer, &picture, settings, report);
    if (!done || report_cancelled(report) || (picture.bloom && !bloom_finish(tracer, &picture, report)))
        return false;
    repeat_keep(&tracer->repeat, image);
    return true;
}

TraceStats tracer_stats(const Tracer *tracer) {
    uint64_t rays[RAY_KINDS] = {0};
    for (int worker = 0; worker < pool_threads(tracer->pool); worker++)
        for (int kind = 0; kind < RAY_KINDS; kind++)
            rays[kind] += tracer->threads[worker].rays[kind];
    return (TraceStats){rays[RAYS_CAMERA],    rays[RAYS_SHADOW],   rays[RAYS_MIRROR],     rays[RAYS_REFRACTED],
                        rays[RAYS_OCCLUSION], rays[RAYS_INDIRECT], tracer->build_seconds, tracer->trace_seconds};
}
