// The crowd: the particle sets that the camera sees without rays. They are drawn first, into a layer that the film lays
// over the rest of the picture. draw.h describes the method.
#pragma once

#include "trace/crowd/caps.h"
#include "trace/world/picture.h"

enum {
    CROWD_TILE_SIDE = 64,
    CROWD_PATCH_SIDE = 16,
    LIGHT_ROUND = 16, // points of a light that are tried together
    ROUNDS_MAX = 4,
    SHADOW_LIGHTS_MAX = 16, // under more, the crowd is left to rays
};

// The balls or the capsules of one set. Its elements are numbered from `first`, in the order of its hierarchy's leaves.
typedef struct {
    const Instance *instance;
    const Bvh *bvh;
    Transform to_world;
    float scale;
    uint32_t index, first; // `index` is the instance's
} Member;

// Room that other instances may take up: where slabs overlap.
typedef struct {
    struct {
        Float3 normal;
        float middle, reach;
    } slabs[3];
    int slab_count;
} Obstacle;

// Starts zeroed, and keeps its memory from one picture to the next.
typedef struct Crowd {
    LIST(Member) members;
    LIST(Obstacle) obstacles;
    int light_rounds;
    float light_blur;    // how far to either side each of a light's points looks, as a part of the light's radius
    int ray_directions;  // of each half of the table's, those that are tried against other objects
    float probe_spacing; // in radians, times about the root of an element's radius in pixels
    float near_radii;    // of an element: what is farther from it is seen from its middle alone
    CapTable *caps;
    Transform to_scene_axes; // the table is fixed in the scene, so that shade holds still as the camera turns
    float directions[3][CAP_DIRECTIONS / 2]; // the table's, in the world's space
    float disc[2][ROUNDS_MAX * LIGHT_ROUND], square[2][ROUNDS_MAX * LIGHT_ROUND];

    CrowdLayer layer;
    int width, height, tile_columns;
    LIST(float) values;
    LIST(uint8_t) tiles_in_use; // those of the layer that are not all 0
} Crowd;

// Flags the instances that can be drawn so with INSTANCE_CROWD, and sets `picture->crowd` if there are any. The
// kernel's draw_crowd must then be called for every tile.
bool crowd_begin(Crowd *crowd, World *world, Picture *picture, Quality quality, Report *report);

// Takes the flags away again.
void crowd_end(Crowd *crowd, World *world, Picture *picture);
void crowd_free(Crowd *crowd);

static inline Ball placed_ball(const Member *member, Ball ball) {
    const Transform *m = &member->to_world;
    return (Ball){m->x.x * ball.x + m->y.x * ball.y + m->z.x * ball.z + m->origin.x,
                  m->x.y * ball.x + m->y.y * ball.y + m->z.y * ball.z + m->origin.y,
                  m->x.z * ball.x + m->y.z * ball.y + m->z.z * ball.z + m->origin.z, ball.radius * member->scale};
}

static inline Capsule placed_capsule(const Member *member, const Capsule *capsule) {
    Capsule placed = *capsule;
    placed.from = placed_ball(member, capsule->from);
    placed.to = placed_ball(member, capsule->to);
    return placed;
}
