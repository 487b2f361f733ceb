// Materials at a moment.
#pragma once

#include "animation/evaluator.h"
#include "animation/spec/lighting.h"

Material evaluate_material(const MaterialSpec *spec, Evaluator *evaluator);

// A set of Varies.
unsigned material_varies(const MaterialSpec *spec);
