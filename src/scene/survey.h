// Finds all the space that the bounded objects take up over the movie.
#pragma once

#include "scene/camera.h"

typedef enum { OUTLINE_BOX, OUTLINE_BALL, OUTLINE_DRUM, OUTLINE_CONE } Outline;

// A convex shape within ±1, transformed and then grown on every side.
typedef struct {
    Affine to_world;
    double padding;
    Outline outline;
    const ParticleFacts *particles; // NULL, or what fills the box, perhaps not into its corners
} Extent;

typedef LIST(Extent) Extents;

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

// How far it reaches from a point along a unit direction.
double extent_reach(const Extent *extent, Vec3 from, Vec3 direction);

// Replaces a crowd of small extents by a few hundred that hold them all, with little to spare.
bool extents_simplify(Extents *extents, Report *report);
