// How much of a lamp, or of the sky, a surface sees.
#pragma once

#include "trace/kernel/meet.h"
#include "trace/kernel/sampling.h"

enum { GLASS_LAYERS_MOST = 64, FEW_BODIES = 48, SHADOW_ROUNDS = 4 };

// Each surface on the way dims the ray by its `transmit`.
OUTLINE Floats clearness_through_glass(const World *world, Rays rays, Floats limit) {
    Floats clearness = only(positive(limit), splat(1));
    for (int layer = 0; layer < GLASS_LAYERS_MOST && any(positive(limit)); layer++) {
        Hits hits = nearest_hits(world, rays, limit);
        Floats transmit = splat(1);
        FOR_EACH_LANE (lane, did_hit(hits))
            transmit[lane] = world->finishes.items[world->bodies.items[hits.body[lane]].material].terms[TERM_TRANSMIT];
        clearness *= transmit;
        Mask onward = did_hit(hits) & less(splat(1e-5f), clearness);
        if (!any(onward))
            break;
        Surface surface;
        meet_surface(world, &(Beams){.rays = rays}, hits, false, &surface);
        rays.origin = just_beyond(&surface);
        limit = limit_for(onward, limit - hits.distance);
    }
    return clearness;
}

// 0 in lanes that take no part.
INLINE Floats clearness(const World *world, Rays rays, Floats limit) {
    return world->has_glass ? clearness_through_glass(world, rays, limit)
                            : only(unblocked(world, rays, limit), splat(1));
}

OUTLINE Floats clearness_of_one_more(const World *world, Rays rays, Floats limit) {
    return clearness(world, rays, limit);
}

// The rays to a lamp's middle, and the cone round them that holds all of it.
typedef struct {
    Rays rays;
    Floats distance, sine, cosine;
    Floats clear_distance; // no part of the lamp is nearer
} Cones;

// What may stand in each cone, as far as bounding spheres and planes tell.
typedef struct {
    Floats suspects;
    Mask dark, by_sphere;         // wholly hidden by a sphere; the last suspect is a sphere short of the lamp
    Floats radius, aside, onward; // of that sphere: its centre is `aside` from the axis, `onward` along it
} Survey;

INLINE void survey_ball(Survey *survey, const Cones *cones, Ball ball, bool opaque_sphere, Mask lanes) {
    Approach approach = ball_approach(cones->rays, (Ball){ball.x, ball.y, ball.z, 0});
    Floats aside = root(-approach.half_chord_squared), onward = approach.distance;
    Mask touches = lanes & less(aside * cones->cosine - onward * cones->sine, splat(ball.radius)) &
                   less(splat(-ball.radius), onward) & less(onward - ball.radius, cones->distance / cones->cosine);
    if (!any(touches))
        return;
    Floats to_centre = extent(aside, onward);
    Mask known =
        opaque_sphere ? less(splat(ball.radius), to_centre) & less(to_centre, cones->clear_distance) : no_lanes();
    survey->suspects += only(touches, splat(1));
    survey->dark |=
        touches & known & positive(onward) & less(aside * cones->cosine + onward * cones->sine, splat(ball.radius));
    survey->by_sphere = (survey->by_sphere & ~touches) | (known & touches);
    survey->radius = pick(touches, splat(ball.radius), survey->radius);
    survey->aside = pick(touches, aside, survey->aside);
    survey->onward = pick(touches, onward, survey->onward);
}

INLINE Mask cone_reaches_plane(const Cones *cones, const Body *body) {
    Floats height = height_over(body, cones->rays.origin);
    Floats climb = times_sign(dot(splat3(flat_normal(body)), cones->rays.direction), height);
    return less(magnitude(height) + cones->distance * (climb - cones->sine), splat(0));
}

// A convex body cannot shadow its own outside, and rays below a surface's horizon are never cast.
INLINE Survey survey_cones(const World *world, const Cones *cones, const Surface *surface, Ints own, Mask active) {
    Survey survey = {0};
    for (size_t k = 0; k < world->bodies.count; k++) {
        const Body *body = &world->bodies.items[k];
        if (body->kind == BODY_NONE)
            continue;
        Mask lanes = active, on_it = equal(own, splat_int((int32_t)k));
        if (is_flat_body(body))
            lanes &= ~on_it & cone_reaches_plane(cones, body);
        else if (body->kind <= BODY_CONE)
            lanes &= ~on_it | surface->from_inside;
        bool opaque_sphere =
            body->kind == BODY_ROUND && world->finishes.items[body->material].terms[TERM_TRANSMIT] <= 0;
        if (body->kind == BODY_GROUND)
            survey.suspects += only(lanes, splat(2));
        else
            survey_ball(&survey, cones, body->bound, opaque_sphere, lanes);
    }
    return survey;
}

