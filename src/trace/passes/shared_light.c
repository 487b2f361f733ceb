#include "trace/passes/shared_light.h"

#include <stdlib.h>

#include "trace/accel/pages.h"
#include "trace/passes/state.h"

typedef struct {
    Tracer *tracer;
    const Picture *picture;
    size_t scratch_bytes; // for each thread
    bool down;
} Work;

static void *scratch_of(const Work *work, int worker) {
    return work->tracer->shared.scratch.items + (size_t)worker * work->scratch_bytes;
}

static void gather_tile(void *context, size_t index, int worker) {
    const Work *work = context;
    int columns = work->picture->shared->width / SHARED_TILE;
    if (!report_cancelled(work->picture->report))
        work->tracer->kernel->gather_shared_light(work->picture, (int)index % columns * SHARED_TILE,
                                                  (int)index / columns * SHARED_TILE, &work->tracer->threads[worker],
                                                  scratch_of(work, worker));
}

static void smooth_band(void *context, size_t index, int worker) {
    const Work *work = context;
    if (!report_cancelled(work->picture->report))
        work->tracer->kernel->smooth_shared_light(work->picture->shared, (int)index * SHARED_BAND, work->down,
                                                  scratch_of(work, worker));
}

static int samples_for(int pixels, int step) {
    return (pixels / step + 3 + SHARED_TILE - 1) / SHARED_TILE * SHARED_TILE;
}

// From each of these heights on, pixels are small enough for a sample to serve one more of them each way. Diffuse
// bounces cost the most and change the most slowly, so with them the steps come sooner.
static int step_for(const World *world, const Image *image) {
    static const int heights[2][3] = {{600, 1000, 1800}, {400, 700, 1000}};
    int step = 1;
    for (int k = 0; k < 3; k++)
        step += image->height >= heights[world->indirect > 0][k];
    return step;
}

static SharedLight lay_out(const World *world, const Image *image) {
    SharedLight light = {
        .step = step_for(world, image), .layer_count = world->shared_layers, .plane_count = GBUFFER_PLANES};
    light.width = samples_for(image->width, light.step);
    light.height = samples_for(image->height, light.step);
    // An odd count of cache lines spreads a column over the cache. A window may reach past the last row.
    light.stride = light.width + LANES_MAX;
    light.plane_size = (size_t)light.stride * (size_t)(light.height + 3);
    for (Signal signal = 0; signal < SIGNAL_COUNT; signal++)
        if (world->shared_signals >> signal & 1) {
            light.first_planes[signal] = light.plane_count;
            light.plane_count += 1 + signal_values(signal);
        }
    return light;
}

static size_t scratch_bytes(const SharedLight *light) {
    size_t longest = (size_t)(light->width > light->height * LANES_MAX ? light->width : light->height * LANES_MAX);
    size_t bytes = (longest + (LANES_MAX << SHARED_FILTER_LEVELS)) * SHARED_LINE_COPIES * sizeof(float);
    return bytes > SHARED_TILE_BYTES ? bytes : SHARED_TILE_BYTES;
}

bool shared_light_gather(Tracer *tracer, Picture *picture, Report *report) {
    const World *world = &tracer->world;
    SharedLightPass *pass = &tracer->shared;
    if (!world->shared_signals)
        return true;
    SharedLight *light = &pass->light;
    *light = lay_out(world, picture->image);
    Work work = {tracer, picture, scratch_bytes(light), false};
    if (!list_renew(&pass->planes, light->plane_size * (size_t)(light->plane_count * light->layer_count), report) ||
        !list_renew(&pass->scratch, work.scratch_bytes * (size_t)pool_threads(tracer->pool), report))
        return false;
    light->planes = pass->planes.items;
    pass->from_scene = world->from_world;
    picture->shared = light;
    picture->shared_view = (SharedView){.optics = world->optics};
    tracer_share_out(tracer, (size_t)(light->width / SHARED_TILE) * (size_t)(light->height / SHARED_TILE), gather_tile,
                     &work);
    tracer_share_out(tracer, (size_t)light->height / SHARED_BAND, smooth_band, &work);
    work.down = true;
    tracer_share_out(tracer, (size_t)light->width / SHARED_BAND, smooth_band, &work);
    return !report_cancelled(report);
}

void shared_light_follow(const Tracer *tracer, Picture *picture) {
    Affine to_scene;
    if (!picture->shared || !affine_invert(&tracer->world.from_world, &to_scene))
        return;
    Affine way = affine_compose(&tracer->shared.from_scene, &to_scene);
    picture->shared_view.from_world = transform_of(&way);
    picture->shared_view.moved = true;
}

void shared_light_free(SharedLightPass *pass) {
    free(pass->planes.items);
    free(pass->scratch.items);
}
