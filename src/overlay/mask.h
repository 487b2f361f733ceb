// How much of each pixel a shape covers. Lengths are pixels from the picture's top left corner.
#pragma once

#include "base/memory.h"

typedef struct {
    double x, y;
} Point;

typedef struct {
    double x, y, width, height;
} Rect;

// Starts zeroed. Shapes are clipped to it, and join what it already holds.
typedef struct {
    int left, top, width, height;
    LIST(uint8_t) coverage, spare;
} Mask;

static inline Rect rect_grow(Rect box, double margin) {
    return (Rect){box.x - margin, box.y - margin, box.width + 2 * margin, box.height + 2 * margin};
}

static inline uint8_t *mask_row(const Mask *mask, int row) {
    return mask->coverage.items + (size_t)row * (size_t)mask->width;
}

// Clears the mask, and lays it over the part of `area` that lies inside `clip`.
bool mask_reset(Mask *mask, Rect area, Rect clip, Report *report);
void mask_free(Mask *mask);

void mask_add_box(Mask *mask, Rect box, double corner_radius);

// With round ends.
void mask_add_line(Mask *mask, Point from, Point to, double width);

// Turns the shape into a soft glow that is solid close to it, and ends `2 * radius` pixels away.
bool mask_spread(Mask *mask, int radius, Report *report);