// The part of a disc of angular radius `lamp` that one of radius `ball`, `apart` from it, leaves uncovered.
INLINE Floats uncovered_part(Floats lamp, Floats ball, Floats apart) {
    // The two arcs meet `reach` either side of the line between the centres, `along_line` from the lamp's.
    Floats along_line = ((apart - ball) * (apart + ball) + lamp * lamp) / (2 * apart + 1e-20f);
    Floats reach = root(most(lamp * lamp - along_line * along_line, splat(0)));
    Floats overlap =
        lamp * lamp * angle_of(reach, along_line) + ball * ball * angle_of(reach, apart - along_line) - apart * reach;
    return within(1 - overlap / (PI * lamp * lamp), 0, 1);
}

INLINE Floats sphere_penumbra(const Survey *survey, const Cones *cones) {
    Floats tangent_squared =
        survey->aside * survey->aside + survey->onward * survey->onward - survey->radius * survey->radius;
    return uncovered_part(angle_of(cones->sine, cones->cosine),
                          angle_of(survey->radius, root(most(tangent_squared, splat(0)))),
                          angle_of(survey->aside, survey->onward));
}

// From the surface to the next point of the lamp; of unit length only for a directional one.
INLINE Vecs next_lamp_point(const Lamp *lamp, const Cones *cones, const Vecs axes[2], Spiral *spiral, Floats turn) {
    Floats area = spiral->area;
    Vecs point = spiral_next(spiral), middle = scaled(cones->rays.direction, cones->distance);
    if (lamp->kind == LIGHT_AREA)
        return along(along(middle, splat3(lamp->width), area - 0.5f), splat3(lamp->height), fraction(turn) - 0.5f);
    Vecs aside = along(scaled(axes[0], point.x * cones->sine), axes[1], point.y * cones->sine);
    return scaled(along(aside, cones->rays.direction, root(most(1 - dot(aside, aside), splat(0)))), cones->distance);
}

// In rounds that each cover the lamp. Where a whole round of the packet's rays agrees, the rest are spared.
INLINE Floats sample_lamp(Packet *packet, const Lamp *lamp, const Cones *cones, Vecs face, Floats count, Mask active) {
    Vecs axes[2];
    axes_round(cones->rays.direction, &axes[0], &axes[1]);
    Draw draw = even_draw(packet, (int)(lamp - packet->world->lamps.items) + 1);
    Floats seen = splat(0), cast = splat(0);
    for (int round = 0; round < SHADOW_ROUNDS; round++) {
        static const float starts[SHADOW_ROUNDS] = {1, 3, 0, 2};
        Floats strides = pick(less(count, splat(4 * SHADOW_ROUNDS)), splat(1), splat(SHADOW_ROUNDS));
        Floats first = only(less(splat(1), strides), splat(starts[round]));
        Spiral spiral = spiral_start(draw, count);
        Floats turn = draw.v;
        Mask going = active & less(splat((float)round), strides);
        for (int k = 0; any(going &= less(splat((float)k), count)); k++, turn += GOLDEN) {
            Vecs way = next_lamp_point(lamp, cones, axes, &spiral, turn);
            Mask due = going & (less(strides, splat(2)) | equal(splat_int(k % SHADOW_ROUNDS), to_ints(first))) &
                       positive(dot(way, face));
            if (!any(due))
                continue;
            Floats distance = length(way);
            Rays rays = {cones->rays.origin, scaled(way, 1 / distance)};
            seen += clearness_of_one_more(packet->world, rays, limit_for(due, distance));
            cast += only(due, splat(1));
            packet->rays[RAYS_SHADOW] += count_lanes(due);
        }
        if (!any(active & less(seen, cast)) || !any(active & positive(seen)))
            break;
    }
    return seen / most(cast, splat(1));
}

