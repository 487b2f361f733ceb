// A camera's view as the page handles it.
#pragma once

#include "animation/pose/pose.h"

// Sixteen finite numbers with commas between: position, target, up, track, pan, tilt, roll and zoom.
bool view_parse(const char *text, View *view);

// Of what the camera sees at its target.
double view_height(const Camera *camera);

// Appends JSON: the camera's view, and that height.
void view_describe(const Camera *camera, Buffer *out);

// The camera with this view, or else the file's own. That one's view has the file's `up`, even where the camera has
// passed over the pole: it then has a roll instead, so that dragging and the sky still turn about the same axis.
bool view_find_camera(const Animation *animation, Poser *poser, double seconds, const View *view, Camera *camera,
                      Report *report);
