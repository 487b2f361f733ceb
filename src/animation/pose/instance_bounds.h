// What one posed instance of an object takes up, without its children and its trail.
#pragma once

#include "animation/pose/poser.h"

// The box round it in world space, whether it is visible or not. Empty where it has no parts or no end.
Bounds instance_bounds(const Poser *poser, const Actor *actor, size_t instance);

size_t instance_triangles(const Poser *poser, const Actor *actor, size_t instance);
