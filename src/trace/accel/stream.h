// The way through a hierarchy for rays that have scattered. Each goes alone, trying all of a node's boxes at once, but
// they take turns, a step at a time. A step has no branch to guess wrong, so the processor overlaps one ray's with the
// next's, and what a ray needs next is fetched while the others have their turn.
#pragma once

#include "trace/accel/traverse.h"
#include "trace/simd/stack.h"

_Static_assert((int)BVH_WIDTH == (int)PUSH_WIDTH, "a node's children are pushed at once");

// At the bottom of each stack. No child has this link, and every limit is above this entry.
enum { WALK_DONE = 0, WALK_DONE_ENTRY = -2 };

// Each ray may be in a hierarchy of its own.
typedef struct {
    const BvhNode *nodes;
    const float *leaves;
} Tree;

// Rays in memory, from where any one of them is quickly put in all lanes.
typedef struct {
    float inverse[3][LANES], shift[3][LANES], stretch[3][LANES], room[LANES];
} StoredSlabs;

typedef struct {
    StoredSlabs slabs;
    float limits[LANES]; // a visitor may lower them; -1 retires a ray
    Tree trees[LANES];
    BvhLink links[LANES];      // where each ray is
    unsigned at_node, at_leaf; // a bit for each ray
    uint32_t tops[LANES];
    struct {
        float entries[STACK_SIZE + LANES];
        BvhLink links[STACK_SIZE + LANES];
    } stacks[LANES];
} Stream;

INLINE void store3(float to[3][LANES], Vecs value) {
    store(to[0], value.x);
    store(to[1], value.y);
    store(to[2], value.z);
}

INLINE Vecs splat_lane3(const float from[3][LANES], unsigned lane) {
    return splat3((Float3){from[0][lane], from[1][lane], from[2][lane]});
}

INLINE void store_slabs(StoredSlabs *stored, const Rays *rays) {
    Slabs slabs = slabs_of(rays);
    store3(stored->inverse, slabs.inverse);
    store3(stored->shift, slabs.shift);
    store3(stored->stretch, slabs.stretch);
    store(stored->room, 6e-7f * max_component(rays->origin));
}

// Gives a bit for each child that one ray enters.
INLINE unsigned enter_alone(const BvhNode *node, const StoredSlabs *stored, unsigned lane, Floats limit,
                            Floats entries[BVH_WIDTH / LANES]) {
    Slabs slabs = {splat_lane3(stored->inverse, lane), splat_lane3(stored->shift, lane),
                   splat_lane3(stored->stretch, lane)};
    Vecs room = grey(splat(stored->room[lane]));
    unsigned entered = 0;
    for (int k = 0; k < BVH_WIDTH; k += LANES) {
        Vecs centre = {load(node->centre[0] + k), load(node->centre[1] + k), load(node->centre[2] + k)};
        Vecs reach = {load(node->reach[0] + k), load(node->reach[1] + k), load(node->reach[2] + k)};
        Span span = slabs_span(&slabs, centre, plus(reach, room), limit);
        entries[k / LANES] = numbered_entries(span.from, k);
        entered |= mask_bits(span_exists(span)) << k;
    }
    return entered;
}

// No ray is in it yet.
INLINE void stream_start(Stream *stream, const Rays *rays, Floats limits) {
    store_slabs(&stream->slabs, rays);
    store(stream->limits, limits);
    stream->at_node = stream->at_leaf = 0;
}

INLINE void stream_add(Stream *stream, unsigned lane, const Bvh *bvh, const float *leaves) {
    stream->trees[lane] = (Tree){bvh->nodes.items, leaves};
    stream->links[lane] = bvh->root;
    stream->tops[lane] = STACK_SIZE;
    store(stream->stacks[lane].entries + STACK_SIZE, splat(WALK_DONE_ENTRY));
    stream->stacks[lane].links[STACK_SIZE] = WALK_DONE;
    stream->at_leaf |= (bvh->root >> 31) << lane;
    stream->at_node |= (~bvh->root >> 31) << lane;
}

// The place of the topmost child that is still within the limit.
INLINE uint32_t next_waiting(const Stream *stream, unsigned lane, Floats limit) {
    for (uint32_t top = stream->tops[lane];; top += LANES) {
        unsigned within = mask_bits(at_most(load(stream->stacks[lane].entries + top), limit));
        if (__builtin_expect(within != 0, 1))
            return top + __builtin_ctz(within);
    }
}

// The rays that have taken a step, by where it has brought them.
typedef struct {
    unsigned going, at_leaf;
} Moved;

