// The rotation that best lays one set of points over another.
#pragma once

#include "base/vec.h"

// Starts zeroed. Sums over pairs of points.
typedef struct {
    double count;
    Vec3 from, to;
    Vec3 products[3]; // of each coordinate of `from` with `to`
} Superposition;

void superposition_add(Superposition *sums, Vec3 from, Vec3 to);

// The least-squares rotation about the centroids. It is never a reflection.
Affine superposition_rotation(const Superposition *sums);
