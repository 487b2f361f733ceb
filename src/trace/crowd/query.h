// Finds what lies in a region: the elements that may hide or shade something, and whether any other object may.
#pragma once

#include "trace/crowd/element.h"

// All that is within radius + growth * t of origin + direction * t, for some t from `from` to `to`. `growth` is
// below 1.
typedef struct {
    Float3 origin, direction;
    float radius, growth, from, to;
} Region;

INLINE Region region_round(Ball ball) {
    return (Region){.origin = ball_centre(ball), .direction = {0, 0, 1}, .radius = ball.radius};
}

INLINE Region region_in(const Member *member, const Region *region) {
    const Transform *to_local = &member->instance->to_local;
    float shrink = 1 / member->scale;
    Vecs direction = scaled(transform_vector(to_local, splat3(region->direction)), splat(member->scale));
    Vecs origin = transform_point(to_local, splat3(region->origin));
    return (Region){
        first_lane3(origin), first_lane3(direction), region->radius * shrink + 5e-7f * max_component(origin)[0],
        region->growth,      region->from * shrink,  minf(region->to * shrink, FAR_AWAY)};
}

// Keeps the part of the span where gap + rate * t <= 0.
INLINE Span clip_span(Span span, Floats gap, float rate) {
    Floats edge = gap * (-1 / (fabsf(rate) > 1e-9f ? rate : 1e-9f));
    Mask closing = less(splat(rate), splat(-1e-9f));
    return (Span){vselect(closing, vmax(span.from, edge), span.from), vselect(closing, span.to, vmin(span.to, edge))};
}

// Keeps the part in which a place that starts `offset` from a slab's middle is within `reach` of that middle.
INLINE Span clip_to_slab(Span span, Floats offset, Floats reach, float rate, float growth) {
    return clip_span(clip_span(span, offset - reach, rate - growth), -offset - reach, -rate - growth);
}

// The values of t for which the region may meet a node's children, from the `first` on.
INLINE Span children_span(const BvhNode *node, int first, const Region *region) {
    const float origin[] = {region->origin.x, region->origin.y, region->origin.z};
    const float direction[] = {region->direction.x, region->direction.y, region->direction.z};
    Span span = {splat(region->from), splat(region->to)};
    for (int k = 0; k < 3; k++)
        span = clip_to_slab(span, origin[k] - load(&node->centre[k][first]),
                            load(&node->reach[k][first]) + region->radius, direction[k], region->growth);
    return span;
}

INLINE Mask children_near(const BvhNode *node, int first, const Region *region) {
    const float origin[] = {region->origin.x, region->origin.y, region->origin.z};
    Floats square = splat(0);
    for (int k = 0; k < 3; k++) {
        Floats gap = vmax(vabs(origin[k] - load(&node->centre[k][first])) - load(&node->reach[k][first]), splat(0));
        square += gap * gap;
    }
    return at_most(square, splat(region->radius * region->radius));
}

INLINE Mask real_children(const BvhNode *node, int first) {
    return ~equal((Ints)load((const float *)&node->children[first]), splat_int(0)) &
           ~negative(load(&node->reach[0][first]));
}

// `round`, here and below, is a constant that says the region is a ball.
INLINE Mask balls_in_region(const Region *region, Balls balls, bool round) {
    Vecs offset = minus(balls.centre, splat3(region->origin));
    Floats reach = balls.radius + region->radius;
    if (!round) {
        Floats onward = dot(offset, splat3(region->direction));
        Floats aside = length(along(offset, splat3(region->direction), -onward));
        float lean = region->growth / sqrtf(1 - region->growth * region->growth);
        Floats nearest = vclamp(onward + aside * lean, region->from, region->to);
        offset = along(offset, splat3(region->direction), -nearest);
        reach += region->growth * nearest;
    }
    return less(dot(offset, offset), reach * reach) & positive(balls.radius);
}

INLINE Mask capsules_in_region(const Region *region, Balls from, Balls to) {
    Sweep sweep = sweep_of((Rays){splat3(region->origin), splat3(region->direction)}, from, to);
    Vecs aside = along(sweep.aside, sweep.drift, sweep_nearest(&sweep));
    Floats radius = vmax(from.radius, to.radius), reach = radius + region->radius;
    Floats nearest = sweep.onward + vmin(sweep.advance, splat(0)),
           farthest = sweep.onward + vmax(sweep.advance, splat(0));
    Floats wide = (reach + region->growth * vmax(farthest, splat(0))) / sqrtf(1 - region->growth * region->growth);
    return less(dot(aside, aside), wide * wide) & less(region->from * (1 - region->growth) - reach, farthest) &
           less(nearest, region->to * (1 + region->growth) + reach) & positive(radius);
}

enum { NEAR_BALLS_MAX = 4096, NEAR_CAPSULES_MAX = 768 };

