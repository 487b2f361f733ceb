// Two ways through a hierarchy for rays that keep together. A packet can try each box with all its rays; or they can go
// as one thick ray, which tries all of a node's boxes at once and is much the quicker among many small things.
#pragma once

#include "trace/accel/ray.h"

enum { STACK_SIZE = (BVH_WIDTH - 1) * BVH_DEPTH + BVH_WIDTH };

// A ray's distances to a box's sides are centre * inverse - shift -+ reach * stretch.
typedef struct {
    Vecs inverse, shift, stretch;
} Slabs;

INLINE Slabs slabs_of(const Rays *rays) {
    Vecs inverse = {safe_inverse(rays->direction.x), safe_inverse(rays->direction.y), safe_inverse(rays->direction.z)};
    return (Slabs){inverse, times(rays->origin, inverse), {vabs(inverse.x), vabs(inverse.y), vabs(inverse.z)}};
}

INLINE Span slabs_span(const Slabs *slabs, Vecs centre, Vecs reach, Floats limit) {
    Vecs middle = minus(times(centre, slabs->inverse), slabs->shift);
    Vecs near = minus(middle, times(reach, slabs->stretch)), far = plus(middle, times(reach, slabs->stretch));
    return (Span){vmax_unsigned(vmax_unsigned(near.x, near.y), vmax_unsigned(near.z, splat(0))),
                  vmin_unsigned(vmin_unsigned(far.x, far.y), vmin_unsigned(far.z, limit))};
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
                    wait_in_order(bottom, top++,
                                  (Waiting){node->children[k],
                                            -reduce_max(vselect(span_exists(span), -span.from, splat(-FAR_AWAY)))});
            }
        }
        do {
            if (top == stack)
                return;
            top--;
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

// Fewer rays than this go quicker one by one.
enum { BUNDLE_MIN = LANES == 4 ? 2 : 3 };

// Of the chord between two rays' directions: about 18 degrees.
#define BUNDLE_TILT_SQUARED 0.1f

// One from the middle of the packet, if it takes part.
INLINE int lead_lane(Mask lanes) {
    enum { MIDDLE = LANES == 4 ? 0 : 5 };
    return mask_bits(lanes) >> MIDDLE & 1 ? MIDDLE : first_lane(lanes);
}

// The rays that stay within `width` of one from the middle of the packet, as far as `reach` along them.
INLINE Bundle gather_bundle(const Rays *rays, Mask left, Floats reach, float width) {
    int lead = lead_lane(left);
    Bundle bundle;
    bundle.axis = (Rays){broadcast_lane3(rays->origin, lead), broadcast_lane3(rays->direction, lead)};
    Vecs offset = minus(rays->origin, bundle.axis.origin), tilt = minus(rays->direction, bundle.axis.direction);
    Floats ahead = dot(offset, bundle.axis.direction), tilt_squared = dot(tilt, tilt);
    Vecs aside = along(offset, bundle.axis.direction, -ahead);
    Mask alone = equal(to_ints(lane_numbers()), splat_int(lead));
    bundle.lanes = alone | (left & less(dot(aside, aside) + tilt_squared * reach * reach, splat(width * width)) &
                            less(tilt_squared, splat(BUNDLE_TILT_SQUARED)));
    bundle.radius = bundle.spread = bundle.ahead = splat(0);
    if (count_lanes(bundle.lanes) >= BUNDLE_MIN) {
        float behind = reduce_max(only(bundle.lanes, -ahead));
        bundle.axis.origin = along(bundle.axis.origin, bundle.axis.direction, splat(-behind));
        bundle.ahead = ahead + behind;
        bundle.radius = vsqrt(splat(reduce_max(only(bundle.lanes, dot(aside, aside)))));
        // From the chord of the widest angle to a little more than its tangent.
        Floats chord_squared = splat(reduce_max(only(bundle.lanes, tilt_squared)));
        bundle.spread = vsqrt(chord_squared) * (1 + 0.7f * chord_squared);
    }
    // Room for rounding.
    bundle.radius += 5e-7f * max_component(bundle.axis.origin);
    bundle.spread = bundle.spread * 1.002f + 1e-6f;
    return bundle;
}

// Negative once all the bundle's rays have retired.
INLINE float bundle_limit(const Bundle *bundle, Floats limit) {
    return reduce_max(
        vselect(bundle->lanes & ~negative(limit), vmin(limit + bundle->ahead, splat(FAR_AWAY)), splat(-1)));
}

_Static_assert(BVH_WIDTH % LANES == 0, "a node's children must fill whole vectors");

typedef struct {
    float distances[BVH_WIDTH]; // a little short, and no two the same
    unsigned entered, leaves;   // a bit for each child
} Entries;

INLINE Vecs load3(const float *x, size_t stride) {
    return (Vecs){load(x), load(x + stride), load(x + 2 * stride)};
}

// A little short of the distance, with the child's place in its lowest bits.
INLINE Floats numbered_entries(Floats distances, int first_child) {
    return (Floats)(((Ints)(distances * 0.99999f + 1e-30f) & -BVH_WIDTH) | (to_ints(lane_numbers()) + first_child));
}

// Each box is grown by the bundle's thickness at its far side.
INLINE void enter_children(const BvhNode *node, const Bundle *bundle, const Slabs *slabs, float limit,
                           Entries *entries) {
    entries->entered = entries->leaves = 0;
    for (int k = 0; k < BVH_WIDTH; k += LANES) {
        Vecs centre = {load(node->centre[0] + k), load(node->centre[1] + k), load(node->centre[2] + k)};
        Vecs reach = {load(node->reach[0] + k), load(node->reach[1] + k), load(node->reach[2] + k)};
        Floats farthest =
            dot(minus(centre, bundle->axis.origin), bundle->axis.direction) + (reach.x + reach.y + reach.z);
        Floats thickness = bundle->radius + bundle->spread * farthest;
        Span span = slabs_span(slabs, centre, plus(reach, grey(thickness)), splat(limit));
        store(entries->distances + k, numbered_entries(span.from, k));
        entries->entered |= mask_bits(span_exists(span) & ~negative(reach.x)) << k;
        entries->leaves |= sign_bits(load((const float *)node->children + k)) << k;
    }
}

// Tests the leaves whose bits are set in `chosen`, and says whether it may have lowered a limit. It may be given a
// leaf more than once.
typedef bool BundleVisitor(void *context, const Bundle *bundle, float limit, const BvhLink *leaves, unsigned chosen);

// Each child's place comes from counting those that are farther, which leaves no branch to guess wrong.
INLINE Waiting *wait_by_rank(Waiting *top, const BvhNode *node, const Entries *entries, unsigned chosen) {
    for (unsigned left = chosen; left; left &= left - 1) {
        unsigned child = __builtin_ctz(left), farther = 0;
        float entry = entries->distances[child];
        for (int k = 0; k < BVH_WIDTH; k += LANES)
            farther |= mask_bits(less(splat(entry), load(entries->distances + k))) << k;
        top[count_bits(farther & chosen)] = (Waiting){node->children[child], entry};
    }
    return top + count_bits(chosen);
}

// A node's leaves are tested together, in no order, unless they are `costly`: the processor then overlaps them, which
// saves more than stopping at the nearest would.
INLINE void walk_bundle(const Bvh *bvh, const Bundle *bundle, const Floats *limits, bool costly, BundleVisitor *visit,
                        void *context) {
    float limit = bundle_limit(bundle, *limits);
    Slabs slabs = slabs_of(&bundle->axis);
    Waiting stack[STACK_SIZE], *top = stack;
    for (BvhLink link = bvh->root;; link = top->link) {
        const BvhLink *links = &link;
        unsigned leaves = 1;
        if (!(link & BVH_LEAF)) {
            const BvhNode *node = &bvh->nodes.items[link];
            Entries entries;
            enter_children(node, bundle, &slabs, limit, &entries);
            leaves = costly ? 0 : entries.entered & entries.leaves;
            links = node->children;
            top = wait_by_rank(top, node, &entries, entries.entered & ~leaves);
        }
        if (leaves && visit(context, bundle, limit, links, leaves)) {
            limit = bundle_limit(bundle, *limits);
            if (limit < 0)
                return;
        }
        do {
            if (top == stack)
                return;
            top--;
        } while (top->entry > limit);
    }
}

// Where rays pass through the box round all of a hierarchy, with room for rounding.
INLINE Span root_span(const Bvh *bvh, const Rays *rays, Floats limit) {
    Slabs slabs = slabs_of(rays);
    Vecs low = splat3(bvh->box.low), high = splat3(bvh->box.high), centre = scaled(plus(low, high), splat(0.5f));
    Floats room = 1e-6f * (max_component(rays->origin) + vmax(max_component(low), max_component(high)));
    return slabs_span(&slabs, centre, plus(minus(high, centre), grey(room)), limit);
}

// A hierarchy's rays, as they are sorted into bundles and strays.
typedef struct {
    Floats reach; // about how far they will go
    Mask left, strays;
    int tries;
} Sorting;

// Few rays pass a hundred leaves and meet nothing.
INLINE Sorting start_sorting(const Bvh *bvh, const Rays *rays, Floats limit, int tries) {
    Span span = root_span(bvh, rays, limit);
    Floats reach = vmin(span.from + minf(bvh->bound.radius, 100 * bvh->leaf_reach), span.to);
    return (Sorting){reach, positive(limit) & span_exists(span), no_lanes(), tries};
}

// The next bundle of rays that stay within `width` of each other. When there is none, the rest are among the strays.
INLINE bool next_bundle(Sorting *sorting, const Rays *rays, Floats limit, float width, Bundle *bundle) {
    sorting->left &= positive(limit);
    for (; sorting->tries && count_lanes(sorting->left) >= BUNDLE_MIN; sorting->tries--) {
        *bundle = gather_bundle(rays, sorting->left, sorting->reach, width);
        sorting->left &= ~bundle->lanes;
        if (count_lanes(bundle->lanes) >= BUNDLE_MIN)
            return true;
        sorting->strays |= bundle->lanes;
    }
    sorting->strays = (sorting->strays | sorting->left) & positive(limit);
    return false;
}

// Walks with the rays that stay within `width` leaves of each other, and gives the lanes that are left to go alone.
INLINE Mask walk_in_bundles(const Bvh *bvh, const Rays *rays, const Floats *limits, float width, bool costly,
                            BundleVisitor *visit, void *context) {
    Sorting sorting = start_sorting(bvh, rays, *limits, 2);
    for (Bundle bundle; next_bundle(&sorting, rays, *limits, width * bvh->leaf_reach, &bundle);)
        walk_bundle(bvh, &bundle, limits, costly, visit, context);
    return sorting.strays;
}
