// Sorts a tile's samples by their element, so that each element is lit once, in full vectors.
#pragma once

#include "trace/crowd/visibility.h"

// A pixel of the tile in the upper half, and in the lower a bit for each of its samples that one element has.
typedef uint32_t Fragment;

enum {
    PATCH_SAMPLES = PATCH_SIDE * PATCH_SIDE * SAMPLES,
    FRAGMENTS_MAX = 3 * PATCH_SAMPLES,
    RUNS_MAX = PATCH_SAMPLES + 2048,
    GROUP_SLOTS = 2 * PATCH_SAMPLES,
    NO_RUN = UINT16_MAX,
};

// The fragments of one element in one packet.
typedef struct {
    uint16_t first, count, next;
} Run;

typedef struct {
    int32_t id;
    uint16_t run, slot;
} Group;

typedef struct {
    Fragment fragments[FRAGMENTS_MAX + LANES];
    Run runs[RUNS_MAX];
    Group groups[RUNS_MAX];
    uint16_t slots[GROUP_SLOTS]; // a hash table of groups, counted from 1
    int count, run_count, group_count;
} Fragments;

INLINE void forget_fragments(Fragments *all) {
    for (int k = 0; k < all->group_count; k++)
        all->slots[all->groups[k].slot] = 0;
    all->count = all->run_count = all->group_count = 0;
}

INLINE Group *group_for(Fragments *all, int32_t id) {
    // Elements that are near each other have near ids, and then near slots.
    unsigned slot = ((uint32_t)id + ((uint32_t)id >> 4) * 0x9e3779b1u) % GROUP_SLOTS;
    while (all->slots[slot] && all->groups[all->slots[slot] - 1].id != id)
        slot = (slot + 1) % GROUP_SLOTS;
    if (!all->slots[slot]) {
        all->groups[all->group_count++] = (Group){id, NO_RUN, (uint16_t)slot};
        all->slots[slot] = (uint16_t)all->group_count;
    }
    return &all->groups[all->slots[slot] - 1];
}

// Gives the samples of each pixel that have this id.
INLINE Bits add_run(Fragments *all, const SamplePacket *packet, Bits pixels, int32_t id) {
    Ints samples = {0};
#pragma GCC unroll 16
    for (int sample = 0; sample < SAMPLES; sample++)
        samples = vselect_int(equal(packet->ids[sample], splat_int(id)), samples | 1 << sample, samples);
    if (id == NO_ELEMENT)
        return (Bits)samples;
    Mask some = ~equal(samples, splat_int(0));
    Group *group = group_for(all, id);
    all->runs[all->run_count] = (Run){(uint16_t)all->count, (uint16_t)count_lanes(some), group->run};
    group->run = (uint16_t)all->run_count++;
    store_compact(all->fragments + all->count, (Floats)(pixels << SAMPLES | (Bits)samples), some);
    all->count += count_lanes(some);
    return (Bits)samples;
}

INLINE bool has_room_for_patch(const Fragments *all) {
    return all->count + PATCH_SAMPLES <= FRAGMENTS_MAX && all->run_count + PATCH_SAMPLES <= RUNS_MAX;
}

static void add_fragments(Fragments *all, const DepthPatch *patch, int tile_x, int tile_y) {
    for (uint64_t packets = patch->started; packets; packets &= packets - 1) {
        int index = __builtin_ctzll(packets);
        const SamplePacket *packet = &patch->packets[index];
        Bits pixels = (Bits)to_ints((packet_ys(patch, index) - (float)tile_y) * (float)CROWD_TILE_SIDE +
                                    (packet_xs(patch, index) - (float)tile_x));
        Bits left = (Bits)splat_int((1 << SAMPLES) - 1);
        for (Mask some = ~no_lanes(); any(some); some = ~equal((Ints)left, splat_int(0))) {
            int lane = first_lane(some);
            left &= ~add_run(all, packet, pixels, packet->ids[__builtin_ctz(left[lane])][lane]);
        }
    }
}

// The middle of each fragment's samples, from the tile's first pixel, and the part of a pixel that they cover.
typedef struct {
    Floats x, y, coverage;
} Centroids;

INLINE Centroids centroids_of(Bits fragments) {
    // One sum holds a count, and the two coordinates made positive, in ten bits each.
    Ints sums = {0};
#pragma GCC unroll 16
    for (int sample = 0; sample < SAMPLES; sample++)
        sums = vselect_int(equal((Ints)fragments & 1 << sample, splat_int(0)), sums,
                           sums + (1 | (SAMPLE_X[sample] + 16) << 10 | (SAMPLE_Y[sample] + 16) << 20));
    Floats count = to_floats(sums & 1023), share = (1.0f / 32) / count;
    Bits pixels = fragments >> SAMPLES;
    return (Centroids){to_floats((Ints)(pixels % CROWD_TILE_SIDE)) + to_floats(sums >> 10 & 1023) * share - 0.5f,
                       to_floats((Ints)(pixels / CROWD_TILE_SIDE)) + to_floats(sums >> 20) * share - 0.5f,
                       count / (float)SAMPLES};
}

enum { BATCH_FRAGMENTS = 512, BATCH_VECTORS = BATCH_FRAGMENTS / LANES, SOFT_VALUES = 4 };

// Fragments of one element, and what is known of them. Spare lanes repeat the last.
typedef struct {
    _Alignas(64) Fragment fragments[BATCH_FRAGMENTS + LANES];
    Centroids centroids[BATCH_VECTORS]; // on the picture
    Vecs directions[BATCH_VECTORS];     // of the camera's rays
    Contact contacts[BATCH_VECTORS];
    Floats footprints[BATCH_VECTORS]; // the width of each, square to the view
    // The part of the ambient light that arrives, and of the environments' red, green and blue.
    Floats soft_light[SOFT_VALUES][BATCH_VECTORS];
    Element element;
    Float3 color;
    int count, vectors;
} FragmentBatch;

// Takes runs from the group until the batch is full, and cuts each fragment into parts of so many samples.
INLINE void fill_batch(FragmentBatch *batch, const Fragments *all, Group *group, int part_size) {
    int count = 0;
    for (; group->run != NO_RUN && count + LANES * (SAMPLES / part_size) <= BATCH_FRAGMENTS;
         group->run = all->runs[group->run].next) {
        const Run *run = &all->runs[group->run];
        Bits whole = (Bits)load((const float *)all->fragments + run->first);
        for (int first = 0; first < SAMPLES; first += part_size) {
            Bits samples = whole & ((1u << part_size) - 1) << first;
            Mask some = first_lanes(run->count) & ~equal((Ints)samples, splat_int(0));
            store_compact(batch->fragments + count, (Floats)(whole >> SAMPLES << SAMPLES | samples), some);
            count += count_lanes(some);
        }
    }
    store((float *)batch->fragments + count, (Floats)splat_int((int32_t)batch->fragments[count - 1]));
    batch->count = count;
    batch->vectors = (count + LANES - 1) / LANES;
}
