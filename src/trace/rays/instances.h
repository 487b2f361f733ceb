// The ways through the world's `others`: in bundles, as strays, or one instance after another.
#pragma once

#include "trace/accel/wavefront.h"
#include "trace/rays/hits.h"
#include "trace/simd/records.h"

// A leaf holds one instance, and the bundle is given one leaf at a time.
INLINE bool try_leaf_instance(void *context, const Bundle *bundle, UNUSED float limit, const BvhLink *leaf,
                              UNUSED unsigned chosen) {
    Search *search = context;
    try_instance_with(search->world, search->world->other_bvh.order.items[leaf_first(*leaf)], search->rays,
                      bundle->lanes, search->filter, search->hits, search->any_hit);
    return true;
}

// Each lane has an instance of its own to try. Those with meshes go through them side by side.
INLINE void try_own_instances(const Search *search, Ints indices, Mask left) {
    const Geometry *meshes[LANES];
    PartSearch within = {*search->rays, .part = splat_int(-1), .any_hit = search->any_hit};
    Floats limit = search->hits->distance, stretch = splat(1);
    Mask in_meshes = no_lanes();
    while (any(left)) {
        int index = indices[first_lane(left)];
        const Instance *instance = &search->world->instances.items[index];
        Mask lanes = left & equal(indices, splat_int(index));
        left &= ~lanes;
        if (instance->kind != PRIMITIVE_MESH) {
            try_instance_with(search->world, index, search->rays, lanes, search->filter, search->hits, search->any_hit);
            continue;
        }
        Floats own_stretch;
        Rays local = rays_into(instance, search->rays, &own_stretch);
        within.rays = (Rays){vselect3(lanes, local.origin, within.rays.origin),
                             vselect3(lanes, local.direction, within.rays.direction)};
        within.backs |= lanes & all_lanes_if(meets_backs(search->filter, instance, search->any_hit));
        stretch = vselect(lanes, own_stretch, stretch);
        in_meshes |= lanes & lanes_near(instance, search->rays, search->filter, limit);
        FOR_EACH_LANE (lane, lanes)
            meshes[lane] = instance->geometry;
    }
    if (!any(in_meshes))
        return;
    within.limit = vmin(limit * stretch, splat(FAR_AWAY));
    walk_strays(PARTS_TRIANGLES, &within, in_meshes, meshes);
    offer_instances(search->hits, distance_found(&within, limit, stretch), indices, within.part, search->any_hit);
}

OUTLINE void walk_instances_as_strays(const Search *search, Mask lanes) {
    const Bvh *bvh = &search->world->other_bvh;
    Stream stream;
    stream_start(&stream, search->rays, search->hits->distance);
    FOR_EACH_LANE (lane, lanes)
        stream_add(&stream, lane, bvh, NULL);
    for (unsigned tried = 0; stream_advance(&stream, tried, search->hits->distance); tried = stream.at_leaf) {
        Ints indices = splat_int(NO_INSTANCE);
        for (unsigned left = stream.at_leaf; left; left &= left - 1)
            indices[__builtin_ctz(left)] = (int32_t)bvh->order.items[leaf_first(stream.links[__builtin_ctz(left)])];
        try_own_instances(search, indices, ~equal(indices, splat_int(NO_INSTANCE)));
    }
}

OUTLINE Mask walk_instances_in_bundles(Search *search) {
    return walk_in_bundles(&search->world->other_bvh, search->rays, &search->hits->distance, 2, true, try_leaf_instance,
                           search);
}

// Where a line meets more leaves than this, it pays to try the nearest first.
#define WAVEFRONT_LEAVES_MAX 50.0f

// Of the chord between two rays' directions: about 2.5 degrees.
#define SCATTERED_TILT_SQUARED 0.002f

// Whether most of the other rays go another way than one from the middle of the packet.
INLINE bool have_scattered(const Rays *rays, Mask lanes) {
    Vecs tilt = minus(rays->direction, broadcast_lane3(rays->direction, lead_lane(lanes)));
    return 2 * count_lanes(lanes & less(dot(tilt, tilt), splat(SCATTERED_TILT_SQUARED))) <= count_lanes(lanes) + 1;
}

_Static_assert(WAVE_SETS <= 16, "a set's instance is looked up among 16");

typedef struct {
    Wavefront wave;
    int32_t instances[16]; // for each of its sets
} MeshWave;

OUTLINE void finish_mesh_wave(const Search *search, MeshWave *meshes) {
    Wavefront *wave = &meshes->wave;
    Hits *hits = search->hits;
    walk_wavefront(wave, hits->distance, search->any_hit);
    hits->distance = load(wave->limits);
    if (search->any_hit)
        return;
    Ints rays = (Ints)load((float *)wave->hit_rays);
    Mask hit = ~equal(rays, splat_int(-1));
    hits->instance =
        vselect_int(hit, look_up_in_16(meshes->instances, (Ints)((Bits)rays / LANES % 16)), hits->instance);
    hits->part = vselect_int(hit, (Ints)load((float *)wave->hit_parts), hits->part);
}

// Tries each in turn, but for the meshes: the rays go through all of those at once.
OUTLINE void try_instances_scattered(const Search *search, size_t first, Mask lanes) {
    const World *world = search->world;
    const Rays *rays = search->rays;
    Hits *hits = search->hits;
    MeshWave meshes;
    Wavefront *wave = &meshes.wave;
    wavefront_start(wave);
    for (size_t k = first; k < world->others.count; k++) {
        uint32_t index = world->others.items[k];
        const Instance *instance = &world->instances.items[index];
        Mask near = lanes & lanes_near(instance, rays, search->filter, hits->distance);
        if (!any(near))
            continue;
        if (instance->kind != PRIMITIVE_MESH || !(instance->geometry->leaves_met < WAVEFRONT_LEAVES_MAX)) {
            try_instance_with(world, index, rays, near, search->filter, hits, search->any_hit);
            continue;
        }
        Rays local = {transform_point(&instance->to_local, rays->origin),
                      transform_vector(&instance->to_local, rays->direction)};
        near &= span_exists(root_span(&instance->geometry->bvh, &local, hits->distance));
        if (!any(near))
            continue;
        meshes.instances[wave->set_count] = (int32_t)index;
        wavefront_add_set(wave, &local, all_lanes_if(meets_backs(search->filter, instance, search->any_hit)));
        wavefront_send(wave, instance->geometry, near);
        if (wave->set_count == WAVE_SETS)
            finish_mesh_wave(search, &meshes);
    }
    if (wave->set_count)
        finish_mesh_wave(search, &meshes);
}

// None before the `first` of the world's others is near the rays.
OUTLINE void walk_instances(Search *search, size_t first) {
    const World *world = search->world;
    Mask left = world->others.count > HANDFUL ? walk_instances_in_bundles(search) : ~no_lanes();
    if (!quicker_in_turn(2 * world->others.count, left) && any(left))
        walk_instances_as_strays(search, left);
    else if (world->has_meshes && any(left &= positive(search->hits->distance)) && have_scattered(search->rays, left))
        try_instances_scattered(search, first, left);
    else if (any(left))
        for (size_t k = first; k < world->others.count; k++)
            try_instance_with(world, world->others.items[k], search->rays, left, search->filter, search->hits,
                              search->any_hit);
}
