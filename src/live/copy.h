// "Copy as key": a camera, written for the user's file.
#pragma once

#include "animation/animation.h"

// Appends a whole `camera:` block whose keys, at this frame, give the camera's view through the file's lens. It speaks
// in the terms of the file's own camera, an orbit or a position, so that its keys can also join that one's.
bool copy_camera(const Animation *animation, int64_t frame, const Camera *camera, Buffer *out, Report *report);
