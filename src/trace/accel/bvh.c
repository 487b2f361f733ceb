#include "trace/accel/bvh.h"

#include <stdlib.h>
#include <string.h>

#include "trace/accel/pages.h"
#include "trace/accel/sah.h"

// Below HALVING_DEPTH, ranges are cut in the middle, which keeps any input within BVH_DEPTH.
enum { HALVING_DEPTH = BVH_DEPTH - 10, TASKS_MAX = 1024, TASK_PRIMITIVES_MIN = 2048, NODE_BATCH = 32 };

// Splits are uneven, so a node's children hold about this many times the most that one may.
enum { SNUG_CHILDREN = BVH_WIDTH * 3 / 4 };

// The kernel reads whole vectors, past the last leaf's end.
enum { BALLS_PADDING = 32 };

// A subtree left for a worker, and the child slot that waits for it.
typedef struct {
    Subset range;
    int depth, slot;
    BvhNode *parent;
} Task;

typedef struct {
    Bvh *bvh;
    const Primitives *primitives;
    uint32_t leaf_size;
    bool by_area;
    LeafFiller *fill;
    void *context;
    MortonKey *keys, *spare; // the primitives, in the order so far
    SahBox *boxes;           // the same, in a build by area
    uint32_t task_size;
    atomic_uint nodes_taken;
    size_t task_count;
    Task *tasks;
} Build;

// Nodes are taken in batches, which spares the counter and keeps a subtree together in memory.
typedef struct {
    Build *build;
    uint32_t next_node, nodes_left;
    bool defers; // leaves small subtrees as tasks
} Builder;

// Where the highest bit that differs within the range changes.
static uint32_t morton_split(const Build *build, Subset range, int depth) {
    MortonKey *keys = build->keys;
    if (depth < HALVING_DEPTH && !((keys[range.first] ^ keys[range.end - 1]) >> 32))
        morton_refine(build->primitives, keys + range.first, build->spare + range.first, subset_size(range));
    uint32_t differing = (uint32_t)((keys[range.first] ^ keys[range.end - 1]) >> 32);
    if (!differing || depth >= HALVING_DEPTH)
        return range.first + subset_size(range) / 2;
    int bit = 31 - __builtin_clz(differing);
    uint32_t below = range.first;
    for (uint32_t left = subset_size(range); left > 1; left -= left / 2)
        below += keys[below + left / 2] >> (32 + bit) & 1 ? 0 : left / 2;
    return below + 1;
}

static Aabb fill_leaf(const Build *build, Subset range) {
    const Primitives *primitives = build->primitives;
    Aabb box = build->by_area && !primitives->balls ? sah_bounds(build->boxes, range) : AABB_EMPTY;
    for (uint32_t k = range.first; k < range.end; k++) {
        uint32_t index = build->by_area ? sah_index(&build->boxes[k]) : (uint32_t)build->keys[k];
        build->bvh->order.items[k] = index;
        if (!primitives->balls) {
            box = build->by_area ? box : aabb_union(box, primitives->boxes[index]);
            continue;
        }
        Ball ball = primitives->balls[index];
        size_t stride = primitives->count;
        float *to = build->bvh->balls.items + k;
        to[0] = ball.x;
        to[stride] = ball.y;
        to[2 * stride] = ball.z;
        to[3 * stride] = ball.radius;
        if (ball.radius > 0)
            box = aabb_union(box, ball_box(ball));
    }
    if (build->fill)
        build->fill(build->context, range.first, range.end);
    return box;
}

// Padded by a few roundings, so that the slab test cannot miss what the box holds.
static float padded_reach(float low, float high) {
    return (high - low) / 2 + (fabsf(low) + fabsf(high)) * 4e-7f;
}

static void set_box(BvhNode *node, int slot, Aabb box) {
    const float low[] = {box.low.x, box.low.y, box.low.z}, high[] = {box.high.x, box.high.y, box.high.z};
    for (int axis = 0; axis < 3; axis++) {
        node->centre[axis][slot] = (low[axis] + high[axis]) / 2;
        node->reach[axis][slot] = low[0] > high[0] ? -FAR_AWAY : padded_reach(low[axis], high[axis]);
    }
}