// `leaf_floats` is how many floats a primitive has in the tree's leaves, or 0 to fetch nothing ahead.
INLINE void move_to(Stream *stream, unsigned lane, BvhLink link, int leaf_floats, Moved *moved) {
    stream->links[lane] = link;
    moved->going |= (unsigned)(link != WALK_DONE) << lane;
    moved->at_leaf |= (link >> 31) << lane;
    if (!leaf_floats)
        return;
    // Chosen by arithmetic, since a compiler may make a branch of a conditional.
    const Tree *tree = &stream->trees[lane];
    uintptr_t node = (uintptr_t)tree->nodes + link * sizeof(BvhNode);
    uintptr_t leaf = (uintptr_t)tree->leaves + (size_t)leaf_first(link) * leaf_floats * sizeof(float);
    uintptr_t next = node ^ ((node ^ leaf) & -(uintptr_t)(link >> 31));
    for (int line = 0; line < leaf_floats; line++)
        __builtin_prefetch((const void *)(next + 64 * line)); // NOLINT(performance-no-int-to-ptr)
}

INLINE void step_from_node(Stream *stream, unsigned lane, bool in_order, int leaf_floats, Moved *moved) {
    const BvhNode *node = &stream->trees[lane].nodes[stream->links[lane]];
    Floats limit = splat(stream->limits[lane]), entries[BVH_WIDTH / LANES];
    unsigned entered = enter_alone(node, &stream->slabs, lane, limit, entries);
    // In case no child is entered, what waits is looked up at the same time.
    uint32_t waiting = next_waiting(stream, lane, limit);
    BvhLink *links = stream->stacks[lane].links, resumed = links[waiting];
    int count = count_bits(entered);
    uint32_t top = waiting - count;
    BvhLink nearest =
        push_chosen(entries, node->children, entered, count, in_order, stream->stacks[lane].entries + top, links + top);
    stream->tops[lane] = top + 1;
    move_to(stream, lane, nearest ^ ((nearest ^ resumed) & -(uint32_t)!count), leaf_floats, moved);
}

INLINE void step_from_leaf(Stream *stream, unsigned lane, Floats limit, int leaf_floats, Moved *moved) {
    uint32_t waiting = next_waiting(stream, lane, limit);
    stream->tops[lane] = waiting + 1;
    move_to(stream, lane, stream->stacks[lane].links[waiting], leaf_floats, moved);
}

// Tests one ray against a leaf, and gives the ray's new limit in every lane.
typedef Floats RayVisitor(void *context, unsigned lane, const float *leaves, BvhLink leaf, Floats limit);

INLINE void walk_stream(Stream *stream, bool in_order, int leaf_floats, RayVisitor *visit, void *context) {
    for (unsigned at_node = stream->at_node, at_leaf = stream->at_leaf; at_node | at_leaf;) {
        Moved moved = {0};
        for (; at_node; at_node &= at_node - 1)
            step_from_node(stream, __builtin_ctz(at_node), in_order, leaf_floats, &moved);
        for (; at_leaf; at_leaf &= at_leaf - 1) {
            unsigned lane = __builtin_ctz(at_leaf);
            Floats limit =
                visit(context, lane, stream->trees[lane].leaves, stream->links[lane], splat(stream->limits[lane]));
            stream->limits[lane] = limit[0];
            step_from_leaf(stream, lane, limit, leaf_floats, &moved);
        }
        at_leaf = moved.at_leaf;
        at_node = moved.going & ~at_leaf;
    }
}

// For a caller that tests the leaves of all the rays together: brings each ray to its next leaf, given the limits
// since the last, and says whether any has one.
INLINE bool stream_advance(Stream *stream, unsigned from_leaves, Floats limits) {
    Moved moved = {stream->at_node | stream->at_leaf, stream->at_leaf};
    store(stream->limits, limits);
    for (; from_leaves; from_leaves &= from_leaves - 1) {
        unsigned lane = __builtin_ctz(from_leaves);
        moved.going &= ~(1u << lane);
        moved.at_leaf &= ~(1u << lane);
        step_from_leaf(stream, lane, splat(stream->limits[lane]), 0, &moved);
    }
    for (unsigned at_node; (at_node = moved.going & ~moved.at_leaf);)
        for (moved.going = moved.at_leaf; at_node; at_node &= at_node - 1)
            step_from_node(stream, __builtin_ctz(at_node), true, 0, &moved);
    stream->at_node = 0;
    stream->at_leaf = moved.at_leaf;
    return moved.at_leaf;
}
