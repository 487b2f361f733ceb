// The way through meshes for rays that have scattered. All the nodes that any ray has yet to try, in any of several
// meshes, wait in one list, and all the leaves in another. No step waits for the one before or has a branch, so the
// processor overlaps many. That repays trying leaves in no order, unless a ray passes a great many.
#pragma once

#include "trace/accel/parts.h"
#include "trace/accel/stream.h"
#include "trace/simd/compact.h"

enum {
    WAVE_SETS = 12, // each is the packet's rays, in a space of its own
    WAVE_RAYS = WAVE_SETS * LANES,
    WAVE_BATCH = 48, // nodes that are tried between two rounds of leaves
    VISITS_MAX = 1800,
};

_Static_assert((WAVE_BATCH + 1) * BVH_WIDTH + WAVE_RAYS + STACK_SIZE < VISITS_MAX, "a round must fit");

// Nodes or leaves, each with the ray that has entered it.
typedef struct {
    uint32_t links[VISITS_MAX], rays[VISITS_MAX];
    unsigned count;
} Visits;

// Ray k is lane k % LANES of set k / LANES. Directions are not normalized, so distances are the same in every set.
typedef struct {
    float inverse[3][WAVE_RAYS], shift[3][WAVE_RAYS], room[WAVE_RAYS];
    // For triangles, the axes are renamed so that the ray runs most along the last. The slopes are the first two
    // parts of its direction over the last, and then 1 over that.
    float origins[3][WAVE_RAYS], slopes[3][WAVE_RAYS];
    uint32_t axes[3][WAVE_RAYS];
    uint32_t backs[WAVE_RAYS]; // all bits set for a ray that meets the backs of triangles
    Tree trees[WAVE_RAYS];
    float limits[LANES];
    int32_t hit_rays[LANES], hit_parts[LANES]; // -1 until one is hit
    unsigned set_count;
    Visits entered, leaves, nodes;
} Wavefront;

INLINE void wavefront_start(Wavefront *wave) {
    wave->set_count = wave->nodes.count = wave->entered.count = 0;
}

INLINE void store_set(float to[3][WAVE_RAYS], unsigned first, Vecs value) {
    store(to[0] + first, value.x);
    store(to[1] + first, value.y);
    store(to[2] + first, value.z);
}

INLINE Vecs splat_ray(const float from[3][WAVE_RAYS], size_t ray) {
    return splat3((Float3){from[0][ray], from[1][ray], from[2][ray]});
}

typedef struct {
    Mask along_x, along_y, backward;
} Renaming;

// A ray that runs backward has the first two swapped, which keeps a triangle's front its front.
INLINE Vecs renamed(Renaming names, Vecs a) {
    a = vselect3(names.along_x, (Vecs){a.y, a.z, a.x}, vselect3(names.along_y, (Vecs){a.z, a.x, a.y}, a));
    return (Vecs){vselect(names.backward, a.y, a.x), vselect(names.backward, a.x, a.y), a.z};
}

// None of them goes anywhere until it is sent.
INLINE void wavefront_add_set(Wavefront *wave, const Rays *rays, Mask backs) {
    unsigned first = wave->set_count++ * LANES;
    Slabs slabs = slabs_of(rays);
    store_set(wave->inverse, first, slabs.inverse);
    store_set(wave->shift, first, slabs.shift);
    store(wave->room + first, 6e-7f * max_component(rays->origin));
    Vecs stretch = slabs.stretch;
    Renaming names = {less(stretch.x, vmin(stretch.y, stretch.z)), less(stretch.y, stretch.z), no_lanes()};
    Floats inverse = renamed(names, slabs.inverse).z;
    names.backward = negative(inverse);
    Vecs slopes = scaled(renamed(names, rays->direction), inverse);
    store_set(wave->origins, first, renamed(names, rays->origin));
    store_set(wave->slopes, first, (Vecs){slopes.x, slopes.y, inverse});
    store_set((float(*)[WAVE_RAYS])wave->axes, first,
              renamed(names, (Vecs){(Floats)splat_int(0), (Floats)splat_int(1), (Floats)splat_int(2)}));
    store((float *)wave->backs + first, only(backs, (Floats)splat_int(-1)));
}

