// The public functions that render or inspect one moment.
#include <stdlib.h>

#include "api/call.h"
#include "job/frame.h"

struct OrreryRenderer {
    const Animation *animation;
    Pool *pool;
    FrameRenderer *frames;
    Poser *poser; // made when it is first needed
    Image image;
    OrreryImage shown;
    Buffer json;
};

void orrery_renderer_free(OrreryRenderer *renderer) {
    if (!renderer)
        return;
    poser_destroy(renderer->poser);
    frame_renderer_destroy(renderer->frames);
    pool_destroy(renderer->pool);
    image_free(&renderer->image);
    buffer_free(&renderer->json);
    free(renderer);
}

static OrreryRenderer *create_renderer(const Animation *animation, int threads, Report *report) {
    OrreryRenderer *renderer = allocate(1, sizeof *renderer, report);
    if (!renderer)
        return NULL;
    renderer->animation = animation;
    renderer->pool = pool_create(threads, report);
    renderer->frames = renderer->pool ? frame_renderer_create(animation, renderer->pool, report) : NULL;
    if (renderer->frames)
        return renderer;
    orrery_renderer_free(renderer);
    return NULL;
}

OrreryStatus orrery_renderer_create(const OrreryAnimation *animation, int threads, const OrreryObserver *observer,
                                    OrreryRenderer **renderer) {
    Call call;
    bool valid = call_begin(&call, observer) && call_require(&call, animation, "animation") &&
                 call_require(&call, is_thread_count(threads), "threads") && call_require(&call, renderer, "renderer");
    if (renderer)
        *renderer = valid ? create_renderer(animation->animation, threads, &call.report) : NULL;
    return call_end(&call, valid && *renderer);
}

static bool begin_moment(Call *call, const OrreryRenderer *renderer, double seconds, const OrreryObserver *observer) {
    return call_begin(call, observer) && call_require(call, renderer, "renderer") &&
           call_require(call, isfinite(seconds), "seconds");
}

static bool render(OrreryRenderer *renderer, double seconds, OrreryPixelFormat format, Call *call) {
    static const PixelFormat formats[] = {[ORRERY_RGB8] = PIXELS_RGB8,
                                          [ORRERY_RGBA8] = PIXELS_RGBA8,
                                          [ORRERY_RGBA16] = PIXELS_RGBA16,
                                          [ORRERY_RGBA_FLOAT] = PIXELS_FLOAT};
    if (!call_require(call, (size_t)format < COUNT_OF(formats), "format"))
        return false;
    Image *image = &renderer->image;
    if (!image->pixels || image->format != formats[format]) {
        image_free(image);
        if (!image_create(image, renderer->animation->width, renderer->animation->height, formats[format],
                          &call->report))
            return false;
    }
    renderer->shown = (OrreryImage){image->width, image->height, format, image->stride, image->pixels};
    return frame_render(renderer->frames, (FrameRequest){.seconds = seconds}, image, &call->report);
}

OrreryStatus orrery_render(OrreryRenderer *renderer, double seconds, OrreryPixelFormat format,
                           const OrreryObserver *observer, const OrreryImage **image) {
    Call call;
    bool rendered = begin_moment(&call, renderer, seconds, observer) && call_require(&call, image, "image") &&
                    render(renderer, seconds, format, &call);
    if (image)
        *image = rendered ? &renderer->shown : NULL;
    return call_end(&call, rendered);
}

static bool inspect(OrreryRenderer *renderer, double seconds, Report *report) {
    if (!renderer->poser)
        renderer->poser = poser_create(renderer->animation, renderer->pool, report);
    buffer_clear(&renderer->json);
    return renderer->poser && poser_inspect(renderer->poser, seconds, false, &renderer->json, report) &&
           (!renderer->json.failed || report_out_of_memory(report));
}

OrreryStatus orrery_inspect(OrreryRenderer *renderer, double seconds, const OrreryObserver *observer,
                            const char **json) {
    Call call;
    bool inspected = begin_moment(&call, renderer, seconds, observer) && call_require(&call, json, "json") &&
                     inspect(renderer, seconds, &call.report);
    if (json)
        *json = inspected ? buffer_text(&renderer->json) : NULL;
    return call_end(&call, inspected);
}
