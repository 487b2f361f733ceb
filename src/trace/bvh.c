#include "trace/bvh.h"

#include <stdlib.h>

// Below MORTON_DEPTH, ranges are cut in the middle, which keeps any input within BVH_DEPTH.
enum { MORTON_DEPTH = BVH_DEPTH - 16, TASKS_MOST = 1024, TASK_PRIMITIVES_LEAST = 2048, NODE_BATCH = 32 };

typedef struct {
    uint32_t first, end;
} Range;

// A subtree left for a worker, and the child slot that waits for it.
typedef struct {
    Range range;
    int depth, slot;
    BvhNode *parent;
} Task;

typedef struct {
    Bvh *bvh;
    const Primitives *primitives;
    MortonKey *keys, *spare;
    uint32_t leaf_size, task_size;
    atomic_uint nodes_taken;
    size_t task_count;
    Task tasks[TASKS_MOST];
} Build;

// Nodes are taken in batches, which spares the counter and keeps a subtree together in memory.
typedef struct {
    Build *build;
    uint32_t next_node, nodes_left;
    bool defers; // leaves small subtrees as tasks
} Builder;

static uint32_t range_size(Range range) {
    return range.end - range.first;
}

// Where the highest bit that differs within the range changes.
static uint32_t find_split(const Build *build, Range range, int depth, uint8_t *axis) {
    MortonKey *keys = build->keys;
    if (depth < MORTON_DEPTH && !((keys[range.first] ^ keys[range.end - 1]) >> 32))
        morton_refine(build->primitives, keys + range.first, build->spare + range.first, range_size(range));
    uint32_t differing = (uint32_t)((keys[range.first] ^ keys[range.end - 1]) >> 32);
    if (!differing || depth >= MORTON_DEPTH)
        return range.first + range_size(range) / 2;
    int bit = 31 - __builtin_clz(differing);
    *axis = (uint8_t)(bit % 3);
    uint32_t below = range.first;
    for (uint32_t left = range_size(range); left > 1; left -= left / 2)
        below += keys[below + left / 2] >> (32 + bit) & 1 ? 0 : left / 2;
    return below + 1;
}

static Box fill_leaf(const Build *build, Range range) {
    const Primitives *primitives = build->primitives;
    Box box = BOX_EMPTY;
    for (uint32_t k = range.first; k < range.end; k++) {
        uint32_t index = (uint32_t)build->keys[k];
        build->bvh->order.items[k] = index;
        if (!primitives->balls) {
            box = box_join(box, primitives->boxes[index]);
            continue;
        }
        Ball ball = build->bvh->balls.items[k] = primitives->balls[index];
        if (ball.radius > 0)
            box = box_join(box, ball_box(ball));
    }
    return box;
}

// Padded by a few roundings, so that the slab test cannot miss what the box holds.
static float padded_reach(float low, float high) {
    return (high - low) / 2 + (fabsf(low) + fabsf(high)) * 4e-7f;
}

static void set_box(BvhNode *node, int slot, Box box) {
    node->boxes[slot].centre = box_middle(box);
    node->boxes[slot].reach = box.low.x > box.high.x
                                  ? (Float3){-1, -1, -1}
                                  : (Float3){padded_reach(box.low.x, box.high.x), padded_reach(box.low.y, box.high.y),
                                             padded_reach(box.low.z, box.high.z)};
}

static BvhLink take_node(Builder *builder) {
    if (!builder->nodes_left) {
        builder->next_node = atomic_fetch_add(&builder->build->nodes_taken, NODE_BATCH);
        builder->nodes_left = NODE_BATCH;
    }
    builder->nodes_left--;
    return builder->next_node++;
}

static void split_in_four(const Build *build, Range range, int depth, BvhNode *node, uint32_t cuts[5]) {
    cuts[0] = range.first;
    cuts[2] = find_split(build, range, depth, &node->axes[0]);
    cuts[4] = range.end;
    for (int half = 0; half < 2; half++) {
        Range part = {cuts[2 * half], cuts[2 * half + 2]};
        bool whole = range_size(part) <= build->leaf_size;
        cuts[2 * half + 1] = whole ? part.end : find_split(build, part, depth, &node->axes[1 + half]);
    }
}

