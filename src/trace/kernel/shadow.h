// How much of a lamp, or of the sky, a surface sees.
#pragma once

#include "trace/kernel/meet.h"
#include "trace/kernel/sampling.h"

enum { GLASS_LAYERS_MOST = 64, FEW_BODIES = 48, PROBES = 8 };

// Shadow rays stop just short, so that a lamp may lie on a wall.
#define SHORT_OF_LAMP 0.9999f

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
        meet_surface(world, &(Beams){.rays = rays}, hits, MEET_SHAPE, &surface);
        rays.origin = just_beyond(&surface);
        limit = limit_for(onward, limit - hits.distance);
    }
    return clearness;
}

// 0 in lanes that take no part.
INLINE Floats clearness(const World *world, Rays rays, Floats limit, bool bare) {
    return !bare && world->has_glass ? clearness_through_glass(world, rays, limit)
                                     : only(unblocked(world, rays, limit, bare), splat(1));
}

OUTLINE Floats clearness_of_one_more(const World *world, Rays rays, Floats limit) {
    return clearness(world, rays, limit, false);
}

// The rays to a lamp's middle, and the cone round them that holds all of it.
typedef struct {
    Rays rays;
    Floats distance, sine, cosine, secant;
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
    Floats onward = approach.distance, reach = (ball.radius + onward * cones->sine) * cones->secant;
    Mask touches = lanes & less(-approach.half_chord_squared, reach * magnitude(reach));
    if (!any(touches))
        return;
    touches &= less(splat(-ball.radius), onward) & less(onward - ball.radius, cones->distance * cones->secant);
    Floats aside = root(-approach.half_chord_squared);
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
    Survey survey;
    survey.suspects = survey.radius = survey.aside = survey.onward = splat(0);
    survey.dark = survey.by_sphere = no_lanes();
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

// Rays toward the points of a lamp, and what they have found.
typedef struct {
    const Lamp *lamp;
    const Cones *cones;
    Vecs face, axes[2];
    Floats seen, cast;
} Tally;

// `x` and `y` run from -1 to 1, over a disc or an area lamp's rectangle. Points below the horizon are left out.
INLINE void cast_at_lamp(Packet *packet, Tally *tally, Floats x, Floats y, Mask active) {
    const Cones *cones = tally->cones;
    Rays rays = cones->rays;
    Floats distance = cones->distance;
    if (tally->lamp->kind == LIGHT_AREA) {
        Vecs way = along(scaled(rays.direction, distance), splat3(tally->lamp->width), x / 2);
        way = along(way, splat3(tally->lamp->height), y / 2);
        distance = length(way);
        rays.direction = scaled(way, 1 / distance);
    } else {
        Vecs aside = along(scaled(tally->axes[0], x * cones->sine), tally->axes[1], y * cones->sine);
        rays.direction = along(aside, rays.direction, root(most(1 - dot(aside, aside), splat(0))));
    }
    active &= positive(dot(rays.direction, tally->face));
    tally->seen += clearness_of_one_more(packet->world, rays, limit_for(active, distance * SHORT_OF_LAMP));
    tally->cast += only(active, splat(1));
    packet->rays[RAYS_SHADOW] += count_lanes(active);
}

// Whether a few rays all agree. Half go to the rim, which is the first to be hidden and the last.
INLINE bool probe_lamp(Packet *packet, Tally *tally, Draw draw, Mask active) {
    for (int k = 0; k < PROBES; k++) {
        Floats turn = draw.v + (float)k * (1.0f / PROBES), x = cosine_of_turns(turn), y = sine_of_turns(turn);
        Floats reach = k % 2 ? root(fraction(draw.u + (float)k * (1.0f / PROBES))) : splat(1);
        if (tally->lamp->kind == LIGHT_AREA)
            reach /= most(magnitude(x), magnitude(y));
        cast_at_lamp(packet, tally, x * reach, y * reach, active);
        if (any(less(tally->seen, tally->cast)) && any(positive(tally->seen)))
            return false;
    }
    return true;
}

INLINE Floats sample_lamp(Packet *packet, const Lamp *lamp, const Cones *cones, Vecs face, Floats count, Mask active) {
    Tally tally = {.lamp = lamp, .cones = cones, .face = face};
    axes_round(cones->rays.direction, &tally.axes[0], &tally.axes[1]);
    Draw draw = even_draw(packet, (int)(lamp - packet->world->lamps.items) + 1);
    if (!any(active & less(splat(PROBES), count)) || !probe_lamp(packet, &tally, draw, active)) {
        tally.seen = tally.cast = splat(0);
        Spiral spiral = spiral_start(draw, count);
        for (int k = 0; any(active &= less(splat((float)k), count)); k++) {
            Vecs square = {2 * spiral.area - 1, 2 * fraction(draw.v + (float)k * draw.turn) - 1, splat(0)};
            Vecs disc = spiral_next(&spiral), point = lamp->kind == LIGHT_AREA ? square : disc;
            cast_at_lamp(packet, &tally, point.x, point.y, active);
        }
    }
    return tally.seen / most(tally.cast, splat(1));
}

// One sphere's shadow has a closed form, which is quicker than rays and has no grain.
OUTLINE Floats soft_shadow(Packet *packet, const Lamp *lamp, const Surface *surface, Ints own, const Rays *rays,
                           Floats distance, Floats weight, Mask active) {
    Cones cones;
    cones.rays = *rays;
    cones.distance = cones.clear_distance = distance;
    cones.sine = lamp->kind == LIGHT_DIRECTIONAL ? splat(lamp->radius) : least(lamp->radius / distance, splat(1));
    cones.cosine = root(most(1 - cones.sine * cones.sine, splat(1e-12f)));
    cones.secant = 1 / cones.cosine;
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
