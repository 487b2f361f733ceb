// What a packet finds where it hits: the points, their normals, and their materials' numbers.
#pragma once

#include "trace/kernel/intersect.h"

// The rounding of a hit's place, as a part of the distances that went into it.
#define RAY_SLACK 0x1p-20f

// Rays with a thickness, which grows along them: a pixel's footprint (Amanatides, "Ray Tracing with Cones", 1984).
typedef struct {
    Rays rays;
    Floats width, spread;
} Beams;

typedef struct {
    Mask hit, from_inside;
    Vecs point;
    Vecs face, normal; // the true normal and the one to shade by, both on the rays' side
    Floats slack;      // how far along `face` a new ray must start
    Floats lift;       // how much farther on a smooth mesh, lest its facets shadow the curve that they stand for
    Floats curvature, width;
    Vecs color, detail; // `detail` is how far a pattern takes the colour from its mean
    Floats terms[TERM_COUNT];
} Surface;

// The lanes that hit one body.
typedef struct {
    const Body *body;
    Mask lanes;
    Ints part;
    Vecs point, face, normal; // the normals point out of the body
    Vecs color;
    Floats curvature, lift, slack;
    Vecs local;       // not set for a round sphere or an endless plane
    Vecs part_centre; // of a ball, in the body's space
    Vecs corners[3];  // of a triangle, likewise
} Patch;

INLINE Vecs canonical_normal(const Body *body, Vecs p) {
    Floats zero = splat(0), ring = root(p.x * p.x + p.z * p.z);
    switch (body->kind) {
    case BODY_BOX: {
        Mask on_x = at_most(largest_part(p), magnitude(p.x)), on_y = ~on_x & at_most(magnitude(p.z), magnitude(p.y));
        return (Vecs){only(on_x, p.x), only(on_y, p.y), only(~on_x & ~on_y, p.z)};
    }
    case BODY_CYLINDER:
        return pick3(less(ring, magnitude(p.y)), (Vecs){zero, p.y, zero}, (Vecs){p.x, zero, p.z});
    case BODY_CONE:
        return pick3(less(magnitude(p.y + 1), magnitude(ring - (1 - p.y) / 2)), (Vecs){zero, splat(-1), zero},
                     (Vecs){p.x, ring / 2 + 1e-9f, p.z});
    case BODY_SUPERQUADRIC: {
        Vecs gradient;
        superquadric_excess(p, body->exponents, &gradient);
        return gradient;
    }
    case BODY_RECTANGLE:
    case BODY_DISC:
        return (Vecs){zero, splat(1), zero};
    default:
        return p;
    }
}

// Local lengths per unit of the world's, on average over the axes.
INLINE float local_scale(const Body *body) {
    Float3 x = body->to_local.x, y = body->to_local.y, z = body->to_local.z;
    return sqrtf(
        (x.x * x.x + x.y * x.y + x.z * x.z + y.x * y.x + y.y * y.y + y.z * y.z + z.x * z.x + z.y * z.y + z.z * z.z) /
        3);
}

INLINE Vecs ball_normal(Patch *patch) {
    const Body *body = patch->body;
    const Bvh *bvh = &body->geometry->bvh;
    const float *xs = bvh->balls.items, *ys = xs + bvh->count, *zs = ys + bvh->count;
    Ints part = patch->part;
    Mask lanes = patch->lanes;
    patch->part_centre = (Vecs){gather(xs, part, lanes), gather(ys, part, lanes), gather(zs, part, lanes)};
    Floats radius = pick(lanes, gather(zs + bvh->count, part, lanes), splat(1));
    if (body->colors) {
        Ints at = 3 * (Ints)gather(bvh->order.items, part, lanes);
        const float *colors = body->colors[0];
        patch->color = (Vecs){gather(colors, at, lanes), gather(colors + 1, at, lanes), gather(colors + 2, at, lanes)};
    }
    patch->curvature = local_scale(body) / radius;
    patch->slack += RAY_SLACK / patch->curvature;
    return scaled(minus(patch->local, patch->part_centre), 1 / radius);
}

