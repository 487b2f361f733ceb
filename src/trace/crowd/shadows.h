// How much of a light an element's fragments see, from a list of the elements that stand in its way.
#pragma once

#include "trace/crowd/occlusion.h"

// The way to the light is listed in stretches, each only once some fragment is still lit after the one before.
enum { STRETCHES = 3, STRETCH_GROWTH = 6 };

// A fragment that sees less of a light is tried no further. That is checked after every few things that hide some of
// it.
#define ALL_BUT_DARK 0.004f
enum { CHECK_EVERY = 4 };

// Far shade on a small element is much the same all over it. Where a stretch holds more elements than this, a few rays
// from the middle to each of the light's points find it sooner.
enum { FAR_ELEMENTS_MAX = 96, RAYS_PER_POINT = 4 };
#define SMALL_ELEMENT_PIXELS 6
#define EVEN_SHADE_RADII 0.6f // the least half width of a penumbra that counts as even

typedef struct {
    const Vicinity *around;
    const WorldLight *light;
    Region region; // all the way
    uint32_t own;
    float stretch_end; // of the last that was listed
    int listed, ball_ends[STRETCHES + 1], capsule_ends[STRETCHES + 1];
    bool by_rays;
    Ball whole;      // round the element; of radius 0 unless its far shade may be taken as even
    int far_stretch; // the first for which `far_hidden` stands
    _Alignas(64) float far_hidden[ROUNDS_MAX * LIGHT_ROUND];
} Shade;

// One vector of fragments, looking at the light.
typedef struct {
    Vecs view;
    Incident incident;
    Floats sine, tangent, secant; // the angle is the light's half width
    Floats footprint;             // the width of each fragment, square to the view
    Floats hidden;                // of a hard light; of a soft one, 1 in the umbra
    Vecs directions[ROUNDS_MAX * LIGHT_ROUND];
    Floats weights[ROUNDS_MAX * LIGHT_ROUND], hidden_points[ROUNDS_MAX * LIGHT_ROUND];
    Mask going;
    int passed; // things that hid some of a soft light
    int count;  // of the points of a soft light: 0 until something may hide one
    const Contact *contact;
} Outlook;

INLINE void start_shade(Shade *shade, const Vicinity *around, const WorldLight *light, const Element *element,
                        Ball bound) {
    Region region = {ball_centre(bound), light->direction, bound.radius, 0, 0, FAR_AWAY};
    float sine = light->radius;
    if (light->kind != LIGHT_DIRECTIONAL) {
        Vecs way = minus(splat3(light->position), splat3(region.origin));
        region.to = length(way)[0];
        region.direction = first_lane3(vnormalize(way));
        sine /= maxf(region.to - bound.radius, 1e-18f);
    }
    region.radius += pixel_width_at(around->view, splat(-bound.z))[0] / 2;
    region.growth = minf(sine * (1 + sine * sine / 2), 0.95f);
    shade->around = around;
    shade->light = light;
    shade->region = region;
    shade->own = element->id;
    shade->stretch_end = maxf(element->shape.from.radius, region.radius);
    shade->listed = shade->ball_ends[0] = shade->capsule_ends[0] = 0;
    forget_neighbours(around->neighbours);
    // No cone holds a light that is nearly all round.
    around->neighbours->overflowed = sine > 0.73f;
    region.growth = minf(sine * (1 + sine * sine / 2), 2);
    region.radius += light->kind != LIGHT_DIRECTIONAL && sine > 1 ? light->radius : 0;
    shade->by_rays = others_in_region(around->crowd, &region);
    shade->far_stretch = STRETCHES;
    Axis axis = axis_of(&element->shape);
    Float3 middle = first_lane3(point_on_axis(&axis, splat(axis.length / 2)));
    float radius = thickest(&axis) + axis.length / 2;
    bool small = radius < SMALL_ELEMENT_PIXELS * pixel_width_at(around->view, splat(-middle.z))[0];
    bool even = small && light->soft && light->kind != LIGHT_AREA && !shade->by_rays;
    shade->whole = (Ball){middle.x, middle.y, middle.z, even ? radius : 0};
}

