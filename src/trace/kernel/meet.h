// Turns hits into a surface, one body at a time.
#pragma once

#include "trace/kernel/pattern.h"

typedef enum {
    MEET_ALL,
    MEET_SHAPE, // without patterns and bumps
    MEET_BARE,  // all there is in a bare world
} Meeting;

// A round sphere or an endless plane.
INLINE void simple_patch(Patch *patch) {
    const Body *body = patch->body;
    if (body->kind == BODY_GROUND) {
        patch->normal = patch->face = splat3(flat_normal(body));
        patch->curvature = splat(0);
        return;
    }
    // Putting the point back on the sphere keeps rounding from piling up, bounce after bounce.
    Vecs centre = splat3(ball_centre(body->bound));
    patch->curvature = splat(1 / body->bound.radius);
    patch->normal = patch->face = polished(scaled(minus(patch->point, centre), patch->curvature));
    patch->point = along(centre, patch->face, splat(body->bound.radius));
}

INLINE void start_patch(Patch *patch, const Body *body, const Finish *finish, Vecs point, Mask lanes) {
    patch->body = body;
    patch->lanes = lanes;
    patch->point = point;
    patch->color = splat3(finish->color);
    patch->lift = splat(0);
    patch->slack = splat(body->slack);
}

INLINE void set_from_patch(Surface *surface, const Patch *patch, const Finish *finish, bool fancy) {
    surface->point = patch->point;
    surface->face = patch->face;
    surface->normal = patch->normal;
    surface->color = patch->color;
    surface->curvature = patch->curvature;
    surface->lift = patch->lift;
    surface->slack = patch->slack;
#pragma GCC unroll 16
    for (int term = 0; term < TERM_COUNT; term++)
        if (term < TERM_PLAIN_COUNT || fancy)
            surface->terms[term] = splat(finish->terms[term]);
}

INLINE void blend_in_patch(Surface *surface, const Patch *patch, const Finish *finish, bool fancy) {
    Mask lanes = patch->lanes;
    surface->point = pick3(lanes, patch->point, surface->point);
    surface->face = pick3(lanes, patch->face, surface->face);
    surface->normal = pick3(lanes, patch->normal, surface->normal);
    surface->color = pick3(lanes, patch->color, surface->color);
    surface->curvature = pick(lanes, patch->curvature, surface->curvature);
    surface->lift = pick(lanes, patch->lift, surface->lift);
    surface->slack = pick(lanes, patch->slack, surface->slack);
#pragma GCC unroll 16
    for (int term = 0; term < TERM_COUNT; term++)
        if (term < TERM_PLAIN_COUNT || fancy)
            surface->terms[term] = pick(lanes, splat(finish->terms[term]), surface->terms[term]);
}

INLINE void take_patch(Surface *surface, const Patch *patch, const Finish *finish, bool fancy, bool first) {
    if (first)
        set_from_patch(surface, patch, finish, fancy);
    else
        blend_in_patch(surface, patch, finish, fancy);
}

// The commonest patches never leave the registers; the others go through memory to the functions that finish them.
INLINE Mask meet_body(const World *world, const Beams *beams, Hits hits, Vecs point, int index, Meeting meeting,
                      bool first, Surface *surface) {
    const Body *body = &world->bodies.items[index];
    const Finish *finish = &world->finishes.items[body->material];
    Mask lanes = equal(hits.body, splat_int(index));
    bool simple = meeting == MEET_BARE || body->kind == BODY_ROUND || body->kind == BODY_GROUND;
    bool decorated = meeting == MEET_ALL && (finish->pattern || finish->bump);
    bool fancy = meeting != MEET_BARE && world->fancy;
    if (simple && !decorated) {
        Patch patch;
        start_patch(&patch, body, finish, point, lanes);
        simple_patch(&patch);
        take_patch(surface, &patch, finish, fancy, first);
        return lanes;
    }
    Patch patch;
    start_patch(&patch, body, finish, point, lanes);
    patch.part = hits.part;
    if (simple)
        simple_patch(&patch);
    else
        shape_patch(&patch);
    if (decorated)
        decorate_patch(&patch, finish, &beams->rays.direction, surface->width, &surface->detail);
    take_patch(surface, &patch, finish, fancy, first);
    return lanes;
}

// At least one lane must have hit.
INLINE void meet_surface(const World *world, const Beams *beams, Hits hits, Meeting meeting, Surface *surface) {
    Vecs direction = beams->rays.direction, point = along(beams->rays.origin, direction, hits.distance);
    Mask left = surface->hit = did_hit(hits);
    surface->width = beams->width + beams->spread * hits.distance;
    surface->detail = zero3();
    left &= ~meet_body(world, beams, hits, point, first_of(hits.body, left), meeting, true, surface);
    while (any(left))
        left &= ~meet_body(world, beams, hits, point, first_of(hits.body, left), meeting, false, surface);
    Floats facing = -dot(direction, surface->face);
    surface->from_inside = negative(facing);
    surface->face = times_sign3(surface->face, facing);
    surface->normal = meeting == MEET_BARE ? surface->face : times_sign3(surface->normal, facing);
    surface->slack += RAY_SLACK * (largest_part(point) + hits.distance);
}

// Where rays that leave on the near side start.
INLINE Vecs just_outside(const Surface *surface) {
    return along(surface->point, surface->face, surface->slack + only(~surface->from_inside, surface->lift));
}

INLINE Vecs just_beyond(const Surface *surface) {
    return along(surface->point, surface->face, -surface->slack);
}
