// Every stretch that parallel rays spend inside the bodies, for measuring them.
#pragma once

#include "trace/kernel.h"
#include "trace/kernel/intersect.h"

enum { CROSSINGS_MOST = 4096 };

typedef struct {
    Rays rays, local; // the second are in the space of `body`, the one in hand
    Floats stretch;
    Mask active;
    const World *world;
    Soundings *soundings;
    Report *report;
    uint32_t first_ray, body;
    bool failed;
} Sounder;

OUTLINE void note_chords(Sounder *sounder, Span span, Mask lanes) {
    FOR_EACH_LANE (lane, lanes & sounder->active & less(span.from, span.to)) {
        Chord chord = {sounder->first_ray + lane, span.from[lane], span.to[lane],
                       sounder->body == sounder->soundings->body};
        sounder->failed = sounder->failed || !list_push(&sounder->soundings->chords, chord, sounder->report);
    }
}

INLINE void note_local_chords(Sounder *sounder, Span span) {
    note_chords(sounder, (Span){span.from / sounder->stretch, span.to / sounder->stretch}, sounder->active);
}

INLINE void sound_balls(void *context, uint32_t first, uint32_t end) {
    Sounder *sounder = context;
    const Geometry *geometry = sounder->world->bodies.items[sounder->body].geometry;
    for (uint32_t k = first; k < end; k++)
        note_local_chords(sounder, ball_span(sounder->local, bvh_ball(&geometry->bvh, k)));
}

// A ray is inside from each odd crossing to the next, whichever way a mesh's triangles face.
INLINE void sound_by_crossings(Sounder *sounder, const Body *body) {
    // Starting outside the body, wherever the rays themselves start.
    Floats reached = sounder->rays.origin.z - (body->bound.z + 1.01f * body->bound.radius), entry = reached;
    Mask going = sounder->active;
    for (int crossing = 0; crossing < CROSSINGS_MOST; crossing++) {
        Rays rays = {along(sounder->rays.origin, sounder->rays.direction, reached), sounder->rays.direction};
        Ints part;
        Floats distance = body_distance(body, &rays, no_limit(going), false, &part);
        going &= positive(distance);
        if (!any(going))
            return;
        if (crossing % 2)
            note_chords(sounder, (Span){entry, reached + distance}, going);
        entry = reached + distance;
        reached = entry + 16 * body->slack;
    }
}

OUTLINE void sound_body(Sounder *sounder, uint32_t index) {
    const Body *body = &sounder->world->bodies.items[index];
    if (index > sounder->soundings->body || !body_has_volume(body))
        return;
    sounder->body = index;
    sounder->local = rays_into(body, &sounder->rays, &sounder->stretch);
    Floats limit = no_limit(sounder->active);
    if (body->kind == BODY_BALLS)
        walk_as_packet(&body->geometry->bvh, &sounder->local, &limit, sound_balls, sounder);
    else if (body->kind == BODY_MESH || body->kind == BODY_SUPERQUADRIC)
        sound_by_crossings(sounder, body);
    else
        note_local_chords(sounder, convex_span(body->kind, sounder->local));
}

INLINE void sound_rounds(void *context, uint32_t first, uint32_t end) {
    Sounder *sounder = context;
    for (uint32_t k = first; k < end; k++)
        sound_body(sounder, sounder->world->round_bvh.order.items[k]);
}

INLINE void sound_others(void *context, uint32_t first, uint32_t end) {
    Sounder *sounder = context;
    for (uint32_t k = first; k < end; k++)
        sound_body(sounder, sounder->world->other_bvh.order.items[k]);
}

static bool sound(const World *world, Soundings *soundings, Report *report) {
    Sounder sounder = {.world = world, .soundings = soundings, .report = report};
    float depth = 2.1f * world->bodies.items[soundings->body].bound.radius;
    for (uint32_t first = 0; first < soundings->count && !sounder.failed; first += LANES) {
        sounder.first_ray = first;
        sounder.active = less(lane_numbers(), splat((float)(soundings->count - first)));
        sounder.rays = (Rays){{load(soundings->x + first), load(soundings->y + first), splat(soundings->z)},
                              splat3((Float3){0, 0, -1})};
        Floats limit = limit_for(sounder.active, splat(depth));
        if (world->round_bvh.count)
            walk_as_packet(&world->round_bvh, &sounder.rays, &limit, sound_rounds, &sounder);
        if (world->other_bvh.count)
            walk_as_packet(&world->other_bvh, &sounder.rays, &limit, sound_others, &sounder);
    }
    return !sounder.failed;
}