// `x` and `y` are on the unit disc.
INLINE Vecs toward_disc(Vecs middle, const Vecs axes[2], Floats sine, Floats x, Floats y) {
    x *= sine;
    y *= sine;
    return along(along(scaled(middle, vsqrt(1 - x * x - y * y)), axes[0], x), axes[1], y);
}

OUTLINE void find_far_shade(Shade *shade, float from) {
    static const float OFFSETS[RAYS_PER_POINT][2] = {{0.65f, 0.3f}, {-0.3f, 0.65f}, {-0.65f, -0.3f}, {0.3f, -0.65f}};
    const Crowd *crowd = shade->around->crowd;
    Vecs origin = splat3(ball_centre(shade->whole)), axes[2];
    Incident incident = light_incident(shade->light, origin);
    Floats sine = light_sine(shade->light, &incident), limit = incident.distance * SHORT_OF_LIGHT - from;
    orthonormal_basis(incident.direction, &axes[0], &axes[1]);
    for (int first = 0; first < crowd->light_rounds * LIGHT_ROUND; first += LANES) {
        Floats passed = splat(0);
        for (int k = 0; k < RAYS_PER_POINT; k++) {
            Vecs direction = toward_disc(incident.direction, axes, sine,
                                         load(crowd->disc[0] + first) + OFFSETS[k][0] * crowd->light_blur,
                                         load(crowd->disc[1] + first) + OFFSETS[k][1] * crowd->light_blur);
            Rays rays = {along(origin, direction, splat(from)), direction};
            passed += transmittance(shade->around->world, NULL, rays, limit_for(positive(limit), limit), NULL, NULL);
        }
        store(shade->far_hidden + first, 1 - passed / (float)RAYS_PER_POINT);
        shade->around->rays[RAYS_SHADOW] += (uint64_t)RAYS_PER_POINT * LANES;
    }
}

OUTLINE void list_stretch(Shade *shade) {
    Neighbours *list = shade->around->neighbours;
    Region region = shade->region;
    int stretch = shade->listed++;
    region.from = stretch ? shade->stretch_end : 0;
    shade->stretch_end *= STRETCH_GROWTH;
    if (stretch < STRETCHES - 1)
        region.to = minf(region.to, shade->stretch_end);
    bool even = shade->whole.radius > 0 && !list->overflowed &&
                region.from * region.growth > EVEN_SHADE_RADII * shade->whole.radius;
    int limit = list->ball_count + list->capsule_count + FAR_ELEMENTS_MAX;
    list->limit = even && limit < NEAR_BALLS_MAX ? limit : NEAR_BALLS_MAX;
    if (region.from < region.to)
        list_neighbours(list, shade->around->crowd, &region, shade->own, false);
    if (even && list->overflowed) {
        list->overflowed = false;
        shade->far_stretch = stretch;
        find_far_shade(shade, region.from);
    }
    shade->ball_ends[stretch + 1] = list->ball_count;
    shade->capsule_ends[stretch + 1] = list->capsule_count;
}

OUTLINE void aim_at_points(const Shade *shade, Outlook *outlook) {
    const Crowd *crowd = shade->around->crowd;
    const WorldLight *light = shade->light;
    Vecs middle = outlook->incident.direction, axes[2];
    orthonormal_basis(middle, &axes[0], &axes[1]);
    outlook->count = crowd->light_rounds * LIGHT_ROUND;
    Floats sharpness = 0.5f / (crowd->light_blur * outlook->sine);
    for (int k = 0; k < outlook->count; k++) {
        Vecs direction =
            light->kind == LIGHT_AREA
                ? vnormalize(toward_rectangle(light, &outlook->incident, splat(crowd->square[0][k]),
                                              splat(crowd->square[1][k])))
                : toward_disc(middle, axes, outlook->sine, splat(crowd->disc[0][k]), splat(crowd->disc[1][k]));
        outlook->directions[k] = direction;
        // Points below the horizon are left out, as they are by rays. The last to go fade.
        outlook->weights[k] = vclamp(0.5f + dot(direction, outlook->contact->normal) * sharpness, 0, 1);
        outlook->hidden_points[k] = splat(0);
    }
}

