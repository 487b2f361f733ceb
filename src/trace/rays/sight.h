// Whether a rectangle of the picture sees anything but the sky.
#pragma once

#include "trace/rays/frustum.h"

// So many instances may be tried one by one for each tile. More are taken together, by their hierarchies' boxes.
enum { INSTANCES_TRIED_MAX = 64 };

static bool misses_mesh(const Frustum *frustum, const Instance *instance) {
    Affine placed;
    if (instance->kind != PRIMITIVE_MESH || !instance_to_world(instance, &placed))
        return false;
    Frustum own = frustum_within(*frustum, &placed);
    return !list_leaves_in_frustum(&own, &instance->geometry->bvh, NULL, 0);
}

static bool misses_bounded_things(const Picture *picture, const Frustum *frustum) {
    const World *world = picture->world;
    if (world->instances.count > INSTANCES_TRIED_MAX)
        return (!world->sphere_bvh.count || misses_box(frustum, world->sphere_bvh.box)) &&
               (!world->other_bvh.count || misses_box(frustum, world->other_bvh.box));
    for (size_t k = 0; k < world->instances.count; k++) {
        const Instance *instance = &world->instances.items[k];
        if (instance->kind != PRIMITIVE_NONE && instance->kind != PRIMITIVE_ENDLESS_PLANE &&
            !(picture->crowd && instance->flags & INSTANCE_CROWD) && !misses_ball(frustum, instance->bound) &&
            !misses_mesh(frustum, instance))
            return false;
    }
    return true;
}

typedef enum { SEES_THINGS, SEES_SKY, SEES_SHADE } Sight; // the last is the sky through shadow-only planes

static Sight sight_of(const Picture *picture, int x, int y, int width, int height) {
    const World *world = picture->world;
    if (world->sky.kind != BACKGROUND_GRADIENT && world->sky.kind != BACKGROUND_TRANSPARENT)
        return SEES_THINGS;
    Frustum frustum = frustum_of(picture, x - 1, y - 1, width + 2, height + 2);
    Sight sight = SEES_SKY;
    for (size_t k = 0; k < world->planes.count; k++) {
        const Instance *plane = &world->instances.items[world->planes.items[k]];
        if (misses_plane(&frustum, &world->optics, plane))
            continue;
        if (!(plane->flags & INSTANCE_SHADOW_ONLY))
            return SEES_THINGS;
        sight = SEES_SHADE;
    }
    return misses_bounded_things(picture, &frustum) ? sight : SEES_THINGS;
}
