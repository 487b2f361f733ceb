// A colour bar with its scale, or a key of names, under a title. Its size is proportional to its letters'.
#pragma once

#include "overlay/canvas.h"

// Its width and height in ems.
Point legend_measure(Canvas *canvas, const Legend *legend);
void legend_draw(Canvas *canvas, const Legend *legend, Point corner, TextStyle style);
