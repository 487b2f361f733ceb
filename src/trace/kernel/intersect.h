// Finds what a packet of rays hits.
#pragma once

#include "trace/kernel/superquadric.h"
#include "trace/kernel/traverse.h"
#include "trace/world.h"

enum { NO_BODY = -1 };

typedef struct {
    Floats distance;
    Ints body;
    Ints part; // the ball, rod or triangle, as the body's leaves count them
} Hits;

// A search for the nearest hit, or for any. In the second kind a lane's limit turns negative once it is blocked, and
// `hits` tells nothing more.
typedef struct {
    const World *world;
    const Rays *rays;
    Hits *hits; // the distance is the limit so far
    bool any_hit;
} Search;

// A search among the parts in one hierarchy, in its space.
typedef struct {
    Rays rays;
    Floats limit;
    Ints part; // -1 until one is hit
    const Bvh *bvh;
    const Triangle *triangles;
    const Capsule *capsules;
    bool any_hit;
} PartSearch;

INLINE bool offer_part(PartSearch *search, Floats distance, uint32_t part) {
    Mask nearer = positive(distance) & less(distance, search->limit);
    search->limit = pick(nearer, search->any_hit ? splat(-1) : distance, search->limit);
    search->part = pick_int(nearer, splat_int((int32_t)part), search->part);
    return any(nearer);
}

// Lists the leaf's balls that the bundle touches, from `listed` on, and gives the list's new end.
INLINE int32_t *list_touched(const Bvh *bvh, const Bundle *bundle, float limit, BvhLink leaf, int32_t *listed) {
    uint32_t first = leaf_first(leaf), count = leaf_end(leaf) - first;
    const float *x = bvh->balls.items + first, *y = x + bvh->count, *z = y + bvh->count, *r = z + bvh->count;
    unsigned touched = 0;
    for (int k = 0; k < BALL_LEAF_SIZE; k += LANES) {
        Vecs to_centre = minus((Vecs){load(x + k), load(y + k), load(z + k)}, bundle->axis.origin);
        Floats radius = load(r + k), onward = dot(to_centre, bundle->axis.direction);
        Vecs aside = along(to_centre, bundle->axis.direction, -onward);
        Floats reach = radius + bundle->radius + bundle->spread * (onward + radius);
        touched |= mask_bits(less(dot(aside, aside), reach * reach) & positive(onward + radius) &
                             less(onward - radius, splat(limit)))
                   << k;
    }
    return list_set_bits(listed, touched & ((1u << count) - 1), (int32_t)first);
}

// The bundle tries all of a leaf's balls at once, and the packet only those that it touches.
INLINE bool try_balls(void *context, const Bundle *bundle, float limit, const BvhLink *leaves, unsigned chosen) {
    PartSearch *search = context;
    int32_t touched[BVH_WIDTH * BALL_LEAF_SIZE + LANES], *end = touched;
    for (; chosen; chosen &= chosen - 1)
        end = list_touched(search->bvh, bundle, limit, leaves[__builtin_ctz(chosen)], end);
    for (const int32_t *part = touched; part < end; part++)
        offer_part(search, first_crossing(ball_approach(search->rays, bvh_ball(search->bvh, *part))), *part);
    return end > touched;
}

OUTLINE void walk_balls(PartSearch *outer) {
    PartSearch search = *outer;
    walk_in_bundles(search.bvh, &search.rays, &search.limit, try_balls, &search);
    outer->limit = search.limit;
    outer->part = search.part;
}

INLINE bool try_capsule_or_triangle(PartSearch *search, uint32_t part) {
    return offer_part(search,
                      search->capsules
                          ? span_first(capsule_span(search->rays, &search->capsules[search->bvh->order.items[part]]))
                          : triangle_distance(search->rays, &search->triangles[part]),
                      part);
}

