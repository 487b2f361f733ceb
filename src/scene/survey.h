// Finds all the space that the bounded objects take up over the movie.
#pragma once

#include "scene/camera.h"
#include "scene/extent.h"

typedef struct {
    Extents still;
    Extents moving; // measured from the camera's target of the time, where that is not automatic
    bool thorough;  // no frame was left out
    Bounds bounds;
    double typical_radius;
} Survey;

// Release it with survey_free, even after a failure.
bool survey_movie(const Animation *animation, Survey *survey, Report *report);
void survey_free(Survey *survey);
