// Two ways through a hierarchy. A packet can try each box with all its rays; or rays that keep together can go as one
// thick ray, which tries all of a node's boxes at once and is much the quicker among many small things.
#pragma once

#include "trace/kernel/shapes.h"

enum { STACK_SIZE = (BVH_WIDTH - 1) * BVH_DEPTH + BVH_WIDTH };

INLINE uint32_t leaf_first(BvhLink link) {
    return (link & ~BVH_LEAF) >> 4;
}

INLINE uint32_t leaf_end(BvhLink link) {
    return leaf_first(link) + (link & 15) + 1;
}

// A ray's distances to a box's sides are centre * inverse - shift -+ reach * stretch.
typedef struct {
    Vecs inverse, shift, stretch;
} Slabs;

INLINE Slabs slabs_of(const Rays *rays) {
    Vecs inverse = {safe_inverse(rays->direction.x), safe_inverse(rays->direction.y), safe_inverse(rays->direction.z)};
    return (Slabs){
        inverse, times(rays->origin, inverse), {magnitude(inverse.x), magnitude(inverse.y), magnitude(inverse.z)}};
}

INLINE Span slabs_span(const Slabs *slabs, Vecs centre, Vecs reach, Floats limit) {
    Vecs middle = minus(times(centre, slabs->inverse), slabs->shift);
    Vecs near = minus(middle, times(reach, slabs->stretch)), far = plus(middle, times(reach, slabs->stretch));
    return (Span){most_unsigned(most_unsigned(near.x, near.y), most_unsigned(near.z, splat(0))),
                  least_unsigned(least_unsigned(far.x, far.y), least_unsigned(far.z, limit))};
}

// Children yet to be visited, the nearest on top.
typedef struct {
    BvhLink link;
    float entry;
} Waiting;

INLINE void wait_in_order(Waiting *bottom, Waiting *top, Waiting child) {
    for (; top > bottom && top[-1].entry < child.entry; top--)
        *top = top[-1];
    *top = child;
}

// Tests the primitives from `first` up to `end`. It may lower the walk's limits; a negative one retires its lane.
typedef void LeafVisitor(void *context, uint32_t first, uint32_t end);

// Visits each leaf once at most. Inlined, so that the visitor is too.
INLINE void walk_as_packet(const Bvh *bvh, const Rays *rays, const Floats *limit, LeafVisitor *visit, void *context) {
    Slabs slabs = slabs_of(rays);
    Waiting stack[STACK_SIZE], *top = stack;
    for (BvhLink link = bvh->root;; link = top->link) {
        if (link & BVH_LEAF) {
            visit(context, leaf_first(link), leaf_end(link));
        } else {
            const BvhNode *node = &bvh->nodes.items[link];
            Waiting *bottom = top;
            for (int k = 0; k < BVH_WIDTH && node->children[k]; k++) {
                Vecs centre = splat3((Float3){node->centre[0][k], node->centre[1][k], node->centre[2][k]});
                Vecs reach = splat3((Float3){node->reach[0][k], node->reach[1][k], node->reach[2][k]});
                Span span = slabs_span(&slabs, centre, reach, *limit);
                if (any(span_exists(span)))
                    wait_in_order(
                        bottom, top++,
                        (Waiting){node->children[k], -greatest(pick(span_exists(span), -span.from, splat(-FAR_AWAY)))});
            }
        }
        do {
            if (top-- == stack)
                return;
        } while (!any(at_most(splat(top->entry), *limit)));
    }
}

// A thick ray, the same in every lane, that holds some of a packet's rays: none is farther from it than
// radius + spread * distance. Each of them starts `ahead` of it.
typedef struct {
    Rays axis;
    Floats radius, spread, ahead;
    Mask lanes;
} Bundle;

