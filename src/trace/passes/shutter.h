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