// The shadow's edge is filtered over the fragment, as that lies on the surface.
INLINE void hide_hard_light(Outlook *outlook, Vecs aside, Floats radius, Mask lanes) {
    Vecs normal = outlook->contact->normal;
    Floats slide = dot(aside, outlook->view) / vmin(dot(normal, outlook->view), splat(-0.15f));
    Floats slope = 2 * outlook->footprint * vhypot(aside.x - slide * normal.x, aside.y - slide * normal.y);
    Floats hidden = 0.5f + (radius * radius - dot(aside, aside)) / vmin(1.1f * slope + 1e-30f, 2 * radius * radius);
    outlook->hidden = vmax(only(lanes, hidden), outlook->hidden);
    outlook->going &= less(outlook->hidden, splat(1));
}

// Half the width of an edge at this distance, as one point of the light and one fragment blur it.
INLINE Floats edge_blur(const Shade *shade, const Outlook *outlook, Floats distance) {
    Floats by_light = distance * outlook->sine * shade->around->crowd->light_blur,
           by_fragment = 0.6f * outlook->footprint;
    // Near enough to the root of their squares' sum.
    return vmax(vmax(by_light, by_fragment), 0.72f * (by_light + by_fragment));
}

// A ball at c hides the directions d with dot(d, c) above the length of its tangent.
INLINE void hide_points_by_ball(const Shade *shade, Outlook *outlook, Vecs to_centre, Floats radius, Mask lanes) {
    Floats square = dot(to_centre, to_centre), distance = vsqrt(square);
    Floats tangent = vsqrt(vmax(square - radius * radius, splat(0)));
    // Times the distance. A blur no wider than the cap leaves its area as it was.
    Floats blur = vmin(radius * edge_blur(shade, outlook, distance), (distance - tangent) * distance);
    Floats sharpness = only(lanes, 0.5f * distance / vmax(blur, 1e-6f * square)),
           bias = only(lanes, 0.5f - tangent * sharpness);
    Vecs axis = scaled(to_centre, sharpness);
    for (int k = 0; k < outlook->count; k++) {
        Vecs direction = outlook->directions[k];
        outlook->hidden_points[k] =
            vmax(bias + direction.x * axis.x + direction.y * axis.y + direction.z * axis.z, outlook->hidden_points[k]);
    }
}

// `to_centre` leads to the ball at `place` on the axis.
INLINE void hide_points_by_capsule(const Shade *shade, Outlook *outlook, const Axis *axis, Floats place, Vecs to_centre,
                                   Mask lanes) {
    Vecs way = splat3(axis->direction);
    Floats square = dot(to_centre, to_centre), lead = dot(to_centre, way), radius = axis->radius + axis->taper * place;
    Floats sharpness = 0.5f / vmin(2 * radius * edge_blur(shade, outlook, vsqrt(square)), radius * radius);
    for (int k = 0; k < outlook->count; k++) {
        Floats onward = dot(outlook->directions[k], to_centre), climb = dot(outlook->directions[k], way);
        Floats shift = vmin(vmax((onward * climb - lead) / (1.000001f - climb * climb), -place), axis->length - place);
        Floats own_radius = radius + axis->taper * shift;
        onward += shift * climb;
        Floats inside = own_radius * own_radius + onward * onward - square - shift * (2 * lead + shift);
        outlook->hidden_points[k] =
            vmax(only(lanes & positive(onward), 0.5f + inside * sharpness), outlook->hidden_points[k]);
    }
}

INLINE Floats part_seen(const Outlook *outlook) {
    Floats seen = splat(0), all = splat(1e-9f);
    for (int k = 0; k < outlook->count; k++) {
        seen += outlook->weights[k] * vmax(1 - outlook->hidden_points[k], splat(0));
        all += outlook->weights[k];
    }
    return seen / all;
}