// After the first `count`. Gives the new count, which is best kept in a register.
INLINE unsigned add_visits(Visits *list, unsigned count, Floats links, Floats rays, Mask lanes) {
    store_compact(list->links + count, links, lanes);
    store_compact(list->rays + count, rays, lanes);
    return count + (unsigned)count_lanes(lanes);
}

// Those lanes of the last set start at the mesh's root.
INLINE void wavefront_send(Wavefront *wave, const Geometry *mesh, Mask lanes) {
    unsigned first = (wave->set_count - 1) * LANES;
    Ints rays = to_ints(lane_numbers()) + (int32_t)first, root = splat_int((int32_t)mesh->bvh.root);
    Tree tree = {mesh->bvh.nodes.items, mesh->leaves.items};
    for (unsigned lane = 0; lane < LANES; lane++)
        wave->trees[first + lane] = tree;
    Visits *entered = &wave->entered;
    entered->count = add_visits(entered, entered->count, (Floats)root, (Floats)rays, lanes);
}

// Adds the leaves or the nodes among what was entered to a list. Nodes are dropped if their ray has retired.
INLINE void pick_entered(const Wavefront *wave, bool leaves, Visits *list) {
    const Visits *entered = &wave->entered;
    Bits retired = (Bits)splat_int((int32_t)sign_bits(load(wave->limits)));
    unsigned count = list->count;
    for (unsigned k = 0, end = entered->count; k < end; k += LANES) {
        Floats links = load((const float *)entered->links + k), rays = load((const float *)entered->rays + k);
        Mask leaf = mask_of_bits(sign_bits(links)), real = first_lanes((int)(end - k));
        Mask going = equal((Ints)(retired >> (Bits)rays % LANES & 1), splat_int(0));
        count = add_visits(list, count, links, rays, real & (leaves ? leaf : going & ~leaf));
    }
    list->count = count;
}

// The last are tried first. As the list fills they are tried one at a time, which adds STACK_SIZE at most.
INLINE void try_waiting_nodes(Wavefront *wave) {
    Visits *waiting = &wave->nodes;
    int end = (int)waiting->count, fit = (VISITS_MAX - STACK_SIZE - 2 * BVH_WIDTH - end) / BVH_WIDTH;
    int batch = fit < 1 ? 1 : (fit < WAVE_BATCH ? fit : WAVE_BATCH);
    unsigned count = 0;
    waiting->count -= (unsigned)(end < batch ? end : batch);
    for (size_t item = waiting->count; item < (size_t)end; item++) {
        size_t ray = waiting->rays[item];
        const BvhNode *node = &wave->trees[ray].nodes[waiting->links[item]];
        Vecs inverse = splat_ray(wave->inverse, ray), room = grey(splat(wave->room[ray]));
        Slabs slabs = {inverse, splat_ray(wave->shift, ray), {vabs(inverse.x), vabs(inverse.y), vabs(inverse.z)}};
        Floats limit = splat(wave->limits[ray % LANES]);
        for (int k = 0; k < BVH_WIDTH; k += LANES) {
            Mask entered = span_exists(slabs_span(&slabs, load3(node->centre[0] + k, BVH_WIDTH),
                                                  plus(load3(node->reach[0] + k, BVH_WIDTH), room), limit));
            store_compact(wave->entered.links + count, load((const float *)node->children + k), entered);
            store((float *)wave->entered.rays + count, (Floats)splat_int((int32_t)ray));
            count += (unsigned)count_lanes(entered);
        }
    }
    wave->entered.count = count;
}

