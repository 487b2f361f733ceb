// Keeps an open shutter within one shot. A cut is found by what the camera does, so it may come of a held key, a step,
// a formula, a target that jumps or the seam of a loop.
#include "animation/pose/poser.h"

// A change of view that is still this large over no time at all is a cut. It is in radians, or parts of a distance.
static const double JUMP = 1e-3;

enum { HALVINGS = 30, MAX_CUTS = 16 };

typedef struct {
    double seconds;
    Camera camera;
} Shot;

static bool find_shot(Poser *poser, double seconds, Shot *shot) {
    shot->seconds = seconds;
    return poser_camera(poser, seconds, &shot->camera, &(Report){0});
}

static double change_of_view(const Camera *a, const Camera *b) {
    double distance = vec_length(vec_sub(a->view.target, a->view.position));
    return vec_length(vec_sub(a->position, b->position)) / distance + vec_length(vec_sub(a->forward, b->forward)) +
           vec_length(vec_sub(a->up, b->up)) + fabs(log(a->orthographic ? a->height / b->height : a->fov / b->fov));
}

// Closes in on the larger change. Where that is a cut, `far` becomes the last moment before it.
static bool stop_at_cut(Poser *poser, Shot near, Shot *far) {
    Shot beyond = *far, middle;
    for (int i = 0; i < HALVINGS; i++) {
        if (!(change_of_view(&near.camera, &beyond.camera) > JUMP) ||
            !find_shot(poser, (near.seconds + beyond.seconds) / 2, &middle))
            return false;
        if (change_of_view(&near.camera, &middle.camera) > change_of_view(&middle.camera, &beyond.camera))
            beyond = middle;
        else
            near = middle;
    }
    *far = near;
    return true;
}

const Scene *poser_pose_in_shutter(Poser *poser, double seconds, double offset, Report *report) {
    double moment = seconds + offset * clock_frame_time(&poser->animation->clock, 1);
    Shot frame, far;
    if (offset != 0 && find_shot(poser, seconds, &frame) && find_shot(poser, moment, &far))
        for (int i = 0; i < MAX_CUTS && stop_at_cut(poser, frame, &far); i++)
            moment = far.seconds;
    return poser_pose(poser, moment, report);
}
