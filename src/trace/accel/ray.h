// Where rays pass through the canonical shapes. Directions have unit length.
//
// Each curved shape first moves the ray's origin to its closest approach: the textbook quadratic subtracts two huge
// squares, and so loses a shape that is small and far away.
#pragma once

#include "trace/accel/geometry.h"
#include "trace/simd/maths.h"

typedef struct {
    Vecs origin, direction;
} Rays;

// The stretch of the whole line that is inside a convex shape. A miss has `from` above `to`, or NaN.
typedef struct {
    Floats from, to;
} Span;

INLINE Span span_if(Mask mask, Span span) {
    return (Span){vselect(mask, span.from, splat(FAR_AWAY)), vselect(mask, span.to, splat(-FAR_AWAY))};
}

INLINE Mask span_exists(Span span) {
    return at_most(span.from, span.to);
}

INLINE Span span_overlap(Span a, Span b) {
    return (Span){vmax(b.from, a.from), vmin(b.to, a.to)};
}

INLINE Span span_hull(Span a, Span b) {
    b = span_if(span_exists(b), b);
    return (Span){vmin(a.from, b.from), vmax(a.to, b.to)};
}

// The distance to the first crossing ahead; not above 0 where there is none.
INLINE Floats span_first(Span span) {
    return only(span_exists(span), vselect(positive(span.from), span.from, span.to));
}

INLINE Span slab_span(Floats origin, Floats direction, Floats middle, Floats reach) {
    Floats inverse = safe_inverse(direction), a = (middle - reach - origin) * inverse;
    Floats b = (middle + reach - origin) * inverse;
    return (Span){vmin(a, b), vmax(a, b)};
}

INLINE Span cube_span(Rays rays) {
    Span span = slab_span(rays.origin.x, rays.direction.x, splat(0), splat(1));
    span = span_overlap(span, slab_span(rays.origin.y, rays.direction.y, splat(0), splat(1)));
    return span_overlap(span, slab_span(rays.origin.z, rays.direction.z, splat(0), splat(1)));
}

// The distance to the closest approach, and the square of half the chord there: negative for a miss.
typedef struct {
    Floats distance, half_chord_squared;
} Approach;

INLINE Approach ball_approach(Rays rays, Ball ball) {
    Vecs to_centre = minus(splat3(ball_centre(ball)), rays.origin);
    Floats distance = dot(to_centre, rays.direction);
    Vecs aside = minus(to_centre, scaled(rays.direction, distance));
    Floats radius = splat(ball.radius);
    return (Approach){distance, radius * radius - aside.x * aside.x - aside.y * aside.y - aside.z * aside.z};
}

// A ball that lies behind a ray, as the one that it has just left does, is not met.
INLINE Mask meets_ahead(Approach approach) {
    Floats behind = vmin(approach.distance, splat(0));
    return less(behind * behind, approach.half_chord_squared);
}

// Not above 0, or NaN, for a miss.
INLINE Floats first_crossing(Approach approach) {
    Floats half_chord = vsqrt(approach.half_chord_squared), near = approach.distance - half_chord;
    return vselect(positive(near), near, approach.distance + half_chord);
}

INLINE Span ball_span(Rays rays, Ball ball) {
    Approach approach = ball_approach(rays, ball);
    Floats half_chord = vsqrt(vmax(approach.half_chord_squared, splat(0)));
    return span_if(positive(approach.half_chord_squared),
                   (Span){approach.distance - half_chord, approach.distance + half_chord});
}

