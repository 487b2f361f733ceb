// The ambient and environment light that reaches some probes on an element.
#pragma once

#include "trace/crowd/probe.h"

// A probe that lies inside a neighbour stands for the crease where the two meet, so it slides there, by `stride` at
// most.
INLINE void slide_out_of(Contact *probes, int vectors, Balls ball, float stride, bool on_ball) {
    for (Contact *probe = probes; probe < probes + vectors; probe++) {
        Vecs away = minus(probe->point, ball.centre);
        Floats depth = ball.radius * ball.radius - dot(away, away);
        if (!any(positive(depth)))
            continue;
        Vecs way = vnormalize(along(away, probe->normal, -dot(away, probe->normal)));
        Floats lead = dot(away, way),
               slide = only(positive(depth), vmin(vsqrt(lead * lead + depth) - lead, splat(stride)));
        if (!on_ball) {
            probe->point = along(probe->point, way, slide);
            continue;
        }
        Vecs normal = vnormalize(along(probe->normal, way, slide / probe->radius));
        probe->point = along(probe->point, minus(normal, probe->normal), probe->radius);
        probe->normal = normal;
    }
}

INLINE void unbury_probes(const Neighbours *list, Contact *probes, int vectors, Ball bound, float stride,
                          bool on_ball) {
    const Region region = region_round(bound);
    for (int pass = 0; pass < 2; pass++)
        for (int k = 0; k < list->ball_count; k += LANES) {
            Balls balls = listed_balls(list, k);
            FOR_EACH_LANE (lane, first_lanes(list->ball_count - k) & balls_in_region(&region, balls, true))
                slide_out_of(probes, vectors,
                             (Balls){broadcast_lane3(balls.centre, lane), broadcast_lane(balls.radius, lane)},
                             stride / 2, on_ball);
        }
}

OUTLINE void look_at_environments(Vicinity *around) {
    for (int half = 0; half < 2; half++)
        for (int first = 0; first < CAP_DIRECTIONS / 2; first += LANES)
            around->sky[half][first / LANES] =
                environments_blurred(around->world, scaled(directions_from(around->crowd, first), splat(half ? -1 : 1)),
                                     splat(DIRECTION_ROUGHNESS), ~no_lanes());
}

// An environment is hidden by things however far. Beyond the reach one ray serves all the probes for each direction,
// and is cast only if one of them has that open.
INLINE DirectionSet hidden_beyond(const Vicinity *around, const Contact *probes, int count, const ProbeResults *results,
                                  Vecs origin, float reach) {

    DirectionSet wanted = {0}, hidden = {0};
    for (int k = 0; k < count; k++) {
        Vecs normal = probe_at(probes, k).normal;
        for (int first = 0; first < CAP_DIRECTIONS / 2; first += LANES) {
            Floats cosine = dot(directions_from(around->crowd, first), normal);
            Mask open = ~hidden_above(&results->hidden[k], first, cosine);
            wanted.halves[0][first / 32] |= mask_bits(open & positive(cosine)) << first % 32;
            wanted.halves[1][first / 32] |= mask_bits(open & negative(cosine)) << first % 32;
        }
    }
    for (int half = 0; half < 2; half++)
        for (int first = 0; first < CAP_DIRECTIONS / 2; first += LANES) {
            Mask lanes = mask_of_bits(wanted.halves[half][first / 32] >> first % 32);
            if (!any(lanes))
                continue;
            Vecs direction = scaled(directions_from(around->crowd, first), splat(half ? -1 : 1));
            Rays rays = {along(origin, direction, splat(reach)), direction};
            Floats passed = transmittance(around->world, NULL, rays, no_limit(lanes), NULL, NULL);
            // Glass hides its share of the directions.
            Floats threshold = vfract((lane_numbers() + ((float)first + 0.5f)) * GOLDEN);
            hidden.halves[half][first / 32] |= mask_bits(lanes & less(passed, threshold)) << first % 32;
            around->rays[RAYS_OCCLUSION] += count_lanes(lanes);
        }
    return hidden;
}

// The probes' own values must say how much other objects leave of what the crowd does, within the reach.
OUTLINE void find_environment_shade(const Vicinity *around, const Contact *probes, int count, ProbeResults *results,
                                    Vecs origin, float reach) {
    DirectionSet far = hidden_beyond(around, probes, count, results, origin, reach);
    for (int k = 0; k < count; k++) {
        DirectionSet hidden = {
            {results->hidden[k].halves[0] | far.halves[0], results->hidden[k].halves[1] | far.halves[1]}};
        Vecs normal = probe_at(probes, k).normal, seen = zero3(), all = zero3();
        for (int first = 0; first < CAP_DIRECTIONS / 2; first += LANES) {
            Floats cosine = dot(directions_from(around->crowd, first), normal);
            Vecs radiance = vselect3(positive(cosine), around->sky[0][first / LANES], around->sky[1][first / LANES]);
            seen = along(seen, radiance, only(~hidden_above(&hidden, first, cosine), vabs(cosine)));
            all = along(all, radiance, vabs(cosine));
        }
        float left = results->values[1][k];
        results->values[1][k] = left * reduce_sum(seen.x) / (reduce_sum(all.x) + 1e-20f);
        results->values[2][k] = left * reduce_sum(seen.y) / (reduce_sum(all.y) + 1e-20f);
        results->values[3][k] = left * reduce_sum(seen.z) / (reduce_sum(all.z) + 1e-20f);
    }
}

// What is far from the element looks much the same from all of it, so that is looked at once. `stride` is how far the
// probes may move.
OUTLINE void light_probes(const Vicinity *around, const Element *element, Contact *probes, int count, float stride,
                          ProbeResults *results) {
    const Crowd *crowd = around->crowd;
    Neighbours *list = around->neighbours;
    int vectors = (count + LANES - 1) / LANES;
    Axis axis = axis_of(&element->shape);
    float radius = thickest(&axis), reach = around->world->occlusion_distance;
    Ball bound = ball_round(probes, vectors);
    reach = reach > 0 ? reach : ENVIRONMENT_REACH * maxf(radius, 0.6f * bound.radius);
    Vecs middle = along(point_on_axis(&axis, splat(axis.length / 2)), toward_eye(around->view, axis.start),
                        splat(0.85f * radius));
    float near = (radius + axis.length / 2) * (crowd->near_radii + radius_in_pixels(around->view, element) / 16);
    Region region = region_round(bound), whole = {.origin = first_lane3(middle), .radius = reach};
    region.radius += reach;
    bool splits = near + radius < reach;
    forget_neighbours(list);
    list_neighbours(list, crowd, splits ? &whole : &region, element->id, true);
    bool by_rays = list->overflowed || others_in_region(crowd, &region);
    list->ball_count = list->overflowed ? 0 : list->ball_count;
    DirectionSet far = splits ? take_far_balls(around, middle, near, reach) : (DirectionSet){0};
    if (stride > 0)
        unbury_probes(list, probes, vectors, bound, stride, element->is_ball);
    for (int k = 0; k < count; k++)
        results->hidden[k] = far;
    add_near_balls(results->hidden, around, probes, count, reach);
    for (int k = 0; k < count; k++) {
        float open = open_part(crowd, &results->hidden[k], probe_at(probes, k).normal), left = 1;
        if (by_rays && open > 0) {
            Contact probe = probe_at(probes, k);
            left = open_to_rays(around, &results->hidden[k], &probe, reach);
        }
        results->values[0][k] = open * left;
        results->values[1][k] = left;
    }
    if (around->world->surroundings.shadows)
        find_environment_shade(around, probes, count, results, splits ? middle : splat3(region.origin), reach);
}
