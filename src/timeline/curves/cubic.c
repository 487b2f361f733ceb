#include "timeline/curves/cubic.h"

#include <math.h>

static bool same_sign(double a, double b) {
    return (a > 0 && b > 0) || (a < 0 && b < 0);
}

// Fritsch and Butland's weighted harmonic mean (SIAM J. Sci. Stat. Comput. 5, 1984).
static double monotone_slope(const Knot *before, const Knot *after) {
    if (!same_sign(before->rate, after->rate))
        return 0;
    double early = 2 * after->duration + before->duration, late = after->duration + 2 * before->duration;
    return (early + late) / (early / before->rate + late / after->rate);
}

// The parabola's slope, cut back where it would overshoot (Moler, Numerical Computing with MATLAB, 3.4).
static double monotone_end_slope(const Knot *end, const Knot *inner) {
    double slope = ((2 * end->duration + inner->duration) * end->rate - end->duration * inner->rate) /
                   (end->duration + inner->duration);
    if (!same_sign(slope, end->rate))
        return 0;
    return fabs(slope) > 3 * fabs(end->rate) ? 3 * end->rate : slope;
}

void cubic_fit_monotone(Knot *knots, size_t count, bool periodic) {
    Knot *last = &knots[count - 1];
    for (size_t i = 1; i + 1 < count; i++)
        knots[i].slope = monotone_slope(&knots[i - 1], &knots[i]);
    if (periodic || count == 2) {
        knots->slope = last->slope = periodic ? monotone_slope(last - 1, knots) : knots->rate;
    } else {
        knots->slope = monotone_end_slope(knots, knots + 1);
        last->slope = monotone_end_slope(last - 1, last - 2);
    }
}

// below * (the slope before) + 2 * (this slope) + above * (the slope after) = total
typedef struct {
    double below, above, total;
} Equation;

// The curvature is the same on both sides of the knot between two segments.
static Equation joint_equation(const Knot *before, const Knot *after) {
    double below = after->duration / (before->duration + after->duration), above = 1 - below;
    return (Equation){below, above, 3 * (below * before->rate + above * after->rate)};
}

// A natural spline has no curvature at its ends. A periodic one's end slopes are held at 0 for now.
static Equation knot_equation(const Knot *knots, size_t count, size_t i, bool periodic) {
    if (i > 0 && i + 1 < count)
        return joint_equation(&knots[i - 1], &knots[i]);
    if (periodic)
        return (Equation){0, 0, 0};
    return i ? (Equation){1, 0, 3 * knots[i - 1].rate} : (Equation){0, 1, 3 * knots->rate};
}

// Thomas's algorithm, solving at once for the slopes and for their response to a slope of 1 at both ends.
static void solve_slopes(Knot *knots, size_t count, bool periodic) {
    Knot previous = {0};
    for (size_t i = 0; i < count; i++) {
        Equation equation = knot_equation(knots, count, i, periodic);
        double diagonal = 2 - equation.below * previous.pivot, push = i == 0 || i + 1 == count ? 2 : 0;
        knots[i].pivot = equation.above / diagonal;
        knots[i].slope = (equation.total - equation.below * previous.slope) / diagonal;
        knots[i].response = (push - equation.below * previous.response) / diagonal;
        previous = knots[i];
    }
    for (size_t i = count - 1; i-- > 0;) {
        knots[i].slope -= knots[i].pivot * knots[i + 1].slope;
        knots[i].response -= knots[i].pivot * knots[i + 1].response;
    }
}

void cubic_fit_spline(Knot *knots, size_t count, bool periodic) {
    solve_slopes(knots, count, periodic);
    if (!periodic)
        return;
    const Knot *before = &knots[count - 2], *after = &knots[1];
    Equation seam = joint_equation(before, knots);
    double end_slope = (seam.total - seam.below * before->slope - seam.above * after->slope) /
                       (2 + seam.below * before->response + seam.above * after->response);
    for (size_t i = 0; i < count; i++)
        knots[i].slope += end_slope * knots[i].response;
}
