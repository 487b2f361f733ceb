// Barr's superellipsoid, as the points where a norm of norms is 1: ||(||(x, z)|| at 2/e, y)|| at 2/n.
#pragma once

#include "trace/shapes/shape.h"

enum { NEWTON_STEPS = 24, SCAN_STEPS = 6, HALVING_STEPS = 18 };

typedef struct {
    Floats value, slope_a, slope_b;
} Norm;

// Only the ratio is raised to the power, so that no exponent overflows.
INLINE Norm pair_norm(Floats a, Floats b, float exponent) {
    Floats size_a = vabs(a) + 1e-12f, size_b = vabs(b) + 1e-12f, large = vmax(size_a, size_b);
    Floats ratio = vpow(vmin(size_a, size_b) / large, splat(2 / exponent));
    Floats value = large * vpow(1 + ratio, splat(exponent / 2)), share = value / (1 + ratio);
    Mask a_leads = less(size_b, size_a);
    return (Norm){value, times_sign(vselect(a_leads, share, share * ratio) / size_a, a),
                  times_sign(vselect(a_leads, share * ratio, share) / size_b, b)};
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
    Floats start = vselect(inside, box.to, box.from), way = vselect(inside, splat(-1), splat(1)), moved = splat(0);
    start = vmax(start, splat(0));
    rays = (Rays){along(rays.origin, rays.direction, start), scaled(rays.direction, way)};
    Mask found = no_lanes();
    for (int step = 0; step < NEWTON_STEPS && any(active); step++) {
        Floats excess = superquadric_excess(along(rays.origin, rays.direction, moved), exponents, &gradient);
        Floats closing = -dot(gradient, rays.direction);
        found |= active & less(excess, splat(2e-6f));
        active &= ~found & positive(closing);
        moved += only(active, excess / closing);
        active &= less(moved, box.to - vmax(box.from, splat(0)) + 1e-4f);
    }
    return only(found, start + way * moved);
}

// Of the size of each coordinate, with its sign.
INLINE Vecs signed_powers(Vecs point, float exponent) {
    Vecs size = {vabs(point.x), vabs(point.y), vabs(point.z)}, power = grey(splat(1));
    unsigned whole = (unsigned)(exponent + 0.5f);
    if (fabsf((float)whole - exponent) > 1e-5f)
        power = (Vecs){vpow(size.x, splat(exponent)), vpow(size.y, splat(exponent)), vpow(size.z, splat(exponent))};
    else
        for (; whole; whole >>= 1, size = times(size, size))
            power = whole & 1 ? times(power, size) : power;
    return (Vecs){times_sign(power.x, point.x), times_sign(power.y, point.y), times_sign(power.z, point.z)};
}

// The same for equal exponents, where the surface is |x|^p + |y|^p + |z|^p = 1. Within the box that sum is at most 3,
// so a fraction that falls a little short does for its root.
INLINE Floats even_superquadric_distance(Rays rays, float p, Span box, Mask active) {
    Mask inside = active & ~positive(box.from);
    if (any(inside))
        inside &= less(dot(signed_powers(only3(inside, rays.origin), p - 1), rays.origin), splat(1));
    Floats entry = vmax(box.from, splat(0)), start = vselect(inside, box.to, entry), moved = splat(0);
    Floats way = vselect(inside, splat(-1), splat(1)), room = box.to - entry + 1e-4f;
    rays = (Rays){along(rays.origin, rays.direction, start), scaled(rays.direction, way)};
    Mask found = no_lanes();
    for (int step = 0; step < NEWTON_STEPS && any(active); step++) {
        Vecs point = only3(active, along(rays.origin, rays.direction, moved)), slope = signed_powers(point, p - 1);
        Floats sum = dot(slope, point), closing = -dot(slope, rays.direction);
        found |= active & less(sum, splat(1 + 2e-6f * p));
        active &= ~found & positive(closing);
        moved += only(active, sum * (sum - 1) / ((p / 2 * (sum + 1) + (sum - 1)) * closing));
        active &= less(moved, room);
    }
    return only(found, start + way * moved);
}

// A pinched shape's thin fins lie in the coordinate planes, so the scan stops at each, and at steps between them.
INLINE Floats pinched_superquadric_distance(Rays rays, const float exponents[2], Span box, Mask active) {
    Floats start = vmax(box.from, splat(0)), end = box.to - start + 1e-5f;
    rays.origin = along(rays.origin, rays.direction, start);
    Floats a = -rays.origin.x * safe_inverse(rays.direction.x), b = -rays.origin.y * safe_inverse(rays.direction.y);
    Floats c = -rays.origin.z * safe_inverse(rays.direction.z);
    Floats stops[] = {vmin(vmin(a, b), c), vmax(vmin(a, b), vmin(vmax(a, b), c)), vmax(vmax(a, b), c), end};
    Vecs gradient;
    Floats side = vselect(positive(start), splat(1), superquadric_excess(rays.origin, exponents, &gradient));
    Floats before = splat(0), after = splat(0), from = splat(0);
    Mask found = no_lanes();
    for (int leg = 0; leg < 4; leg++) {
        Floats to = vmin(vmax(stops[leg], from), end);
        for (int step = 1; step <= SCAN_STEPS && any(active & less(from, to)); step++) {
            Floats at = mix(from, to, splat((float)step / SCAN_STEPS));
            Floats excess = superquadric_excess(along(rays.origin, rays.direction, at), exponents, &gradient);
            after = vselect(active, at, after);
            found |= active & less(from, to) & negative(times_sign(excess, side));
            active &= ~found;
            before = vselect(active, at, before);
        }
        from = to;
    }
    for (int step = 0; step < HALVING_STEPS && any(found); step++) {
        Floats at = (before + after) / 2;
        Floats excess = superquadric_excess(along(rays.origin, rays.direction, at), exponents, &gradient);
        Mask crossed = negative(times_sign(excess, side));
        after = vselect(crossed, at, after);
        before = vselect(crossed, before, at);
    }
    return only(found, start + (before + after) / 2);
}

static Floats superquadric_intersect(const Instance *instance, const Rays *rays, Floats limit, UNUSED bool any_hit,
                                     UNUSED Ints *part) {
    Floats stretch;
    Rays local = rays_into(instance, rays, &stretch);
    Span box = cube_span(local);
    Mask active = positive(limit) & span_exists(box) & positive(box.to) & less(box.from, limit * stretch);
    if (!any(active))
        return splat(0);
    const float *exponents = instance->exponents;
    if (exponents[0] <= 2 && exponents[0] == exponents[1])
        return even_superquadric_distance(local, 2 / exponents[0], box, active) / stretch;
    return (exponents[0] <= 2 && exponents[1] <= 2 ? convex_superquadric_distance(local, exponents, box, active)
                                                   : pinched_superquadric_distance(local, exponents, box, active)) /
           stretch;
}

static Vecs superquadric_normal(Interaction *interaction) {
    const float *exponents = interaction->instance->exponents;
    if (exponents[0] <= 2 && exponents[0] == exponents[1])
        return signed_powers(only3(interaction->lanes, interaction->local), 2 / exponents[0] - 1);
    Vecs gradient;
    superquadric_excess(interaction->local, exponents, &gradient);
    return gradient;
}

static const ShapeMethods superquadric_methods = {.intersect = superquadric_intersect, .normal = superquadric_normal};
