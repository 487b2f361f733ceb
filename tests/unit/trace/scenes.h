// Small scenes made by hand, for testing the tracer without a loader.
#pragma once

#include "check.h"

#include "scene/scene.h"

static const Material MATTE = {.color = {0.8, 0.5, 0.2}, .ambient = 1, .diffuse = 1, .ior = 1.5};

// Seen from +z.
static inline Scene empty_scene(double distance) {
    return (Scene){
        .settings = {.samples = 1, .depth = 5, .transfer = TRANSFER_NONE},
        .camera = {.position = {0, 0, distance}, .right = {1, 0, 0}, .up = {0, 1, 0}, .forward = {0, 0, -1}, .fov = 40},
        .material_count = 1,
        .materials = &MATTE};
}

static inline Solid solid_at(Shape shape, Vec3 position, double size) {
    Solid solid = {.shape = shape, .to_world = AFFINE_IDENTITY, .half = {size, size, size}, .exponents = {1, 1}};
    solid.to_world.origin = position;
    return solid;
}

static inline Vec3 random_point(uint64_t *seed, double reach) {
    double x = random_between(seed, -reach, reach), y = random_between(seed, -reach, reach);
    return vec3(x, y, random_between(seed, -reach, reach));
}
