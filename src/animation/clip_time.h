// Where a model is in its clip, for its parts and for its camera.
#pragma once

#include "animation/evaluator.h"
#include "animation/spec/model.h"

// Seconds into the model's clip, for the copy that the evaluator has chosen.
double evaluate_clip_time(const ModelSpec *spec, Evaluator *evaluator);
