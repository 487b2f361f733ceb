// The room that a model takes, for fitting and framing it.
#pragma once

#include "animation/model/motion.h"

enum { OUTLINE_POINTS = 98 };

typedef struct {
    Bounds start;  // tight round the vertices, at time 0
    Bounds bounds; // all through the motion

    // The farthest points that it comes to in directions spread all round. Their hull falls short of the model's own by
    // two or three parts in a hundred at most.
    Vec3 outline[OUTLINE_POINTS];
} Reach;

// `transform` leads from the model's space to that of the result.
bool reach_measure(const Motion *motion, const Affine *transform, Reach *reach, Report *report);