// A capped cone round a unit axis through the origin, whose radius is radius + taper * height, from `low` to `high`.
INLINE Span frustum_span(Rays rays, Float3 axis, float radius, float taper, float low, float high) {
    Floats height = dot(rays.origin, splat3(axis)), climb = dot(rays.direction, splat3(axis));
    Vecs offset = minus(rays.origin, scaled(splat3(axis), height));
    Vecs drift = minus(rays.direction, scaled(splat3(axis), climb));
    Span slab = slab_span(height, climb, splat((low + high) / 2), splat((high - low) / 2));
    Floats drift_squared = dot(drift, drift);
    Floats start = vmin(vmax(-dot(offset, drift) / drift_squared, slab.from), slab.to);
    offset = along(offset, drift, start);
    Floats wall = radius + taper * (height + climb * start), growth = taper * climb;

    // Inside is where a t^2 + 2 b t + c <= 0.
    Floats a = drift_squared - growth * growth, b = dot(offset, drift) - wall * growth;
    Floats c = dot(offset, offset) - wall * wall, discriminant = b * b - a * c;
    Floats q = -(b + times_sign(vsqrt(vmax(discriminant, splat(0))), b));
    Floats one = start + q * safe_inverse(a), other = start + c * safe_inverse(q);
    Span span = {vmin(one, other), vmax(one, other)};
    // Steeper than the wall, a ray leaves one half of the double cone and stays in the other for good.
    Mask steep = negative(a), widening = positive(growth);
    span = (Span){vselect(steep, vselect(widening, span.to, splat(-FAR_AWAY)), span.from),
                  vselect(steep, vselect(widening, splat(FAR_AWAY), span.from), span.to)};
    Mask parallel = less(drift_squared + growth * growth, splat(1e-14f));
    span = span_if((parallel & negative(c)) | (~parallel & (steep | positive(discriminant))), span);
    return span_overlap(slab, (Span){vselect(parallel & negative(c), slab.from, span.from),
                                     vselect(parallel & negative(c), slab.to, span.to)});
}

// The cone's wall leans by the angle whose sine is `lean`, and touches each ball a little off its equator.
INLINE Span capsule_span(Rays rays, const Capsule *capsule) {
    Span span = span_hull(ball_span(rays, capsule->from), ball_span(rays, capsule->to));
    Float3 axis = {capsule->to.x - capsule->from.x, capsule->to.y - capsule->from.y, capsule->to.z - capsule->from.z};
    float size = sqrtf(axis.x * axis.x + axis.y * axis.y + axis.z * axis.z);
    float lean = (capsule->from.radius - capsule->to.radius) / size;
    if (!(fabsf(lean) < 0.999f))
        return span;
    float secant = 1 / sqrtf(1 - lean * lean);
    rays.origin = minus(rays.origin, splat3(ball_centre(capsule->from)));
    return span_hull(span, frustum_span(rays, (Float3){axis.x / size, axis.y / size, axis.z / size},
                                        capsule->from.radius * secant, -lean * secant, capsule->from.radius * lean,
                                        size + capsule->to.radius * lean));
}

// Two triangles work out their shared edge from the same numbers, so no ray slips between them.
INLINE Floats side_of_edge(Vecs direction, Float3 from, Float3 to, Vecs seen_from, Vecs seen_to) {
    Float3 edge = {to.x - from.x, to.y - from.y, to.z - from.z};
    return dot(cross(splat3(edge), plus(seen_from, seen_to)), direction);
}

// Not above 0 for a miss.
INLINE Floats triangle_distance(Rays rays, const Triangle *triangle) {
    const Float3 *corners = triangle->corners;
    Vecs a = minus(splat3(corners[0]), rays.origin), b = minus(splat3(corners[1]), rays.origin);
    Vecs c = minus(splat3(corners[2]), rays.origin);
    Floats u = side_of_edge(rays.direction, corners[0], corners[1], a, b);
    Floats v = side_of_edge(rays.direction, corners[1], corners[2], b, c);
    Floats w = side_of_edge(rays.direction, corners[2], corners[0], c, a);
    Floats leeway = vabs(u + v + w) * 1e-6f;
    Mask inside = at_most(-leeway, vmin(vmin(u, v), w)) | at_most(vmax(vmax(u, v), w), leeway);
    if (!any(inside))
        return splat(0);
    Vecs normal = cross(minus(splat3(corners[1]), splat3(corners[0])), minus(splat3(corners[2]), splat3(corners[0])));
    return only(inside, dot(a, normal) / dot(rays.direction, normal));
}
