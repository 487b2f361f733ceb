// A particle set's balls, and its capsules.
#pragma once

#include "trace/shapes/shape.h"

static Floats balls_intersect(const Instance *instance, const Rays *rays, Floats limit, bool any_hit, Ints *part) {
    return intersect_parts(instance, rays, limit, any_hit, part, walk_balls);
}

static Vecs balls_normal(Interaction *interaction) {
    const Instance *instance = interaction->instance;
    const Bvh *bvh = &instance->geometry->bvh;
    const float *xs = bvh->balls.items, *ys = xs + bvh->count, *zs = ys + bvh->count;
    Ints part = interaction->part;
    Mask lanes = interaction->lanes;
    interaction->part_centre = (Vecs){gather(xs, part, lanes), gather(ys, part, lanes), gather(zs, part, lanes)};
    Floats radius = vselect(lanes, gather(zs + bvh->count, part, lanes), splat(1));
    if (instance->colors) {
        Ints at = 3 * (Ints)gather(bvh->order.items, part, lanes);
        const float *colors = instance->colors[0];
        interaction->color =
            (Vecs){gather(colors, at, lanes), gather(colors + 1, at, lanes), gather(colors + 2, at, lanes)};
    }
    interaction->curvature = local_scale(instance) / radius;
    interaction->ray_offset += RELATIVE_RAY_OFFSET / interaction->curvature;
    return scaled(minus(interaction->local, interaction->part_centre), 1 / radius);
}

static Floats capsules_intersect(const Instance *instance, const Rays *rays, Floats limit, bool any_hit, Ints *part) {
    return intersect_parts(instance, rays, limit, any_hit, part, walk_capsules);
}

// A capsule is a ball slid along its axis; the normal is that of the one ball that touches the point.
static Vecs capsules_normal(Interaction *interaction) {
    Vecs from = zero3(), to = zero3();
    Floats radius = splat(1), shrink = splat(0);
    FOR_EACH_LANE (lane, interaction->lanes) {
        const Capsule *capsule =
            &interaction->instance->capsules[interaction->instance->geometry->bvh.order.items[interaction->part[lane]]];
        set_lane(&from, lane, ball_centre(capsule->from));
        set_lane(&to, lane, ball_centre(capsule->to));
        set_lane(&interaction->color, lane, from_array(capsule->color));
        radius[lane] = capsule->from.radius;
        shrink[lane] = capsule->from.radius - capsule->to.radius;
    }
    Vecs axis = minus(to, from), offset = minus(interaction->local, from);
    Floats size_squared = dot(axis, axis), part = dot(offset, axis) / size_squared;
    Floats lean = shrink / vsqrt(vmax(size_squared - shrink * shrink, size_squared * 1e-6f) * size_squared);
    part = vclamp(part - length(along(offset, axis, -part)) * lean, 0, 1);
    interaction->ray_offset +=
        RELATIVE_RAY_OFFSET / local_scale(interaction->instance) * (max_component(offset) + radius);
    interaction->curvature = local_scale(interaction->instance) / vmax(radius - shrink * part, radius * 0.01f);
    return vnormalize(along(offset, axis, -part));
}

static const ShapeMethods balls_methods = {.intersect = balls_intersect, .normal = balls_normal};
static const ShapeMethods capsules_methods = {.intersect = capsules_intersect, .normal = capsules_normal};
