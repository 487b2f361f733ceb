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

// A ball for each lane. Either the rays or the balls may be the same in all lanes, and so with the shapes below.
typedef struct {
    Vecs centre;
    Floats radius;
} Balls;

INLINE Balls splat_ball(Ball ball) {
    return (Balls){splat3(ball_centre(ball)), splat(ball.radius)};
}

INLINE Approach balls_approach(Rays rays, Balls balls) {
    Vecs to_centre = minus(balls.centre, rays.origin);
    Floats distance = dot(to_centre, rays.direction), radius = balls.radius;
    Vecs aside = minus(to_centre, scaled(rays.direction, distance));
    return (Approach){distance, radius * radius - aside.x * aside.x - aside.y * aside.y - aside.z * aside.z};
}

INLINE Approach ball_approach(Rays rays, Ball ball) {
    return balls_approach(rays, splat_ball(ball));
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

// A capsule as a ray sees it: a ball whose place and size go evenly with a number from 0 to 1.
typedef struct {
    Vecs aside, drift; // from the ray to the centre at 0, and how that changes
    Floats onward, advance, radius, growth;
} Sweep;

INLINE Sweep sweep_of(Rays rays, Balls from, Balls to) {
    Vecs to_centre = minus(from.centre, rays.origin), axis = minus(to.centre, from.centre);
    Floats onward = dot(to_centre, rays.direction), advance = dot(axis, rays.direction);
    return (Sweep){along(to_centre, rays.direction, -onward),
                   along(axis, rays.direction, -advance),
                   onward,
                   advance,
                   from.radius,
                   to.radius - from.radius};
}

// Where the capsule's axis comes nearest to the ray.
INLINE Floats sweep_nearest(const Sweep *sweep) {
    return vclamp(-dot(sweep->aside, sweep->drift) / dot(sweep->drift, sweep->drift), 0, 1);
}

// Whether the capsule may come within `margin` of the ray, short of the limit.
INLINE Mask sweep_is_near(const Sweep *sweep, Floats margin, Floats limit) {
    Vecs aside = along(sweep->aside, sweep->drift, sweep_nearest(sweep));
    Floats radius = sweep->radius + vmax(sweep->growth, splat(0)), reach = radius + margin;
    Floats middle = sweep->onward + sweep->advance / 2, depth = vabs(sweep->advance) / 2 + radius;
    return less(dot(aside, aside), reach * reach) & less(-depth, middle) & less(middle - depth, limit);
}

// Where the ray enters the ball at `part`, if `side` is -1, or leaves it, if 1. NaN for a miss.
INLINE Floats sweep_crossing(const Sweep *sweep, Floats part, float side) {
    Vecs aside = along(sweep->aside, sweep->drift, part);
    Floats radius = sweep->radius + sweep->growth * part, square = radius * radius - dot(aside, aside);
    return sweep->onward + sweep->advance * part + side * vsqrt(vselect(positive(square), square, splat(-1)));
}

// The ball where the distance to that crossing is stationary, or an end ball.
INLINE Floats sweep_part(const Sweep *sweep, float side) {
    Floats nearest = sweep_nearest(sweep), radius = sweep->radius + sweep->growth * nearest;
    Vecs aside = along(sweep->aside, sweep->drift, nearest);
    // From there, the square of half the chord is a s^2 + 2 b s + c.
    Floats a = sweep->growth * sweep->growth - dot(sweep->drift, sweep->drift);
    Floats b = radius * sweep->growth - dot(aside, sweep->drift), c = radius * radius - dot(aside, aside);
    Floats half_chord = vsqrt((b * b - a * c) / (sweep->advance * sweep->advance - a));
    return vclamp(nearest - (side * sweep->advance * half_chord + b) / a, 0, 1);
}

// The ray first enters, or last leaves, that ball or one at an end. Any ball of the sweep is inside the capsule, so an
// error in choosing it does next to no harm.
INLINE Floats sweep_extreme(const Sweep *sweep, float side) {
    Floats parts[] = {sweep_part(sweep, side), splat(0), splat(1)}, best = splat(-side * FAR_AWAY);
    for (int k = 0; k < 3; k++) {
        Floats crossing = sweep_crossing(sweep, parts[k], side);
        best = side < 0 ? vmin(crossing, best) : vmax(crossing, best);
    }
    return best;
}

// Not above 0 for a miss.
INLINE Floats sweep_distance(const Sweep *sweep, Mask lanes) {
    Floats entry = sweep_extreme(sweep, -1);
    if (any(lanes & ~positive(entry)))
        entry = vselect(positive(entry), entry, sweep_extreme(sweep, 1));
    return only(lanes & less(entry, splat(FAR_AWAY)), entry);
}

typedef struct {
    Vecs corners[3];
} Triangles;

// For each edge, twice its length across the ray times the ray's distance from it: negative on the inner side, seen
// from the front. Two triangles work out their shared edge from the same numbers, so no ray slips between them.
INLINE Vecs sides_of_edges(Rays rays, const Triangles *triangles) {
    const Vecs *corners = triangles->corners;
    Vecs a = minus(corners[0], rays.origin), b = minus(corners[1], rays.origin), c = minus(corners[2], rays.origin);
    return (Vecs){dot(cross(plus(a, b), minus(corners[1], corners[0])), rays.direction),
                  dot(cross(plus(b, c), minus(corners[2], corners[1])), rays.direction),
                  dot(cross(plus(c, a), minus(corners[0], corners[2])), rays.direction)};
}

// `backs` are the lanes that meet a triangle from behind too.
INLINE Mask passes_through(Rays rays, const Triangles *triangles, Mask backs) {
    Vecs sides = sides_of_edges(rays, triangles);
    Floats leeway = vabs(sides.x + sides.y + sides.z) * 1e-6f;
    return (backs & at_most(-leeway, vmin(vmin(sides.x, sides.y), sides.z))) |
           at_most(vmax(vmax(sides.x, sides.y), sides.z), leeway);
}

// Not of unit length.
INLINE Vecs normals_of(const Triangles *triangles) {
    const Vecs *corners = triangles->corners;
    return cross(minus(corners[1], corners[0]), minus(corners[2], corners[0]));
}

INLINE Floats plane_distance(Rays rays, const Triangles *triangles) {
    Vecs normal = normals_of(triangles);
    return dot(minus(triangles->corners[0], rays.origin), normal) / dot(rays.direction, normal);
}