// `axis` is NULL for a ball. For a capsule, the ball is the one nearest to the way to the light's middle.
INLINE void pass_occluder(const Shade *shade, Outlook *outlook, Vecs centre, Floats radius, const Axis *axis,
                          Floats place, bool soft) {
    Vecs to_centre = minus(centre, outlook->contact->point);
    Floats onward = dot(to_centre, outlook->incident.direction);
    Vecs aside = along(to_centre, outlook->incident.direction, -onward);
    Floats square = dot(aside, aside), reach = radius + outlook->footprint;
    Mask lanes = outlook->going & less(onward, outlook->incident.distance);
    if (!soft) {
        lanes &= positive(onward) & less(square, reach * reach);
        if (any(lanes))
            hide_hard_light(outlook, aside, radius, lanes);
        return;
    }
    Floats farthest = axis ? onward + vmax(place, axis->length - place) : onward;
    reach = reach * outlook->secant + farthest * outlook->tangent;
    lanes &= positive(farthest + radius * outlook->sine) & less(square, reach * reach);
    if (!any(lanes))
        return;
    Floats umbra = (radius - outlook->footprint) * outlook->secant - onward * outlook->tangent;
    Mask dark = lanes & positive(onward) & less(square, umbra * vabs(umbra));
    outlook->hidden = vselect(dark, splat(1), outlook->hidden);
    outlook->going &= ~dark;
    if (!any(lanes & ~dark))
        return;
    if (!outlook->count)
        aim_at_points(shade, outlook);
    if (axis)
        hide_points_by_capsule(shade, outlook, axis, place, to_centre, lanes);
    else
        hide_points_by_ball(shade, outlook, to_centre, radius, lanes);
    if (++outlook->passed % CHECK_EVERY == 0)
        outlook->going &= less(splat(ALL_BUT_DARK), part_seen(outlook));
}

INLINE Floats seen_past_far_shade(const Shade *shade, Outlook *outlook) {
    if (!outlook->count)
        aim_at_points(shade, outlook);
    for (int k = 0; k < outlook->count; k++)
        outlook->hidden_points[k] = vmax(outlook->hidden_points[k], splat(shade->far_hidden[k]));
    return part_seen(outlook);
}

// A vector's fragments lie close together, so most of the batch's list cannot shade them.
INLINE Region narrowed_region(const Shade *shade, const Outlook *outlook) {
    Vecs point = outlook->contact->point,
         middle = scaled(plus(broadcast_lane3(point, 0), broadcast_lane3(point, LANES - 1)), splat(0.5f));
    Vecs offset = minus(point, middle);
    Region region = shade->region;
    region.origin = first_lane3(middle);
    region.radius = reduce_max(only(outlook->going, length(offset) + outlook->footprint / 2));
    if (shade->light->kind != LIGHT_DIRECTIONAL) {
        Incident incident = light_incident(shade->light, middle);
        region.direction = first_lane3(incident.direction);
        region.to = incident.distance[0];
    }
    return region;
}

INLINE Floats seen_past_crowd(Shade *shade, Outlook *outlook, bool soft) {
    const Neighbours *list = shade->around->neighbours;
    const Region region = narrowed_region(shade, outlook);
    Floats seen = splat(1);
    int counted = 0;
    for (int stretch = 0; stretch < STRETCHES && any(outlook->going); stretch++) {
        if (stretch == shade->listed)
            list_stretch(shade);
        if (list->overflowed)
            return splat(1);
        if (stretch == shade->far_stretch) {
            seen = seen_past_far_shade(shade, outlook);
            break;
        }
        int ball = shade->ball_ends[stretch], capsule = shade->capsule_ends[stretch];
        if (ball == shade->ball_ends[stretch + 1] && capsule == shade->capsule_ends[stretch + 1])
            continue;
        for (; ball < shade->ball_ends[stretch + 1] && any(outlook->going); ball += LANES) {
            Mask listed = first_lanes(shade->ball_ends[stretch + 1] - ball);
            FOR_EACH_LANE (lane, listed & balls_in_region(&region, listed_balls(list, ball), false)) {
                int k = ball + (int)lane;
                pass_occluder(shade, outlook, splat3((Float3){list->x[k], list->y[k], list->z[k]}),
                              splat(list->radius[k]), NULL, splat(0), soft);
                if (!any(outlook->going))
                    break;
            }
        }
        for (; capsule < shade->capsule_ends[stretch + 1] && any(outlook->going); capsule++) {
            const Axis *axis = &list->capsules[capsule];
            Floats place = nearest_on_axis(axis, (Rays){outlook->contact->point, outlook->incident.direction});
            pass_occluder(shade, outlook, point_on_axis(axis, place), axis->radius + axis->taper * place, axis, place,
                          soft);
        }
        if (soft && outlook->passed > counted) {
            counted = outlook->passed;
            seen = part_seen(outlook);
            outlook->going &= less(splat(ALL_BUT_DARK), seen);
        }
    }
    return seen * vmax(1 - outlook->hidden, splat(0));
}

