// Turns hits into a surface, one body at a time.
#pragma once

#include "trace/kernel/pattern.h"

INLINE void start_patch(Patch *patch, const Finish *finish) {
    const Body *body = patch->body;
    patch->color = splat3(finish->color);
    patch->lift = splat(0);
    patch->slack = splat(body->slack);
    if (body->kind == BODY_ROUND) {
        // Putting the point back on the sphere keeps rounding from piling up, bounce after bounce.
        Vecs centre = splat3(ball_centre(body->bound));
        patch->normal = patch->face = unit(minus(patch->point, centre));
        patch->point = along(centre, patch->face, splat(body->bound.radius));
        patch->curvature = splat(1 / body->bound.radius);
    } else if (body->kind == BODY_GROUND) {
        patch->normal = patch->face = splat3(flat_normal(body));
        patch->curvature = splat(0);
    } else {
        shape_patch(patch);
    }
}

INLINE void set_from_patch(Surface *surface, const Patch *patch, const Finish *finish, bool fancy) {
    surface->point = patch->point;
    surface->face = patch->face;
    surface->normal = patch->normal;
    surface->color = patch->color;
    surface->curvature = patch->curvature;
    surface->lift = patch->lift;
    surface->slack = patch->slack;
    for (int term = 0; term < TERM_PLAIN_COUNT; term++)
        surface->terms[term] = splat(finish->terms[term]);
    for (int term = TERM_PLAIN_COUNT; fancy && term < TERM_COUNT; term++)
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
    for (int term = 0; term < (fancy ? TERM_COUNT : TERM_PLAIN_COUNT); term++)
        surface->terms[term] = pick(lanes, splat(finish->terms[term]), surface->terms[term]);
}

// At least one lane must have hit. Without `decorated`, patterns and bumps are left out.
INLINE void meet_surface(const World *world, const Beams *beams, Hits hits, bool decorated, Surface *surface) {
    Vecs direction = beams->rays.direction, point = along(beams->rays.origin, direction, hits.distance);
    Mask left = surface->hit = did_hit(hits);
    surface->width = beams->width + beams->spread * hits.distance;
    surface->detail = (Vecs){0};
    bool first = true;
    do {
        int index = hits.body[first_lane(left)];
        Patch patch;
        patch.body = &world->bodies.items[index];
        patch.lanes = equal(hits.body, splat_int(index));
        patch.part = hits.part;
        patch.point = point;
        const Finish *finish = &world->finishes.items[patch.body->material];
        start_patch(&patch, finish);
        if (decorated && (finish->pattern || finish->bump))
            decorate_patch(&patch, finish, direction, surface->width, &surface->detail);
        if (first)
            set_from_patch(surface, &patch, finish, world->fancy);
        else
            blend_in_patch(surface, &patch, finish, world->fancy);
        left &= ~patch.lanes;
        first = false;
    } while (any(left));
    Floats facing = -dot(direction, surface->face);
    surface->from_inside = negative(facing);
    surface->face = times_sign3(surface->face, facing);
    surface->normal = times_sign3(surface->normal, facing);
    surface->slack += RAY_SLACK * (largest_part(point) + hits.distance);
}

// Where rays that leave on the near side start.
INLINE Vecs just_outside(const Surface *surface) {
    return along(surface->point, surface->face, surface->slack + only(~surface->from_inside, surface->lift));
}

INLINE Vecs just_beyond(const Surface *surface) {
    return along(surface->point, surface->face, -surface->slack);
}
