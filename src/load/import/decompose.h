// Any affine transform of a sphere or an endless plane, shear included, as an object's own keys.
#pragma once

#include "base/vec.h"

typedef struct {
    Vec3 scale, rotate, position;
} Decomposition;

Decomposition decompose_sphere(Affine transform);
Decomposition decompose_plane(Affine transform);

// By the right-hand rule, about an axis of unit length.
Affine turn_about(Vec3 axis, double angle_degrees);
