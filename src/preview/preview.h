// Pictures of a whole movie at a glance. Each makes a new image, for the caller to free.
#pragma once

#include "job/frame.h"

// Evenly spaced frames, each with its time.
bool preview_sheet(const Animation *animation, int columns, int rows, Pool *pool, Image *image, Report *report);

// A plot of each moving value, and the camera's path from above.
bool preview_curves(const Animation *animation, Image *image, Report *report);

// As timeline_next_track, but without the formulas that only tell copies apart.
const Track *preview_next_track(const Animation *animation, const Track *previous);
