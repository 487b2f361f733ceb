// The cards of `--curves`. A failure sticks to the canvas.
#pragma once

#include "preview/page.h"

// A moving value against time, with its keys marked.
void plot_track(Canvas *canvas, Rect card, const Animation *animation, const Track *track);

// The camera's path, and the objects as they start, seen from above.
void plot_overhead(Canvas *canvas, Rect card, const Animation *animation);
