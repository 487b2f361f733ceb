#include "job/frame.h"

#include <stdlib.h>

#include "base/stopwatch.h"
#include "overlay/overlay.h"

struct FrameRenderer {
    const Animation *animation;
    Poser *poser;
    Tracer *tracer;
    Overlay *overlay;
    double seconds; // of the frame in hand
    double pose_seconds, label_seconds;
};

FrameRenderer *frame_renderer_create(const Animation *animation, Pool *pool, Report *report) {
    FrameRenderer *renderer = allocate(1, sizeof *renderer, report);
    if (!renderer)
        return NULL;
    renderer->animation = animation;
    renderer->poser = poser_create(animation, pool, report);
    renderer->tracer = renderer->poser ? tracer_create(pool, report) : NULL;
    renderer->overlay = renderer->tracer ? overlay_create(report) : NULL;
    if (renderer->overlay)
        return renderer;
    frame_renderer_destroy(renderer);
    return NULL;
}

void frame_renderer_destroy(FrameRenderer *renderer) {
    if (!renderer)
        return;
    overlay_destroy(renderer->overlay);
    tracer_destroy(renderer->tracer);
    poser_destroy(renderer->poser);
    free(renderer);
}

static const Scene *pose_within_frame(void *user, double offset, Report *report) {
    FrameRenderer *renderer = user;
    double start = seconds_now();
    const Scene *scene = poser_pose_in_shutter(renderer->poser, renderer->seconds, offset, report);
    renderer->pose_seconds += seconds_now() - start;
    return scene;
}

static bool draw_labels(FrameRenderer *renderer, const Scene *scene, Image *image, Report *report) {
    double start = seconds_now();
    bool drawn = overlay_draw(renderer->overlay, scene, image, report);
    renderer->label_seconds += seconds_now() - start;
    return drawn;
}

bool frame_render(FrameRenderer *renderer, FrameRequest request, Image *image, Report *report) {
    renderer->seconds = request.seconds;
    poser_set_view(renderer->poser, request.view);
    const Scene *scene = pose_within_frame(renderer, 0, report);
    if (!scene)
        return false;
    Scene traced = *scene;
    if (request.coarse) {
        traced.settings.samples = 1;
        traced.settings.quality = QUALITY_DRAFT;
    }
    Shutter shutter = {pose_within_frame, renderer};
    if (!tracer_render(renderer->tracer, &traced, &shutter, image, report))
        return false;
    if (!traced.label_count)
        return true;
    if (traced.camera.shutter > 0)
        scene = pose_within_frame(renderer, 0, report);
    return scene && draw_labels(renderer, scene, image, report);
}

FrameStats frame_renderer_stats(const FrameRenderer *renderer) {
    return (FrameStats){renderer->pose_seconds, renderer->label_seconds, tracer_stats(renderer->tracer)};
}
