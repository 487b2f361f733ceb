// The slopes that make a cubic through keys, one component at a time.
#pragma once

#include <stdbool.h>
#include <stddef.h>

// A key, and the segment that leaves it.
typedef struct {
    double duration, rate;  // given, but for the last knot: the segment's length in time, and its mean slope
    double slope;           // the result
    double pivot, response; // working space
} Knot;

// There are at least two knots. Where `periodic`, the last gets the first one's slope.
void cubic_fit_monotone(Knot *knots, size_t count, bool periodic);
void cubic_fit_spline(Knot *knots, size_t count, bool periodic);

// How far the cubic has risen at a part of its segment. `leaving` and `arriving` are slopes times the duration.
static inline double cubic_rise(double rise, double leaving, double arriving, double part) {
    return part * (leaving + part * (3 * rise - 2 * leaving - arriving + part * (leaving + arriving - 2 * rise)));
}