static Aabb get_box(const BvhNode *node, int slot) {
    Float3 c = {node->centre[0][slot], node->centre[1][slot], node->centre[2][slot]};
    Float3 r = {node->reach[0][slot], node->reach[1][slot], node->reach[2][slot]};
    return r.x < 0 ? AABB_EMPTY : (Aabb){{c.x - r.x, c.y - r.y, c.z - r.z}, {c.x + r.x, c.y + r.y, c.z + r.z}};
}

static BvhLink take_node(Builder *builder) {
    if (!builder->nodes_left) {
        builder->next_node = atomic_fetch_add(&builder->build->nodes_taken, NODE_BATCH);
        builder->nodes_left = NODE_BATCH;
    }
    builder->nodes_left--;
    return builder->next_node++;
}

// Parts of this size or less make subtrees whose nodes are well filled, so the emptier nodes are the few at the top.
static uint32_t snug_size(const Build *build, Subset range) {
    uint32_t size = build->leaf_size;
    while (size * SNUG_CHILDREN < subset_size(range))
        size *= SNUG_CHILDREN;
    return size;
}

static void split(const Build *build, Subset range, int depth, Subset halves[2]) {
    if (!build->by_area) {
        uint32_t middle = morton_split(build, range, depth);
        halves[0] = (Subset){range.first, middle, 0};
        halves[1] = (Subset){middle, range.end, 0};
    } else if (depth < HALVING_DEPTH) {
        sah_split(build->boxes, range, build->leaf_size, halves);
    } else {
        sah_halve(build->boxes, range, halves);
    }
}

// The part to split next, or -1. One that is snug is still split if many rays through the node would enter it.
static int widest_part(const Build *build, Subset range, int depth, const Subset *parts, int count) {
    uint32_t snug = snug_size(build, range);
    int widest = -1;
    float most = -1, large = range.area / (build->primitives->balls ? 3.0f : 12.0f);
    for (int k = 0; k < count; k++) {
        uint32_t size = subset_size(parts[k]);
        float width = build->by_area && depth < HALVING_DEPTH ? parts[k].area : (float)size;
        bool wanted = size > snug || (size > build->leaf_size && parts[k].area > large);
        if (wanted && (widest < 0 || width > most)) {
            widest = k;
            most = width;
        }
    }
    return widest;
}

// Splits until the node is full or no part needs it, and gives the count of parts.
static int split_for_node(const Build *build, Subset range, int depth, Subset parts[BVH_WIDTH]) {
    if (build->leaf_size == 1 && subset_size(range) <= BVH_WIDTH) {
        for (uint32_t k = range.first; k < range.end; k++)
            parts[k - range.first] = (Subset){k, k + 1, 0};
        return (int)subset_size(range);
    }
    parts[0] = range;
    int count = 1;
    for (int widest; count < BVH_WIDTH && (widest = widest_part(build, range, depth, parts, count)) >= 0; count++) {
        Subset halves[2];
        split(build, parts[widest], depth, halves);
        parts[widest] = halves[0];
        parts[count] = halves[1];
    }
    return count;
}

