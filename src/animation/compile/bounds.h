// Finds all the space that the bounded objects take up over the movie.
#pragma once

#include "animation/camera.h"
#include "animation/extent.h"

typedef struct {
    Extents still;
    Extents moving; // measured from the camera's target of the time, where that is not automatic
    bool thorough;  // no frame was left out
    Bounds bounds;
    double typical_radius;
} MovieBounds;

// Release it with movie_bounds_free, even after a failure.
bool movie_bounds_find(const Animation *animation, MovieBounds *space, Report *report);
void movie_bounds_free(MovieBounds *space);
