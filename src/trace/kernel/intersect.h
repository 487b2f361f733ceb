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
    Rays rays;
    Hits hits; // the distance is the limit so far
} Search;

// A search among one body's parts, in its space.
typedef struct {
    const Geometry *geometry;
    const Ball *balls;
    const Rod *rods;
    Rays rays;
    Floats limit;
    Ints part; // -1 until one is hit
} PartSearch;

INLINE void offer_part(PartSearch *search, Floats distance, uint32_t part, bool any_hit) {
    Mask nearer = positive(distance) & less(distance, search->limit);
    search->limit = pick(nearer, any_hit ? splat(-1) : distance, search->limit);
    if (!any_hit)
        search->part = pick_int(nearer, splat_int((int32_t)part), search->part);
}

INLINE void try_balls(PartSearch *search, uint32_t first, uint32_t end, bool any_hit) {
    for (uint32_t k = first; k < end; k++) {
        Approach approach = ball_approach(search->rays, search->balls[k]);
        if (any(meets_ahead(approach)))
            offer_part(search, first_crossing(approach), k, any_hit);
    }
}

INLINE void nearest_ball(void *search, uint32_t first, uint32_t end) {
    try_balls(search, first, end, false);
}

INLINE void any_ball(void *search, uint32_t first, uint32_t end) {
    try_balls(search, first, end, true);
}

OUTLINE void walk_balls(const Bvh *bvh, PartSearch *outer, bool any_hit) {
    PartSearch search = *outer;
    if (any_hit)
        traverse(bvh, &search.rays, &search.limit, any_ball, &search);
    else
        traverse(bvh, &search.rays, &search.limit, nearest_ball, &search);
    outer->limit = search.limit;
    outer->part = search.part;
}

INLINE void try_rods(PartSearch *search, uint32_t first, uint32_t end, bool any_hit) {
    for (uint32_t k = first; k < end; k++)
        offer_part(search, span_first(rod_span(search->rays, &search->rods[search->geometry->bvh.order.items[k]])), k,
                   any_hit);
}

INLINE void try_triangles(PartSearch *search, uint32_t first, uint32_t end, bool any_hit) {
    for (uint32_t k = first; k < end; k++)
        offer_part(search, triangle_distance(search->rays, &search->geometry->triangles.items[k]), k, any_hit);
}

INLINE void nearest_rod_or_triangle(void *context, uint32_t first, uint32_t end) {
    PartSearch *search = context;
    if (search->rods)
        try_rods(search, first, end, false);
    else
        try_triangles(search, first, end, false);
}

INLINE void any_rod_or_triangle(void *context, uint32_t first, uint32_t end) {
    PartSearch *search = context;
    if (search->rods)
        try_rods(search, first, end, true);
    else
        try_triangles(search, first, end, true);
}

OUTLINE void walk_rods_or_triangles(PartSearch *search, bool any_hit) {
    if (any_hit)
        traverse(&search->geometry->bvh, &search->rays, &search->limit, any_rod_or_triangle, search);
    else
        traverse(&search->geometry->bvh, &search->rays, &search->limit, nearest_rod_or_triangle, search);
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
    PartSearch search = {.geometry = body->geometry,
                         .balls = body->geometry->bvh.balls.items,
                         .rods = body->kind == BODY_RODS ? body->rods : NULL,
                         .rays = local,
                         .limit = least(limit * stretch, splat(FAR_AWAY)),
                         .part = splat_int(-1)};
    if (body->kind == BODY_BALLS)
        walk_balls(&body->geometry->bvh, &search, any_hit);
    else
        walk_rods_or_triangles(&search, any_hit);
    *part = search.part;
    return any_hit ? only(negative(search.limit), limit / 2)
                   : only(~equal(search.part, splat_int(-1)), search.limit / stretch);
}

INLINE void offer_body(Hits *hits, Floats distance, uint32_t body, Ints part, bool any_hit) {
    Mask nearer = positive(distance) & less(distance, hits->distance);
    hits->distance = pick(nearer, any_hit ? splat(-1) : distance, hits->distance);
    if (any_hit)
        return;
    hits->body = pick_int(nearer, splat_int((int32_t)body), hits->body);
    hits->part = pick_int(nearer, part, hits->part);
}

INLINE void try_bodies(Search *search, uint32_t first, uint32_t end, bool any_hit) {
    for (uint32_t k = first; k < end; k++) {
        uint32_t index = search->world->other_bvh.order.items[k];
        Ints part;
        Floats distance =
            body_distance(&search->world->bodies.items[index], &search->rays, search->hits.distance, any_hit, &part);
        offer_body(&search->hits, distance, index, part, any_hit);
    }
}

INLINE void nearest_body(void *search, uint32_t first, uint32_t end) {
    try_bodies(search, first, end, false);
}

INLINE void any_body(void *search, uint32_t first, uint32_t end) {
    try_bodies(search, first, end, true);
}

OUTLINE Hits walk_bodies(const World *world, Rays rays, Hits hits, bool any_hit) {
    Search search = {world, rays, hits};
    if (any_hit)
        traverse(&world->other_bvh, &search.rays, &search.hits.distance, any_body, &search);
    else
        traverse(&world->other_bvh, &search.rays, &search.hits.distance, nearest_body, &search);
    return search.hits;
}

// A handful of spheres is tried in turn, which is quicker than setting out on a walk.
INLINE void try_rounds(const Bvh *bvh, Rays rays, Hits *hits, bool any_hit) {
    if (bvh->count <= BALL_LEAF_SIZE) {
        for (uint32_t k = 0; k < bvh->count; k++) {
            Approach approach = ball_approach(rays, bvh->balls.items[k]);
            if (any(meets_ahead(approach)))
                offer_body(hits, first_crossing(approach), bvh->order.items[k], splat_int(0), any_hit);
        }
        return;
    }
    PartSearch search = {NULL, bvh->balls.items, NULL, rays, hits->distance, splat_int(-1)};
    walk_balls(bvh, &search, any_hit);
    hits->distance = search.limit;
    if (any_hit)
        return;
    Ints bodies = hits->body;
    FOR_EACH_LANE (lane, ~equal(search.part, splat_int(-1)))
        bodies[lane] = (int32_t)bvh->order.items[search.part[lane]];
    hits->body = bodies;
}

INLINE Hits search_world(const World *world, Rays rays, Floats limit, bool any_hit) {
    Hits hits = {limit, splat_int(NO_BODY), splat_int(0)};
    for (size_t k = 0; k < world->grounds.count; k++) {
        uint32_t index = world->grounds.items[k];
        const Body *body = &world->bodies.items[index];
        Floats height = height_over(body, rays.origin), descent = -dot(splat3(flat_normal(body)), rays.direction);
        if (any(positive(times_sign(descent, height))))
            offer_body(&hits, height / descent, index, splat_int(0), any_hit);
    }
    try_rounds(&world->round_bvh, rays, &hits, any_hit);
    return world->other_bvh.count ? walk_bodies(world, rays, hits, any_hit) : hits;
}

// Lanes that take no part have a negative limit, here and below.
INLINE Hits nearest_hits(const World *world, Rays rays, Floats limit) {
    return search_world(world, rays, limit, false);
}

INLINE Mask unblocked(const World *world, Rays rays, Floats limit) {
    return ~negative(search_world(world, rays, limit, true).distance);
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