// Not above 0, or NaN, for a miss. Two triangles work out their shared edge from the same products, so no ray slips
// between them (Woop, Benthin and Wald, "Watertight Ray/Triangle Intersection", 2013).
INLINE Floats distances_to_triangles(const Wavefront *wave, size_t ray, Runs runs, Mask filled, Mask backs) {
    Vecs origin = splat_ray(wave->origins, ray), slopes = splat_ray(wave->slopes, ray), seen[3];
    Triangles triangles;
    const float *x = runs.first + wave->axes[0][ray] * runs.stride, *y = runs.first + wave->axes[1][ray] * runs.stride,
                *z = runs.first + wave->axes[2][ray] * runs.stride;
    for (size_t k = 0; k < 3; k++) {
        size_t run = 3 * k * runs.stride;
        triangles.corners[k] = (Vecs){load(x + run), load(y + run), load(z + run)};
        Vecs corner = minus(triangles.corners[k], origin);
        seen[k] = (Vecs){corner.x - slopes.x * corner.z, corner.y - slopes.y * corner.z, corner.z};
    }
    Floats sides[3];
    for (int k = 0; k < 3; k++) {
        Vecs from = seen[(k + 1) % 3], to = seen[(k + 2) % 3];
        sides[k] = rounded(to.x * from.y) - rounded(to.y * from.x);
    }
    Mask inside = ~negative(vmin(vmin(sides[0], sides[1]), sides[2])) |
                  (backs & at_most(vmax(vmax(sides[0], sides[1]), sides[2]), splat(0)));
    // The sides would give the distance too, but on a sliver so roughly that it would shade itself.
    return only(filled & inside, slopes.z * plane_distance((Rays){origin, {slopes.x, slopes.y, splat(1)}}, &triangles));
}

INLINE void try_entered_leaves(Wavefront *wave, bool any_hit) {
    unsigned blocked = 0;
    for (size_t item = 0, end = wave->leaves.count; item < end; item++) {
        size_t ray = wave->leaves.rays[item], lane = ray % LANES;
        BvhLink leaf = wave->leaves.links[item];
        uint32_t count = (leaf & 15) + 1;
        for (uint32_t k = 0; k < (LANES == 16 ? 16 : count); k += LANES) {
            Runs runs = runs_of(PARTS_TRIANGLES, NULL, wave->trees[ray].leaves, leaf, k);
            Floats distance = distances_to_triangles(wave, ray, runs, mask_of_bits((1u << (count - k)) - 1),
                                                     mask_of_bits(any_hit ? ~0u : wave->backs[ray]));
            Mask inside = positive(distance) & less(distance, splat(wave->limits[lane]));
            if (any_hit) {
                blocked |= (unsigned)any(inside) << lane;
                continue;
            }
            FOR_EACH_LANE (nearer, inside)
                if (distance[nearer] < wave->limits[lane]) {
                    wave->limits[lane] = distance[nearer];
                    wave->hit_rays[lane] = (int32_t)ray;
                    wave->hit_parts[lane] = (int32_t)(leaf_first(leaf) + k + nearer);
                }
        }
    }
    if (any_hit)
        store(wave->limits, vselect(mask_of_bits(blocked), splat(-1), load(wave->limits)));
}

// With `any_hit` a lane's limit turns negative once it is blocked, and nothing else is told. The sets are used up.
OUTLINE void walk_wavefront(Wavefront *wave, Floats limits, bool any_hit) {
    store(wave->limits, limits);
    store((float *)wave->hit_rays, (Floats)splat_int(-1));
    store((float *)wave->hit_parts, (Floats)splat_int(-1));
    for (;;) {
        wave->leaves.count = 0;
        pick_entered(wave, true, &wave->leaves);
        if (any_hit)
            try_entered_leaves(wave, true);
        else
            try_entered_leaves(wave, false);
        pick_entered(wave, false, &wave->nodes);
        if (!wave->nodes.count)
            break;
        try_waiting_nodes(wave);
    }
    wavefront_start(wave);
}
