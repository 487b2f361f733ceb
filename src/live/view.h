// A camera's view as text: to and from the page, and as keys for the user's file.
#pragma once

#include "scene/animation.h"

// Sixteen finite numbers with commas between: position, target, up, track, pan, tilt, roll and zoom.
bool view_parse(const char *text, View *view);

// Appends JSON: the camera's view, and the height of what it sees at its target.
void view_describe(const Camera *camera, Buffer *out);

// Appends a whole `camera:` block whose keys, at this frame, give this view through the file's lens.
bool view_write_keys(const Animation *animation, int64_t frame, const View *view, Buffer *out, Report *report);
