// The scene at the moments while the shutter is open.
#pragma once

#include "base/report.h"
#include "scene/scene.h"

// Where motion blur gets the scene at other moments: `offset` is in frames from the picture's own time. A call may
// end the life of the scene before it. NULL means failure, already reported.
typedef struct {
    const Scene *(*pose)(void *user, double offset, Report *report);
    void *user;
} Shutter;

typedef struct {
    Shutter shutter;
    double opens, closes; // in frames from the picture's own time
} Exposure;

// Centres it on the picture's time, but keeps it from running over a cut of the camera, into another shot.
bool exposure_find(const Shutter *shutter, Camera camera, Exposure *exposure, Report *report);

// `part` is from 0 to 1.
const Scene *exposure_pose(const Exposure *exposure, double part, Report *report);