// Rays from across each fragment to across the light: more of them where the first few disagree.
OUTLINE Floats seen_by_rays(const Shade *shade, const Outlook *outlook, const Centroids *centroids, Mask active) {
    const WorldLight *light = shade->light;
    int probes = light->soft ? 8 : 4,
        count = light->soft ? 4 * LIGHT_ROUND * shade->around->crowd->light_rounds : SAMPLES;
    Bits number = sample_number(vfloor(centroids->x + 0.5f), vfloor(centroids->y + 0.5f), splat(0), splat(1));
    SobolPoint first = sobol_point(number * (uint32_t)count, DIMENSION_LIGHT);
    Vecs normal = outlook->contact->normal;
    Floats seen = splat(0), cast = splat(0), slide = 1 / vmin(dot(normal, outlook->view), splat(-0.3f));
    for (int k = 0; k < count && (k != probes || any(positive(seen) & less(seen, cast))); k++) {
        Floats distance = outlook->incident.distance;
        Vecs direction = outlook->incident.direction;
        if (light->soft)
            direction = light_sample(light, &outlook->incident, sobol_nth(first, (uint32_t)k), false, &distance);
        int sample = spread_sample(k % SAMPLES);
        Vecs shift =
            scaled((Vecs){splat(SAMPLE_X[sample]), splat(SAMPLE_Y[sample]), splat(0)}, outlook->footprint / 32);
        Contact from = *outlook->contact;
        from.point = plus(from.point, along(shift, outlook->view, -dot(shift, normal) * slide));
        Mask lanes = active & positive(dot(direction, normal));
        seen += transmittance_by_rays(shade->around, &from, &direction, limit_for(lanes, distance * SHORT_OF_LIGHT));
        cast += only(lanes, splat(1));
        shade->around->rays[RAYS_SHADOW] += count_lanes(lanes);
    }
    return seen / vmax(cast, splat(1));
}

// For one of the batch's vectors. What faces away from the light gets any number.
OUTLINE Floats light_seen(Shade *shade, const FragmentBatch *batch, int vector) {
    const WorldLight *light = shade->light;
    Outlook outlook;
    outlook.contact = &batch->contacts[vector];
    outlook.incident = light_incident(light, outlook.contact->point);
    Mask lit = positive(dot(outlook.contact->normal, outlook.incident.direction)) & positive(outlook.incident.strength);
    if (!any(lit))
        return splat(0);
    outlook.view = batch->directions[vector];
    outlook.footprint = batch->footprints[vector];
    outlook.hidden = splat(0);
    outlook.going = lit;
    outlook.count = outlook.passed = 0;
    Floats seen;
    if (light->soft) {
        outlook.sine = light_sine(light, &outlook.incident);
        outlook.secant = 1 / vsqrt(vmax(1 - outlook.sine * outlook.sine, splat(0.01f)));
        outlook.tangent = outlook.sine * outlook.secant;
        seen = seen_past_crowd(shade, &outlook, true);
    } else {
        seen = seen_past_crowd(shade, &outlook, false);
    }
    if ((shade->by_rays || shade->around->neighbours->overflowed) && any(lit & positive(seen)))
        seen *= seen_by_rays(shade, &outlook, &batch->centroids[vector], lit & positive(seen));
    return seen;
}