// A rod is a ball slid along its axis; the normal is that of the one ball that touches the point.
INLINE Vecs capsule_normal(Patch *patch) {
    Vecs from = zero3(), to = zero3();
    Floats radius = splat(1), shrink = splat(0);
    FOR_EACH_LANE (lane, patch->lanes) {
        const Capsule *capsule = &patch->body->capsules[patch->body->geometry->bvh.order.items[patch->part[lane]]];
        set_lane(&from, lane, ball_centre(capsule->from));
        set_lane(&to, lane, ball_centre(capsule->to));
        set_lane(&patch->color, lane, from_array(capsule->color));
        radius[lane] = capsule->from.radius;
        shrink[lane] = capsule->from.radius - capsule->to.radius;
    }
    Vecs axis = minus(to, from), offset = minus(patch->local, from);
    Floats size_squared = dot(axis, axis), part = dot(offset, axis) / size_squared;
    Floats lean = shrink / root(most(size_squared - shrink * shrink, size_squared * 1e-6f) * size_squared);
    part = within(part - length(along(offset, axis, -part)) * lean, 0, 1);
    patch->slack += RAY_SLACK / local_scale(patch->body) * (largest_part(offset) + radius);
    patch->curvature = local_scale(patch->body) / most(radius - shrink * part, radius * 0.01f);
    return unit(along(offset, axis, -part));
}

INLINE Vecs barycentric(const Patch *patch, Vecs point) {
    Vecs b = minus(patch->corners[1], patch->corners[0]), c = minus(patch->corners[2], patch->corners[0]);
    Vecs normal = cross(b, c), offset = minus(point, patch->corners[0]);
    normal = scaled(normal, 1 / dot(normal, normal));
    Floats weight_b = dot(cross(offset, c), normal), weight_c = dot(cross(b, offset), normal);
    return (Vecs){1 - weight_b - weight_c, weight_b, weight_c};
}

INLINE const uint32_t *vertices_at(const Patch *patch, unsigned lane) {
    return patch->body->mesh->triangles[patch->body->geometry->bvh.order.items[patch->part[lane]]];
}

// The lift is to the corners' tangent planes (Hanika, "Hacking the Shadow Terminator", 2021).
INLINE void smooth_triangles(Patch *patch, Floats local_face_scale) {
    Vecs normals[3] = {0}, weights = barycentric(patch, patch->local), smooth = {0};
    FOR_EACH_LANE (lane, patch->lanes)
        for (int k = 0; k < 3; k++)
            set_lane(&normals[k], lane, from_array(patch->body->mesh->normals[vertices_at(patch, lane)[k]]));
    Vecs face = cross(minus(patch->corners[1], patch->corners[0]), minus(patch->corners[2], patch->corners[0]));
    Floats shares[] = {weights.x, weights.y, weights.z}, lift = splat(0);
    for (int k = 0; k < 3; k++) {
        smooth = along(smooth, unit(normals[k]), shares[k]);
        lift += shares[k] * dot(minus(patch->corners[k], patch->local), unit(normals[k]));
    }
    Mask given = less(splat(1e-12f), dot(smooth, smooth));
    Floats agreement = dot(smooth, face);
    patch->face = times_sign3(patch->face, only(given, agreement));
    patch->normal = pick3(given, unit(transform_normal(&patch->body->to_local, smooth)), patch->face);
    patch->lift = most(lift, splat(0)) / local_face_scale;
}

INLINE Vecs triangle_normal(Patch *patch) {
    patch->corners[0] = patch->corners[1] = patch->corners[2] = zero3();
    FOR_EACH_LANE (lane, patch->lanes)
        for (int k = 0; k < 3; k++)
            set_lane(&patch->corners[k], lane, patch->body->geometry->triangles.items[patch->part[lane]].corners[k]);
    return unit(cross(minus(patch->corners[1], patch->corners[0]), minus(patch->corners[2], patch->corners[0])));
}

// Everything but round spheres and endless planes.
OUTLINE void shape_patch(Patch *patch) {
    const Body *body = patch->body;
    patch->local = transform_point(&body->to_local, patch->point);
    bool curved = body->kind == BODY_MESH ? body->mesh->normals != NULL : body->kind != BODY_BOX && !is_flat_body(body);
    patch->curvature = splat(curved ? 1 / body->bound.radius : 0);
    Vecs normal = body->kind == BODY_BALLS      ? ball_normal(patch)
                  : body->kind == BODY_CAPSULES ? capsule_normal(patch)
                  : body->kind == BODY_MESH     ? triangle_normal(patch)
                                                : canonical_normal(body, patch->local);
    normal = transform_normal(&body->to_local, normal);
    patch->normal = patch->face = unit(normal);
    if (body->kind == BODY_MESH && body->mesh->normals)
        smooth_triangles(patch, length(normal));
}