// The rays that start within a leaf's reach of one from the middle of the packet, and head much the same way.
INLINE Bundle gather_bundle(const Bvh *bvh, const Rays *rays, Mask left) {
    enum { MIDDLE = LANES == 4 ? 0 : 5 };
    int lead = mask_bits(left) >> MIDDLE & 1 ? MIDDLE : first_lane(left);
    Bundle bundle;
    bundle.axis = (Rays){spread_lane3(rays->origin, lead), spread_lane3(rays->direction, lead)};
    Vecs offset = minus(rays->origin, bundle.axis.origin), tilt = minus(rays->direction, bundle.axis.direction);
    Floats ahead = dot(offset, bundle.axis.direction), tilt_squared = dot(tilt, tilt);
    Vecs aside = along(offset, bundle.axis.direction, -ahead);
    Mask alone = equal(to_ints(lane_numbers()), splat_int(lead));
    bundle.lanes = alone | (left & less(dot(aside, aside), splat(bvh->leaf_reach * bvh->leaf_reach)) &
                            less(tilt_squared, splat(0.002f)));
    bundle.radius = bundle.spread = bundle.ahead = splat(0);
    if (any(bundle.lanes & ~alone)) {
        float behind = greatest(only(bundle.lanes, -ahead));
        bundle.axis.origin = along(bundle.axis.origin, bundle.axis.direction, splat(-behind));
        bundle.ahead = ahead + behind;
        bundle.radius = root(splat(greatest(only(bundle.lanes, dot(aside, aside)))));
        bundle.spread = root(splat(greatest(only(bundle.lanes, tilt_squared))));
    }
    // Room for rounding.
    bundle.radius += 5e-7f * largest_part(bundle.axis.origin);
    bundle.spread = bundle.spread * 1.002f + 1e-6f;
    return bundle;
}

// Negative once all the bundle's rays have retired.
INLINE float bundle_limit(const Bundle *bundle, Floats limit) {
    return greatest(pick(bundle->lanes & ~negative(limit), limit + bundle->ahead, splat(-1)));
}

// A bit for each child that the bundle enters. Each box is grown by the bundle's thickness at its far side.
INLINE unsigned children_entered(const BvhNode *node, const Bundle *bundle, const Slabs *slabs, float limit,
                                 float *entries) {
    unsigned entered = 0;
    for (int k = 0; k < BVH_WIDTH; k += LANES) {
        Vecs centre = {load(node->centre[0] + k), load(node->centre[1] + k), load(node->centre[2] + k)};
        Vecs reach = {load(node->reach[0] + k), load(node->reach[1] + k), load(node->reach[2] + k)};
        Floats farthest =
            dot(minus(centre, bundle->axis.origin), bundle->axis.direction) + (reach.x + reach.y + reach.z);
        Floats thickness = bundle->radius + bundle->spread * farthest;
        Span span = slabs_span(slabs, centre, plus(reach, grey(thickness)), splat(limit));
        store(entries + k, span.from);
        entered |= mask_bits(span_exists(span) & ~negative(reach.x)) << k;
    }
    return entered & ((1u << BVH_WIDTH) - 1);
}

// As a LeafVisitor, but it may be given a leaf more than once. Says whether it may have lowered a limit.
typedef bool BundleVisitor(void *context, const Bundle *bundle, float limit, uint32_t first, uint32_t end);

INLINE void walk_bundle(const Bvh *bvh, const Bundle *bundle, const Floats *limits, BundleVisitor *visit,
                        void *context) {
    Slabs slabs = slabs_of(&bundle->axis);
    float limit = bundle_limit(bundle, *limits);
    Waiting stack[STACK_SIZE], *top = stack;
    for (BvhLink link = bvh->root;; link = top->link) {
        if (link & BVH_LEAF) {
            if (visit(context, bundle, limit, leaf_first(link), leaf_end(link)))
                limit = bundle_limit(bundle, *limits);
            if (limit < 0)
                return;
        } else {
            const BvhNode *node = &bvh->nodes.items[link];
            float entries[BVH_WIDTH + LANES];
            Waiting *bottom = top;
            for (unsigned left = children_entered(node, bundle, &slabs, limit, entries); left; left &= left - 1)
                wait_in_order(bottom, top++,
                              (Waiting){node->children[__builtin_ctz(left)], entries[__builtin_ctz(left)]});
        }
        do {
            if (top-- == stack)
                return;
        } while (top->entry > limit);
    }
}

INLINE void walk_in_bundles(const Bvh *bvh, const Rays *rays, const Floats *limits, BundleVisitor *visit,
                            void *context) {
    for (Mask left = positive(*limits); any(left);) {
        Bundle bundle = gather_bundle(bvh, rays, left);
        walk_bundle(bvh, &bundle, limits, visit, context);
        left &= ~bundle.lanes & positive(*limits);
    }
}