INLINE bool try_capsules_or_triangles(void *context, const Bundle *bundle, float limit, const BvhLink *leaves,
                                      unsigned chosen) {
    (void)bundle;
    (void)limit;
    bool hit = false;
    for (; chosen; chosen &= chosen - 1) {
        BvhLink leaf = leaves[__builtin_ctz(chosen)];
        for (uint32_t part = leaf_first(leaf); part < leaf_end(leaf); part++)
            hit |= try_capsule_or_triangle(context, part);
    }
    return hit;
}

OUTLINE void walk_capsules_or_triangles(PartSearch *search) {
    walk_in_bundles(search->bvh, &search->rays, &search->limit, try_capsules_or_triangles, search);
}

// `stretch` is the local length of a unit of the world's, along each ray.
INLINE Rays rays_into(const Body *body, const Rays *rays, Floats *stretch) {
    Vecs direction = transform_vector(&body->to_local, rays->direction);
    *stretch = length(direction);
    return (Rays){transform_point(&body->to_local, rays->origin), scaled(direction, 1 / *stretch)};
}

INLINE Float3 flat_normal(const Body *body) {
    return (Float3){body->to_local.x.y, body->to_local.y.y, body->to_local.z.y};
}

INLINE Floats height_over(const Body *body, Vecs point) {
    return dot(splat3(flat_normal(body)), point) + body->to_local.origin.y;
}

INLINE Floats flat_distance(const Body *body, const Rays *rays) {
    Floats distance = -height_over(body, rays->origin) / dot(splat3(flat_normal(body)), rays->direction);
    Vecs point = transform_point(&body->to_local, along(rays->origin, rays->direction, distance));
    if (body->kind == BODY_RECTANGLE)
        return only(at_most(most(magnitude(point.x), magnitude(point.z)), splat(1)), distance);
    Floats square = point.x * point.x + point.z * point.z;
    return only(at_most(square, splat(1)) & at_most(splat(body->inner * body->inner), square), distance);
}

INLINE Span convex_span(BodyKind kind, Rays rays) {
    if (kind == BODY_BOX)
        return box_span(rays);
    if (kind == BODY_CYLINDER || kind == BODY_CONE)
        return frustum_span(rays, (Float3){0, 1, 0}, kind == BODY_CONE ? 0.5f : 1, kind == BODY_CONE ? -0.5f : 0, -1,
                            1);
    return ball_span(rays, (Ball){0, 0, 0, 1});
}

// Not above 0 where there is no hit within the limit. With `any_hit`, any distance within it stands for a hit.
OUTLINE Floats body_distance(const Body *body, const Rays *rays, Floats limit, bool any_hit, Ints *part) {
    *part = splat_int(0);
    if (body->kind == BODY_RECTANGLE || body->kind == BODY_DISC)
        return flat_distance(body, rays);
    Floats stretch;
    Rays local = rays_into(body, rays, &stretch);
    if (body->kind == BODY_SUPERQUADRIC)
        return superquadric_distance(local, body->exponents, positive(limit)) / stretch;
    if (!body->geometry)
        return span_first(convex_span(body->kind, local)) / stretch;
    PartSearch search = {local,
                         least(limit * stretch, splat(FAR_AWAY)),
                         splat_int(-1),
                         &body->geometry->bvh,
                         body->geometry->triangles.items,
                         body->kind == BODY_CAPSULES ? body->capsules : NULL,
                         any_hit};
    if (body->kind == BODY_BALLS)
        walk_balls(&search);
    else
        walk_capsules_or_triangles(&search);
    *part = search.part;
    return only(~equal(search.part, splat_int(-1)), any_hit ? limit / 2 : search.limit / stretch);
}

INLINE void offer_body(Hits *hits, Floats distance, uint32_t body, Ints part, bool any_hit) {
    Mask nearer = positive(distance) & less(distance, hits->distance);
    hits->distance = pick(nearer, any_hit ? splat(-1) : distance, hits->distance);
    if (any_hit)
        return;
    hits->body = pick_int(nearer, splat_int((int32_t)body), hits->body);
    hits->part = pick_int(nearer, part, hits->part);
}

