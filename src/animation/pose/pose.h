// Poses an animation at a time. A poser holds the memory for that, so each thread needs its own.
#pragma once

#include "animation/animation.h"
#include "base/pool.h"

typedef struct Poser Poser;

// The animation and the pool, which may be NULL, must outlive it.
Poser *poser_create(const Animation *animation, Pool *pool, Report *report);
void poser_destroy(Poser *poser);

// Aims the camera so in place of the file's own keys, until it is given NULL.
void poser_set_view(Poser *poser, const View *view);

// The scene lasts until the poser's next use. It depends on the time alone, which may lie outside the movie.
const Scene *poser_pose(Poser *poser, double seconds, Report *report);

// The scene at a moment of an open shutter, `offset` frames from the frame's own time. The moment stays on the frame's
// side of any cut of the camera, so that a frame shows one shot.
const Scene *poser_pose_in_shutter(Poser *poser, double seconds, double offset, Report *report);

// The camera alone, which is quick however large the scene is. The last scene stays as it was.
bool poser_camera(Poser *poser, double seconds, Camera *camera, Report *report);

// Poses the movie's frames without rendering them, to find the errors that show only at some time. Where that would
// take more than a second or two, it poses frames from all over the movie.
bool poser_check(Poser *poser, Report *report);

// Poses, and appends what `orrery inspect` prints: one line of JSON.
bool poser_inspect(Poser *poser, double seconds, bool with_particles, Buffer *out, Report *report);
