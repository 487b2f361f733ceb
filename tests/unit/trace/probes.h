// Casting rays, given in a scene's own terms, straight at the kernel's search.
#pragma once

#include "trace/scenes.h"

#include "trace/rays/intersect.h"

enum { SKIPPED = 77 };

typedef struct {
    Vec3 origin, direction;
} Probe;

static inline bool can_run_kernel(void) {
#if LANES > 4
    return LANES == 8 ? __builtin_cpu_supports("avx2") : __builtin_cpu_supports("avx512vl");
#else
    return true;
#endif
}

static inline Vec3 random_direction(uint64_t *seed) {
    return vec_normalize(random_point(seed, 1));
}

// From 6 away toward the middle. With a `spread` near 0 they keep together, and with 1 each goes its own way.
static inline void aim_probes(Probe probes[LANES], double spread, uint64_t *seed) {
    Vec3 from = random_direction(seed), to = random_point(seed, 1);
    for (int lane = 0; lane < LANES; lane++) {
        Vec3 origin = vec_scale(vec_normalize(vec_lerp(from, random_direction(seed), spread * spread)), 6);
        probes[lane] = (Probe){origin, vec_normalize(vec_sub(vec_lerp(to, random_point(seed, 1), spread), origin))};
    }
}

static inline Rays rays_of(const World *world, const Probe probes[LANES]) {
    Rays rays = {0};
    for (unsigned lane = 0; lane < LANES; lane++) {
        set_lane(&rays.origin, lane, float3(affine_point(&world->from_world, probes[lane].origin)));
        set_lane(&rays.direction, lane,
                 float3(vec_normalize(affine_vector(&world->from_world, probes[lane].direction))));
    }
    return rays;
}

OUTLINE Hits cast(const World *world, const Probe probes[LANES], const RayFilter *filter) {
    return nearest_hits(world, rays_of(world, probes), no_limit(~no_lanes()), filter);
}

// The lanes that are blocked within `limit`.
OUTLINE unsigned cast_shadows(const World *world, const Probe probes[LANES], double limit, const RayFilter *filter) {
    return mask_bits(
        ~unblocked(world, rays_of(world, probes), splat((float)(limit / world->unit)), filter, NULL, false));
}

static inline double distance_of(const World *world, Hits hits, int lane) {
    return hits.instance[lane] == NO_INSTANCE ? INFINITY : hits.distance[lane] * world->unit;
}

static inline void build(World *world, const Scene *scene) {
    Report report = {0};
    assert_true(world_build(world, scene, 1, NULL, &report));
}