static Aabb build_range(Builder *builder, Subset range, int depth, BvhLink *link) {
    Build *build = builder->build;
    if (subset_size(range) <= build->leaf_size) {
        *link = BVH_LEAF | range.first << 4 | (subset_size(range) - 1);
        return fill_leaf(build, range);
    }
    *link = take_node(builder);
    BvhNode *node = &build->bvh->nodes.items[*link];
    *node = (BvhNode){0};
    for (int slot = 0; slot < BVH_WIDTH; slot++)
        node->reach[0][slot] = -FAR_AWAY;
    Subset parts[BVH_WIDTH];
    Aabb whole = AABB_EMPTY;
    for (int slot = 0, count = split_for_node(build, range, depth, parts); slot < count; slot++) {
        if (builder->defers && subset_size(parts[slot]) <= build->task_size && build->task_count < TASKS_MAX) {
            build->tasks[build->task_count++] = (Task){parts[slot], depth + 1, slot, node};
            continue;
        }
        Aabb box = build_range(builder, parts[slot], depth + 1, &node->children[slot]);
        set_box(node, slot, box);
        whole = aabb_union(whole, box);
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
static Aabb refit_top(Bvh *bvh, BvhLink link, uint32_t top_nodes) {
    BvhNode *node = &bvh->nodes.items[link];
    Aabb whole = AABB_EMPTY;
    for (int slot = 0; slot < BVH_WIDTH && node->children[slot]; slot++) {
        if (node->children[slot] < top_nodes)
            set_box(node, slot, refit_top(bvh, node->children[slot], top_nodes));
        whole = aabb_union(whole, get_box(node, slot));
    }
    return whole;
}

// From one leaf under each of the root's children.
static float typical_leaf_reach(const Bvh *bvh) {
    float sum = 0, count = 0;
    for (int way = 0; way < BVH_WIDTH && !(bvh->root & BVH_LEAF); way++) {
        const BvhNode *node = &bvh->nodes.items[bvh->root];
        int slot = node->children[way] ? way : 0;
        while (!(node->children[slot] & BVH_LEAF)) {
            node = &bvh->nodes.items[node->children[slot]];
            slot = 0;
        }
        sum += maxf(0, node->reach[0][slot] + node->reach[1][slot] + node->reach[2][slot]) / 3;
        count++;
    }
    return count > 0 ? sum / count : bvh->bound.radius;
}

static float area_of_box(Aabb box) {
    float x = box.high.x - box.low.x, y = box.high.y - box.low.y, z = box.high.z - box.low.z;
    return x < 0 ? 0 : x * (y + z) + y * z;
}

// The chance that a line meets a box goes with its area.
static float area_of_leaves(const Bvh *bvh, BvhLink link) {
    const BvhNode *node = &bvh->nodes.items[link];
    float area = 0;
    for (int slot = 0; slot < BVH_WIDTH && node->children[slot]; slot++)
        area += node->children[slot] & BVH_LEAF ? area_of_box(get_box(node, slot))
                                                : area_of_leaves(bvh, node->children[slot]);
    return area;
}

float bvh_leaves_met(const Bvh *bvh) {
    return !bvh->count || bvh->root & BVH_LEAF ? 0 : area_of_leaves(bvh, bvh->root) / area_of_box(bvh->box);
}

static Ball ball_round_leaf(const Build *build, BvhLink leaf, Aabb box) {
    Float3 centre = aabb_centre(box);
    double radius = build->primitives->balls ? 0 : vec_length(vec_sub(widen(box.high), widen(centre)));
    for (uint32_t k = leaf_first(leaf); build->primitives->balls && k < leaf_end(leaf); k++) {
        Ball ball = bvh_ball(build->bvh, k);
        double reach = vec_length(vec_sub(widen(ball_centre(ball)), widen(centre))) + ball.radius;
        radius = reach > radius ? reach : radius;
    }
    return (Ball){centre.x, centre.y, centre.z, (float)(1.001 * radius + 1e-6 * vec_length(widen(centre)))};
}

static void pad_leaf(const Bvh *bvh, BvhLink leaf, PaddedLeaf *padded) {
    for (uint32_t k = 0, part = leaf_first(leaf); k < 16; k++, part++)
        for (size_t number = 0; number < 4; number++)
            padded->balls[number][k] = part < leaf_end(leaf) ? bvh->balls.items[number * bvh->count + part] : NAN;
}

// Adds the leaves under a link to the rows, and gives how many those then hold.
static size_t list_leaves(const Build *build, BvhLink link, Aabb box, size_t listed) {
    Bvh *bvh = build->bvh;
    if (!(link & BVH_LEAF)) {
        const BvhNode *node = &bvh->nodes.items[link];
        for (int slot = 0; slot < BVH_WIDTH && node->children[slot]; slot++)
            listed = list_leaves(build, node->children[slot], get_box(node, slot), listed);
        return listed;
    }
    LeafRow *row = &bvh->rows.items[listed / BVH_WIDTH];
    size_t slot = listed % BVH_WIDTH;
    if (!slot) {
        *row = (LeafRow){0};
        for (int k = 0; k < BVH_WIDTH; k++)
            row->balls[3][k] = NAN;
        bvh->rows.count++;
    }
    Ball ball = ball_round_leaf(build, link, box);
    const float numbers[] = {ball.x, ball.y, ball.z, ball.radius};
    for (int k = 0; k < 4; k++)
        row->balls[k][slot] = numbers[k];
    Vec3 offset = vec_sub(widen(ball_centre(ball)), widen(ball_centre(bvh->bound)));
    row->offsets[0][slot] = (float)offset.x;
    row->offsets[1][slot] = (float)offset.y;
    row->offsets[2][slot] = (float)offset.z;
    row->powers[slot] = (float)((double)ball.radius * ball.radius - vec_dot(offset, offset));
    row->links[slot] = link;
    if (build->primitives->balls)
        pad_leaf(bvh, link, &bvh->padded.items[listed]);
    return listed + 1;
}

// Room for the worst case, of which only the part that is used ever takes memory.
static bool reserve(Bvh *bvh, const Primitives *primitives, uint32_t leaf_size, Report *report) {
    size_t count = primitives->count, tasks = count > TASK_PRIMITIVES_MIN ? TASKS_MAX : 0;
    // A node is either full, or holds more than a snug size that no node below it does.
    size_t nodes = count / (BVH_WIDTH - 1) + 2 * count / (leaf_size + 1) + 1;
    return list_renew(&bvh->nodes, nodes + (tasks + 1) * NODE_BATCH, report) &&
           list_renew(&bvh->order, count, report) &&
           list_renew(&bvh->rows, leaf_size > 1 && count <= FEW_PARTS ? count / BVH_WIDTH + 1 : 0, report) &&
           list_renew(&bvh->padded, primitives->balls && count <= FEW_PARTS ? count : 0, report) &&
           list_renew(&bvh->balls, primitives->balls ? 4 * count + BALLS_PADDING : 0, report);
}

static void build_all(Build *build, Subset all, Pool *pool) {
    Bvh *bvh = build->bvh;
    uint32_t count = subset_size(all);
    // Splitting by area is slow, so less of it is done before the workers start.
    uint32_t share = count / (build->by_area ? 8 : 48);
    build->task_size = share > TASK_PRIMITIVES_MIN ? share : TASK_PRIMITIVES_MIN;
    Builder top = {.build = build, .defers = count > build->task_size};
    bvh->box = build_range(&top, all, 0, &bvh->root);
    if (top.defers) {
        uint32_t top_nodes = atomic_load(&build->nodes_taken);
        pool_for(pool, build->task_count, run_task, build);
        bvh->box = refit_top(bvh, bvh->root, top_nodes);
    }
    Float3 centre = aabb_centre(bvh->box);
    double radius = vec_length(vec_sub(widen(bvh->box.high), widen(centre)));
    bvh->bound = (Ball){centre.x, centre.y, centre.z, (float)(1.001 * radius + 1e-6 * vec_length(widen(centre)))};
    if (build->primitives->balls)
        memset(bvh->balls.items + 4 * (size_t)count, 0, BALLS_PADDING * sizeof(float));
    bvh->count = count;
    bvh->leaf_reach = typical_leaf_reach(bvh);
    if (bvh->rows.count) {
        bvh->rows.count = 0;
        list_leaves(build, bvh->root, bvh->box, 0);
    }
}

bool bvh_build(Bvh *bvh, const Primitives *primitives, BvhOptions options, BvhScratch *scratch, Pool *pool,
               Report *report) {
    size_t count = primitives->count;
    bvh->count = 0;
    bvh->box = AABB_EMPTY;
    if (!count)
        return true;
    if (count >= BVH_LEAF >> 4)
        return report_failure(report, "one object has %zu parts; the limit is %u", count, BVH_LEAF >> 4);
    if (!reserve(bvh, primitives, options.leaf_size, report))
        return false;
    Task tasks[TASKS_MAX];
    Build build = {bvh,           primitives, options.leaf_size, .fill = options.fill, .context = options.context,
                   .tasks = tasks};
    if (options.by_area) {
        LIST(SahBox) boxes = {0};
        if (!list_renew(&boxes, count, report))
            return false;
        build.by_area = true;
        build.boxes = boxes.items;
        build_all(&build, sah_start(primitives, build.boxes, pool), pool);
        free(boxes.items);
        return true;
    }
    if (!list_renew(scratch, 2 * count, report))
        return false;
    build.keys = scratch->items;
    build.spare = scratch->items + count;
    morton_sort(primitives, build.keys, build.spare, pool);
    build_all(&build, (Subset){0, (uint32_t)count, 0}, pool);
    return true;
}

void bvh_free(Bvh *bvh) {
    free(bvh->nodes.items);
    free(bvh->order.items);
    free(bvh->balls.items);
    free(bvh->rows.items);
    free(bvh->padded.items);
    *bvh = (Bvh){0};
}