// One sphere's shadow has a closed form, which is quicker than rays and has no grain.
OUTLINE Floats soft_shadow(Packet *packet, const Lamp *lamp, const Surface *surface, Ints own, Rays rays,
                           Floats distance, Floats weight, Mask active) {
    Cones cones = {.rays = rays, .distance = distance, .clear_distance = distance};
    cones.sine = lamp->kind == LIGHT_DIRECTIONAL ? splat(lamp->radius) : least(lamp->radius / distance, splat(1));
    cones.cosine = root(most(1 - cones.sine * cones.sine, splat(1e-12f)));
    if (lamp->kind != LIGHT_DIRECTIONAL)
        cones.clear_distance -= lamp->radius;
    Floats seen = splat(0);
    if (packet->world->bodies.count <= FEW_BODIES) {
        Survey survey = survey_cones(packet->world, &cones, surface, own, active);
        Mask narrow = less(cones.sine, splat(0.9f)), clear = active & narrow & ~positive(survey.suspects);
        Mask single = narrow & survey.by_sphere & less(survey.suspects, splat(2)) & ~survey.dark;
        seen = only(clear, splat(1));
        active &= ~clear & ~(survey.dark & narrow);
        if (lamp->kind != LIGHT_AREA && any(single)) {
            seen = pick(single, sphere_penumbra(&survey, &cones), seen);
            active &= ~single;
        }
    }
    if (!any(active))
        return seen;
    Floats count = rays_for(packet, packet->picture->effort->shadow_rays, weight);
    return pick(active, sample_lamp(packet, lamp, &cones, surface->face, count, active), seen);
}

// Whether anything is near enough to matter, as far as bounding spheres and planes tell.
INLINE Mask may_be_occluded(const World *world, const Surface *surface, Ints own, Mask active) {
    if (world->bodies.count > FEW_BODIES)
        return active;
    Mask near = no_lanes();
    for (size_t k = 0; k < world->bodies.count; k++) {
        const Body *body = &world->bodies.items[k];
        Mask other = ~equal(own, splat_int((int32_t)k));
        float reach = world->occlusion_distance + (body->kind == BODY_GROUND ? 0 : body->bound.radius);
        Vecs offset = minus(surface->point, splat3(ball_centre(body->bound)));
        if (body->kind == BODY_GROUND)
            near |= other & less(magnitude(height_over(body, surface->point)), splat(reach));
        else if (body->kind != BODY_NONE)
            near |= (body->kind <= BODY_CONE ? other | surface->from_inside : active) &
                    less(dot(offset, offset), splat(reach * reach));
    }
    return active & near;
}

// Directions round a normal, weighted by their cosine. Those that would dive under the true surface are mirrored.
typedef struct {
    Spiral spiral;
    Vecs axes[2];
} Hemisphere;

INLINE Hemisphere hemisphere_start(const Surface *surface, Draw draw, Floats count) {
    Hemisphere hemisphere = {.spiral = spiral_start(draw, count)};
    axes_round(surface->normal, &hemisphere.axes[0], &hemisphere.axes[1]);
    return hemisphere;
}

INLINE Vecs kept_above(Vecs direction, Vecs face) {
    return along(direction, face, -2 * least(dot(direction, face), splat(0)));
}

INLINE Vecs hemisphere_next(Hemisphere *hemisphere, const Surface *surface) {
    Vecs point = spiral_next(&hemisphere->spiral);
    Vecs direction =
        along(along(scaled(surface->normal, point.z), hemisphere->axes[0], point.x), hemisphere->axes[1], point.y);
    return kept_above(direction, surface->face);
}

// The part of the ambient light that nearby surfaces let through.
OUTLINE Floats openness(Packet *packet, const Surface *surface, Ints own, Draw draw, Floats count, Mask active) {
    const World *world = packet->world;
    Mask near = may_be_occluded(world, surface, own, active), going = near;
    if (!any(near))
        return splat(1);
    Hemisphere hemisphere = hemisphere_start(surface, draw, count);
    Vecs origin = just_outside(surface);
    Floats open = splat(0);
    for (int k = 0; any(going &= less(splat((float)k), count)); k++) {
        Rays rays = {origin, hemisphere_next(&hemisphere, surface)};
        open += clearness_of_one_more(world, rays, limit_for(going, splat(world->occlusion_distance)));
        packet->rays[RAYS_OCCLUSION] += count_lanes(going);
    }
    return pick(near, open / count, splat(1));
}
