// Barr's superellipsoid, as the points where a norm of norms is 1: ||(||(x, z)|| at 2/e, y)|| at 2/n.
#pragma once

#include "trace/kernel/shapes.h"

enum { NEWTON_STEPS = 24, SCAN_STEPS = 6, HALVING_STEPS = 18 };

typedef struct {
    Floats value, slope_a, slope_b;
} Norm;

// Only the ratio is raised to the power, so that no exponent overflows.
INLINE Norm pair_norm(Floats a, Floats b, float exponent) {
    Floats size_a = magnitude(a) + 1e-12f, size_b = magnitude(b) + 1e-12f, large = most(size_a, size_b);
    Floats ratio = power(least(size_a, size_b) / large, splat(2 / exponent));
    Floats value = large * power(1 + ratio, splat(exponent / 2)), share = value / (1 + ratio);
    Mask a_leads = less(size_b, size_a);
    return (Norm){value, times_sign(pick(a_leads, share, share * ratio) / size_a, a),
                  times_sign(pick(a_leads, share * ratio, share) / size_b, b)};
}

// Negative inside.
OUTLINE Floats superquadric_excess(Vecs point, const float exponents[2], Vecs *gradient) {
    Norm ring = pair_norm(point.x, point.z, exponents[0]), whole = pair_norm(ring.value, point.y, exponents[1]);
    *gradient = (Vecs){whole.slope_a * ring.slope_a, whole.slope_b, whole.slope_a * ring.slope_b};
    return whole.value - 1;
}

// The norm is convex, so Newton's method closes in from outside without ever passing the surface. A ray that starts
// inside does so backwards, from where it leaves the box.
INLINE Floats convex_superquadric_distance(Rays rays, const float exponents[2], Span box, Mask active) {
    Vecs gradient;
    Mask inside = ~positive(box.from) & negative(superquadric_excess(rays.origin, exponents, &gradient));
    Floats start = pick(inside, box.to, box.from), way = pick(inside, splat(-1), splat(1)), moved = splat(0);
    start = most(start, splat(0));
    rays = (Rays){along(rays.origin, rays.direction, start), scaled(rays.direction, way)};
    Mask found = no_lanes();
    for (int step = 0; step < NEWTON_STEPS && any(active); step++) {
        Floats excess = superquadric_excess(along(rays.origin, rays.direction, moved), exponents, &gradient);
        Floats closing = -dot(gradient, rays.direction);
        found |= active & less(excess, splat(2e-6f));
        active &= ~found & positive(closing);
        moved += only(active, excess / closing);
        active &= less(moved, splat(4));
    }
    return only(found, start + way * moved);
}

// A pinched shape's thin fins lie in the coordinate planes, so the scan stops at each, and at steps between them.
INLINE Floats pinched_superquadric_distance(Rays rays, const float exponents[2], Span box, Mask active) {
    Floats start = most(box.from, splat(0)), end = box.to - start + 1e-5f;
    rays.origin = along(rays.origin, rays.direction, start);
    Floats a = -rays.origin.x * safe_inverse(rays.direction.x), b = -rays.origin.y * safe_inverse(rays.direction.y);
    Floats c = -rays.origin.z * safe_inverse(rays.direction.z);
    Floats stops[] = {least(least(a, b), c), most(least(a, b), least(most(a, b), c)), most(most(a, b), c), end};
    Vecs gradient;
    Floats side = pick(positive(start), splat(1), superquadric_excess(rays.origin, exponents, &gradient));
    Floats before = splat(0), after = splat(0), from = splat(0);
    Mask found = no_lanes();
    for (int leg = 0; leg < 4; leg++) {
        Floats to = least(most(stops[leg], from), end);
        for (int step = 1; step <= SCAN_STEPS && any(active & less(from, to)); step++) {
            Floats at = mix(from, to, splat((float)step / SCAN_STEPS));
            Floats excess = superquadric_excess(along(rays.origin, rays.direction, at), exponents, &gradient);
            after = pick(active, at, after);
            found |= active & less(from, to) & negative(times_sign(excess, side));
            active &= ~found;
            before = pick(active, at, before);
        }
        from = to;
    }
    for (int step = 0; step < HALVING_STEPS && any(found); step++) {
        Floats at = (before + after) / 2;
        Floats excess = superquadric_excess(along(rays.origin, rays.direction, at), exponents, &gradient);
        Mask crossed = negative(times_sign(excess, side));
        after = pick(crossed, at, after);
        before = pick(crossed, before, at);
    }
    return only(found, start + (before + after) / 2);
}

// Not above 0 for a miss.
OUTLINE Floats superquadric_distance(Rays rays, const float exponents[2], Mask active) {
    Span box = box_span(rays);
    active &= span_exists(box) & positive(box.to);
    if (!any(active))
        return splat(0);
    return exponents[0] <= 2 && exponents[1] <= 2 ? convex_superquadric_distance(rays, exponents, box, active)
                                                  : pinched_superquadric_distance(rays, exponents, box, active);
}
