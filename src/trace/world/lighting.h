// The part of a world that is not its geometry: materials, lights and the sky.
#pragma once

#include "trace/world/world.h"

// Once the instances are placed.
bool world_set_lighting(World *world, const Scene *scene, Pool *pool, Report *report);
void world_free_lighting(World *world);

// Sets the sky and the surroundings, and adds their suns to the lights.
bool world_set_surroundings(World *world, const Scene *scene, bool has_physical, Pool *pool, Report *report);

static inline double brightest(Vec3 color) {
    return fmax(fabs(color.x), fmax(fabs(color.y), fabs(color.z)));
}

static inline Float3 direction_in(const World *world, Vec3 direction) {
    return float3(vec_normalize(affine_vector(&world->from_world, direction)));
}
