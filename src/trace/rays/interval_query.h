// What measuring asks of the kernel.
#pragma once

#include "base/memory.h"

// A stretch of a ray that is inside an instance.
typedef struct {
    uint32_t ray;
    float from, to;
    bool own;
} Interval;

// Rays along -z, for measuring: finds their intervals through `instance` and through the instances before it.
typedef struct {
    uint32_t instance, count;
    const float *x, *y; // padded to a multiple of LANES_MAX
    float z;
    LIST(Interval) intervals;
} IntervalQuery;