// In the world's space.
typedef struct {
    _Alignas(64) float x[NEAR_BALLS_MAX + LANES_MAX];
    float y[NEAR_BALLS_MAX + LANES_MAX], z[NEAR_BALLS_MAX + LANES_MAX], radius[NEAR_BALLS_MAX + LANES_MAX];
    Axis capsules[NEAR_CAPSULES_MAX];
    int ball_count, capsule_count;
    int limit; // of the two together
    bool overflowed;
} Neighbours;

INLINE void forget_neighbours(Neighbours *list) {
    list->ball_count = list->capsule_count = 0;
    list->limit = NEAR_BALLS_MAX;
    list->overflowed = false;
}

INLINE void add_balls(Neighbours *list, Balls balls, Mask mask) {
    int count = list->ball_count;
    if (count > NEAR_BALLS_MAX)
        return;
    store_compact(list->x + count, balls.centre.x, mask);
    store_compact(list->y + count, balls.centre.y, mask);
    store_compact(list->z + count, balls.centre.z, mask);
    store_compact(list->radius + count, balls.radius, mask);
    list->ball_count = count + count_lanes(mask);
}

INLINE Balls listed_balls(const Neighbours *list, int first) {
    return (Balls){{load(list->x + first), load(list->y + first), load(list->z + first)}, load(list->radius + first)};
}

// From a leaf's part number `first` on. For capsules, `end` says which of their balls.
INLINE Balls leaf_balls(const Member *member, BvhLink leaf, uint32_t first, int end) {
    uint32_t k = first - leaf_first(leaf);
    if (member->instance->kind == PRIMITIVE_BALLS)
        return load_balls(runs_of(PARTS_BALLS, member->bvh, member->bvh->balls.items, leaf, k), 0);
    return load_balls(runs_of(PARTS_CAPSULES, member->bvh, member->instance->geometry->leaves.items, leaf, k),
                      4 * (size_t)end);
}

INLINE Balls placed_balls(const Member *member, Balls balls) {
    return (Balls){transform_point(&member->to_world, balls.centre), balls.radius * member->scale};
}

// The most that a bead may stand for of a capsule's length, as a part of its distance from the region's middle.
#define BEAD_ANGLE 0.2f

// That of a ball which, seen from all round, hides as much as this length of a capsule does.
INLINE Floats bead_radius(Floats radius, Floats size) {
    return vmax(radius, vsqrt(radius * (size + radius) * 0.5f));
}

// For a whole sky's worth of directions, a row of balls will do for a capsule. Far from the region's middle they are
// fewer and larger, and most capsules need only one.
INLINE void add_beads(Neighbours *list, const Region *region, Balls from, Balls to, Mask lanes) {
    Vecs way = minus(to.centre, from.centre), offset = minus(splat3(region->origin), from.centre);
    Vecs from_middle = along(offset, way, splat(-0.5f));
    Floats size = length(way) + 1e-18f, square = dot(from_middle, from_middle), radius = vmax(from.radius, to.radius);
    Floats reach = radius + region->radius;
    lanes &= positive(radius);
    Mask single = lanes & less(size * size, BEAD_ANGLE * BEAD_ANGLE * square);
    add_balls(list, (Balls){along(from.centre, way, splat(0.5f)), bead_radius((from.radius + to.radius) / 2, size)},
              single & less(square, reach * reach));
    lanes &= ~single;
    if (!any(lanes))
        return;
    Floats inverse = 1 / size, middle = dot(offset, way) * inverse * inverse;
    Floats gap = length(along(offset, way, -vclamp(middle, 0, 1)));
    Floats step = vmax(vmax(1.25f * radius, BEAD_ANGLE * gap), splat(region->radius / 64));
    Floats count = vfloor(vmin(size / step, splat(1e6f))) + 1, part = 1 / count;
    Floats next = vfloor(vclamp(middle - reach * inverse, 0, 1) * count),
           end = vclamp(middle + reach * inverse, 0, 1) * count;
    for (lanes &= less(gap, reach); any(lanes); next += 1, lanes &= less(next, end)) {
        Floats place = (next + 0.5f) * part, own = mix(from.radius, to.radius, place);
        own = vmax(own, vmin(bead_radius(own, size * part), gap / 4));
        add_balls(list, (Balls){along(from.centre, way, place), own}, lanes & positive(own));
    }
}