static Box build_range(Builder *builder, Range range, int depth, BvhLink *link) {
    Build *build = builder->build;
    if (range_size(range) <= build->leaf_size) {
        *link = BVH_LEAF | (range_size(range) ? range.first << 4 | (range_size(range) - 1) : 0);
        return fill_leaf(build, range);
    }
    *link = take_node(builder);
    BvhNode *node = &build->bvh->nodes.items[*link];
    node->axes[0] = node->axes[1] = node->axes[2] = 0;
    uint32_t cuts[5];
    split_in_four(build, range, depth, node, cuts);
    Box whole = BOX_EMPTY;
    for (int slot = 0; slot < 4; slot++) {
        Range part = {cuts[slot], cuts[slot + 1]};
        if (builder->defers && range_size(part) <= build->task_size && build->task_count < TASKS_MOST) {
            build->tasks[build->task_count++] = (Task){part, depth + 1, slot, node};
            continue;
        }
        Box box = build_range(builder, part, depth + 1, &node->children[slot]);
        set_box(node, slot, box);
        whole = box_join(whole, box);
    }
    return whole;
}

static void run_task(void *context, size_t index, int worker) {
    (void)worker;
    Builder builder = {.build = context};
    const Task *task = &builder.build->tasks[index];
    set_box(task->parent, task->slot,
            build_range(&builder, task->range, task->depth, &task->parent->children[task->slot]));
}

// Gives the boxes to the nodes that were made before their subtrees: those below `top_nodes`.
static Box refit_top(Bvh *bvh, BvhLink link, uint32_t top_nodes) {
    BvhNode *node = &bvh->nodes.items[link];
    Box whole = BOX_EMPTY;
    for (int slot = 0; slot < 4; slot++) {
        if (node->children[slot] < top_nodes)
            set_box(node, slot, refit_top(bvh, node->children[slot], top_nodes));
        Float3 c = node->boxes[slot].centre, r = node->boxes[slot].reach;
        if (r.x >= 0)
            whole = box_join(whole, (Box){{c.x - r.x, c.y - r.y, c.z - r.z}, {c.x + r.x, c.y + r.y, c.z + r.z}});
    }
    return whole;
}

// Room for the worst case, of which only the part that is used ever takes memory.
static bool reserve(Bvh *bvh, const Primitives *primitives, BvhScratch *scratch, Report *report) {
    size_t count = primitives->count, tasks = count > TASK_PRIMITIVES_LEAST ? TASKS_MOST : 0;
    return list_reserve(&bvh->nodes, count + (tasks + 1) * NODE_BATCH, report) &&
           list_reserve(&bvh->order, count, report) && list_reserve(scratch, 2 * count, report) &&
           list_reserve(&bvh->balls, primitives->balls ? count : 0, report);
}

bool bvh_build(Bvh *bvh, const Primitives *primitives, uint32_t leaf_size, BvhScratch *scratch, Pool *pool,
               Report *report) {
    uint32_t count = (uint32_t)primitives->count;
    bvh->count = 0;
    bvh->box = BOX_EMPTY;
    if (!count)
        return true;
    if (primitives->count >= BVH_LEAF >> 4)
        return report_failure(report, "one object has %zu parts; the limit is %u", primitives->count, BVH_LEAF >> 4);
    if (!reserve(bvh, primitives, scratch, report))
        return false;
    Build build = {.bvh = bvh, .primitives = primitives, .keys = scratch->items, .spare = scratch->items + count};
    build.leaf_size = leaf_size;
    build.task_size = count / 48 > TASK_PRIMITIVES_LEAST ? count / 48 : TASK_PRIMITIVES_LEAST;
    morton_sort(primitives, build.keys, build.spare, pool);
    Builder top = {.build = &build, .defers = count > build.task_size};
    bvh->box = build_range(&top, (Range){0, count}, 0, &bvh->root);
    if (top.defers) {
        uint32_t top_nodes = atomic_load(&build.nodes_taken);
        pool_for(pool, build.task_count, run_task, &build);
        bvh->box = refit_top(bvh, bvh->root, top_nodes);
    }
    bvh->count = count;
    return true;
}

void bvh_free(Bvh *bvh) {
    free(bvh->nodes.items);
    free(bvh->order.items);
    free(bvh->balls.items);
    *bvh = (Bvh){0};
}
