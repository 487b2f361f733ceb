// A pose in the making: the balls come first, and the capsules are then made from them.
#pragma once

#include "particles/model/elements.h"
#include "particles/playback/tween.h"

enum { MOST_CAPSULES = 20000000, BLOCK_ENTRIES = 256, TASK_ENTRIES = 16 * BLOCK_ENTRIES };

// Balls are measured from the data's middle, in a power of two near its size, so that floats serve for any data.
typedef struct {
    Vec3 origin;
    double unit, per_unit;
} Space;

// What the tracer cannot hold, being absurdly far or large, is hidden.
static inline Ball space_ball(Space space, Vec3 position, double radius) {
    Vec3 at = vec_scale(vec_sub(position, space.origin), space.per_unit);
    radius *= space.per_unit;
    if (!(fabs(at.x) + fabs(at.y) + fabs(at.z) + radius < 1e9))
        return (Ball){0};
    return (Ball){(float)at.x, (float)at.y, (float)at.z, (float)radius};
}

// A ball in the grid that finds bonds, or its image beyond a periodic face.
typedef struct {
    float x, y, z;
    float reach;             // two are bonded when they are nearer than the sum of these
    uint32_t entry;          // of the ball
    bool is_image, is_moved; // it is moved wherever it is not at the ball
} Site;

typedef struct {
    uint32_t site, other;
    bool whole; // else only the first site's half
} Bond;

// What one task of the search has found.
typedef struct {
    LIST(Bond) bonds;
    size_t partners; // of its latest site
    size_t first_capsule;
} Finds;

typedef struct {
    LIST(Site) loose, sorted;
    LIST(uint32_t) starts; // of each bucket, in `sorted`
    LIST(Finds) finds;
} BondMemory;

void bond_memory_free(BondMemory *memory);

// Where a trail has got to, on its way back in time.
typedef struct {
    int64_t id;
    uint32_t entry;
    Vec3 position;
    double stride; // the length of its latest step
} TrailHead;

struct ParticlePlayer {
    const ParticleData *data;
    Pool *pool;
    Space space;
    Cache cache;
    Tween tween, trail_tween;

    const ParticleRequest *request; // only while posing
    Moment moment;
    ColorRange color_range;
    double radii[ELEMENT_COUNT + 1]; // by atomic number; the first is for all others

    LIST(Ball) balls; // one for each entry of the tween
    LIST(Color) colors;
    size_t color_period; // the stretch of the data that `colors` hold for
    bool keeps_colors;
    LIST(Capsule) capsules;
    atomic_size_t shown;
    BondMemory bonds;
    LIST(TrailHead) heads;
    LIST(int64_t) row_ids;
    LIST(Vec3) row_positions;
    LIST(double) row_radii;

    Legend legend;
    ParticlePose pose;
    Buffer key, posed_key; // all that this request's content depends on, and the last pose's
};

// These fill the player's lists, for its request and its tween.
bool player_make_balls(ParticlePlayer *player, Report *report);
bool player_list_rows(ParticlePlayer *player, Report *report);
bool player_add_bonds(ParticlePlayer *player, Report *report);
bool player_add_trails(ParticlePlayer *player, Report *report); // last, as it moves the cache on

// Whether the data jumps at this step of the trails, as it does at a loop's seam or a cut in the keys.
bool trail_is_cut(const ParticleRequest *request, size_t step);

static inline Color player_color(const ParticlePlayer *player, size_t entry) {
    return player->colors.count ? player->colors.items[entry] : color_of(player->request->color);
}

static inline Capsule capsule_between(Ball from, Ball to, Color color) {
    return (Capsule){from, to, {color.channels[0], color.channels[1], color.channels[2]}};
}

// Of a tween's entries, how many are in the run of `most` that starts at `first`.
static inline size_t run_length(size_t first, size_t most, size_t count) {
    return count - first < most ? count - first : most;
}
