// A pose in the making: the balls come first, and the capsules are then made from them.
#pragma once

#include "particles/analysis/pairs.h"
#include "particles/model/elements.h"
#include "particles/playback/tween.h"

enum { MAX_CAPSULES = 20000000, BLOCK_ENTRIES = 256, TASK_ENTRIES = 16 * BLOCK_ENTRIES };

// Where a trail has got to, on its way back in time.
typedef struct {
    int64_t id;
    uint32_t entry;
    Vec3 position;
    double stride, walked; // the length of its latest step of the request, and of this one so far
    bool lost;             // it is in a gap of its track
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
    PairList pairs;
    LIST(uint8_t) in_tube; // for each entry, where there is a backbone: it is selected, and the tube stands for it
    LIST(Vec3) tube_points;
    LIST(TrailHead) heads;
    LIST(int64_t) row_ids;
    LIST(Vec3) row_positions;
    LIST(double) row_radii;
    LIST(const char *) row_elements;

    Legend legend;
    ParticlePose pose;
    Buffer key, posed_key; // all that this request's content depends on, and the last pose's
};

// These fill the player's lists, for its request and its tween.
bool player_make_balls(ParticlePlayer *player, Report *report);
bool player_list_rows(ParticlePlayer *player, Report *report);
bool player_add_bonds(ParticlePlayer *player, Report *report);
bool player_add_backbone(ParticlePlayer *player, Report *report);
bool player_add_trails(ParticlePlayer *player, Report *report); // last, as it moves the cache on

// Whether the data jumps at this step of the trails, as it does at a loop's seam or a cut in the keys.
bool trail_is_cut(const ParticleRequest *request, size_t step);

static inline Color player_color(const ParticlePlayer *player, size_t entry) {
    return player->colors.count ? player->colors.items[entry] : color_of(player->request->color);
}

static inline Capsule capsule_between(Ball from, Ball to, Color color) {
    return (Capsule){from, to, {color.channels[0], color.channels[1], color.channels[2]}};
}

// Whether the tween's entries are the topology's atoms.
static inline bool player_follows_topology(const ParticlePlayer *player) {
    return player->tween.count == player->data->topology.atoms.count;
}
