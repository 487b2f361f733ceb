#include "trace/passes/shutter.h"

enum { HALVINGS = 20 };

// About how far the picture moves, as a part of its height.
static double change_of_view(const Camera *a, const Camera *b) {
    double shift = vec_length(vec_sub(a->position, b->position));
    double size = a->orthographic ? a->height : a->focus;
    double zoom = a->orthographic ? a->height / b->height : a->fov / b->fov;
    return (size > 0 ? shift / size : shift) + vec_length(vec_sub(a->forward, b->forward)) +
           vec_length(vec_sub(a->up, b->up)) + fabs(log(zoom));
}

static bool camera_at(const Shutter *shutter, double offset, Camera *camera, Report *report) {
    const Scene *scene = shutter->pose(shutter->user, offset, report);
    if (scene)
        *camera = scene->camera;
    return scene;
}

// Moves `end` in to the nearer side of a cut. Halving the time about halves a movement, and leaves a cut whole.
static bool stop_at_cut(const Shutter *shutter, Camera near, double *end, Report *report) {
    double from = 0, to = *end;
    Camera far, middle;
    if (!camera_at(shutter, to, &far, report))
        return false;
    double least = fmax(change_of_view(&near, &far) / 4, 1e-4);
    for (int step = 0; change_of_view(&near, &far) > least; step++) {
        if (step == HALVINGS) {
            *end = from;
            break;
        }
        if (!camera_at(shutter, (from + to) / 2, &middle, report))
            return false;
        if (change_of_view(&near, &middle) > change_of_view(&middle, &far)) {
            to = (from + to) / 2;
            far = middle;
        } else {
            from = (from + to) / 2;
            near = middle;
        }
    }
    return true;
}

bool exposure_find(const Shutter *shutter, Camera camera, Exposure *exposure, Report *report) {
    *exposure = (Exposure){*shutter, -camera.shutter / 2, camera.shutter / 2};
    return stop_at_cut(shutter, camera, &exposure->opens, report) &&
           stop_at_cut(shutter, camera, &exposure->closes, report);
}

const Scene *exposure_pose(const Exposure *exposure, double part, Report *report) {
    double offset = exposure->opens + part * (exposure->closes - exposure->opens);
    return exposure->shutter.pose(exposure->shutter.user, offset, report);
}