// A body is first met as its bounding sphere, with room for rounding.
INLINE void try_body(const World *world, uint32_t index, const Rays *rays, Hits *hits, bool any_hit) {
    const Body *body = &world->bodies.items[index];
    Ball bound = {body->bound.x, body->bound.y, body->bound.z, body->bound.radius * 1.001f + body->slack};
    Approach approach = ball_approach(*rays, bound);
    Mask near =
        meets_ahead(approach) & positive(hits->distance) & less(approach.distance - bound.radius, hits->distance);
    if (!any(near))
        return;
    Ints part;
    Floats distance = body_distance(body, rays, pick(near, hits->distance, splat(-1)), any_hit, &part);
    offer_body(hits, distance, index, part, any_hit);
}

INLINE void try_bodies(void *context, uint32_t first, uint32_t end) {
    Search *search = context;
    for (uint32_t k = first; k < end; k++)
        try_body(search->world, search->world->other_bvh.order.items[k], search->rays, search->hits, search->any_hit);
}

OUTLINE void walk_bodies(Search *search) {
    const Bvh *bvh = &search->world->other_bvh;
    if (bvh->count <= HANDFUL)
        try_bodies(search, 0, (uint32_t)bvh->count);
    else
        walk_as_packet(bvh, search->rays, &search->hits->distance, try_bodies, search);
}

INLINE void try_rounds(const World *world, Rays rays, Hits *hits, bool any_hit, bool bare) {
    const Bvh *bvh = &world->round_bvh;
    if (bare || bvh->count <= HANDFUL) {
        for (uint32_t k = 0; k < bvh->count; k++) {
            Approach approach = ball_approach(rays, world->round_balls.items[k]);
            if (any(meets_ahead(approach)))
                offer_body(hits, first_crossing(approach), world->rounds.items[k], splat_int(0), any_hit);
        }
        return;
    }
    PartSearch search = {rays, hits->distance, splat_int(-1), bvh, NULL, NULL, any_hit};
    walk_balls(&search);
    hits->distance = search.limit;
    if (any_hit)
        return;
    Ints bodies = hits->body;
    FOR_EACH_LANE (lane, ~equal(search.part, splat_int(-1)))
        bodies[lane] = (int32_t)bvh->order.items[search.part[lane]];
    hits->body = bodies;
}

// `bare`, here and elsewhere, is a constant that says the world is known to be so.
INLINE Hits search_world(const World *world, Rays rays, Floats limit, bool any_hit, bool bare) {
    Hits hits = {limit, splat_int(NO_BODY), splat_int(0)};
    for (size_t k = 0; k < world->grounds.count; k++) {
        uint32_t index = world->grounds.items[k];
        const Body *body = &world->bodies.items[index];
        Floats height = height_over(body, rays.origin), descent = -dot(splat3(flat_normal(body)), rays.direction);
        if (any(positive(times_sign(descent, height))))
            offer_body(&hits, height / descent, index, splat_int(0), any_hit);
    }
    try_rounds(world, rays, &hits, any_hit, bare);
    if (bare || !world->other_bvh.count)
        return hits;
    // Copies, so that the originals can stay in registers.
    Rays own_rays = rays;
    Hits own_hits = hits;
    walk_bodies(&(Search){world, &own_rays, &own_hits, any_hit});
    return own_hits;
}

// Lanes that take no part have a negative limit, here and below.
INLINE Hits nearest_hits(const World *world, Rays rays, Floats limit) {
    return search_world(world, rays, limit, false, false);
}

INLINE Mask unblocked(const World *world, Rays rays, Floats limit, bool bare) {
    return ~negative(search_world(world, rays, limit, true, bare).distance);
}

INLINE Floats limit_for(Mask active, Floats limit) {
    return pick(active, limit, splat(-1));
}

// Far enough for any scene, and near enough that a hit's squares stay finite.
INLINE Floats no_limit(Mask active) {
    return limit_for(active, splat(1e18f));
}

INLINE Mask did_hit(Hits hits) {
    return ~equal(hits.body, splat_int(NO_BODY));
}
