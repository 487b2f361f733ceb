// A torus round y. Its reach is 1 and its tube's radius `inner`, and y is then stretched so that it fills ±1.
#pragma once

#include "trace/shapes/shape.h"

enum { TORUS_STEPS = 32 };

// The square of the distance from the tube's core, less that of the tube's radius, and half its gradient.
INLINE Floats torus_excess(Vecs point, float tube, Vecs *gradient) {
    Floats ring = vhypot(point.x, point.z) + 1e-20f, outward = ring - (1 - tube);
    *gradient = (Vecs){point.x * outward / ring, point.y, point.z * outward / ring};
    return outward * outward + point.y * point.y - tube * tube;
}

// From its closest approach, a ray meets the torus where t^4 + p t^2 + q t + r = 0. That quartic loses a thin tube in
// rounding, but its turning points hold: between two of them the ray crosses the surface once at most.
INLINE void torus_turning_points(Rays rays, float tube, Floats points[3]) {
    float core_squared = (1 - tube) * (1 - tube);
    Vecs o = rays.origin, d = rays.direction;
    Floats p = dot(o, o) + core_squared - tube * tube - 2 * core_squared * (1 - d.y * d.y);
    Floats q = 2 * core_squared * o.y * d.y;
    // The roots of t^3 + p t + q, by Viete's cosines where there are three and by Cardano's formula where one.
    Floats radius = vsqrt(vmax(-p / 3, splat(0))), discriminant = q * q / 4 + p * p * p / 27;
    Floats turn = vatan2(vsqrt(vmax(-discriminant, splat(0))), -q / 2) / (6 * PI);
    Floats cube_root =
        times_sign(vpow(vabs(q) / 2 + vsqrt(vmax(discriminant, splat(0))) + 1e-30f, splat(1.0f / 3)), -q);
    for (int k = 0; k < 3; k++)
        points[k] = vselect(negative(discriminant), 2 * radius * cosine_of_turns(turn + (float)(k + 1) / 3),
                            cube_root - p / (3 * cube_root));
}

// Between a distance on the ray's own side of the surface and one beyond it. Newton's method is put to the distance
// from the core, which is nearly straight however thin the tube; where it strays, or is slow, the bracket is halved.
INLINE Floats torus_crossing(Rays rays, float tube, Floats side, Floats before, Floats after, Mask active) {
    Vecs gradient;
    Floats at = (before + after) / 2;
    for (int step = 0; step < TORUS_STEPS; step++) {
        Floats excess = torus_excess(along(rays.origin, rays.direction, at), tube, &gradient);
        active &= less(splat(4e-7f * tube), vabs(excess)) & less(splat(2e-7f), after - before);
        if (!any(active))
            break;
        Mask crossed = negative(times_sign(excess, side));
        after = vselect(crossed, at, after);
        before = vselect(crossed, before, at);
        Floats from_core = vsqrt(excess + tube * tube);
        Floats newton = at - (from_core - tube) * from_core / dot(gradient, rays.direction);
        Mask sound = step % 8 < 7 ? less(before, newton) & less(newton, after) : no_lanes();
        at = vselect(active, vselect(sound, newton, (before + after) / 2), at);
    }
    return at;
}

static Floats torus_intersect(const Instance *instance, const Rays *rays, Floats limit, UNUSED bool any_hit,
                              UNUSED Ints *part) {
    float tube = instance->inner;
    Floats stretch;
    Rays local = rays_into(instance, rays, &stretch);
    Span box = cube_span(local);
    Mask active = positive(limit) & span_exists(box) & positive(box.to);
    if (!any(active))
        return splat(0);
    local.origin.y *= tube;
    local.direction.y *= tube;
    Floats shrink = length(local.direction);
    local.direction = scaled(local.direction, 1 / shrink);
    Floats approach = -dot(local.origin, local.direction), stops[4];
    local.origin = along(local.origin, local.direction, approach);
    torus_turning_points(local, tube, stops);
    stops[3] = splat(1.01f);

    Vecs gradient;
    Floats before = vmax(-approach, splat(-1.01f)), after = before;
    Floats side = torus_excess(along(local.origin, local.direction, before), tube, &gradient);
    Mask found = no_lanes();
    for (int k = 0; k < 4; k++) {
        Mask ahead = active & ~found & less(before, stops[k]);
        Floats excess = torus_excess(along(local.origin, local.direction, stops[k]), tube, &gradient);
        after = vselect(ahead, stops[k], after);
        found |= ahead & negative(times_sign(excess, side));
        before = vselect(ahead & ~found, stops[k], before);
    }
    if (!any(found))
        return splat(0);
    return only(found, (approach + torus_crossing(local, tube, side, before, after, found)) / (shrink * stretch));
}

static Vecs torus_normal(Interaction *interaction) {
    const Instance *instance = interaction->instance;
    Vecs point = interaction->local, gradient;
    point.y *= instance->inner;
    torus_excess(point, instance->inner, &gradient);
    gradient.y *= instance->inner;
    interaction->curvature /= instance->inner;
    return gradient;
}

// u goes round y as on a sphere, and v round the tube from its inner side, over the top.
static Uvs torus_uvs(const Interaction *interaction, Vecs p, UNUSED float size) {
    float tube = interaction->instance->inner;
    return (Uvs){latitude_longitude(p).u, 0.5f - vatan2(p.y * tube, vhypot(p.x, p.z) - (1 - tube)) / (2 * PI)};
}

static const ShapeMethods torus_methods = {.intersect = torus_intersect, .normal = torus_normal, .uvs = torus_uvs};