INLINE void list_leaf(Neighbours *list, const Member *member, BvhLink leaf, const Region *region, uint32_t own,
                      bool round) {
    uint32_t end = leaf_end(leaf);
    for (uint32_t part = leaf_first(leaf); part < end; part += LANES) {
        Balls balls = leaf_balls(member, leaf, part, 0);
        Mask others = first_lanes((int)(end - part)) &
                      ~equal(to_ints(lane_numbers()), splat_int((int32_t)(own - member->first - part)));
        if (member->instance->kind == PRIMITIVE_BALLS) {
            add_balls(list, balls, others & balls_in_region(region, balls, round));
        } else if (round) {
            add_beads(list, region, balls, leaf_balls(member, leaf, part, 1), others);
        } else {
            FOR_EACH_LANE (lane, others & capsules_in_region(region, balls, leaf_balls(member, leaf, part, 1))) {
                Element element = element_of(member, part + lane);
                if (list->capsule_count < NEAR_CAPSULES_MAX)
                    list->capsules[list->capsule_count++] = axis_of(&element.shape);
                else
                    list->overflowed = true;
            }
        }
    }
    list->overflowed |= list->ball_count + list->capsule_count > list->limit;
}

INLINE void list_member(Neighbours *list, const Member *member, const Region *in_world, uint32_t own, bool round) {
    const Region region = region_in(member, in_world);
    int first_new = list->ball_count, waiting = 1;
    BvhLink stack[STACK_SIZE + LANES];
    stack[0] = member->bvh->root;
    while (waiting && !list->overflowed) {
        BvhLink link = stack[--waiting];
        if (link & BVH_LEAF) {
            list_leaf(list, member, link, &region, own, round);
            continue;
        }
        const BvhNode *node = &member->bvh->nodes.items[link];
        for (int first = 0; first < BVH_WIDTH; first += LANES) {
            Mask met = real_children(node, first) &
                       (round ? children_near(node, first, &region) : span_exists(children_span(node, first, &region)));
            store_compact(stack + waiting, load((const float *)&node->children[first]), met);
            waiting += count_lanes(met);
        }
    }
    for (int k = first_new; k < list->ball_count && k <= NEAR_BALLS_MAX; k += LANES) {
        Balls balls = placed_balls(member, listed_balls(list, k));
        store(list->x + k, balls.centre.x);
        store(list->y + k, balls.centre.y);
        store(list->z + k, balls.centre.z);
        store(list->radius + k, balls.radius);
    }
}

// Adds all the elements in the region that cast shade, but for the one whose id is `own`. In a round region,
// capsules are added as beads.
INLINE void list_neighbours(Neighbours *list, const Crowd *crowd, const Region *region, uint32_t own, bool round) {
    for (size_t k = 0; k < crowd->members.count; k++) {
        const Member *member = &crowd->members.items[k];
        Ball bound = member->instance->bound;
        if (!(member->instance->flags & INSTANCE_NO_SHADOWS) && any(balls_in_region(region, splat_ball(bound), round)))
            list_member(list, member, region, own, round);
    }
}

INLINE bool obstacle_in_region(const Obstacle *obstacle, const Region *region) {
    Span span = {splat(region->from), splat(region->to)};
    for (int k = 0; k < obstacle->slab_count; k++) {
        Vecs normal = splat3(obstacle->slabs[k].normal);
        span = clip_to_slab(span, dot(normal, splat3(region->origin)) - obstacle->slabs[k].middle,
                            splat(obstacle->slabs[k].reach + region->radius), dot(normal, splat3(region->direction))[0],
                            region->growth);
    }
    return any(span_exists(span));
}

// Whether anything but the crowd may be there.
OUTLINE bool others_in_region(const Crowd *crowd, const Region *region) {
    for (size_t k = 0; k < crowd->obstacles.count; k++)
        if (obstacle_in_region(&crowd->obstacles.items[k], region))
            return true;
    return false;
}

// Grows to hold points.
typedef struct {
    Vecs low, high;
} Extent;

INLINE Extent empty_extent(void) {
    return (Extent){grey(splat(FAR_AWAY)), grey(splat(-FAR_AWAY))};
}

INLINE void extend(Extent *extent, Vecs point) {
    extent->low = (Vecs){vmin(extent->low.x, point.x), vmin(extent->low.y, point.y), vmin(extent->low.z, point.z)};
    extent->high = (Vecs){vmax(extent->high.x, point.x), vmax(extent->high.y, point.y), vmax(extent->high.z, point.z)};
}

INLINE Ball ball_round(const Contact *contacts, int count) {
    Extent extent = empty_extent();
    for (int k = 0; k < count; k++)
        extend(&extent, contacts[k].point);
    Float3 centre = {(reduce_max(extent.high.x) - reduce_max(-extent.low.x)) / 2,
                     (reduce_max(extent.high.y) - reduce_max(-extent.low.y)) / 2,
                     (reduce_max(extent.high.z) - reduce_max(-extent.low.z)) / 2};
    Floats square = splat(0);
    for (int k = 0; k < count; k++) {
        Vecs offset = minus(contacts[k].point, splat3(centre));
        square = vmax(square, dot(offset, offset));
    }
    return (Ball){centre.x, centre.y, centre.z, sqrtf(reduce_max(square))};
}
