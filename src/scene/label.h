// Text and legends over the picture, at one moment.
#pragma once

#include <stddef.h>

#include "base/vec.h"

// What a particles object's colours mean: a colour bar where `names` is NULL, else a key.
typedef struct {
    const char *title;
    size_t count;
    const Vec3 *colors; // a bar's are evenly spaced from `low` to `high`
    const char *const *names;
    double low, high;
} Legend;

typedef struct {
    const char *text;     // UTF-8 with its numbers filled in, or NULL
    const Legend *legend; // or NULL
    double x, y;          // parts of the width and height, from the top left
    double size;          // of the letters, as a part of the height
    Vec3 color;
    double fade;   // 1 less its opacity
    bool placed;   // else the overlay picks the place
    bool centered; // on its place, even where that leaves the picture
    bool no_halo;
} Label;
